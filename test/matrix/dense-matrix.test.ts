import { expect, test } from 'vitest';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { eigenError, rowsOf } from './support.js';

const ROWS = [
  [1, 0, 3],
  [4, [5, -1], 6],
];

test('rows of numbers and complex numbers keep their places', () => {
  const matrix = DenseMatrix.from([Float64Array.of(1, 0, 3), [4, { re: 5, im: -1 }, 6]]);
  expect(matrix).toMatchObject({ rows: 2, cols: 3, isComplex: true });
  expect(rowsOf(matrix)).toEqual(ROWS);
});

test('flat arrays run row by row, unless told otherwise', () => {
  expect(rowsOf(DenseMatrix.fromArrays(2, 3, { re: [1, 0, 3, 4, 5, 6], im: [0, 0, 0, 0, -1, 0] }))).toEqual(ROWS);
  const byColumn = { re: [1, 4, 0, 5, 3, 6], im: [0, 0, 0, -1, 0, 0], order: 'column' };
  expect(rowsOf(DenseMatrix.fromArrays(2, 3, byColumn))).toEqual(ROWS);
});

test('imaginary parts that are all zero make a real matrix', () => {
  const matrix = DenseMatrix.from([[{ re: 2, im: 0 }]]);
  expect(matrix.isComplex).toBe(false);
  expect(matrix.column(0)).toEqual({ re: Float64Array.of(2), im: Float64Array.of(0) });
  expect(matrix.toTriplets()).not.toHaveProperty('im');
});

test('a matrix shares no memory with what went in or came out', () => {
  const re = Float64Array.of(1, 2);
  const matrix = DenseMatrix.fromArrays(2, 1, { re, order: 'column' });
  for (const array of [re, matrix.column(0).re, matrix.toTriplets().re]) array.fill(9);
  expect(rowsOf(matrix)).toEqual([[1], [2]]);
});

test('triplets list the entries other than zero, row by row', () => {
  expect(DenseMatrix.fromArrays(2, 2, { re: [0, 2, 0, 4], im: [0, 0, 3, 0] }).toTriplets()).toEqual({
    row: Int32Array.of(0, 1, 1),
    col: Int32Array.of(1, 0, 1),
    re: Float64Array.of(2, 0, 4),
    im: Float64Array.of(0, 3, 0),
  });
});

test('a matrix may have no rows or no columns', () => {
  expect(DenseMatrix.from([])).toMatchObject({ rows: 0, cols: 0 });
  expect(DenseMatrix.from([[], []])).toMatchObject({ rows: 2, cols: 0 });
});

test.each([
  ['array of rows', () => DenseMatrix.from('12')],
  ['Row 0 must be an array', () => DenseMatrix.from([1, 2])],
  ['Row 1 must have 2 entries', () => DenseMatrix.from([[1, 2], [3]])],
  ['\\(0, 1\\) is NaN', () => DenseMatrix.from([[1, Number.NaN]])],
  ['\\(0, 0\\) is "1"', () => DenseMatrix.from([['1']])],
  ['\\(0, 0\\) is null', () => DenseMatrix.from([[null]])],
  ['im: Infinity', () => DenseMatrix.from([[{ re: 1, im: Number.POSITIVE_INFINITY }]])],
  ['sizes must be integers', () => DenseMatrix.fromArrays(1.5, 2, { re: [1, 2, 3] })],
  ['re must be an array', () => DenseMatrix.fromArrays(1, 1)],
  ['im must have 2 entries', () => DenseMatrix.fromArrays(1, 2, { re: [1, 2], im: [1] })],
  ['\\(1, 0\\) is NaN', () => DenseMatrix.fromArrays(2, 2, { re: [1, 2, Number.NaN, 4] })],
  ['order must be one of', () => DenseMatrix.fromArrays(1, 1, { re: [1], order: 'F' })],
  ['outside a 1 × 1 matrix', () => DenseMatrix.from([[1]]).get(0, 1)],
  ['Column -1 is outside', () => DenseMatrix.from([[1]]).column(-1)],
])('bad input is refused: %s', (message, build) => {
  expect(build).toThrow(eigenError('invalid-input', message));
});

test('a size past the limit is refused before it is allocated', () => {
  expect(() => DenseMatrix.fromArrays(1e5, 1e5, { re: [] })).toThrow(eigenError('too-large', /SparseMatrix/));
});
