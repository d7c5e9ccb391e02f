// The public `factorize`.
import { describe, expect, test } from 'vitest';
import { DenseMatrix, factorize, SparseMatrix } from '../../src/index.js';
import { interleave } from '../../src/matrix/packed-matrix.js';
import {
  adjointOf,
  backwardError,
  build,
  freeLaplacian,
  KINDS,
  laplacian,
  randomMatrix,
  randomVector,
  rescaled,
  shifted,
  star,
} from './support.js';

const errorOf = (M, x, b) => backwardError(M, interleave(x.re, x.im), interleave(b.re, b.im));
const SINGULAR = { code: 'singular-pencil', message: expect.stringMatching(/singular/) };

describe.each(KINDS)('the factors of a %s matrix (complex: %s)', (symmetry, complex) => {
  const M = randomMatrix({ n: 200, perRow: 3, symmetry, complex, diagonal: 0.5 });

  test.each([false, true])('solve for vectors and for many columns (adjoint: %s)', async (adjoint) => {
    const factors = await factorize(M);
    const system = adjoint ? adjointOf(M) : M;
    const re = randomVector(200);
    expect(errorOf(system, await factors.solve([...re], { adjoint }), { re })).toBeLessThan(1e-13);
    const B = DenseMatrix.fromArrays(200, 19, { re: randomVector(3800, 1), im: randomVector(3800, 2) });
    const X = await factors.solve(B, { adjoint });
    for (let j = 0; j < 19; j++) expect(errorOf(system, X.column(j), B.column(j))).toBeLessThan(1e-13);
    expect(factors.inertia !== undefined).toBe(symmetry === 'hermitian' || (symmetry === 'symmetric' && !complex));
  });
});

test('the inverse of the second difference has its closed form', async () => {
  const inverse = await (await factorize(laplacian(30))).solve(SparseMatrix.identity(30));
  for (let i = 0; i < 30; i++) expect(inverse.get(i, 29).re).toBeCloseTo((i + 1) / 31, 13);
});

test('solves that overlap are each right on threads, also after an abort and when disposal follows', async () => {
  const M = shifted(laplacian(26, 26, 26), 0.1);
  const factors = await factorize(M, { threads: 2 });
  expect(factors.inertia).toEqual({ negative: 4, zero: 0, positive: M.rows - 4 });
  const sides = [1, 2, 3].map((seed) => DenseMatrix.fromArrays(M.rows, 9, { re: randomVector(9 * M.rows, seed) }));
  const aborted = factors.solve(sides[0], { signal: AbortSignal.abort('stop') });
  const pending = Promise.all(sides.map((B) => factors.solve(B)));
  factors.dispose();
  factors.dispose();
  await expect(aborted).rejects.toBe('stop');
  for (const [k, X] of (await pending).entries())
    expect(errorOf(M, X.column(8), sides[k].column(8))).toBeLessThan(1e-13);
  await expect(factors.solve(sides[0])).rejects.toThrow(/disposed/);
});

test.each([
  ['a zero', build(1, () => {})],
  ['a free grid, whose last pivot is rounding error', freeLaplacian(150, 150)],
  ['a grid shifted by an eigenvalue', shifted(laplacian(9, 9), 4)],
  ['a star, which needs static pivots', star(8000)],
])('%s gives its inertia but no solution, and with its rows scaled is refused', async (_name, M) => {
  const factors = await factorize(M);
  expect(factors.inertia.zero).toBeGreaterThan(0);
  await expect(factors.solve(randomVector(M.rows))).rejects.toMatchObject(SINGULAR);
  const scales = randomVector(M.rows).map((value) => 10 ** (3 * value));
  if (M.rows > 1) await expect(factorize(rescaled(M, scales, Array(M.rows).fill(1)))).rejects.toMatchObject(SINGULAR);
});

test('neither bad scaling nor a condition number of 1e13 is taken for singularity', async () => {
  const scales = randomVector(400).map((value) => 10 ** (60 * value));
  const hilbert = build(10, (put) => {
    for (let k = 0; k < 100; k++) put(k % 10, Math.floor(k / 10), 1 / ((k % 10) + Math.floor(k / 10) + 1));
  });
  for (const M of [rescaled(laplacian(20, 20), scales, scales), shifted(freeLaplacian(50, 50), -1e-12), hilbert]) {
    const re = randomVector(M.rows);
    expect(errorOf(M, await (await factorize(M)).solve(re), { re })).toBeLessThan(1e-13);
  }
});

test('a matrix of order 0 has factors', async () => {
  const factors = await factorize(SparseMatrix.identity(0));
  expect(factors.inertia).toEqual({ negative: 0, zero: 0, positive: 0 });
  expect((await factors.solve([])).re).toHaveLength(0);
});

test('bad input is named', async () => {
  await expect(factorize([[1, 2]])).rejects.toThrow(/square .* 1 × 2/);
  await expect(factorize([[1]], { thread: 1 })).rejects.toThrow(/no option "thread"/);
  await expect(factorize([[1]], { backend: 'webgpu' })).rejects.toMatchObject({ code: 'backend-unavailable' });
  await expect(factorize([[1]], { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
  const factors = await factorize([[1e-200]]);
  await expect(factors.solve([1, 2])).rejects.toThrow(/must have 1 entries/);
  await expect(factors.solve([[1], [2]])).rejects.toThrow(/must have 1 rows/);
  await expect(factors.solve([1], { adjoint: 'yes' })).rejects.toThrow(/adjoint must be/);
  await expect(factors.solve([1e200])).rejects.toThrow(/overflows/);
});
