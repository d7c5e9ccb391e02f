import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { eigenError, rowsOf } from './support.js';

test('triplets in any order, in short rows and long, give the sums of a plain loop, sorted', () => {
  const entry = fc.tuple(fc.nat(2), fc.nat(99), fc.double({ min: -9, max: 9, noNaN: true }), fc.nat(1));
  const property = fc.property(fc.array(entry, { maxLength: 400, size: 'max' }), (entries) => {
    const [row, col, re, im] = [0, 1, 2, 3].map((part) => entries.map((parts) => parts[part]));
    const matrix = SparseMatrix.fromTriplets(4, 100, { row, col, re, im });
    const sums = Array.from({ length: 400 }, () => ({ re: 0, im: 0 }));
    for (const [i, j, real, imaginary] of entries) {
      sums[100 * i + j].re += real;
      sums[100 * i + j].im += imaginary;
    }
    const found = sums.map((_, p) => matrix.get(Math.floor(p / 100), p % 100));
    expect(JSON.stringify(found)).toBe(JSON.stringify(sums));
    const stored = matrix.toTriplets();
    const positions = [...new Set(entries.map(([i, j]) => 100 * i + j))].sort((a, b) => a - b);
    expect(Array.from(stored.row, (i, p) => 100 * i + stored.col[p])).toEqual(positions);
    expect(matrix.nnz).toBe(positions.length);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('compressed rows may be empty, unsorted and have repeats', () => {
  const csr = { rowPtr: [0, 3, 3, 4], colIndex: [1, 0, 1, 0], re: [1, 2, 3, 4], im: [0, 0, 0, 5] };
  expect(rowsOf(SparseMatrix.fromCSR(3, 2, csr))).toEqual([
    [2, 4],
    [0, 0],
    [[4, 5], 0],
  ]);
});

test('an explicit zero is stored, and imaginary parts that cancel leave a real matrix', () => {
  const matrix = SparseMatrix.fromTriplets(1, 1, { row: [0, 0], col: [0, 0], re: [0, 0], im: [1, -1] });
  expect(matrix).toMatchObject({ nnz: 1, isComplex: false });
});

test('a matrix neither changes nor shares what went in or came out', () => {
  const csr = { rowPtr: Int32Array.of(0, 2), colIndex: Int32Array.of(1, 0), re: Float64Array.of(2, 1) };
  const matrix = SparseMatrix.fromCSR(1, 2, csr);
  expect([...csr.colIndex, ...csr.re]).toEqual([1, 0, 2, 1]);
  for (const array of [...Object.values(csr), ...Object.values(matrix.toTriplets())]) array.fill(0);
  expect(rowsOf(matrix)).toEqual([[1, 2]]);
});

const triplets = (changes) => () =>
  SparseMatrix.fromTriplets(2, 2, { row: [0, 1], col: [0, 1], re: [1, 2], ...changes });
const csr = (changes) => () =>
  SparseMatrix.fromCSR(2, 2, { rowPtr: [0, 1, 2], colIndex: [0, 1], re: [1, 2], ...changes });

test.each([
  ['sizes must be integers', () => SparseMatrix.fromTriplets(-1, 1, { row: [], col: [], re: [] })],
  ['row must be an array', () => SparseMatrix.fromTriplets(1, 1)],
  ['col must have 2 entries', triplets({ col: [0] })],
  ['im must have 2 entries', triplets({ im: [0] })],
  ['\\(2, 1\\) is outside .* start at 0', triplets({ row: [0, 2] })],
  ['\\(0, 0.5\\) is outside', triplets({ col: [0.5, 1] })],
  ['\\(1, 1\\) is NaN', triplets({ im: [0, Number.NaN] })],
  ['\\(0, 0\\) is Infinity', triplets({ row: [0, 0], col: [0, 0], re: [1e308, 1e308] })],
  ['rowPtr must have 3 entries', csr({ rowPtr: [0, 2] })],
  ['rowPtr must start at 0', csr({ rowPtr: [1, 2, 3] })],
  ['rowPtr\\[2\\] is 1', csr({ rowPtr: [0, 2, 1] })],
  ['colIndex must have 1000000000000 entries', csr({ rowPtr: [0, 1, 1e12] })],
  ['\\(1, 2\\) is outside', csr({ colIndex: [0, 2] })],
  ['\\(2, 0\\) is outside', () => triplets({})().get(2, 0)],
])('bad input is refused: %s', (message, build) => {
  expect(build).toThrow(eigenError('invalid-input', message));
});

test('a size past the limit is refused before it is allocated', () => {
  const build = () => SparseMatrix.fromTriplets(1e10, 1, { row: [], col: [], re: [] });
  expect(build).toThrow(eigenError('too-large', /limit/));
});
