import * as math from 'mathjs';
import { describe, expect, test } from 'vitest';
import { adjoint, DenseMatrix, kron, linearCombination, multiply, SparseMatrix, transpose } from '../../src/index.js';
import { Random } from '../../src/run/random.js';

/** Small integers, a third of them zero, so that every result is exact. */
function rowsOf(rows, cols, isComplex, seed) {
  const random = new Random(seed);
  const integer = () => Math.round(1.5 * random.next()) * Math.round(9 * random.next());
  return Array.from({ length: rows }, () =>
    Array.from({ length: cols }, () => math.complex(integer(), isComplex ? integer() : 0)),
  );
}
const dense = (rows) => DenseMatrix.from(rows);
const sparse = (rows) => SparseMatrix.fromTriplets(rows.length, rows[0].length, dense(rows).toTriplets());
const plain = (rows) => rows.map((row) => row.map(({ re, im }) => [re + 0, im + 0]));
const entries = (M) => Array.from({ length: M.rows }, (_, i) => Array.from({ length: M.cols }, (_, j) => M.get(i, j)));

function expectMatrix(M, isSparse, rows) {
  expect(M).toBeInstanceOf(isSparse ? SparseMatrix : DenseMatrix);
  expect(plain(entries(M))).toEqual(plain(rows));
  expect(M.isComplex).toBe(rows.flat().some(({ im }) => im !== 0));
}

const KINDS = [false, true].flatMap((isSparse) => [false, true].map((isComplex) => ({ isSparse, isComplex })));
const make = ({ isSparse }, rows) => (isSparse ? sparse(rows) : dense(rows));

describe.each(KINDS)('a matrix (sparse: $isSparse, complex: $isComplex) agrees with mathjs', (left) => {
  const a = rowsOf(7, 11, left.isComplex, 1);
  const A = make(left, a);

  test('in its transpose and its adjoint', () => {
    expectMatrix(transpose(A), left.isSparse, math.transpose(a));
    expectMatrix(adjoint(A), left.isSparse, math.ctranspose(a));
  });

  test.each(KINDS)('in its products and sums with another (sparse: $isSparse, complex: $isComplex)', (right) => {
    const [b, c] = [rowsOf(11, 5, right.isComplex, 2), rowsOf(7, 11, right.isComplex, 3)];
    expectMatrix(multiply(A, make(right, b)), left.isSparse && right.isSparse, math.multiply(a, b));
    expectMatrix(kron(A, make(right, b)), left.isSparse || right.isSparse, math.kron(a, b));
    const weight = math.complex(2, right.isComplex ? -3 : 0);
    const terms = [
      [weight, A],
      [-1, make(right, c)],
      [0.5, A],
    ];
    const sum = math.subtract(math.multiply(math.add(weight, 0.5), a), c);
    expectMatrix(linearCombination(terms), left.isSparse && right.isSparse, sum);
  });

  test('in its product with a vector of each form', () => {
    const z = rowsOf(1, 11, true, 4)[0];
    const [re, im] = [z.map((value) => value.re), z.map((value) => value.im)];
    for (const [x, reference] of [
      [re, re],
      [Float64Array.from(re), re],
      [z, z],
      [{ re: Float64Array.from(re), im: Float64Array.from(im) }, z],
    ]) {
      const y = multiply(A, x);
      expect(Array.from(y.re, (value, i) => [value + 0, y.im[i] + 0])).toEqual(plain([math.multiply(a, reference)])[0]);
    }
  });
});

test('the identity and a diagonal have their entries, and no others', () => {
  expect(SparseMatrix.identity(3).toTriplets()).toEqual({
    row: Int32Array.of(0, 1, 2),
    col: Int32Array.of(0, 1, 2),
    re: Float64Array.of(1, 1, 1),
  });
  const D = SparseMatrix.diagonal([2, { re: 0, im: -1 }]);
  expect([D.nnz, D.get(0, 0), D.get(1, 1)]).toEqual([2, { re: 2, im: 0 }, { re: 0, im: -1 }]);
});

test('matrices without rows or columns multiply', () => {
  const empty = (rows, cols) => DenseMatrix.fromArrays(rows, cols, { re: [] });
  expect(multiply(empty(2, 0), empty(0, 3)).toTriplets().re).toHaveLength(0);
  expect(multiply(SparseMatrix.identity(0), []).re).toHaveLength(0);
  expect(kron(SparseMatrix.identity(0), [[1]]).rows).toBe(0);
});

const I = SparseMatrix.identity(2);
test.each([
  [() => multiply(I, [1, 2, 3]), /2 × 2 matrix cannot multiply a vector of 3/],
  [() => multiply(I, [[1, 2]]), /cannot multiply a 1 × 2 matrix/],
  [() => multiply(I, 3), /X must be a vector or a matrix/],
  [() => multiply(I, [1, Number.NaN]), /X\[1\] must be a finite number/],
  [() => multiply(I, { re: [1, 2], im: [1] }), /X.im must have 2 entries/],
  [() => multiply([[1e200]], [1e200]), /overflows/],
  [() => multiply([[1e200]], SparseMatrix.diagonal([1e200])), /overflows/],
  [() => kron([[1e200]], [[1e200]]), /overflows/],
  [() => kron(SparseMatrix.identity(20_000), SparseMatrix.identity(20_000)), /past the limit/],
  [() => linearCombination([]), /an empty array/],
  [() => linearCombination([1, I]), /Term 0 must be a pair/],
  [() => linearCombination([[I, 1]]), /weight of term 0/],
  [() => linearCombination([I, [[1]]].map((M) => [1, M])), /term 0 is 2 × 2 and term 1 is 1 × 1/],
  [() => transpose('A'), /Expected a DenseMatrix/],
  [() => SparseMatrix.identity(1.5), /integers/],
  [() => SparseMatrix.diagonal([1, '2']), /values\[1\]/],
])('bad input is named: %s', (call, message) => {
  expect(call).toThrow(expect.objectContaining({ name: 'EigenError', message: expect.stringMatching(message) }));
});
