// HTDQLS without blocking, for a matrix that fits the first-level cache.

import { CONVERGED, iterateQl, rotateRows } from '../htdqls/ql';
import { addSymmetricProduct, finishUpdateVector, makeReflector } from '../htdqls/reflector';
import { axpy, dot } from '../htdqls/scalar';
import { setIdentity } from './small-schur';

const WILKINSON: i32 = 2;
/** Rotations between two updates of the vectors: at least the largest order. */
const CAPACITY: i32 = 64;

/** Leaves T's diagonal and off-diagonal in T, and reflector j below the diagonal of column j of V. */
function reduce(n: i32, V: usize, T: usize, w: usize): void {
  const step: usize = 16 * n;
  for (let j = 0; j < n; j++, V += step + 16) {
    v128.store(T + 16 * j, v128.load(V));
    const m = n - j - 1;
    const v = V + 16;
    const trailing = v + step;
    if (m === 0) break;
    makeReflector(m, v, T + step + 16 * j);
    for (let i = 0; i < m; i++) v128.store(w + 16 * i, f64x2.splat(0));
    addSymmetricProduct(m, 0, m, trailing, step, v, w);
    finishUpdateVector(m, v, w);
    for (let i = 0; i < m; i++) {
      const column = trailing + (step + 16) * i;
      axpy(m - i, f64x2.neg(v128.load(w + 16 * i)), v + 16 * i, column);
      axpy(m - i, f64x2.neg(v128.load(v + 16 * i)), w + 16 * i, column);
    }
  }
}

/** X ← H₀H₁⋯, from the last reflector back, so that each meets only a trailing block. */
function formProduct(n: i32, V: usize, X: usize): void {
  const step: usize = 16 * n;
  setIdentity(16, n, X);
  for (let j = n - 3; j >= 0; j--) {
    const v = V + (step + 16) * j + 16;
    for (let k = j + 1; k < n; k++) {
      const x = X + step * k + 16 * (j + 1);
      axpy(n - j - 1, f64x2.neg(dot(n - j - 1, v, x)), v, x);
    }
  }
}

/** Writes approximate eigenvectors of A into X, or returns false. It needs 16n² + 64n + 2576 bytes of scratch. */
export function findEigenvectors(n: i32, A: usize, X: usize, scratch: usize): bool {
  const state = scratch;
  const planes = state + 16;
  const factors = planes + 8 * CAPACITY;
  const T = factors + 32 * CAPACITY;
  const backup = T + 32 * n;
  const V = backup + 32 * n;
  memory.copy(V, A, 16 * n * n);
  reduce(n, V, T, backup);
  formProduct(n, V, X);
  v128.store(state, f64x2.splat(0));
  while (load<i32>(state, CONVERGED) < n) {
    const count = iterateQl(n, T, WILKINSON, state, backup, planes, factors, CAPACITY);
    if (count < 0) return false;
    rotateRows(n, X, 16 * n, count, planes, factors);
  }
  return true;
}
