// The implicit QR iteration of Golub and Kahan (1965) on a real upper bidiagonal matrix: diagonal d, superdiagonal e.
import { aim, binade, cosine, scalar, sine } from '../dense/scalar';
import { get, rotateReal, set } from '../dense/tridiagonal';
import { EPSILON, real } from '../shared/complex';

/** An entry of a scaled matrix below this is dropped even between zeros. */
const FLOOR: f64 = 1e-140;
/** A coupling below this share of its neighbours is dropped. A shift's own rounding could keep it from shrinking. */
const SPLIT: f64 = 3 * EPSILON;
/** It takes about two. */
const MAX_SWEEPS_PER_VALUE: i32 = 40;

/** The vectors that follow the rotations: their rows, and the bytes between columns. Without them the rows are 0. */
let left: usize = 0;
let right: usize = 0;
let leftRows: i32 = 0;
let rightRows: i32 = 0;
let stride: i32 = 0;

/** Chooses the rotation that takes (f, g) to (r, 0), applies it to columns i and j of X, and returns r. */
function eliminate(f: f64, g: f64, X: usize, rows: i32, i: i32, j: i32): f64 {
  const r = real(aim(scalar(f), scalar(g)));
  if (rows > 0) rotateReal(rows, X + i * stride, X + j * stride, cosine, real(sine));
  return r;
}

/** Clears row i, whose diagonal entry is zero, by rotations with the rows up to `last`. */
function clearRow(d: usize, e: usize, i: i32, last: i32): void {
  let bulge = get(e, i);
  set(e, i, 0);
  for (let j = i + 1; j <= last; j++) {
    set(d, j, eliminate(get(d, j), bulge, left, leftRows, j, i));
    if (j === last) break;
    bulge = -real(sine) * get(e, j);
    set(e, j, cosine * get(e, j));
  }
}

/** Clears column `last`, whose diagonal entry is zero or absent, by rotations with the columns from `first` on. */
function clearColumn(d: usize, e: usize, first: i32, last: i32): void {
  let bulge = get(e, last - 1);
  set(e, last - 1, 0);
  for (let j = last - 1; j >= first; j--) {
    set(d, j, eliminate(get(d, j), bulge, right, rightRows, j, last));
    if (j === first) break;
    bulge = -real(sine) * get(e, j - 1);
    set(e, j - 1, cosine * get(e, j - 1));
  }
}

/** The smaller singular value of [f g; 0 h]. */
function smallerValue(f: f64, g: f64, h: f64): f64 {
  const sum = abs(f) + abs(h);
  const difference = abs(f) - abs(h);
  return (2 * abs(f * h)) / (sqrt(sum * sum + g * g) + sqrt(difference * difference + g * g));
}

function sweep(d: usize, e: usize, first: i32, last: i32): void {
  const shift = smallerValue(get(d, last - 1), get(e, last - 1), get(d, last));
  const top = get(d, first);
  let f = (abs(top) - shift) * (copysign<f64>(1, top) + shift / top);
  let g = get(e, first);
  for (let k = first; k < last; k++) {
    const length = eliminate(f, g, right, rightRows, k, k + 1);
    if (k > first) set(e, k - 1, length);
    const above = cosine * get(e, k) - real(sine) * get(d, k);
    const next = cosine * get(d, k + 1);
    f = cosine * get(d, k) + real(sine) * get(e, k);
    set(d, k, eliminate(f, real(sine) * get(d, k + 1), left, leftRows, k, k + 1));
    f = cosine * above + real(sine) * next;
    set(d, k + 1, cosine * next - real(sine) * above);
    if (k + 1 === last) break;
    g = real(sine) * get(e, k + 1);
    set(e, k + 1, cosine * get(e, k + 1));
  }
  set(e, last - 1, f);
}

function splitsAfter(d: usize, e: usize, i: i32): bool {
  if (abs(get(e, i)) > max(FLOOR, SPLIT * (abs(get(d, i)) + abs(get(d, i + 1))))) return false;
  set(e, i, 0);
  return true;
}

/** One step on the unreduced block that ends at row `last`. */
function reduce(d: usize, e: usize, last: i32): void {
  let first = last - 1;
  while (first > 0 && !splitsAfter(d, e, first - 1)) first--;
  let largest = abs(get(d, last));
  for (let i = first; i < last; i++) largest = max(largest, max(abs(get(d, i)), abs(get(e, i))));
  // A shift does not pass a diagonal entry that is rounding error.
  let zero = last;
  while (zero >= first && abs(get(d, zero)) > max(FLOOR, 0.25 * EPSILON * binade(largest))) zero--;
  if (zero < first) {
    sweep(d, e, first, last);
    return;
  }
  set(d, zero, 0);
  if (zero < last) clearRow(d, e, zero, last);
  else clearColumn(d, e, first, last);
}

/**
 * Finds singular values `from` to `to` − 1 of a matrix of n rows and n + `extra` columns, where those from `to` on have
 * been found. They overwrite d, in no order. U and V, unless they are 0, start as zeros and receive the vectors; an extra
 * column of V is the null vector. Returns whether it converged.
 */
export function bidiagonalQr(
  n: i32,
  extra: i32,
  d: usize,
  e: usize,
  U: usize,
  V: usize,
  ld: i32,
  from: i32,
  to: i32,
): bool {
  left = U;
  right = V;
  leftRows = U ? n : 0;
  rightRows = V ? n + extra : 0;
  stride = 8 * ld;
  if (to === n) {
    for (let i = 0; i < leftRows; i++) set(U, i * (ld + 1), 1);
    for (let i = 0; i < rightRows; i++) set(V, i * (ld + 1), 1);
    if (extra) clearColumn(d, e, 0, n);
  }
  for (let last = to - 1, sweeps = 0; last >= from; ) {
    if (last > 0 && !splitsAfter(d, e, last - 1)) {
      if (sweeps++ === MAX_SWEEPS_PER_VALUE * n) return false;
      reduce(d, e, last);
      continue;
    }
    for (let i = 0; get(d, last) < 0 && i < leftRows; i++) set(U + last * stride, i, -get(U + last * stride, i));
    set(d, last, abs(get(d, last)));
    last--;
  }
  return true;
}
