import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { listVariables, readMatrix } from '../../src/io/read-matrix.js';
import { writeMatrix } from '../../src/io/write-matrix.js';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { toDense } from '../../src/matrix/matrix-like.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { A, fixture } from './support.js';

const entry = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.constantFrom(0, -0, 1, 2));
const side = fc.integer({ min: 1, max: 4 });
const matrices = fc.tuple(side, side, fc.boolean(), fc.boolean()).chain(([rows, cols, isComplex, isSparse]) => {
  const values = fc.array(entry, { minLength: rows * cols, maxLength: rows * cols });
  return fc.tuple(values, values).map(([re, imaginary]) => {
    const im = isComplex ? imaginary : undefined;
    if (!isSparse) return DenseMatrix.fromArrays(rows, cols, { re, im });
    const kept = re.map((_, p) => p).filter((p) => imaginary[p] !== 1);
    const [row, col] = [kept.map((p) => p % rows), kept.map((p) => Math.floor(p / rows))];
    return SparseMatrix.fromTriplets(rows, cols, {
      row,
      col,
      re: kept.map((p) => re[p]),
      im: im && kept.map((p) => im[p]),
    });
  });
});

describe.each(['mtx', 'npy', 'npz', 'csv', 'petsc'] as const)('%s', (format) => {
  const stored = (matrix) => (format === 'npy' || format === 'csv' ? toDense(matrix) : matrix);

  test('reads back bit for bit', async () => {
    const property = fc.asyncProperty(matrices, async (matrix) => {
      expect(await readMatrix(writeMatrix(matrix, format))).toStrictEqual(stored(matrix));
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('reads back a first row or column that counts from 0, and a matrix of many chunks', async () => {
    const large = Array.from({ length: 200 }, (_, i) => Array.from({ length: 200 }, (_, j) => i / 7 + j));
    // biome-ignore format: matrices
    for (const rows of [[[0, 1], [2, 3], [4, 5.5]], [[0, 5, 6], [1, 7, 8]], large]) {
      expect(rowsOf(await readMatrix(writeMatrix(rows, format)))).toEqual(rows);
    }
  });
});

test('a matrix with no entries is written where the format can hold it', async () => {
  const empty = SparseMatrix.fromTriplets(3, 0, { row: [], col: [], re: [] });
  for (const format of ['mtx', 'npy', 'npz', 'petsc'] as const) {
    expect(await readMatrix(writeMatrix(empty, format))).toMatchObject({ rows: 3, cols: 0 });
  }
  expect(() => writeMatrix(empty, 'csv')).toThrow(eigenError('invalid-input', /cannot hold/));
});

test.each(['real.petsc', 'complex.petsc'])("the bytes are PETSc's own, as in %s", async (name) => {
  const bytes = fixture(name);
  const [sparse, dense] = await Promise.all(
    ['1', '3'].map(async (variable) => Buffer.from(writeMatrix(await readMatrix(bytes, { variable }), 'petsc'))),
  );
  expect(sparse).toEqual(bytes.subarray(0, sparse.length));
  expect(dense).toEqual(bytes.subarray(-dense.length));
});

test('a real matrix can be written for a complex build of PETSc', async () => {
  const bytes = writeMatrix(A, 'petsc', { complex: true });
  expect((await listVariables(bytes)).format).toBe('PETSc binary, complex');
  expect(rowsOf(await readMatrix(bytes))).toEqual(A);
});

test('an unknown format is refused', () => {
  expect(() => writeMatrix(A, 'mat')).toThrow(eigenError('invalid-input', /format must be one of "mtx"/));
  expect(() => writeMatrix(A)).toThrow(eigenError('invalid-input', /format must be one of/));
});
