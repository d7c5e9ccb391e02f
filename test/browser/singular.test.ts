import { afterAll, beforeAll, expect, test } from 'vitest';
import { openTab, type Tab } from './harness.js';

let tab: Tab;
beforeAll(async () => {
  tab = await openTab({ entry: new URL('./pages/singular.ts', import.meta.url), adapter: true });
});
afterAll(async () => {
  await tab.close();
  expect(tab.errors).toEqual([]);
});

test.each([
  ['grcar', 4],
  ['normal', 1],
  ['far', 0],
  ['jordan', 9],
  ['complex pencil', 0],
])('the pseudospectrum "%s" has three digits on the device, with %d points redone on the CPU', async (name, redone) => {
  const { error, stats, warnings } = await tab.call('solveGrid', name);
  expect([stats.backend, stats.redone, warnings]).toEqual(['webgpu', redone, []]);
  expect(error).toBeLessThan(5e-4);
});

test('a tol beyond f32, a lost device and a wrong shader leave the grid to the CPU, and say so', async () => {
  for (const call of [['solveGrid', 'grcar', { tol: 1e-8 }], ['solveGridOnLostDevice'], ['solveGridOnWrongDevice']]) {
    const { error, stats, warnings } = await tab.call(...call);
    expect([stats.backend, warnings]).toEqual(['cpu', ['backend-fallback']]);
    expect(error).toBeLessThan(5e-4);
  }
});

test('svds finds a double value on the device, to the tolerance of the CPU', async () => {
  const { error, stats, warnings } = await tab.call('findLargest', 0, false);
  expect([stats.backend, stats.method, warnings]).toEqual(['webgpu', 'golub-kahan', []]);
  expect(error).toBeLessThan(1e-12);
});
