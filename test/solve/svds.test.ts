import { describe, expect, test } from 'vitest';
import { kron, multiply, SparseMatrix, svd, svds, transpose } from '../../src/index.js';
import { toDense } from '../../src/matrix/matrix-like.js';
import {
  gradient,
  largestGap,
  largestRelativeGap,
  operatorOf,
  randomSparse,
  sparseOf,
  squared,
  tripletError,
} from '../support/singular.js';
import { expectEnd } from '../support/singular-expect.js';

const wide = ({ A, values }) => ({ A: transpose(A), values });
const copies = (count, { A, values }) => ({
  A: kron(SparseMatrix.identity(count), A),
  values: values.flatMap((value) => Array(count).fill(value)),
});

describe.each(['largest', 'smallest'])('the %s values are within a few ε‖A‖ of the closed form', (which) => {
  test.each([
    ['a tall matrix in SI units', () => gradient([25, 26], { scale: 2e11 }), 6],
    ['a wide one', () => wide(gradient([25, 26], { scale: 1e-200 })), 6],
    ['a complex one with triple values', () => gradient([8, 8, 8], { turn: 0.3 }), 7],
    ['one with a null vector', () => gradient([25, 26], { isFree: true }), 5],
    ['a square one', () => squared(gradient([25, 26])), 6],
    ['values with more copies than a block is wide', () => copies(7, gradient([9, 10], { isFree: true })), 10],
    ['the identity', () => ({ A: SparseMatrix.identity(900), values: Array(900).fill(1) }), 10],
    [
      'rank two',
      () => ({ A: sparseOf(900, 800, (put) => [put(5, 7, 3), put(9, 9, 2)]), values: [...Array(798).fill(0), 2, 3] }),
      4,
    ],
  ])('for %s', async (_, make, k) => {
    const problem = make();
    const result = await svds(problem.A, { k, which });
    expect(result.stats.method).toMatch(/golub-kahan/);
    expectEnd(problem, result, k, which);
  });

  test.each([
    ['a dense matrix', ({ A }) => toDense(A)],
    ['an operator', ({ A }) => operatorOf(A, { isComplex: false })],
  ])('for %s', async (_, make) => {
    const problem = wide(gradient([12, 13]));
    expectEnd(problem, await svds(make(problem), { k: 3, which }), 3, which);
  });
});

test('values whose squares are lost in AᴴA keep their digits', async () => {
  const values = Array.from({ length: 800 }, (_, j) => (j < 4 ? 10 ** (j - 13) : 1 + j / 800));
  const A = sparseOf(1600, 800, (put) => {
    for (const [j, value] of values.entries()) put(j, j, 0.6 * value);
    for (const [j, value] of values.entries()) put(800 + j, j, 0.8 * value);
  });
  expect(largestRelativeGap((await svds(A, { k: 4, which: 'smallest' })).values, values)).toBeLessThan(1e-9);
});

test('a random matrix agrees with the dense decomposition, on one thread and on two', async () => {
  const A = randomSparse(9000, 150, 12);
  const { values } = await svd(multiply(transpose(A), A), { vectors: false });
  for (const threads of [1, 2]) {
    const result = await svds(A, { k: 5, threads });
    expect(result.stats.method).toBe('golub-kahan');
    expect(largestRelativeGap(result.values, values.map(Math.sqrt))).toBeLessThan(1e-14);
    expect(tripletError(A, result)).toBeLessThan(1e-12);
  }
});

test('k is capped at the smaller dimension', async () => {
  const { A, values } = gradient([4]);
  const result = await svds(A, { k: 9, which: 'smallest' });
  expect(result.values).toHaveLength(4);
  expect(largestGap(result.values, values)).toBeLessThan(1e-15);
});

test('it says when it has not converged, and heeds an abort', async () => {
  const { A } = gradient([30, 31]);
  await expect(svds(A, { maxIterations: 3 })).rejects.toMatchObject({ code: 'not-converged', partial: { values: [] } });
  const controller = new AbortController();
  await expect(svds(A, { signal: controller.signal, onProgress: () => controller.abort('enough') })).rejects.toBe(
    'enough',
  );
});

test.each([
  [{ applyAdjoint: undefined }, {}, /need applyAdjoint/],
  [{ applyAdjoint: (x, y) => y.re.set(x.re.subarray(1)) }, {}, /not the adjoint/],
  [{ rows: undefined }, {}, /rows and cols/],
  [{}, { k: 0 }, /k must/],
  [{}, { which: 'LM' }, /which must/],
])('an operator with %o and the options %j is refused', async (fields, options, message) => {
  await expect(svds(operatorOf(gradient([50]).A, fields), options)).rejects.toThrow(message);
});
