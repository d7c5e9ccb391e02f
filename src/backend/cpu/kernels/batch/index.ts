// Many small eigenproblems: each is solved, checked and sorted by one thread.

import { measurePair } from '../htdqls/pair';
import { axpy, dot, sumOfSquares } from '../htdqls/scalar';
import { conj, EPSILON, imag, pack, real, size, squared, times } from '../shared/complex';
import { nextTask } from '../shared/threads';
import { findEigenvectors } from './small-htdqls';
import { solveBySchur } from './small-schur';

/** The backward error to pass. It puts a well-conditioned eigenvalue within 1e-10 of the norm. */
const TOLERANCE: f64 = 5e-12;
/** A worse conditioned eigenvalue is left to the solver that can warn of it. */
const CONDITION_LIMIT: f64 = 1e4;
/** Assembly in another order leaves mirrored entries this far apart, relatively. */
const MIRROR_TOLERANCE: f64 = 4 * EPSILON;
/** Matrices that a thread takes at once. */
const TASK: i32 = 16;

const BY_HTDQLS: i32 = 1;
const BY_QR: i32 = 2;

/** Copies the matrix, divided by a power of two near its largest entry, and returns that power. */
function loadScaled(area: i32, re: usize, im: usize, A: usize): f64 {
  let largest: f64 = 1e-300;
  for (let p = 0; p < area; p++) {
    const z = pack(load<f64>(re + 8 * p), load<f64>(im + 8 * p));
    if (size(z) > largest) largest = size(z);
    v128.store(A + 16 * p, z);
  }
  const unit = reinterpret<f64>(reinterpret<i64>(min(largest, 1e300)) & 0x7ff0000000000000);
  for (let p = 0; p < area; p++) v128.store(A + 16 * p, times(v128.load(A + 16 * p), 1 / unit));
  return unit;
}

/** Whether A equals its transpose, or with `conjugate` its conjugate transpose. */
function isMirrored(n: i32, A: usize, conjugate: bool): bool {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const z = v128.load(A + 16 * (i * n + j));
      const gap = f64x2.sub(conjugate ? conj(z) : z, v128.load(A + 16 * (j * n + i)));
      if (size(gap) > MIRROR_TOLERANCE * size(z)) return false;
    }
  }
  return true;
}

function isReal(n: i32, A: usize): bool {
  for (let p = 0; p < n * n; p++) if (load<f64>(A + 16 * p, 8) !== 0) return false;
  return true;
}

/**
 * Checks the residuals, given A row by row. For a symmetric A the values are found here, as Rayleigh quotients. The trace
 * shows that no eigenvalue came twice in place of another. `norms` gets ‖x‖ and ‖r‖ for each pair.
 */
function check(n: i32, A: usize, isSymmetric: bool, X: usize, values: usize, norms: usize, r: usize): bool {
  const step: usize = 16 * n;
  let norm: f64 = 0;
  let excess = f64x2.splat(0);
  for (let j = 0; j < n; j++) {
    let sum: f64 = 0;
    for (let i = 0; i < n; i++) sum += sqrt(squared(v128.load(A + step * i + 16 * j)));
    norm = max(norm, sum);
    excess = f64x2.sub(excess, v128.load(A + (step + 16) * j));
  }
  for (let j = 0; j < n; j++, X += step, values += 16, norms += 16) {
    for (let i = 0; i < n; i++) v128.store(r + 16 * i, dot(n, A + step * i, X));
    if (isSymmetric) {
      v128.store(values, f64x2.splat(0));
      measurePair(n, X, r, X, values, norms, true);
    } else {
      axpy(n, f64x2.neg(v128.load(values)), X, r);
      v128.store(norms, f64x2.sqrt(pack(sumOfSquares(n, X), sumOfSquares(n, r))));
    }
    const length = load<f64>(norms);
    if (!(load<f64>(norms, 8) <= TOLERANCE * norm * length && length * length < CONDITION_LIMIT)) return false;
    excess = f64x2.add(excess, v128.load(values));
  }
  return size(excess) <= <f64>n * TOLERANCE * norm;
}

/** The place of value j in the ascending order of real, then imaginary parts. */
function rankOf(n: i32, values: usize, j: i32): i32 {
  const re = load<f64>(values + 16 * j);
  const im = load<f64>(values + 16 * j, 8);
  let rank = 0;
  for (let i = 0; i < n; i++) {
    const otherRe = load<f64>(values + 16 * i);
    const otherIm = load<f64>(values + 16 * i, 8);
    rank += otherRe !== re ? i32(otherRe < re) : i32(otherIm !== im ? otherIm < im : i < j);
  }
  return rank;
}

/** Stores entry p of an output whose imaginary parts start `length` doubles after its real parts. */
// @inline
function storeSplit(output: usize, length: i32, p: i32, z: v128): void {
  // Adding zero turns −0 into 0.
  store<f64>(output + 8 * p, real(z) + 0.0);
  store<f64>(output + 8 * (length + p), imag(z) + 0.0);
}

/**
 * Solves `count` matrices of order n ≤ 32, and notes in `methods`, which is zero, how each that passes was solved.
 * `matrices`, `values` and `vectors` (0 if not wanted) are laid out as eigBatch's, with all the real parts before the
 * imaginary ones. If `found` is not 0, it holds eigenvectors to check instead, as a complex count × n² matrix. Each
 * thread has `scratchBytes` of scratch.
 */
export function solveBatch(
  thread: i32,
  _threads: i32,
  count: i32,
  n: i32,
  matrices: usize,
  found: usize,
  values: usize,
  vectors: usize,
  methods: usize,
  scratch: usize,
  scratchBytes: usize,
): void {
  const area = n * n;
  const A = scratch + scratchBytes * thread;
  const X = A + 16 * area;
  const lambdas = X + 16 * area;
  const norms = lambdas + 16 * n;
  const rest = norms + 16 * n;
  for (let first = TASK * nextTask(); first < count; first = TASK * nextTask()) {
    for (let k = first; k < min(count, first + TASK); k++) {
      const unit = loadScaled(area, matrices + 8 * area * k, matrices + 8 * area * (count + k), A);
      const isSymmetric = found !== 0 || isMirrored(n, A, false);
      let isFound: bool = true;
      if (found) for (let p = 0; p < area; p++) v128.store(X + 16 * p, v128.load(found + 16 * (k + count * p)));
      else if (isSymmetric) isFound = findEigenvectors(n, A, X, rest);
      else isFound = solveBySchur(n, A, isReal(n, A), isMirrored(n, A, true), CONDITION_LIMIT, lambdas, X, rest);
      if (!(isFound && check(n, A, isSymmetric, X, lambdas, norms, rest))) continue;
      store<i32>(methods + 4 * k, isSymmetric ? BY_HTDQLS : BY_QR);
      for (let j = 0; j < n; j++) {
        const rank = rankOf(n, lambdas, j);
        const value = times(v128.load(lambdas + 16 * j), unit);
        if (size(value) > f64.MAX_VALUE) store<i32>(methods + 4 * k, 0);
        storeSplit(values, count * n, k * n + rank, value);
        if (!vectors) continue;
        const shrink = 1 / load<f64>(norms + 16 * j);
        for (let i = 0; i < n; i++) {
          storeSplit(vectors, count * area, k * area + i * n + rank, times(v128.load(X + 16 * (i + n * j)), shrink));
        }
      }
    }
  }
}
