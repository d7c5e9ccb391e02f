// C ← α op(A) op(B) + βC, real or complex. ../shared/gemm.ts describes the arguments.
import { pack } from '../shared/complex';
import { COMPLEX, LOWER, TRANSPOSE_A, TRANSPOSE_B } from '../shared/gemm';
import { nextTask } from '../shared/threads';
import { addBlockedProduct } from './blocked';
import { addColumns, addDots } from './thin';

/** Up to this many columns of C, or this depth, working column by column beats packing. */
const THIN: i32 = 2;

function scaleColumn(beta: f64, start: usize, end: usize): void {
  if (beta === 0) memory.fill(start, 0, end - start);
  else for (; start < end; start += 8) store<f64>(start, beta * load<f64>(start));
}

/** Computes the part of C that starts at (row, col) and is m × n. */
function multiplyPart(
  flags: i32,
  isThin: bool,
  row: i32,
  col: i32,
  m: i32,
  n: i32,
  k: i32,
  alphaRe: f64,
  alphaIm: f64,
  A: usize,
  lda: i32,
  B: usize,
  ldb: i32,
  beta: f64,
  C: usize,
  ldc: i32,
  scratch: usize,
): void {
  const entry: usize = flags & COMPLEX ? 16 : 8;
  const aRowStep = flags & TRANSPOSE_A ? entry * lda : entry;
  const aDepthStep = flags & TRANSPOSE_A ? entry : entry * lda;
  const bColumnStep = flags & TRANSPOSE_B ? entry : entry * ldb;
  const bDepthStep = flags & TRANSPOSE_B ? entry * ldb : entry;
  const diagonal = flags & LOWER ? row - col : n;
  A += aRowStep * row;
  B += bColumnStep * col;
  C += entry * row + entry * ldc * col;
  for (let j = 0; j < n && (isThin || beta !== 1); j++) {
    const first = max(0, j - diagonal);
    if (first >= m) break;
    const y = C + entry * first + entry * ldc * j;
    if (beta !== 1) scaleColumn(beta, y, y + entry * (m - first));
    if (!isThin) continue;
    const a = A + aRowStep * first;
    const x = B + bColumnStep * j;
    if (flags & TRANSPOSE_A) addDots(flags, m - first, k, pack(alphaRe, alphaIm), a, aRowStep, x, bDepthStep, y);
    else addColumns(flags, m - first, k, pack(alphaRe, alphaIm), a, aDepthStep, x, bDepthStep, y);
  }
  if (isThin || m + diagonal <= 0) return;
  addBlockedProduct(
    flags,
    m,
    min(n, m + diagonal),
    k,
    diagonal,
    f64x2.splat(alphaRe),
    pack(-alphaIm, alphaIm),
    A,
    aRowStep,
    aDepthStep,
    B,
    bColumnStep,
    bDepthStep,
    C,
    entry * ldc,
    scratch,
  );
}

export function gemm(
  flags: i32,
  m: i32,
  n: i32,
  k: i32,
  alphaRe: f64,
  alphaIm: f64,
  A: usize,
  lda: i32,
  B: usize,
  ldb: i32,
  beta: f64,
  C: usize,
  ldc: i32,
  scratch: usize,
): void {
  multiplyPart(flags, min(n, k) <= THIN, 0, 0, m, n, k, alphaRe, alphaIm, A, lda, B, ldb, beta, C, ldc, scratch);
}

/**
 * Cuts C into parts of partRows × partCols, numbered column by column, and computes those from `first` up to `end`.
 * Threads take parts as they come free; an entry's value does not depend on which thread computes it.
 */
export function gemmParts(
  thread: i32,
  _threads: i32,
  first: i32,
  end: i32,
  partRows: i32,
  partCols: i32,
  flags: i32,
  m: i32,
  n: i32,
  k: i32,
  alphaRe: f64,
  alphaIm: f64,
  A: usize,
  lda: i32,
  B: usize,
  ldb: i32,
  beta: f64,
  C: usize,
  ldc: i32,
  scratch: usize,
  scratchBytes: usize,
): void {
  const partsDown = (m + partRows - 1) / partRows;
  for (let part = first + nextTask(); part < end; part = first + nextTask()) {
    const row = (part % partsDown) * partRows;
    const col = (part / partsDown) * partCols;
    multiplyPart(
      flags,
      min(n, k) <= THIN,
      row,
      col,
      min(partRows, m - row),
      min(partCols, n - col),
      k,
      alphaRe,
      alphaIm,
      A,
      lda,
      B,
      ldb,
      beta,
      C,
      ldc,
      scratch + scratchBytes * thread,
    );
  }
}
