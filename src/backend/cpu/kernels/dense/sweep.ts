// The implicitly shifted QR and QZ iterations on the selected form, which is Hessenberg-triangular.
// A shift makes a bulge of degree 1. In a real form a complex shift stands for its conjugate too, and has degree 2.
import { conj, EPSILON, imag, pack, real, size } from '../shared/complex';
import { nearRoot, settle, shifted, solveBlock } from './blocks';
import {
  clear,
  clearColumn,
  flushInfinite,
  loggedSince,
  normS,
  order,
  rotateColumns,
  rotateRows,
  S,
  s,
  startLogging,
  T,
  t,
  transform,
} from './form';
import { aim, aimAtSecond, div, entry, minusProduct, mul, over, scalar, TINY } from './scalar';

/** Sweeps without a deflation: between exceptional shifts, before deflating against the whole norm, and in all. */
const EXCEPTIONAL_EVERY: i32 = 10;
const PATIENCE: i32 = 25;
const MAX_SWEEPS: i32 = 400;

/** Moves a zero of T's diagonal from row j up to row `first`, where its infinite eigenvalue splits off. */
function deflateInfinite(first: i32, j: i32, last: i32): void {
  for (; j > first; j--) {
    aimAtSecond(t(j - 1, j - 1), t(j - 1, j));
    rotateColumns(j - 1, min(j + 1, last), j - 1);
    clear(T, j - 1, j - 1);
    if (j < last) eliminateByRows(j, j - 1);
  }
  eliminateByRows(first, first);
}

/** Annihilates S(i + 1, j), where T(i, i) is zero so that T stays triangular. */
function eliminateByRows(i: i32, j: i32): void {
  aim(s(i, j), s(i + 1, j));
  rotateRows(i, j, i + 1);
  clear(S, i + 1, j);
}

/**
 * The first row of the unreduced block that ends at row `last`; or −1 if an infinite eigenvalue was split off instead.
 * A subdiagonal entry is judged against its neighbours, which keeps the small eigenvalues of a graded matrix.
 */
export function activeBlock(last: i32, stalled: i32): i32 {
  const floor = stalled > PATIENCE ? EPSILON * normS : TINY;
  let first = last;
  for (; first > 0; first--) {
    let neighbours = size(s(first, first)) + size(s(first - 1, first - 1));
    if (neighbours === 0 && first > 1) neighbours = size(s(first - 1, first - 2));
    if (size(s(first, first - 1)) <= max(floor, 0.5 * EPSILON * neighbours)) {
      clear(S, first, first - 1);
      break;
    }
  }
  for (let j = first; T && j <= last; j++) {
    if (flushInfinite(j) && first < last) {
      deflateInfinite(first, j, last);
      return -1;
    }
  }
  return first;
}

/** Starts a bulge from the first column of S T⁻¹ − σ, or for degree 2 of (S T⁻¹ − σ)(S T⁻¹ − σ̄). */
function introduce(k: i32, last: i32, shift: v128, degree: i32): void {
  const one = scalar(1);
  let x = shifted(k, k, shift, one);
  let y = s(k + 1, k);
  if (degree === 2) {
    const length = size(x) + size(y);
    const u2 = div(over(y, length), t(k + 1, k + 1));
    const u1 = div(minusProduct(over(conj(x), length), t(k, k + 1), u2), t(k, k));
    x = scalar(real(f64x2.add(mul(x, u1), mul(shifted(k, k + 1, shift, one), u2))));
    y = scalar(real(f64x2.add(mul(y, u1), mul(shifted(k + 1, k + 1, shift, one), u2))));
    // An earlier bulge of the same chain may have left a zero on the diagonal of T.
    if (!(size(x) + size(y) < Infinity)) return;
    y = aim(y, mul(s(k + 2, k + 1), u2));
    transform(k + 1, k, min(k + 3, last));
  }
  aim(x, y);
  transform(k, k, min(k + degree + 1, last));
}

/** Chases one bulge out of columns `from`, …, `to` − 1 of the block first…last. Column first − 1 introduces it. */
function chase(shift: v128, first: i32, last: i32, from: i32, to: i32): void {
  const degree = entry === 8 && imag(shift) !== 0 ? 2 : 1;
  for (let k = max(from, first - 1); k < min(to, last - 1); k++) {
    if (k < first) introduce(first, last, shift, degree);
    else clearColumn(k, min(k + degree + 1, last), min(k + degree + 2, last));
  }
}

/**
 * Advances a chain of bulges, `spacing` columns apart, while its head goes from column `from` to column `to`. The
 * selected form is a diagonal window that holds the chain. Returns the number of rotations in each of its logs.
 */
export function chaseChain(shifts: usize, count: i32, spacing: i32, first: i32, last: i32, from: i32, to: i32): i32 {
  const log = startLogging();
  for (let b = 0; b < count; b++) chase(v128.load(shifts + 16 * b), first, last, from - b * spacing, to - b * spacing);
  return loggedSince(log);
}

/** A shift near the last diagonal quotient, in a direction that changes with `attempt`. It breaks symmetric stalls. */
function exceptionalShift(last: i32, attempt: i32): v128 {
  const distance = size(div(s(last, last - 1), t(last - 1, last - 1)));
  const direction = div(pack(attempt, 2), pack(attempt, -2));
  return minusProduct(div(s(last, last), t(last, last)), scalar(0.75 * distance), direction);
}

/** One sweep on the block first…last of three rows or more, after `stalled` sweeps without a deflation. */
export function sweep(first: i32, last: i32, stalled: i32): void {
  solveBlock(last - 1);
  const isExceptional = stalled % EXCEPTIONAL_EVERY === EXCEPTIONAL_EVERY - 1;
  chase(isExceptional ? exceptionalShift(last, 1 + stalled / EXCEPTIONAL_EVERY) : nearRoot, first, last, -1, last);
}

/** Iterates to Schur form, one bulge at a time. Returns whether it converged. */
export function iterate(): bool {
  for (let last = order - 1, stalled = 0; last >= 0; ) {
    const first = activeBlock(last, stalled);
    if (first < 0) continue;
    if (first >= last - 1) {
      if (first < last) settle(first);
      last = first - 1;
      stalled = 0;
    } else if (stalled < MAX_SWEEPS) sweep(first, last, stalled++);
    else return false;
  }
  return true;
}
