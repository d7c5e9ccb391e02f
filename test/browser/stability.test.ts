import { expect, onTestFinished, test } from 'vitest';
import { crossingError, olmsteadCrossing, range } from '../support/stability.js';
import { openTab } from './harness.js';

test('block Gram–Schmidt on the device gives the closed forms, a dependent column included', async () => {
  const tab = await openTab({ entry: new URL('./pages/stability.ts', import.meta.url), adapter: true });
  onTestFinished(() => tab.close());
  const lyapunov = await tab.call('solveLyapunov', 16);
  expect(lyapunov.trace).toBeCloseTo(
    range(16).reduce((sum, i) => sum + (5 + (i % 2)) / (2 * i + 2), 0),
    9,
  );
  const hopf = await tab.call('solveHopf', 3);
  expect(crossingError(hopf, olmsteadCrossing(3))).toBeLessThan(1e-12);
  for (const { stats, warnings } of [lyapunov, hopf]) {
    expect([stats.backend, warnings]).toEqual(['webgpu', []]);
    expect(stats.gpu.dispatches).toBeGreaterThan(0);
  }
  expect(tab.errors).toEqual([]);
});
