// Interpolation from a coarse space by aggregation, for a matrix that may be far from definite.

import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { inSlices } from '../../run/slices.js';
import { aggregatesOf } from '../coarsening/aggregates.js';
import { RowBuilder, SparseSums } from '../coarsening/row-builder.js';

/** An entry couples two unknowns strongly if it is at least this share of the largest off the diagonal in its row. */
const STRONG = 0.25;
/** The Jacobi step that smooths the aggregates: 4/3 over the spectral radius, 2 (Vaněk, Mandel and Brezina 1996). */
const SMOOTHING: number = 2 / 3;

/** For each entry: if it is a strong coupling, its share of the diagonal, or of all of them where that is more. Else 0. */
function* couplings({ rows, rowPtr, colIndex, re, im }: SparseMatrix): Steps<Float32Array> {
  const shares = new Float32Array(re.length);
  const sizeOf = (p: number): number => Math.abs(re[p]) + (im ? Math.abs(im[p]) : 0);
  yield* inSlices(rows, (from, to) => {
    for (let i = from; i < to; i++) {
      let [largest, diagonal, strong] = [0, 0, 0];
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (colIndex[p] !== i) largest = Math.max(largest, sizeOf(p));
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        if (colIndex[p] === i) diagonal += sizeOf(p);
        else if (sizeOf(p) >= STRONG * largest) strong += sizeOf(p);
        else diagonal -= sizeOf(p);
      }
      for (let p = rowPtr[i]; p < rowPtr[i + 1] && largest > 0; p++) {
        if (colIndex[p] !== i && sizeOf(p) >= STRONG * largest) shares[p] = sizeOf(p) / Math.max(diagonal, strong);
      }
    }
  });
  return shares;
}

/**
 * The aggregates' indicator functions, smoothed by one Jacobi step. Only the sizes of M's entries count, so an indefinite
 * or complex M does no harm. An unknown with no coupling needs no coarse space, and gets none.
 */
export function* aggregation(M: SparseMatrix): Steps<SparseMatrix> {
  const { rows: size, rowPtr, colIndex } = M;
  const shares = yield* couplings(M);
  const { groupOf: aggregateOf, count } = yield* aggregatesOf({ rowPtr, colIndex, weights: shares });
  const [row, P] = [new SparseSums(count, 1), new RowBuilder(size, count)];
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      if (aggregateOf[i] >= 0) row.sums[row.at(aggregateOf[i])] += 1 - SMOOTHING;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const aggregate = aggregateOf[colIndex[p]];
        if (shares[p] > 0 && aggregate >= 0) row.sums[row.at(aggregate)] += SMOOTHING * shares[p];
      }
      row.sort();
      P.append(row);
      row.clear();
    }
  });
  return P.matrix();
}
