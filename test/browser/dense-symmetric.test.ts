import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openTab, type Tab } from './harness.js';

const entry = new URL('./pages/dense-symmetric.ts', import.meta.url);

describe('in an isolated page with an adapter', () => {
  let tab: Tab;
  beforeAll(async () => {
    tab = await openTab({ entry, adapter: true, isolated: true });
  });
  afterAll(async () => {
    await tab.close();
    expect(tab.errors).toEqual([]);
  });

  test('threads start from the page and from a worker, and solve to 1e-13', async () => {
    expect([await tab.call('countThreads', 3), await tab.call('inWorker', 'countThreads', 3)]).toEqual([3, 3]);
    expect((await tab.call('solveRandom', 260, { threads: 3 })).error).toBeLessThan(1e-13);
    expect((await tab.call('inWorker', 'solveRandom', 260, { threads: 2 })).error).toBeLessThan(1e-13);
  });

  test("HTDQLS's rotations run on the device, with one readback", async () => {
    const { error, stats } = await tab.call('solveRandom', 70, { backend: 'webgpu' });
    expect(error).toBeLessThan(1e-13);
    expect(stats).toMatchObject({ method: 'htdqls', backend: 'webgpu', gpu: { readbacks: 1 } });
    expect(stats.gpu.dispatches).toBeGreaterThan(0);
  });
});

test.each([
  ['is not isolated', false],
  ['forbids workers', true],
])('a page that %s solves on one thread', async (_, isolated) => {
  const tab = await openTab({ entry, isolated });
  onTestFinished(() => tab.close());
  if (isolated) await tab.call('forbidWorkers');
  expect(await tab.call('countThreads', 2)).toBe(1);
  expect((await tab.call('solveRandom', 260, {})).error).toBeLessThan(1e-13);
});
