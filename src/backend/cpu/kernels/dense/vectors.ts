// Right eigenvectors of the selected Schur form, by back substitution in (β S − α T) x = 0.

import { addProduct, EPSILON, pack, size } from '../shared/complex';
import { shifted } from './blocks';
import { axpy } from './columns';
import { readEntry, writeEntry } from './eigenvector';
import { at, isCoupled, normS, normT, order, S, selectForm, T, t } from './form';
import { nextPart } from './parts';
import { div, entry, minusProduct, mul, over, scalar, TINY } from './scalar';

/** The rounding errors in a Schur form, as a share of its Frobenius norm. */
const NOISE: f64 = 4 * EPSILON;
/** Eigenvalues that agree to this share may be copies of one. */
const SAME_VALUE: f64 = 1e-6;
/** The most that noise divided by noise may add to a vector, relative to its largest entry. */
const MAX_GROWTH: f64 = 8;
const RESCALE_ABOVE: f64 = 1e100;

let alpha: v128 = f64x2(0, 0);
let beta: v128 = f64x2(0, 0);
let noise: f64 = 0;
/** The largest entry of x so far. */
let largest: f64 = 0;

function m(i: i32, j: i32): v128 {
  return shifted(i, j, alpha, beta);
}

/**
 * An entry of x, in row i. Where both terms are noise the eigenvalue is multiple and semisimple, any entry would do,
 * and 0 keeps its vectors independent. Small but distinct eigenvalues of a graded matrix still get their quotient.
 */
function quotient(remainder: v128, pivot: v128, i: i32): v128 {
  const gap = size(pivot);
  if (gap <= noise && size(remainder) <= noise * largest) {
    const isCopy = gap <= SAME_VALUE * size(mul(alpha, t(i, i)));
    if (isCopy || size(remainder) > MAX_GROWTH * gap * largest) return scalar(0);
  }
  const floor = max(EPSILON * noise, TINY);
  return div(remainder, gap > floor ? pivot : scalar(floor));
}

// @inline
function addEntry(x: usize, a: v128, realEntry: usize): void {
  v128.store(x, addProduct(v128.load(x), a, v128.load64_splat(realEntry)));
}

/** x += a · (the first `count` entries of a column), for a complex x. */
function addColumn(count: i32, a: v128, column: usize, x: usize): void {
  if (entry === 16) {
    axpy(count, a, column, x);
    return;
  }
  const end = column + 8 * count;
  for (; column + 32 <= end; column += 32, x += 64) {
    addEntry(x, a, column);
    addEntry(x + 16, a, column + 8);
    addEntry(x + 32, a, column + 16);
    addEntry(x + 48, a, column + 24);
  }
  for (; column < end; column += 8, x += 16) addEntry(x, a, column);
}

/** Sets x(j), and takes its multiple of column j from the first `count` rows. */
function substitute(x: usize, j: i32, value: v128, count: i32): void {
  v128.store(x + 16 * j, value);
  largest = max(largest, size(value));
  addColumn(count, f64x2.neg(mul(beta, value)), at(S, 0, j), x);
  if (T) addColumn(count, mul(alpha, value), at(T, 0, j), x);
}

/**
 * Solves for rows k and k + 1 with complete pivoting, or if the block is the eigenvalue's own takes its null vector.
 */
function solvePair(x: usize, k: i32, isOwn: bool): void {
  let i = k;
  let j = k;
  for (let cell = 1; cell < 4; cell++) {
    if (size(m(k + (cell & 1), k + (cell >> 1))) <= size(m(i, j))) continue;
    i = k + (cell & 1);
    j = k + (cell >> 1);
  }
  const otherRow = 2 * k + 1 - i;
  const otherColumn = 2 * k + 1 - j;
  const pivot = m(i, j);
  const upper = v128.load(x + 16 * i);
  const factor = size(pivot) > 0 ? div(m(otherRow, j), pivot) : pivot;
  const lower = minusProduct(v128.load(x + 16 * otherRow), factor, upper);
  const secondPivot = minusProduct(m(otherRow, otherColumn), factor, m(i, otherColumn));
  const second = isOwn ? scalar(1) : quotient(lower, secondPivot, otherRow);
  const remainder = minusProduct(upper, m(i, otherColumn), second);
  substitute(x, otherColumn, second, k);
  substitute(x, j, isOwn && size(pivot) > 0 ? div(remainder, pivot) : quotient(remainder, pivot, i), k);
}

function normalize(x: usize, count: i32): void {
  for (let i = 0; i < count; i++) v128.store(x + 16 * i, over(v128.load(x + 16 * i), largest));
  largest = 1;
}

/**
 * Solves for rows `last` to 0 of x, each of which holds its right-hand side until then. If `isOwn`, the last block is
 * that of the eigenvalue, and x becomes its vector.
 */
function backSubstitute(value: v128, last: i32, isOwn: bool, x: usize): void {
  const weight = T ? max(1, size(value)) : 1;
  alpha = weight === Infinity ? scalar(1) : over(value, weight);
  beta = scalar(1 / weight);
  noise = NOISE * (normS / weight + size(alpha) * normT);
  largest = 1;
  for (let i = last; i >= 0; i--) {
    if (isCoupled(i)) {
      solvePair(x, i - 1, isOwn && i === last);
      i--;
    } else substitute(x, i, isOwn && i === last ? scalar(1) : quotient(v128.load(x + 16 * i), m(i, i), i), i);
    if (largest > RESCALE_ABOVE) normalize(x, last + 1);
  }
  normalize(x, last + 1);
}

function storeVector(count: i32, x: usize, column: usize, isPair: bool): void {
  for (let i = 0; i < count; i++) writeEntry(order, isPair, column, i, v128.load(x + 16 * i));
}

/**
 * Writes the vectors of the blocks that start in rows `from`, …, `to` − 1 to the columns of X, which is zero. A
 * conjugate pair gets two real columns: the real and imaginary part of its first vector. `work` holds 16 n bytes for
 * each thread.
 */
export function triangularVectors(
  thread: i32,
  threads: i32,
  entryBytes: i32,
  n: i32,
  s: usize,
  t: usize,
  sNorm: f64,
  tNorm: f64,
  values: usize,
  from: i32,
  to: i32,
  X: usize,
  work: usize,
): void {
  selectForm(entryBytes, n, s, t, 0, 0, sNorm, tNorm);
  const x = work + 16 * order * thread;
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    for (let k = from; k < to; k++) {
      if (isCoupled(k) || (k >> 1) % threads !== part) continue;
      const last = isCoupled(k + 1) ? k + 1 : k;
      memory.fill(x, 0, 16 * (last + 1));
      backSubstitute(v128.load(values + 16 * k), last, true, x);
      storeVector(last + 1, x, at(X, 0, k - from), last > k);
    }
  }
}

/** Overwrites a vector b, which has two real columns if `isPair`, with a multiple of (S − λT)⁻¹b. */
export function solveShifted(re: f64, im: f64, b: usize, isPair: bool, x: usize): void {
  for (let i = 0; i < order; i++) v128.store(x + 16 * i, readEntry(order, isPair, b, i));
  backSubstitute(pack(re, im), order - 1, false, x);
  storeVector(order, x, b, isPair);
}
