import { expect, test } from 'vitest';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { rowsOf } from './support.js';

test('entries lie column by column, with the parts of each side by side', () => {
  const dense = DenseMatrix.fromArrays(2, 2, { re: [1, 2, 3, 4], im: [5, 6, 7, 8] });
  const packed = PackedMatrix.fromDense(dense);
  expect([...packed.data]).toEqual([1, 5, 3, 7, 2, 6, 4, 8]);
  expect(rowsOf(packed.toDense())).toEqual(rowsOf(dense));
});

test('a real matrix widens with zeros', () => {
  const dense = DenseMatrix.from([[1, 2]]);
  expect([...PackedMatrix.fromDense(dense, 'complex').data]).toEqual([1, 0, 2, 0]);
  expect([...PackedMatrix.fromDense(dense).toComplex().data]).toEqual([1, 0, 2, 0]);
});

test.each(['real', 'complex'])('%s columns are views, and parts and clones are copies', (field) => {
  const matrix = PackedMatrix.identity(3, field);
  matrix.columns(1, 2).set(2, 0, { re: 5, im: 0 });
  const part = matrix.part(1, 1, 2, 1);
  matrix.place(0, 2, part);
  part.data.fill(9);
  matrix.clone().data.fill(9);
  expect(rowsOf(matrix)).toEqual([
    [1, 0, 1],
    [0, 1, 5],
    [0, 5, 1],
  ]);
});
