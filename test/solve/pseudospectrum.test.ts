import { describe, expect, test } from 'vitest';
import { adjoint, linearCombination, multiply, pseudospectrum, SparseMatrix, svd } from '../../src/index.js';
import { randomMatrix } from '../support/dense.js';
import { cycle, GRCAR, grcar, gridError, operatorOf, pointsOf, sparseOf } from '../support/singular.js';

const GRID = { re: [-2, 3], im: [-1, 2], points: [3, 4] };
const random = (n, field, seed) => randomMatrix(n, n, field, seed).toDense();

/** The least singular values of `transform`(zB − A), each by the dense SVD. */
async function byDefinition(result, A, B = SparseMatrix.identity(A.rows), transform = (M) => M) {
  const values = [];
  for (const z of pointsOf(result)) {
    const M = linearCombination([
      [z, B],
      [-1, A],
    ]);
    values.push((await svd(transform(M), { vectors: false })).values.at(-1));
  }
  return values;
}

describe.each(['schur', 'sparse'])('by the method %s', (method) => {
  test("Grcar's matrix has LAPACK's values to three digits", async () => {
    const result = await pseudospectrum(grcar(100), { ...GRCAR.grid, method });
    expect(gridError(result, GRCAR.sigmaMin)).toBeLessThan(5e-4);
    expect(result.floor).toBeLessThan(2e-14);
    expect([result.stats.method, result.stats.outerIterations, result.warnings]).toEqual([method, 15, []]);
  });

  test('a normal matrix gives the distance to its spectrum', async () => {
    const { A, distanceAt } = cycle(31);
    const result = await pseudospectrum(A, { re: [-1, 2], im: [-1, 1], points: [4, 3], method });
    expect(gridError(result, pointsOf(result).map(distanceAt))).toBeLessThan(method === 'schur' ? 1e-13 : 5e-4);
  });

  test.each([
    ['real', 1, false],
    ['real', 21, false],
    ['complex', 21, false],
    ['real', 20, true],
    ['complex', 21, true],
  ])('a %s problem of order %d, with B: %s, has the values of the SVD to its tol', async (field, n, hasB) => {
    const [A, B] = [random(n, field, 1), hasB ? random(n, field, 2) : undefined];
    for (const tol of [undefined, 1e-10]) {
      const result = await pseudospectrum(A, { ...GRID, B, method, tol });
      expect(gridError(result, await byDefinition(result, A, B))).toBeLessThan(tol ?? 5e-4);
    }
  });

  test.each([1e-150, 1e150])('a singular B and a scale of %d change nothing', async (scale) => {
    const [A, B] = [
      linearCombination([[scale, random(9, 'real', 1)]]),
      SparseMatrix.diagonal([1, 2, 3, 0, 0, 1, 2, 3, 0]),
    ];
    const result = await pseudospectrum(A, { ...GRID, re: [-scale, scale], im: [0, scale], B, method });
    expect(gridError(result, await byDefinition(result, A, B))).toBeLessThan(5e-4);
  });

  test.each([false, true])('a weight FᴴF gives the energy norm, with dual: %s', async (dual) => {
    // F = D(1 − N) for the shift N, so that F⁻¹ is a triangle of ones times D⁻¹.
    const [n, unit] = [12, (i) => 1e3 * (1 + (i % 3))];
    const F = sparseOf(n, n, (put) => {
      for (let i = 0; i < n; i++) for (const d of [0, 1]) put(i, i + d, 0, d ? -unit(i) : unit(i));
    });
    const inverse = sparseOf(n, n, (put) => {
      for (let j = 0; j < n; j++) for (let i = 0; i <= j; i++) put(i, j, 0, -1 / unit(j));
    });
    const A = random(n, 'complex', 3);
    const result = await pseudospectrum(A, { ...GRID, weight: multiply(adjoint(F), F), dual, method });
    const transform = (M) => multiply(dual ? adjoint(inverse) : F, multiply(M, inverse));
    expect(gridError(result, await byDefinition(result, A, undefined, transform))).toBeLessThan(5e-4);
  });

  test('an indefinite weight is refused', async () => {
    const weight = [
      [1, 2],
      [2, 1],
    ];
    await expect(pseudospectrum(grcar(2), { ...GRID, weight, method })).rejects.toThrow(/positive definite/);
  });
});

test('a large sparse matrix is factored at each point', async () => {
  const { A, distanceAt } = cycle(3000);
  const result = await pseudospectrum(A, { re: [0.999, 1.001], im: [0.0005, 0.0005], points: [2, 1] });
  expect(result.stats.method).toBe('sparse');
  expect(gridError(result, pointsOf(result).map(distanceAt))).toBeLessThan(5e-4);
});

test('progress gives the rows so far with their final values, on any number of threads', async () => {
  const [A, grid, seen] = [random(60, 'real', 1), { re: [-4, 4], im: [-2, 4], points: [100, 31] }, []];
  const onProgress = ({ rows, sigmaMin, converged }) => seen.push({ rows, converged, values: sigmaMin.slice() });
  const { sigmaMin, stats } = await pseudospectrum(A, { ...grid, threads: 2, onProgress });
  expect([stats.outerIterations, seen.length > 5, seen.at(-1).converged]).toEqual([2100, true, 3100]);
  for (const { rows, values } of seen) {
    const isRight = (value, p) => (rows.includes(Math.floor(p / 100)) ? value === sigmaMin[p] : Number.isNaN(value));
    expect(values.every(isRight)).toBe(true);
  }
  expect((await pseudospectrum(A, { ...grid, threads: 1 })).sigmaMin).toEqual(sigmaMin);
});

test('it heeds an abort', async () => {
  const controller = new AbortController();
  const options = {
    ...GRID,
    points: [200, 200],
    signal: controller.signal,
    onProgress: () => controller.abort('enough'),
  };
  await expect(pseudospectrum(grcar(30), options)).rejects.toBe('enough');
});

test.each([
  [{ points: [0, 5] }, 'invalid-input', /at least 1/],
  [{ points: [2.5, 5] }, 'invalid-input', /integers/],
  [{ points: undefined }, 'invalid-input', /points must/],
  [{ re: [1, 1] }, 'invalid-input', /re is empty/],
  [{ im: [1, -1] }, 'invalid-input', /im is inverted/],
  [{ re: [0, Infinity] }, 'invalid-input', /finite/],
  [{ points: [1e5, 1e5] }, 'too-large', /at most/],
])('the grid %j is refused before the matrix is looked at', async (change, code, message) => {
  await expect(pseudospectrum(null, { ...GRID, ...change })).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test.each([
  [[[1, 2]], {}, /square/],
  [[[1]], { B: grcar(2) }, /B must be 1 × 1/],
  [[[1]], { dual: true }, /needs a weight/],
  [
    grcar(2),
    {
      weight: [
        [2, 1],
        [0, 2],
      ],
    },
    /Hermitian/,
  ],
  [operatorOf(grcar(2)), {}, /operator/],
])('bad problem %# is refused', async (A, options, message) => {
  await expect(pseudospectrum(A, { ...GRID, ...options })).rejects.toThrow(message);
});
