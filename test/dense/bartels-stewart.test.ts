import { expect, test } from 'vitest';
import { withHeap } from '../../src/backend/cpu/heap.js';
import { solveDenseLyapunov } from '../../src/dense/bartels-stewart.js';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { finish } from '../../src/run/pacer.js';
import { randomRows, rowsOf, times, transpose } from '../support/stability.js';

const pack = (rows) => PackedMatrix.fromDense(DenseMatrix.from(rows));
const solve = (H, C) => rowsOf(withHeap((heap) => finish(solveDenseLyapunov(heap, pack(H), pack(C)))).Y);
const plusTranspose = (X) => X.map((row, i) => row.map((value, j) => value + X[j][i]));

test.each([
  [1, 1],
  [2, 1],
  [3, 1e-100],
  [8, 1e100],
  [33, 1],
  [270, 1],
])('a known solution of order %d is recovered from a matrix of scale %d', (n, scale) => {
  const H = randomRows(n, n, n).map((row, i) =>
    row.map((value, j) => scale * (i === j ? value - 1 - Math.sqrt(n) : value)),
  );
  const Y = plusTranspose(randomRows(n, n, 1));
  const found = solve(H, plusTranspose(times(H, Y)));
  const error = found.flatMap((row, i) => row.map((value, j) => Math.abs(value - Y[i][j])));
  expect(error.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-12);
});

test('a singular equation gives finite numbers', () => {
  const rotation = [
    [0, 1],
    [-1, 0],
  ];
  expect(
    solve(rotation, times(rotation, transpose(rotation)))
      .flat()
      .every(Number.isFinite),
  ).toBe(true);
});
