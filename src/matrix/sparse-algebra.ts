// What the solvers need to know of a sparse matrix, and the few matrices that they derive from it.
// A function named `…Steps` is its namesake in steps, for a caller that shares the thread.

import { finish, inSteps, STEP, type Steps } from '../run/pacer.js';
import type { Complex } from './complex.js';
import { MIRROR_TOLERANCE } from './entries.js';
import { PackedMatrix } from './packed-matrix.js';
import { type Csr, SparseMatrix } from './sparse-matrix.js';
import { accumulate } from './starts.js';

export interface Symmetry {
  /** M = Mᵀ. */
  symmetric: boolean;
  /** M = Mᴴ. A real matrix is both or neither. */
  hermitian: boolean;
}

/**
 * Calls `work` on successive ranges of the rows of these matrices, each with about a step's worth of entries. A loop that
 * every solve runs belongs in a function of its own: the engine forgets the optimised code of a closure between solves.
 */
export function* inRowSteps(matrices: SparseMatrix[], work: (first: number, end: number) => void): Steps {
  const { rows } = matrices[0];
  const workBefore = (i: number): number => matrices.reduce((sum, { rowPtr }) => sum + rowPtr[i], i);
  for (let first = 0, end = 0; first < rows; first = end) {
    const most = workBefore(first) + STEP;
    end = Math.min(rows, first + STEP);
    while (end > first + 1 && workBefore(end) > most) end = (first + end) >>> 1;
    work(first, end);
    yield;
  }
}

export const sparseIdentity = (order: number): SparseMatrix => finish(identitySteps(order));

export function* identitySteps(order: number): Steps<SparseMatrix> {
  const [rowPtr, re] = [new Int32Array(order + 1), new Float64Array(order)];
  yield* inSteps(order, (start, end) => {
    for (let i = start; i < end; i++) rowPtr[i + 1] = i + 1;
    re.fill(1, start, end);
  });
  return SparseMatrix.adopt(order, order, { rowPtr, colIndex: rowPtr.subarray(0, order), re });
}

/** |re + i·im|. Math.hypot is five times slower, so it serves only where the squares leave the range. */
export function modulus(re: number, im: number): number {
  const square = re * re + im * im;
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(re, im);
}

/** For some rows of weight·|M|: adds to the sum of each row and of each column, where there is an array for those. */
export function addModuli(
  { rowPtr, colIndex, re, im }: SparseMatrix,
  weight: number,
  { rows, columns, skipsDiagonal }: { rows?: Float64Array; columns?: Float64Array; skipsDiagonal?: boolean },
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    let sum = 0;
    for (let p = rowPtr[i], last = rowPtr[i + 1], skipped = skipsDiagonal ? i : -1; p < last; p++) {
      if (colIndex[p] === skipped) continue;
      const entry = weight * (im ? modulus(re[p], im[p]) : Math.abs(re[p]));
      sum += entry;
      if (columns) columns[colIndex[p]] += entry;
    }
    if (rows) rows[i] += sum;
  }
}

/** The largest column sum. */
export const norm1 = (M: SparseMatrix): number => finish(norm1Steps(M));

export function* norm1Steps(M: SparseMatrix): Steps<number> {
  const columns = new Float64Array(M.cols);
  yield* inRowSteps([M], (first, end) => addModuli(M, 1, { columns }, first, end));
  return yield* largestModulus(columns);
}

export function* largestModulus(values: Float64Array): Steps<number> {
  let largest = 0;
  yield* inSteps(values.length, (start, end) => {
    let most = largest;
    for (let p = start; p < end; p++) most = Math.max(most, Math.abs(values[p]));
    largest = most;
  });
  return largest;
}

export const symmetryOf = (M: SparseMatrix): Symmetry => finish(symmetrySteps(M));

/** Rows are visited in order, so the mirror of (i, j) is the first entry of row j that `next` has not passed. */
function compareMirrors(M: SparseMatrix, next: Int32Array, found: Symmetry, first: number, end: number): void {
  const { rowPtr, colIndex, re, im } = M;
  for (let i = first; i < end && (found.symmetric || found.hermitian); i++) {
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
      const j = colIndex[p];
      const stop = rowPtr[j + 1];
      let q = next[j];
      while (q < stop && colIndex[q] < i) q++;
      const isMirrored = q < stop && colIndex[q] === i;
      next[j] = isMirrored ? q + 1 : q;
      if (!im && isMirrored && re[p] === re[q]) continue;
      const imaginary = im ? im[p] : 0;
      const mirror = im && isMirrored ? im[q] : 0;
      const slack = MIRROR_TOLERANCE * (Math.abs(re[p]) + Math.abs(imaginary));
      const gap = Math.abs(re[p] - (isMirrored ? re[q] : 0));
      if (gap + Math.abs(imaginary - mirror) > slack) found.symmetric = false;
      if (gap + Math.abs(imaginary + mirror) > slack) found.hermitian = false;
    }
  }
}

export function* symmetrySteps(M: SparseMatrix): Steps<Symmetry> {
  const [found, next] = [{ symmetric: true, hermitian: true }, M.rowPtr.slice(0, M.rows)];
  yield* inRowSteps([M], (first, end) => compareMirrors(M, next, found, first, end));
  return found;
}

