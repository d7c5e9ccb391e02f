// Many small eigenproblems: each is solved, checked and sorted by one thread.

import { conj, EPSILON, imag, pack, real, size, times } from '../shared/complex';
import { nextTask } from '../shared/threads';
import { BILINEAR, CONDITION_LIMIT, check, GIVEN, SESQUILINEAR } from './check';
import { decodeVectors, encodeTriangle, separateVectors, unitFor } from './double-float';
import { findEigenvectors } from './small-htdqls';
import { solveBySchur } from './small-schur';

/** Assembly in another order leaves mirrored entries this far apart, relatively. */
const MIRROR_TOLERANCE: f64 = 4 * EPSILON;
/** Matrices that a thread takes at once. */
const TASK: i32 = 16;

const BY_HTDQLS: i32 = 1;
const BY_QR: i32 = 2;
const BY_DEVICE: i32 = 3;

/** Copies the matrix, divided by a power of two near its largest entry, and returns that power. */
function loadScaled(area: i32, re: usize, im: usize, A: usize): f64 {
  let largest: f64 = 0;
  for (let p = 0; p < area; p++) {
    const z = pack(load<f64>(re + 8 * p), load<f64>(im + 8 * p));
    if (size(z) > largest) largest = size(z);
    v128.store(A + 16 * p, z);
  }
  const unit = unitFor(largest);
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

/** Checks a device's eigenvectors, and once more if some had to be made orthogonal, as all are that a Hermitian matrix returns. */
function checkFound(
  n: i32,
  A: usize,
  form: i32,
  areReturned: bool,
  X: usize,
  values: usize,
  norms: usize,
  R: usize,
): bool {
  if (!check(n, A, form, X, values, norms, R)) return false;
  const isHermitian = form === SESQUILINEAR;
  const changed = separateVectors(n, isHermitian, isHermitian && areReturned, values, X, R);
  return changed === 0 || (changed > 0 && check(n, A, form, X, values, norms, R));
}

/** Gives the method, or 0 if the result failed its check. */
function solve(n: i32, A: usize, X: usize, values: usize, norms: usize, rest: usize): i32 {
  if (isMirrored(n, A, false)) {
    return findEigenvectors(n, A, X, rest) && check(n, A, BILINEAR, X, values, norms, rest) ? BY_HTDQLS : 0;
  }
  const isFound = solveBySchur(n, A, isReal(n, A), isMirrored(n, A, true), CONDITION_LIMIT, values, X, rest);
  return isFound && check(n, A, GIVEN, X, values, norms, rest) ? BY_QR : 0;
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

/** Writes the matrices, laid out as for `solveBatch`, as a device takes them. */
export function encodeBatch(
  thread: i32,
  _threads: i32,
  count: i32,
  n: i32,
  matrices: usize,
  isComplex: bool,
  words: usize,
  scratch: usize,
  scratchBytes: usize,
): void {
  const bytes = (isComplex ? 8 : 4) * n * (n + 1);
  for (let first = TASK * nextTask(); first < count; first = TASK * nextTask()) {
    for (let k = first; k < min(count, first + TASK); k++) {
      const re = matrices + 8 * n * n * k;
      encodeTriangle(n, re, re + 8 * n * n * count, isComplex, scratch + scratchBytes * thread, words + bytes * k);
    }
  }
}

/**
 * Solves `count` matrices of order n ≤ 32, and notes in `methods`, which is zero, how each that passes was solved.
 * `matrices`, `values` and `vectors` (0 if not wanted) are laid out as eigBatch's, with all the real parts before the
 * imaginary ones. If `found` is not 0, it holds a device's eigenvectors in the form `form`, which are taken where they
 * pass the check. Each thread has `scratchBytes` of scratch.
 */
export function solveBatch(
  thread: i32,
  _threads: i32,
  count: i32,
  n: i32,
  matrices: usize,
  found: usize,
  isComplex: bool,
  form: i32,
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
      if (found) decodeVectors(n, found + (isComplex ? 16 : 8) * area * k, isComplex, X);
      const isTaken = found !== 0 && checkFound(n, A, form, vectors !== 0, X, lambdas, norms, rest);
      const method = isTaken ? BY_DEVICE : solve(n, A, X, lambdas, norms, rest);
      if (!method) continue;
      store<i32>(methods + 4 * k, method);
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
