// The kernels of src/dense/htdqls/. All matrices are complex, with n rows and no gaps between columns.
import { cmul, pack, reciprocal, size, squared } from '../shared/complex';
import { COMPLEX, gemm, TRANSPOSE_A, TRANSPOSE_B } from '../shared/gemm';
import { nextTask } from '../shared/threads';
import { findVector, ROW_BYTES } from './inverse-iteration';
import { measurePair } from './pair';
import { rotateRows } from './ql';
import { addSymmetricProduct, finishUpdateVector, makeReflector } from './reflector';
import { axpy, sumOfSquares } from './scalar';

export { normalizePair } from './pair';
export { iterateQl, splitBlocks } from './ql';

/** Rows of the eigenvectors that one task rotates: of 1000 columns, half a megabyte. */
const ROTATED_ROWS: i32 = 32;

/**
 * With a multiple eigenvalue, columns of pure noise turn up. Reflecting them would make its basis ill-conditioned, so a
 * column is dropped if its squared entries average NOISE, or sum to EXHAUSTED times the squared diagonal entry.
 */
const NOISE: f64 = 2e-31;
const EXHAUSTED: f64 = 1e-24;

/** y ← α op(A) x + βy, with the entries of x `xStep` apart. A product of one column needs no scratch. */
function gemv(
  flags: i32,
  m: i32,
  k: i32,
  alpha: f64,
  A: usize,
  lda: i32,
  x: usize,
  xStep: i32,
  beta: f64,
  y: usize,
): void {
  gemm(COMPLEX | TRANSPOSE_B | flags, m, 1, k, alpha, 0, A, lda, x, xStep, beta, y, m, 0);
}

/**
 * The first half of step j of the reduction; tridiagonalize.ts describes V and the panels. Brings column j of V up to
 * date with the `pending` columns of the panels, moves its entries to T, and turns it into reflector j.
 */
export function beginReflection(n: i32, j: i32, V: usize, left: usize, right: usize, pending: i32, T: usize): f64 {
  const column = V + <usize>n * 16 * j;
  // Column 0 only starts the reduction: its β is overwritten in the next step.
  if (j === 0) return makeReflector(n, column, T);
  const top: usize = 16 * (j - 1);
  gemv(0, n - j + 1, pending, -1, left + top, n, right + top, n, 1, column + top);
  v128.store(T + top, v128.load(column + top));
  memory.fill(column, 0, 16 * j);
  const m = n - j;
  const y = column + 16 * j;
  if (sumOfSquares(m, y) <= max(NOISE * <f64>m, EXHAUSTED * squared(v128.load(T + top)))) memory.fill(y, 0, 16 * m);
  return m > 0 ? makeReflector(m, y, T + 16 * n + top) : 1;
}

/** The even column at which part p of a lower triangle of order m starts, so that the parts have equal areas. */
function partStart(m: i32, p: i32, parts: i32): i32 {
  return p === parts ? m : <i32>(<f64>m * (1 - sqrt(1 - <f64>p / <f64>parts))) & ~1;
}

/**
 * Multiplies the trailing matrix by reflector j. Each part has its own column of `sums`, so timing changes nothing.
 * Column 0 gets the share of the pending updates, −left · rightᵀv, with one more column as scratch.
 */
export function multiplyTrailing(
  _thread: i32,
  _threads: i32,
  n: i32,
  j: i32,
  V: usize,
  left: usize,
  right: usize,
  pending: i32,
  parts: i32,
  sums: usize,
): void {
  const m = n - j;
  const step: usize = 16 * n;
  const v = V + step * j + 16 * j;
  for (let task = nextTask(); task <= parts; task = nextTask()) {
    const sum = sums + step * task;
    if (task === 0) {
      const overlaps = sums + step * (parts + 1);
      gemv(TRANSPOSE_A, pending, m, 1, right + 16 * j, n, v, 1, 0, overlaps);
      gemv(0, m, pending, -1, left + 16 * j, n, overlaps, 1, 0, sum);
    } else {
      const first = partStart(m, task - 1, parts);
      memory.fill(sum + 16 * first, 0, 16 * (m - first));
      addSymmetricProduct(m, first, partStart(m, task, parts), v + step, step, v, sum);
    }
  }
}

