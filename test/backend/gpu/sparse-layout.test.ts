import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LONG_ROW, SLICE, tilesOf } from '../../../src/backend/gpu/sparse-layout.js';
import { SparseMatrix } from '../../../src/matrix/sparse-matrix.js';

const COLS = 3000;

/** Row i has entries in its last lengths[i] columns. */
function matrixWithRows(lengths) {
  const rowPtr = [0];
  for (const length of lengths) rowPtr.push(rowPtr.at(-1) + length);
  const colIndex = lengths.flatMap((length) => Array.from({ length }, (_, k) => COLS - length + k));
  const re = colIndex.map(() => 1);
  return SparseMatrix.fromCSR(lengths.length, COLS, { rowPtr, colIndex, re, im: re });
}

test('every array of every tile fits a binding, and the tiles hold each entry once', () => {
  const length = fc.oneof({ weight: 8, arbitrary: fc.nat(40) }, fc.nat(300), fc.nat(COLS));
  const lengths = fc.array(length, { minLength: 1, maxLength: 150, size: 'max' });
  const property = fc.property(lengths, fc.constantFrom(2 ** 14, 50_000, 2 ** 18), (rowLengths, bindingBytes) => {
    const matrix = matrixWithRows(rowLengths);
    let entries = 0;
    for (const { stretches, rowCount, pieceCount, size, colCount } of tilesOf(matrix, 1, bindingBytes)) {
      const arrays = [...stretches()];
      const bytesOf = (name) => arrays.reduce((sum, stretch) => sum + stretch[name].byteLength, 0);
      const sizes = ['rows', 'pieces', 'columns', 'heads', 'tails'].map(bytesOf);
      expect(sizes).toEqual([8 * rowCount, 8 * pieceCount, 4 * size, 8 * size, 8 * size]);
      expect(Math.max(...sizes, 16 * colCount)).toBeLessThanOrEqual(bindingBytes);
      for (const { heads } of arrays) entries += heads.reduce((sum, value) => sum + value, 0) / 2;
    }
    expect(entries).toBe(matrix.nnz);
  });
  fc.assert(property, { numRuns: 40, seed: 1 });
});

test('neighbouring short rows start side by side, and one long row does not pad them', () => {
  const lengths = Array(SLICE).fill(5).with(7, 2048);
  const [tile] = tilesOf(matrixWithRows(lengths), 1, 2 ** 27);
  const [{ rows, columns }] = tile.stretches();
  expect(lengths.map((_, i) => rows[2 * i])).toEqual(lengths.map((_, i) => (i === 7 ? LONG_ROW : i)));
  expect(columns.length).toBe(5 * SLICE + 2048);
});
