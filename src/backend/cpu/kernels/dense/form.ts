// The selected form: a pencil (S, T) with A Q = Z S and B Q = Z T, changed only by rotations of adjacent rows or
// columns. A standard problem has no T and no Z, and its T reads as the identity. The one difference between the QR
// and QZ algorithms is then in `transform`, and all that is built on it serves both.
import { conj, EPSILON, size } from '../shared/complex';
import { rotate, rotateAcross } from './columns';
import { RECORD, recall, record } from './replay';
import { aim, aimAtSecond, cosine, entry, read, scalar, setEntryBytes, setRotation, sine, write } from './scalar';

/** A diagonal entry of T below this share of ‖T‖_F is rounding noise, and its eigenvalue infinite. */
const INFINITE_BELOW: f64 = 4 * EPSILON;
/** As many as a cache has ways, so that they fit even if all fall on one set. */
const CACHED_COLUMNS: i32 = 8;

export let order: i32 = 0;
export let S: usize = 0;
export let T: usize = 0;
/** Frobenius norms; that of an absent T is 0. */
export let normS: f64 = 0;
export let normT: f64 = 0;
let stride: i32 = 0;
let Q: usize = 0;
let Z: usize = 0;
/** Whether Q and Z are the ends of two logs (see replay.ts) instead of matrices. */
let logging: bool = false;

export function selectForm(
  entryBytes: i32,
  n: i32,
  s: usize,
  t: usize,
  q: usize,
  z: usize,
  sNorm: f64,
  tNorm: f64,
): void {
  setEntryBytes(entryBytes);
  order = n;
  stride = n * entryBytes;
  S = s;
  T = t;
  Q = q;
  Z = z;
  normS = sNorm;
  normT = tNorm;
  logging = false;
}

/** From now on, rotations are appended to logs at Q and Z. Returns the start of the first. */
export function startLogging(): usize {
  logging = true;
  return Q;
}

export function loggedSince(start: usize): i32 {
  return <i32>(Q - start) / RECORD;
}

// @inline
export function at(M: usize, i: i32, j: i32): usize {
  return M + i * entry + j * stride;
}

export function s(i: i32, j: i32): v128 {
  return read(at(S, i, j));
}

export function t(i: i32, j: i32): v128 {
  return T ? read(at(T, i, j)) : scalar(i === j ? 1 : 0);
}

/** An entry of the left basis. */
export function z(i: i32, j: i32): v128 {
  return read(at(T ? Z : Q, i, j));
}

export function put(M: usize, i: i32, j: i32, value: v128): void {
  write(at(M, i, j), value);
}

export function clear(M: usize, i: i32, j: i32): void {
  if (M) put(M, i, j, scalar(0));
}

/** Whether rows i − 1 and i belong to one diagonal block. */
export function isCoupled(i: i32): bool {
  return i > 0 && i < order && size(s(i, i - 1)) !== 0;
}

/** Whether T's diagonal entry i is negligible, in which case it is made zero. */
export function flushInfinite(i: i32): bool {
  if (!T || size(t(i, i)) > INFINITE_BELOW * normT) return false;
  clear(T, i, i);
  return true;
}

/** The sum of the sizes of the entries in a rows × cols block of M that starts at (i, j). */
export function blockSize(M: usize, i: i32, j: i32, rows: i32, cols: i32): f64 {
  if (!M) return 1;
  let sum: f64 = 0;
  for (let q = 0; q < cols; q++) for (let p = 0; p < rows; p++) sum += size(read(at(M, i + p, j + q)));
  return sum;
}

function accumulate(basis: usize, j: i32, s: v128): usize {
  if (logging) return record(basis, j, cosine, s);
  rotate(order, at(basis, 0, j), at(basis, 0, j + 1), cosine, s);
  return basis;
}

/** Applies the current rotation to rows i and i + 1, from the given columns of S and T on. */
export function rotateRows(i: i32, fromInS: i32, fromInT: i32): void {
  rotateAcross(order - fromInS, at(S, i, fromInS), stride, cosine, sine);
  if (!T) return;
  rotateAcross(order - fromInT, at(T, i, fromInT), stride, cosine, sine);
  Z = accumulate(Z, i, conj(sine));
}

/** Applies the current rotation to columns j and j + 1, down to the given rows of S and T. */
export function rotateColumns(j: i32, lastInS: i32, lastInT: i32): void {
  rotate(lastInS + 1, at(S, 0, j), at(S, 0, j + 1), cosine, sine);
  if (T) rotate(lastInT + 1, at(T, 0, j), at(T, 0, j + 1), cosine, sine);
  Q = accumulate(Q, j, sine);
}

export function conjugateRotation(): void {
  setRotation(cosine, conj(sine));
}

function restoreT(i: i32, last: i32): void {
  if (T) aimAtSecond(t(i + 1, i), t(i + 1, i + 1));
  else conjugateRotation();
  rotateColumns(i, last, i + 1);
  clear(T, i + 1, i);
}

/**
 * Rotates rows i and i + 1, and then columns i and i + 1 so that T stays triangular, or the identity. In these rows
 * S is zero before column `from`, and in these columns below row `last`.
 */
export function transform(i: i32, from: i32, last: i32): void {
  rotateRows(i, from, i);
  restoreT(i, last);
}

/** Annihilates rows j + 2, …, `bottom` of column j of S, which has nothing below row `last` in the columns rotated. */
export function clearColumn(j: i32, bottom: i32, last: i32): void {
  for (let i = bottom - 1; i > j; i--) {
    const below = s(i + 1, j);
    if (size(below) === 0) continue;
    put(S, i, j, aim(s(i, j), below));
    clear(S, i + 1, j);
    transform(i, j + 1, last);
  }
}

/**
 * Makes column j of a pencil's full S Hessenberg, as `clearColumn` would. But most of each row rotation waits in `log`,
 * and is then applied to a few columns at a time: a whole row of a large matrix does not stay in the cache.
 */
export function reduceColumn(j: i32, log: usize): void {
  let end = log;
  for (let i = order - 2; i > j; i--) {
    const below = s(i + 1, j);
    if (size(below) === 0) continue;
    put(S, i, j, aim(s(i, j), below));
    clear(S, i + 1, j);
    end = record(end, i, cosine, sine);
    rotateAcross(2, at(T, i, i), stride, cosine, sine);
    Z = accumulate(Z, i, conj(sine));
    restoreT(i, order - 1);
  }
  for (let first = j + 1; first < order; first += CACHED_COLUMNS) {
    const stop = min(order, first + CACHED_COLUMNS);
    for (let next = log; next < end; next += RECORD) {
      const i = recall(next);
      const from = max(first, i + 2);
      rotateAcross(stop - first, at(S, i, first), stride, cosine, sine);
      if (from < stop) rotateAcross(stop - from, at(T, i, from), stride, cosine, sine);
    }
  }
}
