// Comparisons of two matrices row by row. Unlike norms, they ignore the scaling of equations and a few penalty rows.

import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';

/** The sum of the moduli in each row. */
export type RowSizes = Float64Array;

/** With `scales`, those of the matrix times diag(scales). */
export function* rowSizes(M: SparseMatrix, scales?: Float64Array): Steps<RowSizes> {
  const sums = new Float64Array(M.rows);
  yield* inSlices(M.rows, (from, to) => {
    const { rowPtr, colIndex, re } = M;
    for (let i = from; i < to; i++) {
      let sum = 0;
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++)
        sum += Math.abs(re[p]) * (scales ? scales[colIndex[p]] : 1);
      sums[i] = sum;
    }
  });
  return sums;
}

/** The matrix less the zeros that it stores. Finite element codes give M the whole pattern of A. */
export function* withoutZeros(matrix: SparseMatrix): Steps<SparseMatrix> {
  const { rows, nnz } = matrix;
  const kept = { rowPtr: new Int32Array(rows + 1), colIndex: new Int32Array(nnz), re: new Float64Array(nnz) };
  yield* inSlices(rows, (from, to) => {
    const [{ rowPtr, colIndex, re }, columns, values] = [matrix, kept.colIndex, kept.re];
    for (let i = from, q = kept.rowPtr[from]; i < to; i++) {
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
        if (re[p] === 0) continue;
        columns[q] = colIndex[p];
        values[q++] = re[p];
      }
      kept.rowPtr[i + 1] = q;
    }
  });
  const count = kept.rowPtr[rows];
  return SparseMatrix.adopt(rows, rows, {
    ...kept,
    colIndex: kept.colIndex.subarray(0, count),
    re: kept.re.subarray(0, count),
  });
}

/** For the rows in which neither is zero. */
function ratios(above: RowSizes, below: RowSizes): Float64Array {
  const all = new Float64Array(above.length);
  let count = 0;
  for (let i = 0; i < above.length; i++) {
    all[count] = above[i] / below[i];
    if (all[count] > 0 && all[count] < Number.POSITIVE_INFINITY) count++;
  }
  return all.subarray(0, count);
}

/** The lower quartile, or 1 if there is no ratio. */
export function typicalRatio(above: RowSizes, below: RowSizes): number {
  const sorted = ratios(above, below).sort();
  return sorted[sorted.length >> 2] ?? 1;
}

export function largestRatio(above: RowSizes, below: RowSizes): number {
  return ratios(above, below).reduce((most, ratio) => Math.max(most, ratio), 0) || 1;
}
