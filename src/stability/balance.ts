// Unknowns in very different units make A⁻¹M so far from normal that rounding errors move its eigenvalues across the axis.
// Scaling the equations does not change A⁻¹M, so only the unknowns are rescaled, by powers of two.

import { reciprocalPowerOfTwo } from '../matrix/complex.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { rowSizes, typicalRatio } from './row-sizes.js';
import type { Triple } from './weights.js';

/** The sweeps end sooner once no scale changes by a factor of 2. */
const SWEEPS = 12;
/** Scales that differ by less than this do no harm, and are left alone. */
const LEAST_SPREAD: number = 2 ** 10;

/** Adds the moduli of row i, times shares[i], to the sums of their columns. */
function addToColumns(M: SparseMatrix, shares: Float64Array, sums: Float64Array): Steps {
  return inSlices(M.rows, (from, to) => {
    const { rowPtr, colIndex, re } = M;
    for (let i = from; i < to; i++) {
      const share = shares[i];
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sums[colIndex[p]] += share * Math.abs(re[p]);
    }
  });
}

/** Sinkhorn's iteration towards unit row and column sums in |A| + c|M|, where c is the typical rate. */
function* columnScales([A, , M]: Triple<SparseMatrix>): Steps<Float64Array> {
  const scales = new Float64Array(A.rows).fill(1);
  for (let sweep = 0, isSettled = false; sweep < SWEEPS && !isSettled; sweep++) {
    const [ofA, ofM] = [yield* rowSizes(A, scales), yield* rowSizes(M, scales)];
    const rate = typicalRatio(ofA, ofM);
    const sums = new Float64Array(A.rows);
    for (let i = 0; i < A.rows; i++) {
      ofA[i] = 1 / (ofA[i] + rate * ofM[i] || 1);
      ofM[i] = rate * ofA[i];
    }
    yield* addToColumns(A, ofA, sums);
    yield* addToColumns(M, ofM, sums);
    isSettled = sums.every((sum, j) => sum === 0 || (sum * scales[j] > 0.5 && sum * scales[j] < 2));
    for (let j = 0; j < A.rows; j++) if (sums[j] > 0) scales[j] = 1 / sums[j];
  }
  return scales.map((scale) => reciprocalPowerOfTwo(1 / scale));
}

function* timesColumns({ rows, rowPtr, colIndex, re: given }: SparseMatrix, scales: Float64Array): Steps<SparseMatrix> {
  const re = new Float64Array(given.length);
  yield* inSlices(re.length, (from, to) => {
    for (let p = from; p < to; p++) re[p] = given[p] * scales[colIndex[p]];
  });
  return SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re });
}

/** The matrices times diag(scales). Without `scales` they are those given. */
export function* balance(
  matrices: Triple<SparseMatrix>,
): Steps<{ matrices: Triple<SparseMatrix>; scales?: Float64Array }> {
  const scales = yield* columnScales(matrices);
  const sorted = scales.toSorted();
  if (!(sorted[sorted.length - 1] > LEAST_SPREAD * sorted[0])) return { matrices };
  const [A, B, M] = matrices.map((matrix) => timesColumns(matrix, scales));
  return { matrices: [yield* A, yield* B, yield* M], scales };
}
