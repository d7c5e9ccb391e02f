import { expect, test } from 'vitest';
import { DenseMatrix, polyeig } from '../../src/index.js';
import { quantumDot } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';
import { byRows, membrane, membraneModes, polynomialErrors, quadraticRoots } from '../support/polynomials.js';
import { largestMismatch } from '../support/spectra.js';

async function solved(coefficients) {
  const result = await polyeig(coefficients);
  const errors = polynomialErrors(coefficients, result);
  expect(result.values).toHaveLength(coefficients[0].rows * (coefficients.length - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-13);
  expect(result.residuals).toEqual(errors.map((error) => expect.closeTo(error, 14)));
  return result;
}

test("Tisseur and Meerbergen's example has 1/3, 1/2, 1, ±i and one infinite eigenvalue, in order", async () => {
  const M = DenseMatrix.from([
    [0, 6, 0],
    [0, 6, 0],
    [0, 0, 1],
  ]);
  const C = DenseMatrix.from([
    [1, -6, 0],
    [2, -7, 0],
    [0, 0, 0],
  ]);
  const { values } = await solved([byRows(3, (put, i) => put(i, 1)), C, M]);
  const finite = [
    [0, -1],
    [0, 1],
    [1 / 3, 0],
    [1 / 2, 0],
    [1, 0],
  ];
  expect(values).toEqual([
    ...finite.map(([re, im]) => ({ re: expect.closeTo(re, 12), im: expect.closeTo(im, 12) })),
    { re: Infinity, im: 0 },
  ]);
});

test('a scalar polynomial gives its roots, and vectors: false leaves the vectors out', async () => {
  const result = await polyeig([[[-6]], [[11]], [[-6]], [[1]]], { vectors: false });
  expect(result.values.map(({ re }) => re)).toEqual([1, 2, 3].map((root) => expect.closeTo(root, 12)));
  expect([result.vectors, result.residuals]).toEqual([undefined, undefined]);
});

test.each([1e-3, 1e4, 1e9])('with a damping of %d, every eigenvalue has its relative accuracy', async (c) => {
  const { values } = await solved([membrane(4, 1), membrane(4, c, c), membrane(4, 0, 1)]);
  const moduli = (pairs) => pairs.map(([re, im]) => Math.log(Math.hypot(re, im))).sort((a, b) => a - b);
  const expected = moduli(membraneModes(4).flatMap((k) => quadraticRoots(c * k + c, k)));
  expect(moduli(values.map(({ re, im }) => [re, im]))).toEqual(expected.map((log) => expect.closeTo(log, 10)));
});

test.each([1e-60, 1e60])('eigenvalues of size %d are as accurate as those of size 1', async (size) => {
  const { values } = await solved([membrane(3, size), membrane(3, 0, 0.1), membrane(3, 0, 1 / size)]);
  const unscaled = values.map(({ re, im }) => ({ re: re / size, im: im / size }));
  expect(
    largestMismatch(
      unscaled,
      membraneModes(3).flatMap((k) => quadraticRoots(0.1, k)),
    ),
  ).toBeLessThan(1e-12);
});

test.each([1, 3, 6])(
  'complex coefficients of degree %d and of very different norms give sound pairs',
  async (degree) => {
    const random = new Random(degree);
    const coefficients = Array.from({ length: degree + 1 }, () => {
      const size = 10 ** (6 * random.next());
      return byRows(9, (put) => {
        for (let j = 0; j < 9; j++) put(j, size * random.next(), size * random.next());
      });
    });
    expect((await solved(coefficients)).values.every(({ re }) => Number.isFinite(re))).toBe(true);
  },
);

test('the quantum dot has n positive eigenvalues, and two infinite ones for each row off the interface', async () => {
  const { coefficients } = quantumDot({ cells: 4 });
  const { values } = await solved(coefficients);
  const [n, onInterface] = [18, 10];
  expect(values.filter(({ re }) => re > 0 && re < Infinity)).toHaveLength(n);
  expect(values.filter(({ re }) => re === Infinity)).toHaveLength(2 * (n - onInterface));
});

test('zero coefficients at either end give zero and infinite eigenvalues', async () => {
  const { values } = await polyeig([[[0]], [[-2]], [[1]], [[0]]]);
  expect(values.map(({ re }) => re)).toEqual([expect.closeTo(0, 14), expect.closeTo(2, 14), Infinity]);
  expect((await polyeig([[], []])).values).toEqual([]);
});

test('critical damping is reported as defective', async () => {
  const { values, warnings } = await polyeig([[[1]], [[2]], [[1]]]);
  expect(largestMismatch(values, quadraticRoots(2, 1))).toBeLessThan(1e-7);
  expect(warnings.map(({ code }) => code)).toEqual(['near-defective']);
});

test.each([
  [
    'a common null vector',
    [1, 2, 3].map((a) => [
      [a, a],
      [a * a, a * a],
    ]),
    {},
    'singular-pencil',
    /singular for every λ/,
  ],
  ['one coefficient', [[[1]]], {}, 'invalid-input', /at least two/],
  ['no array', 'A', {}, 'invalid-input', /must be an array/],
  [
    'two sizes',
    [
      [[1]],
      [
        [1, 0],
        [0, 1],
      ],
    ],
    {},
    'invalid-input',
    /A1 has order 2/,
  ],
  ['a NaN', [[[1]], [[Number.NaN]]], {}, 'invalid-input', /^A1/],
  ['an unknown option', [[[1]], [[1]]], { k: 1 }, 'invalid-input', /no option "k"/],
  ['too many eigenvalues', [membrane(80, 1), membrane(80, 1), membrane(80, 1)], {}, 'too-large', /polyeigs/],
])('%s is refused', async (_, coefficients, options, code, message) => {
  await expect(polyeig(coefficients, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test('a term counts although it is out of range beside the others', async () => {
  const { values } = await polyeig([[[1e-200]], [[1]], [[1e-200]]]);
  expect([values[0].re / 1e200, values[1].re * 1e200]).toEqual([expect.closeTo(-1, 14), expect.closeTo(-1, 14)]);
});

test.each([1e-310, 4e307])('eigenvalues of size %d, at an end of the range of a double, are right', async (size) => {
  const A = [
    [3 * size, 2 * size],
    [2 * size, -3 * size],
  ];
  const { values } = await polyeig([
    A,
    [
      [-1, 0],
      [0, -1],
    ],
  ]);
  expect(values.map(({ re }) => re / size)).toEqual([-1, 1].map((sign) => expect.closeTo(sign * Math.sqrt(13), 11)));
});

test.each([1e-300, 1e300])('an eigenvalue of size (%d)², which no double holds, is not returned', async (size) => {
  await expect(polyeig([[[size]], [[1 / size]]])).rejects.toMatchObject({
    code: 'not-converged',
    partial: { values: [] },
  });
});
