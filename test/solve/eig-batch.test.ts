import { expect, test } from 'vitest';
import { eigSync } from '../../src/solve/eig/eig.js';
import { eigBatch } from '../../src/solve/eig-batch/eig-batch.js';
import { isAccurate, judgeBatch, toBatch, valuesOf } from '../support/batches.js';
import { matchingDistance, orthogonalityLoss, scaled, structures, tabulate } from '../support/dense.js';
import { randomSymmetric, symmetric } from '../support/symmetric.js';

const list = (n, item) => Array.from({ length: n }, (_, i) => item(i));
const byQr = (M) => eigSync(M.toDense(), { method: 'qr' }).values;
const kinds = [
  'symmetric',
  'general',
  'hermitian',
  'skew',
  'signs',
  'zero',
  'cyclic',
  'repeated',
  'graded',
  'unbalanced',
];

test.each([1, 2, 3, 8, 17, 32, 33])('a mixed batch of order %d, on many scales, agrees with QR', async (n) => {
  const wellConditioned = n < 17 ? kinds.filter((kind) => kind !== 'signs') : kinds;
  const matrices = wellConditioned.flatMap((kind) =>
    [1, 1e-150, 1e150].flatMap((scale, seed) =>
      ['real', 'complex'].map((field) => scaled(structures[kind](n, field, seed), scale)),
    ),
  );
  const result = await eigBatch(toBatch(matrices), { vectors: true });
  expect(judgeBatch(matrices, result, byQr)).toSatisfy(isAccurate);
});

test('nearly all random matrices are solved together, and threads change no digit', async () => {
  const matrices = list(1500, (k) => (k % 3 ? randomSymmetric(12, k) : structures.general(12, 'complex', k)));
  const batch = toBatch(matrices);
  const [one, three] = [
    await eigBatch(batch, { threads: 1, vectors: true }),
    await eigBatch(batch, { threads: 3, vectors: true }),
  ];
  expect(one.stats.outerIterations).toBeLessThan(15);
  expect((await eigBatch(batch)).vectors).toBeUndefined();
  expect(three.values).toEqual(one.values);
  expect(judgeBatch(matrices, three, byQr)).toSatisfy(isAccurate);
});

test('real matrices give exact conjugate pairs, and Hermitian ones real values and orthonormal vectors', async () => {
  const { re, count, size } = toBatch([structures.general(9, 'real', 1)]);
  const values = valuesOf(await eigBatch({ count, size, re: [...re] }), 9, 0);
  expect(values.some(({ im }) => im !== 0)).toBe(true);
  expect(
    matchingDistance(
      values,
      values.map(({ re, im }) => ({ re, im: -im })),
    ),
  ).toBe(0);

  for (const field of ['real', 'complex']) {
    const { values, vectors } = await eigBatch(toBatch([structures.hermitian(9, field, 2)]), { vectors: true });
    expect([...values.im]).toEqual(list(9, () => 0));
    const X = tabulate(9, 9, 'complex', (i, j) => ({ re: vectors.re[9 * i + j], im: vectors.im[9 * i + j] }));
    expect(orthogonalityLoss(X)).toBeLessThan(1e-14);
  }
});

test.each([1, 2])(
  'a sweep through an exceptional point follows ±√(1 − g²) and names the point (skew %d)',
  async (skew) => {
    const gains = list(201, (k) => k / 100);
    const dimer = (g) =>
      tabulate(2, 2, 'complex', (i, j) => (i === j ? { re: 0, im: g * (1 - 2 * i) } : skew ** (i - j)));
    const result = await eigBatch(toBatch(gains.map(dimer)));
    gains.forEach((g, k) => {
      const root = Math.sqrt(Math.abs(1 - g * g));
      const expected = [root, -root].map((x) => (g < 1 ? { re: x, im: 0 } : { re: 0, im: x }));
      expect(matchingDistance(valuesOf(result, 2, k), expected)).toBeLessThan(g === 1 ? 1e-7 : 1e-13);
    });
    expect(result.nearDefective).toEqual([100]);
    expect(result.warnings.map(({ code }) => code)).toEqual(['near-defective']);
  },
);

test('a matrix with an isotropic column is redone on its own', async () => {
  const isotropic = symmetric(4, (i, j) => (i === j ? i : j === 0 && i < 3 ? { re: 2 - i, im: i - 1 } : 0));
  const matrices = [randomSymmetric(4, 1), isotropic];
  const result = await eigBatch(toBatch(matrices), { vectors: true });
  expect(result.stats.outerIterations).toBe(1);
  expect(judgeBatch(matrices, result, byQr)).toSatisfy(isAccurate);
});

test('empty batches give empty results', async () => {
  expect((await eigBatch({ count: 0, size: 3, re: [] })).values.re).toHaveLength(0);
  expect((await eigBatch({ count: 3, size: 0, re: [] }, { vectors: true })).vectors.re).toHaveLength(0);
});

test.each([
  [{ count: 2, size: 2, re: [1, 2, 3] }, {}, /re must have 8 entries/],
  [{ count: 1, size: 1, re: [1], im: [] }, {}, /im must have 1 entries/],
  [{ count: 2, size: 2, re: [1, 2, 3, 4, 5, 6, Number.NaN, 8] }, {}, /\(1, 0\) of matrix 1 is NaN/],
  [{ count: 1, size: 1, re: ['1'] }, {}, /finite number/],
  [{ size: 1, re: [1] }, {}, /count must be an integer/],
  [{ count: 1, size: 1.5, re: [1] }, {}, /size must be an integer/],
  [[[1]], {}, /count, size, re/],
  [{ count: 1, size: 1, re: [1] }, { vector: true }, /no option "vector"/],
  [{ count: 1, size: 2, re: [1e308, 1e308, 1e308, 1e308] }, {}, /Matrix 0 of the batch/],
])('bad input %# is refused', async (batch, options, message) => {
  await expect(eigBatch(batch, options)).rejects.toMatchObject({
    code: 'invalid-input',
    message: expect.stringMatching(message),
  });
});

test('an abort from the progress callback ends the batch early', async () => {
  const controller = new AbortController();
  const batch = toBatch(list(300, (k) => randomSymmetric(32, k)));
  const seen = [];
  const onProgress = ({ converged }) => {
    seen.push(converged);
    controller.abort('enough');
  };
  await expect(eigBatch(batch, { signal: controller.signal, onProgress, threads: 1 })).rejects.toBe('enough');
  expect(seen).toHaveLength(1);
  expect(seen[0]).toBeLessThan(300 * 32);
});
