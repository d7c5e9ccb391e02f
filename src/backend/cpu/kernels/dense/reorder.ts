// Reordering of the selected Schur form by swaps of adjacent diagonal blocks (Bai and Demmel 1993; Kågström 1993),
// and aggressive early deflation (Braman, Byers and Mathias 2002), which is built on it.
import { conj, EPSILON, real, size } from '../shared/complex';
import { diagonalValues, settle, triangularize } from './blocks';
import { rotateAcross } from './columns';
import { solveInPlace } from './factor';
import {
  blockSize,
  clear,
  clearColumn,
  flushInfinite,
  isCoupled,
  order,
  put,
  rotateColumns,
  rotateRows,
  S,
  s,
  T,
  t,
  z,
} from './form';
import { RECORD, recall, record } from './replay';
import { aim, binade, cosine, mul, read, scalar, setRotation, sine, TINY } from './scalar';

/** A swap is refused if it would drop more than this share of the two blocks. */
const SWAP_TOLERANCE: f64 = 10 * EPSILON;

// The layout of the 1024 bytes of work space: a linear system of order up to 8, a 4 × 2 basis, and two logs.
const SOLUTION: usize = 512;
const BASIS: usize = 576;
const RIGHT_LOG: usize = 640;
const LEFT_LOG: usize = 832;

/**
 * Solves S₁₁ R − L S₂₂ = S₁₂ and T₁₁ R − L T₂₂ = T₁₂ for the p × q matrices R and L, which are left one after the other
 * at SOLUTION. Without T, L is R.
 */
function solveSylvester(k: i32, p: i32, q: i32, work: usize): void {
  const count = p * q;
  const n = T ? 2 * count : count;
  memory.fill(work, 0, 8 * n * n);
  for (let row = 0; row < n; row++) {
    const inS = row < count;
    const unit = binade(blockSize(inS ? S : T, k, k, p + q, p + q));
    const i = row % p;
    const j = (row % count) / p;
    for (let m = 0; m < p + q; m++) {
      const a = k + (m < p ? i : m);
      const b = k + (m < p ? m : p + j);
      const unknown = m < p ? m + j * p : n - count + i + (m - p) * p;
      const cell = work + 8 * (row + unknown * n);
      store<f64>(cell, load<f64>(cell) + real(inS ? s(a, b) : t(a, b)) / (m < p ? unit : -unit));
    }
    store<f64>(work + SOLUTION + 8 * row, real(inS ? s(k + i, k + p + j) : t(k + i, k + p + j)) / unit);
  }
  solveInPlace(8, n, work, 1, work + SOLUTION, EPSILON * EPSILON);
}

/** Logs the rotations that make [X; −I] triangular, for a p × q matrix X. Returns their number. */
function planRotations(X: usize, p: i32, q: i32, basis: usize, log: usize): i32 {
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < p + q; i++) {
      store<f64>(basis + 8 * (i + 4 * j), i < p ? load<f64>(X + 8 * (i + p * j)) : i - p === j ? -1 : 0);
    }
  }
  for (let j = 0; j < q; j++) {
    for (let i = p + j - 1; i >= j; i--) {
      const cell = basis + 8 * (i + 4 * j);
      aim(read(cell), read(cell + 8));
      rotateAcross(q - j, cell, 32, cosine, sine);
      log = record(log, i, cosine, sine);
    }
  }
  return p * q;
}

/** Applies the logged rotations to the m rows and columns from k on, or their inverse. */
function applyPlan(k: i32, m: i32, count: i32, work: usize, undo: bool): void {
  for (let step = 0; step < 2 * count; step++) {
    const onRows = step < count;
    const index = undo ? count - 1 - (step % count) : step % count;
    const i = k + recall(work + (onRows && T ? LEFT_LOG : RIGHT_LOG) + index * RECORD);
    if (undo) setRotation(cosine, f64x2.neg(sine));
    if (onRows) rotateRows(i, k, k);
    else rotateColumns(i, k + m - 1, k + m - 1);
  }
}

/** Restores the standard shape of a diagonal block of order p. */
function tidy(k: i32, p: i32): void {
  if (p === 1) {
    flushInfinite(k);
    return;
  }
  if (T) {
    aim(t(k, k), t(k + 1, k));
    rotateRows(k, k, k);
    clear(T, k + 1, k);
  }
  settle(k);
}

/** Swaps the block of order p at k with the next, of order q. Refuses, and returns false, if that would be unstable. */
function swapBlocks(k: i32, p: i32, q: i32, work: usize): bool {
  const m = p + q;
  if (m === 2) {
    triangularize(k, s(k + 1, k + 1), t(k + 1, k + 1), s(k, k));
    return true;
  }
  solveSylvester(k, p, q, work);
  const count = planRotations(work + SOLUTION, p, q, work + BASIS, work + RIGHT_LOG);
  if (T) planRotations(work + SOLUTION + 8 * count, p, q, work + BASIS, work + LEFT_LOG);
  applyPlan(k, m, count, work, false);
  const isStable =
    blockSize(S, k + q, k, p, q) <= SWAP_TOLERANCE * blockSize(S, k, k, m, m) &&
    (!T || blockSize(T, k + q, k, p, q) <= SWAP_TOLERANCE * blockSize(T, k, k, m, m));
  if (!isStable) applyPlan(k, m, count, work, true);
  const leading = isStable ? q : p;
  for (let j = k; j < k + leading; j++) {
    for (let i = k + leading; i < k + m; i++) {
      clear(S, i, j);
      clear(T, i, j);
    }
  }
  tidy(k, leading);
  tidy(k + leading, m - leading);
  return isStable;
}

/** Moves the `rows` rows of a block from row `from` up to row `to`, or until a swap is refused. Returns where it is. */
export function moveBlock(from: i32, rows: i32, to: i32, work: usize): i32 {
  while (from > to) {
    const above = isCoupled(from - 1) ? 2 : 1;
    if (!swapBlocks(from - above, above, rows, work)) break;
    from -= above;
  }
  return from;
}

/**
 * The selected form is a window that is in Schur form from row 1 on, and whose S(1, 0) was `coupling` before that.
 * Deflates the eigenvalues whose part of the spike, coupling · Zᴴe₁, is negligible, and makes the rest Hessenberg
 * again. Returns the last row that is left; the eigenvalues of rows 1 to that one are in `values`, to serve as shifts.
 */
export function deflateEarly(coupling: usize, values: usize, work: usize): i32 {
  const link = read(coupling);
  let last = order - 1;
  for (let unchecked = 1; unchecked <= last; ) {
    const first = isCoupled(last) ? last - 1 : last;
    const rows = last - first + 1;
    const spike = size(link) * max(size(z(1, first)), size(z(1, last)));
    const diagonal = blockSize(S, first, first, rows, rows) / rows;
    if (spike <= max(TINY, EPSILON * (diagonal > 0 ? diagonal : size(link)))) last -= rows;
    else unchecked = moveBlock(first, rows, unchecked, work) + rows;
  }
  diagonalValues(values);
  for (let i = 1; i < order; i++) put(S, i, 0, i <= last ? mul(link, conj(z(1, i))) : scalar(0));
  for (let j = 0; j < last - 1; j++) clearColumn(j, last, last);
  return last;
}
