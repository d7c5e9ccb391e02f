import { afterAll, beforeAll, expect, test } from 'vitest';
import { isAccurate } from '../support/batches.js';
import { openTab, type Tab } from './harness.js';

let tab: Tab;
beforeAll(async () => {
  tab = await openTab({ entry: new URL('./pages/batch.ts', import.meta.url), adapter: true });
});
afterAll(async () => {
  await tab.close();
  expect(tab.errors).toEqual([]);
});

async function solveOnDevice(kind, n, count) {
  const result = await tab.call('solveBatch', kind, n, count);
  expect(result.worst).toSatisfy(isAccurate);
  expect([result.stats.backend, result.stats.gpu.readbacks, result.warnings]).toEqual(['webgpu', 1, []]);
  return result;
}

test.each([
  [1, 5],
  [7, 100],
  [32, 4],
])('of complex symmetric matrices of order %d, under 3 in 100 are redone', async (n, count) => {
  expect((await solveOnDevice('symmetric', n, count)).stats.redone).toBeLessThan(0.03 * count);
});

test.each(['hermitian', 'real', 'degenerate', 'shifted', 'diagonal'])(
  '%s matrices get real values and orthogonal vectors from the device',
  async (kind) => {
    const { stats, isReal, overlap } = await solveOnDevice(kind, 7, 20);
    expect([stats.redone, stats.method, isReal]).toEqual([0, 'refined-ql', true]);
    expect(overlap).toBeLessThan(1e-14);
  },
);

test.each([
  ['split', 4, 4],
  ['isotropic', 4, 4],
  ['symmetric but for one', 64, 1],
])('what the device cannot solve of a batch that is %s is redone on the CPU', async (kind, count, redone) => {
  expect((await solveOnDevice(kind, 7, count)).stats.redone).toBe(redone);
});

test('a general batch, and one whose device is lost, run on the CPU and say so', async () => {
  for (const result of [await tab.call('solveBatch', 'general', 4, 10), await tab.call('solveBatchOnLostDevice')]) {
    expect(result.worst).toSatisfy(isAccurate);
    expect([result.stats.backend, result.warnings]).toEqual(['cpu', ['backend-fallback']]);
  }
});
