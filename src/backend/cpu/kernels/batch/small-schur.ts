// Unitary QR for a small matrix that is not symmetric. A real one stays real, so its conjugate pairs are exact.

import { diagonalValues } from '../dense/blocks';
import { solveInPlace } from '../dense/factor';
import { clearColumn, selectForm } from '../dense/form';
import { iterate } from '../dense/sweep';
import { triangularVectors } from '../dense/vectors';
import { axpy, scale, sumOfSquares } from '../htdqls/scalar';
import { pack } from '../shared/complex';

/** Writes the identity, with entries of the given size. */
export function setIdentity(entry: i32, n: i32, M: usize): void {
  memory.fill(M, 0, entry * n * n);
  for (let j = 0; j < n; j++) store<f64>(M + entry * (n + 1) * j, 1);
}

/** Entry (i, j) of the eigenvectors of a real Schur form, in which a conjugate pair u ± iv is held as u and v. */
function realFormEntry(n: i32, Y: usize, values: usize, i: i32, j: i32): v128 {
  const at = Y + 8 * (i + n * j);
  const im = load<f64>(values + 16 * j, 8);
  if (im === 0) return pack(load<f64>(at), 0);
  return im > 0 ? pack(load<f64>(at), load<f64>(at + 8 * n)) : pack(load<f64>(at - 8 * n), -load<f64>(at));
}

/** The rows of X⁻¹ are the left vectors, so for unit columns their norms are the condition numbers. */
function isWellConditioned(n: i32, X: usize, limit: f64, copy: usize, inverse: usize): bool {
  memory.copy(copy, X, 16 * n * n);
  setIdentity(16, n, inverse);
  solveInPlace(16, n, copy, n, inverse, 1e-30);
  return sumOfSquares(n * n, inverse) < limit * limit;
}

/**
 * Writes the eigenvalues and unit eigenvectors of the complex matrix whose rows are in `rows`. Returns false if QR
 * does not converge, or a condition number may pass `conditionLimit`. It needs 48n² + 16n bytes of scratch.
 */
export function solveBySchur(
  n: i32,
  rows: usize,
  isReal: bool,
  isHermitian: bool,
  conditionLimit: f64,
  values: usize,
  X: usize,
  scratch: usize,
): bool {
  const entry = isReal ? 8 : 16;
  const step: usize = 16 * n;
  const S = scratch;
  const Q = S + step * n;
  const Y = Q + step * n;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const source = rows + step * i + 16 * j;
      if (isReal) store<f64>(S + 8 * (i + n * j), load<f64>(source));
      else v128.store(S + step * j + 16 * i, v128.load(source));
    }
  }
  setIdentity(entry, n, Q);
  const norm = sqrt(sumOfSquares(n * n, rows));
  selectForm(entry, n, S, 0, Q, 0, norm, 0);
  for (let j = 0; j < n - 2; j++) clearColumn(j, n - 1, n - 1);
  if (!iterate()) return false;
  diagonalValues(values);
  if (isHermitian) {
    for (let j = 0; j < n; j++) store<f64>(values + 16 * j, 0, 8);
    memory.copy(X, Q, step * n);
    return true;
  }

  memory.fill(Y, 0, step * n);
  triangularVectors(0, 1, entry, n, S, 0, norm, 0, values, 0, n, Y, Y + step * n);
  // Widened from the end, so that no entry is overwritten before it is read.
  for (let p = n * n - 1; isReal && p >= 0; p--) v128.store(Q + 16 * p, pack(load<f64>(Q + 8 * p), 0));
  memory.fill(X, 0, step * n);
  for (let j = 0; j < n; j++) {
    const x = X + step * j;
    for (let i = 0; i < min(n, j + 2); i++) {
      axpy(n, isReal ? realFormEntry(n, Y, values, i, j) : v128.load(Y + step * j + 16 * i), Q + step * i, x);
    }
    scale(n, pack(1 / sqrt(sumOfSquares(n, x)), 0), x);
  }
  return isWellConditioned(n, X, conditionLimit, S, Q);
}