/** The second half of step j: finds w from `sums`, and appends (v, w) to the left panel and (w, v) to the right. */
export function endReflection(
  n: i32,
  j: i32,
  V: usize,
  left: usize,
  right: usize,
  pending: i32,
  parts: i32,
  sums: usize,
): void {
  const m = n - j;
  const step: usize = 16 * n;
  const v = V + step * j + 16 * j;
  for (let p = 0; p < parts; p++) {
    const first = partStart(m, p, parts);
    axpy(m - first, pack(1, 0), sums + step * (p + 1) + 16 * first, sums + 16 * first);
  }
  finishUpdateVector(m, v, sums);
  left += step * pending + 16 * j;
  right += step * pending + 16 * j;
  memory.copy(left, v, 16 * m);
  memory.copy(left + step, sums, 16 * m);
  memory.copy(right, sums, 16 * m);
  memory.copy(right + step, v, 16 * m);
}

/** Given the lower triangle of G = VᵀV, finds the upper triangular S with H₀H₁⋯ = I − VSVᵀ. */
export function combineReflectors(count: i32, G: usize, S: usize): void {
  memory.fill(S, 0, 16 * count * count);
  for (let j = 0; j < count; j++) {
    gemv(0, j, j, -1, S, count, G + 16 * j, count, 1, S + 16 * count * j);
    store<f64>(S + 16 * (count + 1) * j, 1);
  }
}

export function rotate(_thread: i32, _threads: i32, n: i32, Z: usize, count: i32, planes: usize, factors: usize): void {
  for (let row = ROTATED_ROWS * nextTask(); row < n; row = ROTATED_ROWS * nextTask()) {
    rotateRows(min(ROTATED_ROWS, n - row), Z + 16 * row, 16 * n, count, planes, factors);
  }
}

/** Inverse iteration for the columns from `first` up to `end`. Each thread needs 80n bytes of scratch. */
export function findVectors(
  thread: i32,
  _threads: i32,
  first: i32,
  end: i32,
  n: i32,
  T: usize,
  values: usize,
  seed: i32,
  Z: usize,
  scratch: usize,
): void {
  for (let j = first + nextTask(); j < end; j = first + nextTask()) {
    findVector(n, T, j, v128.load(values + 16 * j), seed, Z + <usize>n * 16 * j, scratch + ROW_BYTES * n * thread);
  }
}

export function measurePairs(
  _thread: i32,
  _threads: i32,
  first: i32,
  end: i32,
  n: i32,
  X: usize,
  R: usize,
  BX: usize,
  values: usize,
  norms: usize,
  improve: i32,
): void {
  for (let j = first + nextTask(); j < end; j = first + nextTask()) {
    const column = <usize>n * 16 * j;
    measurePair(n, X + column, R + column, BX + column, values + 16 * j, norms + 16 * j, improve !== 0);
  }
}

/** y ← y + (re + i im) x. */
export function addMultiple(n: i32, re: f64, im: f64, x: usize, y: usize): void {
  axpy(n, pack(re, im), x, y);
}

/**
 * Overwrites C with E[i, j] = C[i, j] / (λⱼ − λᵢ), or 0 where i and j are in one cluster. For each column, `summary`
 * gets four doubles: Σᵢ CᵢⱼEᵢⱼ, the sum of the sizes of its terms, and ‖Eⱼ‖.
 */
export function divideByGaps(
  _thread: i32,
  _threads: i32,
  first: i32,
  end: i32,
  n: i32,
  C: usize,
  values: usize,
  clusters: usize,
  summary: usize,
): void {
  for (let j = first + nextTask(); j < end; j = first + nextTask()) {
    let sum = f64x2.splat(0);
    let sizes: f64 = 0;
    let squares: f64 = 0;
    for (let i = 0, p = C + <usize>n * 16 * j; i < n; i++, p += 16) {
      let quotient = f64x2.splat(0);
      if (load<i32>(clusters + 4 * i) !== load<i32>(clusters + 4 * j)) {
        quotient = cmul(v128.load(p), reciprocal(f64x2.sub(v128.load(values + 16 * j), v128.load(values + 16 * i))));
      }
      const term = cmul(quotient, v128.load(p));
      sum = f64x2.add(sum, term);
      sizes += size(term);
      squares += squared(quotient);
      v128.store(p, quotient);
    }
    v128.store(summary + 32 * j, sum);
    v128.store(summary + 32 * j, pack(sizes, sqrt(squares)), 16);
  }
}
