import * as math from 'mathjs';
import { MatrixTransposeView, Matrix as MlMatrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { checkSameOrder, toDense, toMatrix, toSparse, toSquareMatrix } from '../../src/matrix/matrix-like.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { eigenError, rowsOf } from './support.js';

const REAL = [
  [1, 0, 2],
  [0, 0, -3],
];
const COMPLEX = [
  [0, math.complex(1, 2)],
  [3, 0],
];
const COMPLEX_ROWS = [
  [0, [1, 2]],
  [3, 0],
];

test.each([
  ['an array of rows', REAL, DenseMatrix, REAL],
  ['a dense mathjs matrix', math.matrix(COMPLEX), DenseMatrix, COMPLEX_ROWS],
  ['a sparse mathjs matrix', math.sparse(REAL), SparseMatrix, REAL],
  ['a complex sparse mathjs matrix', math.sparse(COMPLEX), SparseMatrix, COMPLEX_ROWS],
  ['a mathjs matrix of fractions', math.fraction(math.matrix(REAL)), DenseMatrix, REAL],
  ['a sparse mathjs matrix of big numbers', math.bignumber(math.sparse(REAL)), SparseMatrix, REAL],
  ['an ml-matrix', new MlMatrix(REAL), DenseMatrix, REAL],
  ['a view of an ml-matrix', new MatrixTransposeView(new MlMatrix(REAL).transpose()), DenseMatrix, REAL],
])('%s is converted', (_, value, type, rows) => {
  const matrix = toMatrix(value, 'A');
  expect(matrix).toBeInstanceOf(type);
  expect(rowsOf(matrix)).toEqual(rows);
});

test('a large sparse mathjs matrix stays sparse', () => {
  expect(toMatrix(math.identity(100_000, 'sparse'), 'A').nnz).toBe(100_000);
});

test('sparse and dense convert into each other, and a matrix of the right kind is not copied', () => {
  const dense = DenseMatrix.from(COMPLEX);
  const sparse = toSparse(dense);
  expect(sparse.nnz).toBe(2);
  expect(rowsOf(sparse)).toEqual(COMPLEX_ROWS);
  expect(rowsOf(toDense(sparse))).toEqual(COMPLEX_ROWS);
  expect(rowsOf(toDense(toSparse(DenseMatrix.from(REAL))))).toEqual(REAL);
  expect(toDense(dense)).toBe(dense);
  expect(toSparse(sparse)).toBe(sparse);
  expect(toMatrix(sparse, 'A')).toBe(sparse);
});

test('a sparse matrix too large to be dense is refused', () => {
  const sparse = SparseMatrix.fromTriplets(1e5, 1e5, { row: [], col: [], re: [] });
  expect(() => toDense(sparse)).toThrow(eigenError('too-large', /dense/));
});

test.each([
  ['^B: Expected .* got null', null],
  ['^B: Expected .* got an object', { rows: 2, cols: 2 }],
  ['^B: .*promise', Promise.resolve(REAL)],
  ['^B: Row 0 must be an array', math.matrix([1, 2])],
  ['^B: Entry \\(0, 0\\) is an array', math.matrix([[[1]]])],
  ['^B: Entry \\(0, 0\\) is NaN', new MlMatrix([[Number.NaN]])],
  ['^B: Entry \\(0, 0\\) is an object', math.matrix([[math.unit('5 cm')]])],
  ['^B: Entry \\(0, 0\\) is true', math.sparse([[true]])],
  ['^B must be square .* 2 × 3', REAL],
])('bad input is refused under its name: %s', (message, value) => {
  expect(() => toSquareMatrix(value, 'B')).toThrow(eigenError('invalid-input', message));
});

test('a pencil of two sizes is refused with both', () => {
  expect(() => checkSameOrder(3, 4)).toThrow(eigenError('invalid-input', /order 3 .* order 4/));
});
