// Comparisons of two matrices row by row. Unlike norms, they ignore the scaling of equations and a few penalty rows.
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

/** The sum of the moduli in each row. */
export type RowSizes = Float64Array;

/** With `scales`, those of the matrix times diag(scales). */
export function rowSizes(M: SparseMatrix, scales?: Float64Array): RowSizes {
  const { rows, rowPtr, colIndex, re } = M;
  const sums = new Float64Array(rows);
  for (let i = 0; i < rows; i++)
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sums[i] += Math.abs(re[p]) * (scales ? scales[colIndex[p]] : 1);
  return sums;
}

/** Ascending, for the rows in which neither is zero. */
function ratios(above: RowSizes, below: RowSizes): Float64Array {
  return above
    .map((size, i) => size / below[i])
    .filter((ratio) => ratio > 0 && ratio < Number.POSITIVE_INFINITY)
    .sort();
}

/** The lower quartile, or 1 if there is no ratio. */
export function typicalRatio(above: RowSizes, below: RowSizes): number {
  const sorted = ratios(above, below);
  return sorted[sorted.length >> 2] ?? 1;
}

export function largestRatio(above: RowSizes, below: RowSizes): number {
  return ratios(above, below).at(-1) ?? 1;
}
