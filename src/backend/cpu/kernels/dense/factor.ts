// Triangular factorisations and solves, and the one-sided Jacobi method for singular values.

import { conj, EPSILON, real, size, times } from '../shared/complex';
import { axpy, dot, exchange, normSquared, rotate, scale } from './columns';
import { nextPart } from './parts';
import { div, modulus, over, phase, read, scalar, setEntryBytes, write } from './scalar';

/** The right-hand sides that share one pass over a triangular factor. */
const PANEL: i32 = 8;

/**
 * B ← A⁻¹B by elimination with row pivoting, which destroys A. A pivot below `floor` is replaced by it.
 * Returns the size of the smallest pivot.
 */
export function solveInPlace(bytes: i32, n: i32, A: usize, cols: i32, B: usize, floor: f64): f64 {
  setEntryBytes(bytes);
  const stride = n * bytes;
  let smallest = Infinity;
  for (let k = 0; k < n; k++) {
    const diagonal = A + k * (stride + bytes);
    let best = 0;
    for (let i = 1; i < n - k; i++)
      if (size(read(diagonal + i * bytes)) > size(read(diagonal + best * bytes))) best = i;
    if (best > 0) {
      exchange(n - k, diagonal, diagonal + best * bytes, stride);
      exchange(cols, B + k * bytes, B + (k + best) * bytes, stride);
    }
    smallest = min(smallest, size(read(diagonal)));
    if (size(read(diagonal)) < floor) write(diagonal, scalar(floor));
    scale(n - k - 1, div(scalar(-1), read(diagonal)), diagonal + bytes);
    for (let j = k + 1; j < n + cols; j++) {
      const head = (j < n ? A + j * stride : B + (j - n) * stride) + k * bytes;
      axpy(n - k - 1, read(head), diagonal + bytes, head + bytes);
    }
  }
  for (let j = 0; j < cols; j++) {
    const x = B + j * stride;
    for (let k = n - 1; k >= 0; k--) {
      const value = div(read(x + k * bytes), read(A + k * (stride + bytes)));
      write(x + k * bytes, value);
      axpy(k, f64x2.neg(value), A + k * stride, x);
    }
  }
  return smallest;
}

/** Entry k of x ← R⁻ᴴx, given those before it. `column` is column k of the upper triangular R. */
function forwardStep(bytes: i32, column: usize, k: i32, x: usize): void {
  write(x + k * bytes, over(f64x2.sub(read(x + k * bytes), dot(k, column, x)), load<f64>(column + k * bytes)));
}

/** Column j of B = RᴴR, in place. Returns whether its pivot is positive. */
export function choleskyColumn(bytes: i32, n: i32, R: usize, j: i32): bool {
  setEntryBytes(bytes);
  const x = R + j * n * bytes;
  for (let k = 0; k < j; k++) forwardStep(bytes, R + k * n * bytes, k, x);
  const pivot = real(read(x + j * bytes)) - normSquared(j, x);
  write(x + j * bytes, scalar(sqrt(pivot)));
  return pivot > 0;
}

/** Multiplies columns `from`, …, `to` − 1 of X by R⁻¹, or by R⁻ᴴ if `adjoint`, for a Cholesky factor R. */
export function solveTriangular(
  _thread: i32,
  threads: i32,
  bytes: i32,
  n: i32,
  R: usize,
  adjoint: i32,
  X: usize,
  from: i32,
  to: i32,
): void {
  setEntryBytes(bytes);
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    for (let first = from + part * PANEL; first < to; first += threads * PANEL) {
      for (let step = 0; step < n; step++) {
        const k = adjoint ? step : n - 1 - step;
        const column = R + k * n * bytes;
        for (let j = first; j < min(to, first + PANEL); j++) {
          const x = X + j * n * bytes;
          if (adjoint) forwardStep(bytes, column, k, x);
          else {
            const value = over(read(x + k * bytes), load<f64>(column + k * bytes));
            write(x + k * bytes, value);
            axpy(k, f64x2.neg(value), column, x);
          }
        }
      }
    }
  }
}

/**
 * One sweep of rotations that make the columns of the square matrix A orthogonal (Hestenes 1958), also applied to V.
 * Leaves the squared norms of the columns in `norms`, if it returns false: no rotation was needed.
 */
export function jacobiSweep(bytes: i32, n: i32, A: usize, V: usize, norms: usize): bool {
  setEntryBytes(bytes);
  const stride = n * bytes;
  let rotated = false;
  for (let j = 0; j < n; j++) {
    const y = A + j * stride;
    let yy = normSquared(n, y);
    for (let i = 0; i < j; i++) {
      const x = A + i * stride;
      const xx = load<f64>(norms + 8 * i);
      const xy = dot(n, x, y);
      const overlap = modulus(xy);
      // A column far below the rounding errors of A is as good as zero.
      if (min(xx, yy) < 1e-40 || overlap <= EPSILON * sqrt(n * xx * yy)) continue;
      rotated = true;
      const half = 0.5 * (xx - yy);
      const tangent = overlap / (half + copysign(sqrt(half * half + overlap * overlap), half));
      const c = 1 / sqrt(1 + tangent * tangent);
      const s = times(conj(phase(xy)), c * tangent);
      rotate(n, x, y, c, s);
      rotate(n, V + i * stride, V + j * stride, c, s);
      store<f64>(norms + 8 * i, normSquared(n, x));
      yy = normSquared(n, y);
    }
    store<f64>(norms + 8 * j, yy);
  }
  return rotated;
}