export function* diagonalOf(M: SparseMatrix): Steps<PackedMatrix> {
  const diagonal = new PackedMatrix(M.rows, 1, M.isComplex ? 'complex' : 'real');
  yield* inRowSteps([M], (first, end) => {
    const { rowPtr, colIndex, re, im } = M;
    for (let i = first; i < end; i++) {
      let p = rowPtr[i];
      while (p < rowPtr[i + 1] && colIndex[p] !== i) p++;
      if (p < rowPtr[i + 1]) diagonal.set(i, 0, { re: re[p], im: im ? im[p] : 0 });
    }
  });
  return diagonal;
}

function scaleRange(
  M: SparseMatrix,
  left: Float64Array,
  right: Float64Array,
  out: Csr,
  first: number,
  end: number,
): void {
  const { rowPtr, colIndex, re, im } = M;
  for (let i = first; i < end; i++) {
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
      const factor = left[i] * right[colIndex[p]];
      out.re[p] = factor * re[p];
      if (im && out.im) out.im[p] = factor * im[p];
    }
  }
}

/** diag(left) M diag(right). */
export function* scaleLines(M: SparseMatrix, left: Float64Array, right: Float64Array): Steps<SparseMatrix> {
  const { rows, cols, rowPtr, colIndex, nnz } = M;
  const out = { rowPtr, colIndex, re: new Float64Array(nnz), im: M.im && new Float64Array(nnz) };
  yield* inRowSteps([M], (first, end) => scaleRange(M, left, right, out, first, end));
  return SparseMatrix.adopt(rows, cols, out);
}

/** aA + bB on the union of the two patterns, whatever a and b are, so that one analysis serves every shift. */
export function linearCombination(a: Complex, A: SparseMatrix, b: Complex, B: SparseMatrix): SparseMatrix {
  return finish(combinationSteps(a, A, b, B));
}

export function* combinationSteps(a: Complex, A: SparseMatrix, b: Complex, B: SparseMatrix): Steps<SparseMatrix> {
  const rowPtr = new Int32Array(A.rows + 1);
  const colIndex = new Int32Array(A.nnz + B.nnz);
  const re = new Float64Array(colIndex.length);
  const im = A.im || B.im || a.im !== 0 || b.im !== 0 ? new Float64Array(colIndex.length) : undefined;
  yield* inRowSteps([A, B], (first, end) => combineRows(a, A, b, B, { rowPtr, colIndex, re, im }, first, end));
  const count = rowPtr[A.rows];
  return SparseMatrix.adopt(A.rows, A.cols, {
    rowPtr,
    colIndex: colIndex.subarray(0, count),
    re: re.subarray(0, count),
    im: im?.subarray(0, count),
  });
}

function combineRows(
  a: Complex,
  A: SparseMatrix,
  b: Complex,
  B: SparseMatrix,
  sum: Csr,
  first: number,
  end: number,
): void {
  const { rowPtr, colIndex, re, im } = sum;
  const { rowPtr: startsA, colIndex: colsA, re: reA, im: imA } = A;
  const { rowPtr: startsB, colIndex: colsB, re: reB, im: imB } = B;
  const [ar, ai, br, bi, none] = [a.re, a.im, b.re, b.im, A.cols];
  let count = rowPtr[first];
  for (let i = first, p = startsA[first], q = startsB[first]; i < end; i++) {
    const endA = startsA[i + 1];
    const endB = startsB[i + 1];
    for (; p < endA || q < endB; count++) {
      const jA = p < endA ? colsA[p] : none;
      const jB = q < endB ? colsB[q] : none;
      const xr = jA <= jB ? reA[p] : 0;
      const xi = jA <= jB && imA ? imA[p] : 0;
      const yr = jB <= jA ? reB[q] : 0;
      const yi = jB <= jA && imB ? imB[q] : 0;
      colIndex[count] = Math.min(jA, jB);
      re[count] = ar * xr - ai * xi + (br * yr - bi * yi);
      if (im) im[count] = ar * xi + ai * xr + (br * yi + bi * yr);
      if (jA <= jB) p++;
      if (jB <= jA) q++;
    }
    rowPtr[i + 1] = count;
  }
}

/** Mᵀ, or Mᴴ if `conjugate`. */
export const transposed = (M: SparseMatrix, conjugate: boolean): SparseMatrix => finish(transposeSteps(M, conjugate));

export function* transposeSteps(M: SparseMatrix, conjugate: boolean): Steps<SparseMatrix> {
  const [rowPtr, colIndex] = [new Int32Array(M.cols + 1), new Int32Array(M.nnz)];
  const [re, im] = [new Float64Array(M.nnz), M.im && new Float64Array(M.nnz)];
  yield* inSteps(M.nnz, (start, end) => countColumns(M.colIndex, rowPtr, start, end));
  accumulate(rowPtr);
  const next = { rowPtr: rowPtr.slice(), colIndex, re, im };
  yield* inRowSteps([M], (first, end) => scatterRows(M, conjugate, next, first, end));
  return SparseMatrix.adopt(M.cols, M.rows, { rowPtr, colIndex, re, im });
}

function countColumns(colIndex: Int32Array, counts: Int32Array, start: number, end: number): void {
  for (let p = start; p < end; p++) counts[colIndex[p] + 1]++;
}

/** The row pointers of `out` say where the next entry of each row goes. */
function scatterRows(M: SparseMatrix, conjugate: boolean, out: Csr, first: number, end: number): void {
  const { rowPtr, colIndex, re, im } = M;
  for (let i = first; i < end; i++) {
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
      const q = out.rowPtr[colIndex[p]]++;
      out.colIndex[q] = i;
      out.re[q] = re[p];
      if (im && out.im) out.im[q] = conjugate ? -im[p] : im[p];
    }
  }
}
