import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eig, eigs, svd } from '../../src/index.js';
import { Random } from '../../src/run/random.js';
import { adjoint, multiply, randomMatrix, scaled, tabulate } from '../support/dense.js';
import { gradient, largestGap, sparseOf, tripletError } from '../support/singular.js';

/** (I − 2vvᴴ/vᴴv)M for a random v. */
function reflected(M, seed) {
  const v = randomMatrix(M.rows, 1, M.field, seed);
  const along = multiply(scaled(v, 2 / v.data.reduce((sum, x) => sum + x * x, 0)), multiply(adjoint(v), M));
  const entry = (i, j) => ({ re: M.get(i, j).re - along.get(i, j).re, im: M.get(i, j).im - along.get(i, j).im });
  return tabulate(M.rows, M.cols, M.field, entry);
}

const SPECTRA = {
  random: (_, __, random) => Math.abs(random.next()),
  graded: (j, n) => 10 ** ((-20 * j) / n),
  equal: () => 1,
  clustered: (j, _, random) => 1 + (j % 3) + 1e-14 * random.next(),
};

const shapes = fc.oneof(
  fc.tuple(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 12 })),
  fc.tuple(fc.integer({ min: 1, max: 70 }), fc.integer({ min: 1, max: 70 })),
);
const fields = fc.constantFrom('real', 'complex');
const scales = fc.constantFrom(1, 1e-9, 2e11, 1e-280, 1e280);
const seeds = fc.integer({ min: 1, max: 1e6 });

test('any shape, rank and scale has its known values, and a backward error under 1e-13', async () => {
  const check = async ([m, n], field, scale, kind, share, seed) => {
    const [order, random] = [Math.min(m, n), new Random(seed)];
    const values = Array.from({ length: order }, (_, j) => (j < share * order ? SPECTRA[kind](j, order, random) : 0));
    let M = tabulate(m, n, field, (i, j) => ({ re: i === j ? values[i] : 0, im: 0 }));
    for (let side = 0; side < 4; side++) M = adjoint(reflected(M, seed + side));
    const A = scaled(M, scale).toDense();
    const expected = values.map((value) => scale * value).sort((a, b) => b - a);
    const [full, bare] = [await svd(A), await svd(A, { vectors: false })];
    expect([full.left.rows, full.left.cols, full.right.rows, full.right.cols]).toEqual([m, order, n, order]);
    expect(Math.max(tripletError(A, full), ...full.residuals)).toBeLessThan(1e-13);
    for (const result of [full, bare])
      expect(largestGap(result.values, expected)).toBeLessThanOrEqual(1e-14 * expected[0]);
  };
  const [kinds, shares] = [fc.constantFrom(...Object.keys(SPECTRA)), fc.constantFrom(1, 1, 0.5, 0.01, 0)];
  await fc.assert(fc.asyncProperty(shapes, fields, scales, kinds, shares, seeds, check), { seed: 1, numRuns: 100 });
});

test('rows and columns in units of their own have a backward error under 1e-13', async () => {
  const check = async ([m, n], field, decades, seed) => {
    const [M, random] = [randomMatrix(m, n, field, seed), new Random(seed)];
    const [rows, cols] = [m, n].map((length) => Array.from({ length }, () => 10 ** (decades * random.next())));
    const entry = (i, j) => ({ re: M.get(i, j).re * rows[i] * cols[j], im: M.get(i, j).im * rows[i] * cols[j] });
    const A = tabulate(m, n, field, entry).toDense();
    expect(tripletError(A, await svd(A))).toBeLessThan(1e-13);
  };
  await fc.assert(fc.asyncProperty(shapes, fields, fc.constantFrom(0, 6, 100), seeds, check), { seed: 1, numRuns: 60 });
});

test.each([
  [[15, 15], 0],
  [[210], 0.3],
])('the differences on a grid of %j points, on two threads, have their closed form', async (sides, turn) => {
  const { A, values } = gradient(sides, { turn });
  const result = await svd(A, { threads: 2 });
  expect(largestGap(result.values, values.reverse())).toBeLessThan(2e-14);
  expect(tripletError(A, result)).toBeLessThan(1e-13);
});

test('an empty matrix has no values', async () => {
  expect(await svd(sparseOf(3, 0, () => {}))).toMatchObject({ values: [], left: { rows: 3, cols: 0 } });
});

test.each([
  [[[1, Number.NaN]], {}, 'invalid-input'],
  [[[1.5e308, 1.5e308]], {}, 'invalid-input'],
  [[[1]], { k: 1 }, 'invalid-input'],
  [sparseOf(40_000, 40_000, () => {}), {}, 'too-large'],
])('bad input %# is refused', async (A, options, code) => {
  await expect(svd(A, options)).rejects.toMatchObject({ code });
});

test('eig and eigs point a rectangular matrix to the SVD', async () => {
  for (const solve of [eig, eigs]) await expect(solve([[1, 2]])).rejects.toThrow(/svd/);
});
