// Reductions by Householder reflectors: QR, and Hessenberg or tridiagonal form.

import { gemm } from '../backend/cpu/gemm.js';
import type { Pointer } from '../backend/cpu/heap.js';
import { abs } from '../matrix/complex.js';
import type { Steps } from '../run/pacer.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';

/** The reflectors that are applied as one product of matrices. */
const PANEL = 32;

/**
 * Overwrites A with R and returns the reflectors. With `pivoted`, these matrices follow A's exchanges of columns. Without,
 * the columns beyond a panel meet its reflectors as one product.
 */
export function* reflectColumns(arena: Arena, A: HeapMatrix, pivoted?: HeapMatrix[]): Steps<HeapMatrix> {
  const { rows, cols, bytes } = A;
  const V = arena.zeros(rows, cols);
  const norms = pivoted ? arena.allocate(8 * cols) : 0;
  const panel = pivoted || cols <= 2 * PANEL ? cols : PANEL;
  const [W, work] = panel < cols ? [arena.zeros(rows, panel).at, arena.zeros(panel, cols).at] : [0, 0];
  for (let first = 0; first < cols; first += panel) {
    const end = Math.min(cols, first + panel);
    for (let k = first; k < end; k++) {
      const pivot = arena.kernels.qrColumn(bytes, rows, end, A.at, V.at, k, norms);
      for (const follower of pivoted ?? []) follower.exchangeColumns(k, pivot);
      arena.spread((rows - k) * (end - k) * bytes, 'qrUpdate', bytes, rows, end, A.at, V.at, k, norms);
      yield;
    }
    if (end === cols) break;
    arena.kernels.blockReflector(bytes, rows, first, V.cell(0, first), panel, W);
    yield* reflectRows(A, first, end, V.cell(0, first), W, panel, work);
  }
  return V;
}

/**
 * Multiplies the rows from `top` on and the columns from `first` on of C by I − L Rᴴ, where L and R have `count`
 * columns.
 */
function* reflectRows(
  C: HeapMatrix,
  top: number,
  first: number,
  L: Pointer,
  R: Pointer,
  count: number,
  work: Pointer,
): Steps {
  const { heap, field, rows: ld, bytes } = C;
  const [m, n, block] = [ld - top, C.cols - first, C.cell(top, first)];
  const [left, right] = [L + top * bytes, R + top * bytes];
  yield* gemm(heap, { field, m: count, n, k: m, A: right, opA: 'adjoint', lda: ld, B: block, ldb: ld, C: work });
  yield* gemm(heap, { field, m, n, k: count, A: left, lda: ld, B: work, C: block, ldc: ld, alpha: -1, beta: 1 });
}

/**
 * Multiplies C by the reflectors V, of which number k starts in row k + offset. A third of the work is saved if C is
 * known to be the identity.
 */
export function* applyReflectors(
  arena: Arena,
  V: HeapMatrix,
  offset: number,
  C: HeapMatrix,
  isIdentity: boolean,
): Steps {
  const total = Math.min(V.cols, V.rows - offset - 1);
  const W = arena.zeros(V.rows, Math.min(PANEL, V.cols));
  const work = arena.zeros(W.cols, C.cols);
  for (let first = PANEL * Math.floor((total - 1) / PANEL); first >= 0; first -= PANEL) {
    const [count, top] = [Math.min(PANEL, total - first), first + offset];
    arena.kernels.blockReflector(V.bytes, V.rows, top, V.cell(0, first), count, W.at);
    yield* reflectRows(C, top, isIdentity ? top : 0, W.at, V.cell(0, first), count, work.at);
  }
}

/**
 * A P = Q R, for a scaled A with no more columns than rows. Overwrites A with R, and a zero Q of A's shape, if one is
 * given, with Q. P is the identity unless `pivoted` lists matrices to multiply by it.
 */
export function factorQr(A: HeapMatrix, Q?: HeapMatrix, pivoted?: HeapMatrix[]): Steps {
  return inArena(A, function* (arena) {
    const V = yield* reflectColumns(arena, A, pivoted);
    if (Q) yield* applyReflectors(arena, V, 0, Q.withUnitDiagonal(), true);
  });
}

/** The number of pivots above `floor` in the triangular factor of a pivoted QR. The other rows are made zero. */
export function truncateRank(R: HeapMatrix, floor: number): number {
  const { packed, data, rows, cols, bytes } = R;
  let rank = 0;
  while (rank < cols && abs(packed.get(rank, rank)) > floor) rank++;
  for (let j = rank; j < cols; j++) data.fill(0, ((rank + j * rows) * bytes) / 8, ((j + 1) * rows * bytes) / 8);
  return rank;
}

/**
 * Overwrites a scaled A with Qᴴ A Q in Hessenberg form, and returns the reflectors of Q. Of a Hermitian matrix only the
 * lower triangle is used, and it becomes tridiagonal.
 */
export function* reduceBySimilarity(arena: Arena, A: HeapMatrix, hermitian: boolean): Steps<HeapMatrix> {
  const { heap, field, kernels } = arena;
  const { rows: n, bytes } = A;
  const V = arena.zeros(n);
  const [Y, W] = [arena.zeros(n, Math.min(n, PANEL)), arena.zeros(n, Math.min(n, PANEL))];
  const sums = arena.zeros(n, heap.threads).at;
  /** The rows × cols block of A at (i, j) −= L Rᴴ, for `count` columns of L and R. */
  const subtract = (i: number, j: number, rows: number, cols: number, L: Pointer, R: Pointer, count: number): Steps => {
    const operands = { A: L + i * bytes, lda: n, B: R + j * bytes, ldb: n, C: A.cell(i, j), ldc: n };
    return gemm(heap, {
      field,
      m: rows,
      n: cols,
      k: count,
      ...operands,
      opB: 'adjoint',
      alpha: -1,
      beta: 1,
      lower: hermitian,
    });
  };
  for (let first = 0; first < n; first += PANEL) {
    const end = Math.min(n, first + PANEL);
    for (let k = first; k < end; k++) {
      kernels.panelColumn(bytes, hermitian, n, A.at, V.at, Y.at, first, k);
      arena.spread((n - k) ** 2 * bytes, 'panelProduct', bytes, Number(hermitian), n, A.at, V.at, first, k, sums);
      kernels.panelImage(bytes, hermitian, n, V.at, Y.at, first, k, sums, heap.threads);
      yield;
    }
    const [count, rest, panel] = [end - first, n - end, V.cell(0, first)];
    if (hermitian) {
      yield* subtract(end, end, rest, rest, Y.at, panel, count);
      yield* subtract(end, end, rest, rest, panel, Y.at, count);
    } else if (n > PANEL) {
      kernels.blockReflector(bytes, n, first, panel, count, W.at);
      const above = { A: A.cell(0, first), lda: n, B: W.cell(first, 0), ldb: n, C: Y.at, ldc: n };
      yield* gemm(heap, { field, m: first, n: count, k: n - first, ...above });
      yield* subtract(0, first, first, n - first, Y.at, panel, count);
      yield* subtract(first, end, n - first, rest, Y.at, panel, count);
      yield* reflectRows(A, first, end, panel, W.at, count, Y.at);
    }
  }
  return V;
}
