// Operations on the rows and columns of a front.
import { addProduct, imag, pack, real, swap } from '../shared/complex';
import { conjugator, GENERAL, HERMITIAN, loadEntry, magnitude, storeEntry } from '../shared/factor';
import { COMPLEX, CONJUGATE_B, gemm, LOWER, TRANSPOSE_B } from '../shared/gemm';
import { Front } from './front';
import { subtractColumns } from './thin';

/** The largest magnitude in column j of W from row i down. */
export function largestBelow(front: Front, i: i32, j: i32): f64 {
  const end = front.inW(front.size, j);
  store<f64>(end, 0);
  let largest = f64x2.splat(0);
  for (let w = front.inW(i, j); w < end; w += 16) largest = f64x2.pmax(largest, f64x2.abs(v128.load(w)));
  return magnitude(largest);
}

/** The first fully summed row from i down that holds the largest magnitude of those in column j of W. */
export function largestSummed(front: Front, i: i32, j: i32): i32 {
  let best = i;
  for (let largest: f64 = 0; i < front.summed; i++) {
    const size = magnitude(loadEntry(front.inW(i, j), front.entry));
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  return best;
}

/** target ← factor · source, plus the target if `adding`, for the rows from i down. It may write one double more. */
export function scaleColumn(front: Front, i: i32, target: usize, source: usize, factor: v128, adding: bool): void {
  const straight = f64x2.splat(real(factor));
  const crossed = pack(-imag(factor), imag(factor));
  const isComplex = front.entry === 16;
  for (let at = front.entry * i, end = front.entry * front.size; at < end; at += 16) {
    const z = v128.load(source + at);
    let product = f64x2.mul(z, straight);
    if (isComplex) product = addProduct(product, swap(z), crossed);
    v128.store(target + at, adding ? f64x2.add(product, v128.load(target + at)) : product);
  }
}

/** Up to this many pivots, or this many rows, updating column by column beats gemm. */
const THIN_DEPTH: i32 = 8;
const THIN_ROWS: i32 = 24;

/** y ← y₀ − Ax, where A has a column for each pivot of the block. All lie in F or W; a Hermitian front conjugates x. */
// @inline
function subtractProduct(front: Front, y: usize, y0: usize, rows: i32, A: usize, x: usize): void {
  const depth = front.eliminated - front.blockStart;
  const sign = front.symmetry === HERMITIAN ? f64x2(-0.0, 0) : f64x2(0, -0.0);
  if (front.entry === 16) subtractColumns<v128>(y, y0, 16 * rows, A, x, front.step, depth, sign);
  else subtractColumns<f64>(y, y0, 8 * rows, A, x, front.step, depth, sign);
}

/** Column `target` of W ← column j of the Schur complement, from row j down. F is left as it is. */
export function currentColumn(front: Front, j: i32, target: i32): void {
  const first = front.blockStart;
  const w = front.inW(j, target);
  subtractProduct(front, w, front.at(j, j), front.size - j, front.at(j, first), front.inW(j, first));
  if (front.symmetry === HERMITIAN) store<f64>(w, 0, 8);
}

/** Column p of W ← the next pivot's row of the Schur complement, right of the diagonal. */
export function currentRow(front: Front): void {
  const p = front.eliminated;
  const first = front.blockStart;
  const w = front.inW(p + 1, p);
  const count = front.size - p - 1;
  const entry = front.entry;
  const step = front.step;
  for (let k = 0, source = front.at(p, p + 1); k < count; k++, source += step) {
    storeEntry(w + entry * k, entry, loadEntry(source, entry));
  }
  subtractProduct(front, w, w, count, front.inW(p + 1, first), front.at(p, first));
}

/** Applies the pivots of the block to columns from … to − 1 of the rest of F. */
export function updateColumns(front: Front, from: i32, to: i32, scratch: usize): void {
  const first = front.blockStart;
  const general = front.symmetry === GENERAL;
  const depth = front.eliminated - first;
  if (depth <= THIN_DEPTH || front.size - front.eliminated <= THIN_ROWS) {
    for (let j = from; j < to; j++) {
      const top = general ? front.eliminated : j;
      const column = front.at(top, j);
      subtractProduct(front, column, column, front.size - top, front.at(top, first), front.inW(j, first));
    }
    return;
  }
  const top = general ? front.eliminated : from;
  const shape = general ? 0 : front.symmetry === HERMITIAN ? LOWER | CONJUGATE_B : LOWER;
  const flags = shape | TRANSPOSE_B | (front.entry === 16 ? COMPLEX : 0);
  const leading = <i32>(front.step >> ctz(front.entry));
  const L = front.at(top, first);
  const W = front.inW(from, first);
  gemm(
    flags,
    front.size - top,
    to - from,
    depth,
    -1,
    0,
    L,
    leading,
    W,
    leading,
    1,
    front.at(top, from),
    leading,
    scratch,
  );
}

/** Exchanges two runs of entries, and conjugates them by `conjugate`. */
function exchange(front: Front, a: usize, aStep: usize, b: usize, bStep: usize, count: i32, conjugate: v128): void {
  for (const entry = front.entry; count > 0; count--, a += aStep, b += bStep) {
    const first = loadEntry(a, entry);
    storeEntry(a, entry, v128.xor(loadEntry(b, entry), conjugate));
    storeEntry(b, entry, v128.xor(first, conjugate));
  }
}

// @inline
function exchangeAlike(front: Front, a: usize, b: usize, step: usize, count: i32): void {
  exchange(front, a, step, b, step, count, f64x2.splat(0));
}

/** Exchanges rows i and j of a general front, and of the candidate column, which lies after the next pivot's in W. */
export function swapRows(front: Front, i: i32, j: i32): void {
  if (i === j) return;
  front.rowIndex.swap(i, j);
  exchangeAlike(front, front.at(i, 0), front.at(j, 0), front.step, front.size);
  exchangeAlike(front, front.inW(i, front.eliminated + 1), front.inW(j, front.eliminated + 1), 0, 1);
}

/** Exchanges columns i ≤ j, and in a symmetric or Hermitian front the same rows too. */
export function swapColumns(front: Front, i: i32, j: i32): void {
  if (i === j) return;
  const entry = front.entry;
  const step = front.step;
  const first = front.blockStart;
  front.columnIndex.swap(i, j);
  exchangeAlike(front, front.inW(i, first), front.inW(j, first), step, front.eliminated - first + 1);
  if (front.symmetry === GENERAL) {
    exchangeAlike(front, front.at(0, i), front.at(0, j), entry, front.size);
    return;
  }
  const conjugate = conjugator(front.symmetry);
  exchangeAlike(front, front.at(i, 0), front.at(j, 0), step, i);
  exchangeAlike(front, front.at(i, i), front.at(j, j), 0, 1);
  exchange(front, front.at(i + 1, i), entry, front.at(j, i + 1), step, j - i - 1, conjugate);
  exchange(front, front.at(j, i), 0, front.at(j, i), 0, 1, conjugate);
  exchangeAlike(front, front.at(j + 1, i), front.at(j + 1, j), entry, front.size - j - 1);
}
