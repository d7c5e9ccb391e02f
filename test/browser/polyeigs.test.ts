import { afterAll, beforeAll, expect, test } from 'vitest';
import { levelError } from '../support/polynomials.js';
import { openTab, type Tab } from './harness.js';

let tab: Tab;
beforeAll(async () => {
  tab = await openTab({ entry: new URL('./pages/polyeigs.ts', import.meta.url), adapter: true });
});
afterAll(async () => {
  await tab.close();
  expect(tab.errors).toEqual([]);
});

test.each([
  { im: 0, field: 'real', precision: 'narrow' },
  { im: 0.1, field: 'complex', precision: 'narrow', bindingBytes: 2 ** 14 },
  { im: 0, field: 'complex', precision: 'wide' },
])('two-level Schwarz on the device agrees with the CPU, and reads nothing back: %o', async (setting) => {
  const { difference, readbacks } = await tab.call('compareSchwarz', setting);
  expect(difference).toBeLessThan(1e-5);
  expect(readbacks).toBe(1);
});

test('the quantum dot has its ground state and its double level on the real shaders', async () => {
  const { values, residuals, warnings, stats } = await tab.call('solveDot', 12, 3);
  expect([values.length, warnings, stats.backend, stats.preconditioner]).toEqual([3, [], 'webgpu', 'schwarz']);
  expect(levelError(values, 12)).toBeLessThan(1e-9);
  expect(Math.max(...residuals)).toBeLessThanOrEqual(1e-12);
  expect(stats.gpu.readbacks).toBeLessThan(8 * stats.outerIterations + 20);
}, 240_000);

test('the two-level Krylov basis works on the device', async () => {
  const { values, stats } = await tab.call('solveDotDirectly', 8, 0.5);
  expect([stats.backend, stats.method]).toEqual(['webgpu', 'krylov-schur']);
  expect(levelError(values, 8)).toBeLessThan(1e-9);
}, 120_000);

test('a solve whose device is lost ends on the CPU', async () => {
  const { values, warnings, stats } = await tab.call('solveDot', 12, 1, 1);
  expect([warnings, stats.backend]).toEqual([['backend-fallback'], 'cpu']);
  expect(levelError(values, 12)).toBeLessThan(1e-9);
}, 120_000);
