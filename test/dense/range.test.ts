import { expect, test } from 'vitest';
import { product } from '../../src/dense/gemm.js';
import { frobenius, minus, projectOut } from '../../src/dense/packed-algebra.js';
import { rangeOf } from '../../src/dense/range.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { Random } from '../../src/run/random.js';

test.each(['real', 'complex'])('the range of a %s matrix of rank 5 has five orthonormal columns', (field) => {
  const [X, Y] = [new PackedMatrix(12, 5, field), new PackedMatrix(20, 5, field)];
  new Random(1).fill(X.data);
  new Random(2).fill(Y.data);
  // One direction is faint, but above the cutoff.
  X.columns(4).data.set(X.columns(4).data.map((entry) => 1e-11 * entry));
  const M = product(X, Y, 'none', 'adjoint');
  const Q = rangeOf(M, 1e-13);
  expect(Q.cols).toBe(5);
  expect(frobenius(minus(product(Q, Q, 'adjoint'), 1, PackedMatrix.identity(5, field)))).toBeLessThan(1e-14);
  expect(frobenius(projectOut(Q, M))).toBeLessThan(1e-13);
});
