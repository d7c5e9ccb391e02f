// The frontal factorisation on the real shaders: every kind of factors, and whole calls of `eigs` beside the CPU's.
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { hasShared, sharedBytes, sharedJson } from '../support/shared.js';
import { largestMismatch } from '../support/spectra.js';
import { openTab, type Tab } from './harness.js';

let tab: Tab;
beforeAll(async () => {
  const files = hasShared ? ['dwg961a', 'dwg961b'] : [];
  const routes = Object.fromEntries(files.map((name) => [`/${name}`, sharedBytes(`matrices/${name}.mtx.gz`)]));
  tab = await openTab({ adapter: true, routes, entry: new URL('./pages/frontal.ts', import.meta.url) });
});
afterEach(() => expect(tab.errors.splice(0)).toEqual([]));
afterAll(() => tab?.close());

describe.each([
  ['real LDLᵀ', { isComplex: false, isGeneral: false }],
  ['complex LDLᵀ', { isComplex: true, isGeneral: false }],
  ['real LU', { isComplex: false, isGeneral: true }],
  ['complex LU', { isComplex: true, isGeneral: true }],
])('%s', (_, kind) => {
  test('solves with small and large fronts: a column, its adjoint, and a complex block', async () => {
    const solves = [{}, { isAdjoint: true }, { cols: 11, field: 'complex' }];
    const { errors, tileSizes, sweeps } = await tab.call('solveErrors', { ...kind, side: 8, block: 128, solves });
    expect([tileSizes, sweeps]).toEqual([2, 4]);
    expect(Math.max(...errors)).toBeLessThan(3e-4);
  });

  test('solves where bindings are so small that the factors and the levels are cut', async () => {
    const shape = { side: 24, block: 0, ordering: 'nested-dissection', bindingBytes: 2 ** 16 };
    const solves = [{}, { isAdjoint: true }];
    const { errors, stores, complements } = await tab.call('solveErrors', { ...kind, ...shape, solves });
    // The real LDLᵀ is the smallest, and still fits.
    expect(stores > 1 && complements > 2).toBe(kind.isComplex || kind.isGeneral);
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  });
});

/** The result has all that the CPU's has, and each value is right to within its error. */
async function solve(problem, options) {
  const result = await tab.call('solveBoth', problem, options);
  const { values, errors, residuals, exact, cpu } = result;
  expect(values).toHaveLength(options.k);
  expect(Math.max(...residuals)).toBeLessThanOrEqual(1e-12);
  expect(result.completeness).not.toBe('unconfirmed');
  for (const [j, { re, im }] of values.entries()) {
    expect(Math.hypot(re - cpu.values[j].re, im - cpu.values[j].im)).toBeLessThanOrEqual(errors[j] + cpu.errors[j]);
    expect(errors[j]).toBeLessThan(1e-7 * Math.hypot(re, im));
  }
  const target = options.target.re ?? options.target;
  const nearest = exact?.sort((a, b) => Math.abs(a - target) - Math.abs(b - target)).slice(0, options.k);
  if (nearest) expect(largestMismatch(values, nearest)).toBeLessThan(1e-11);
  return result;
}

test.each([
  ['a resonator in two dimensions', ['resonator', 48, 2], { target: 20, k: 6 }],
  ['a resonator in three', ['resonator', 13, 3], { target: 20, k: 6 }],
  ['a real symmetric matrix with multiple eigenvalues', ['laplacian', 10, 3], { target: 1.5, k: 7 }],
  ['a real matrix with no symmetry', ['laplacian', 24, 2, 0.3], { target: 0.5, k: 4 }],
  ['rows out of order, at a complex target', ['shuffled', 16, 2, 0.3], { target: { re: 0.5, im: 0.1 }, k: 3 }],
  ['SI units, multipliers and a penalty', ['constrained', 16], { target: 0, k: 4 }],
  ['a chain, which must be dissected', ['laplacian', 3000, 1], { target: 1, k: 2 }],
])('%s stays on the device, which returns at most 4k vectors in 150 readbacks', async (_, problem, options) => {
  const { stats, warnings, vectorsRead } = await solve(problem, options);
  expect([stats.backend, stats.preconditioner, warnings]).toEqual(['webgpu', 'direct', []]);
  expect(stats.gpu.readbacks).toBeLessThanOrEqual(150);
  expect(vectorsRead).toBeLessThanOrEqual(4 * options.k);
});

test.skipIf(!hasShared).each(['auto', 'jdcs'])(
  'dwg961 is right on the device, by method %s',
  async (method) => {
    const { expected, tolerance } = sharedJson('reference/collection.json').cases.find(({ id }) => id === 'dwg961');
    const { values, stats, warnings } = await solve(['waveguide'], { target: 100, k: expected.length, method });
    expect([stats.backend, warnings]).toEqual(['webgpu', []]);
    expect(largestMismatch(values, expected)).toBeLessThan(tolerance);
  },
  300_000,
);

test('the adjoint solves give left vectors', async () => {
  const { stats, conditions, cpu } = await solve(['vortex', 14], { target: 0.5, k: 3, left: true });
  expect(stats.backend).toBe('webgpu');
  expect(conditions).toEqual(cpu.conditions.map((condition) => expect.closeTo(condition, 6)));
});

test('a count confirms what the device has found', async () => {
  const { stats, completeness } = await solve(['resonator', 16, 2], { target: 20, k: 3, certify: true });
  expect([stats.backend, completeness]).toEqual(['webgpu', 'counted']);
});

test('the factors precondition Jacobi–Davidson, with no vector sent to the host for it', async () => {
  const { stats, vectorsRead } = await solve(['resonator', 32, 2], { target: 20, k: 2, method: 'jdcs' });
  expect(stats.backend).toBe('webgpu');
  expect(vectorsRead).toBeLessThan(stats.preconditionerCalls / 8);
});

test.each([
  ['on an eigenvalue', ['laplacian', 9, 2], 4],
  ['nearer to one than f32 can tell', ['laplacian', 9, 2], 4 + 1e-9],
])('a target %s is left to the CPU before the first step', async (_, problem, target) => {
  const { stats, warnings } = await solve(problem, { target, k: 2 });
  expect([stats.backend, warnings]).toEqual(['cpu', ['backend-fallback']]);
  expect(stats.gpu.readbacks).toBeLessThanOrEqual(2);
});

test('a device that is lost with the factors gives way to the CPU', async () => {
  const { stats, warnings } = await solve(['resonator', 16, 2], { target: 20, k: 3, destroyAt: 1 });
  expect([stats.backend, warnings]).toEqual(['cpu', ['backend-fallback']]);
});
