// Unknowns in very different units make A⁻¹M so far from normal that rounding errors move its eigenvalues across the axis.
// Scaling the equations does not change A⁻¹M, so only the unknowns are rescaled, by powers of two.
import { reciprocalPowerOfTwo } from '../matrix/complex.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { Triple } from './family.js';
import { rowSizes, typicalRatio } from './row-sizes.js';

/** The sweeps end sooner once no scale changes by a factor of 2. */
const SWEEPS = 12;
/** Scales that differ by less than this do no harm, and are left alone. */
const LEAST_SPREAD: number = 2 ** 10;

/** Sinkhorn's iteration towards unit row and column sums in |A| + c|M|, where c is the typical rate. */
function* columnScales({ A, M }: Triple<SparseMatrix>): Steps<Float64Array> {
  const scales = new Float64Array(A.rows).fill(1);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const [ofA, ofM] = [rowSizes(A, scales), rowSizes(M, scales)];
    const rate = typicalRatio(ofA, ofM);
    const sums = new Float64Array(A.rows);
    for (const [{ rowPtr, colIndex, re }, weight] of [
      [A, 1],
      [M, rate],
    ] as const) {
      for (let i = 0; i < A.rows; i++) {
        const share = weight / (ofA[i] + rate * ofM[i] || 1);
        for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sums[colIndex[p]] += share * Math.abs(re[p]);
      }
    }
    const isSettled = sums.every((sum, j) => sum === 0 || Math.abs(Math.log2(sum * scales[j])) < 1);
    for (let j = 0; j < A.rows; j++) if (sums[j] > 0) scales[j] = 1 / sums[j];
    if (isSettled) break;
    yield;
  }
  return scales.map((scale) => reciprocalPowerOfTwo(1 / scale));
}

/** The matrices times diag(scales). Without `scales` they are those given. */
export function* balance(
  matrices: Triple<SparseMatrix>,
): Steps<{ matrices: Triple<SparseMatrix>; scales?: Float64Array }> {
  const scales = yield* columnScales(matrices);
  const sorted = scales.toSorted();
  if (!(sorted[sorted.length - 1] > LEAST_SPREAD * sorted[0])) return { matrices };
  const scaled = ({ rows, rowPtr, colIndex, re }: SparseMatrix): SparseMatrix =>
    SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re: re.map((value, p) => value * scales[colIndex[p]]) });
  return { matrices: { A: scaled(matrices.A), B: scaled(matrices.B), M: scaled(matrices.M) }, scales };
}
