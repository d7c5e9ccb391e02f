// Unknowns in very different units make A⁻¹M so far from normal that rounding errors move its eigenvalues across the axis.
// A few of Sinkhorn's sweeps mend mild cases. The thorough balance of dense/equilibration.ts undoes any units, but costs
// hundreds of products, and also removes convection, which can do harm. So both are offered, the likelier first.
import { Equilibration } from '../dense/equilibration.js';
import { spreadOf } from '../dense/estimates.js';
import { reciprocalPowerOfTwo } from '../matrix/complex.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Pacer, Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { rowSizes, typicalRatio } from './row-sizes.js';
import type { Triple } from './weights.js';

/** Powers of two for the equations and the unknowns. Absent ones are 1. */
export interface Scaling {
  left?: Float64Array;
  right?: Float64Array;
}

/** The sweeps end sooner once no scale changes by a factor of 2. */
const SWEEPS = 12;
/** Scales that differ by less than this do no harm, and are left alone. */
const LEAST_SPREAD: number = 2 ** 10;
/** The bits by which a row must differ from its column to show mixed units. Convection that a mesh resolves gives under 2. */
const LOPSIDED = 5;

/** The entries that the thorough balance may visit, about 0.1 s, and the steps that it takes in any case. */
const FIT = { work: 1e7, leastSteps: 50 };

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
function* columnScales(A: SparseMatrix, M: SparseMatrix): Steps<Float64Array> {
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

/** The balance at the typical rate. What a penalty needs of it is then undone, by making the rows of M level. */
function* thoroughScaling(A: SparseMatrix, M: SparseMatrix): Steps<Required<Scaling>> {
  const equilibration = yield* Equilibration.of(
    [A, M],
    Math.max(FIT.leastSteps, FIT.work / (A.nnz + M.nnz + 10 * A.rows)),
  );
  const exponents = yield* equilibration.at(equilibration.typicalScale);
  const [left, right] = [exponents.left, exponents.right].map((own) => own.map((exponent) => 2 ** exponent));
  const masses = (yield* rowSizes(M, right)).map((size, i) => size * left[i]);
  const hasConstraints = masses.includes(0);
  const level = (scales: Float64Array): Float64Array =>
    centred(scales.map((scale, i) => (hasConstraints ? scale : scale / Math.sqrt(masses[i]))));
  return { left: level(left), right: level(right) };
}

/** The nearest powers of two, over their median. */
function centred(scales: Float64Array): Float64Array {
  const median = scales.toSorted()[scales.length >> 1];
  return scales.map((scale) => reciprocalPowerOfTwo(median / scale));
}

/** Whether some row of A, beside that of M, is far from its column: Sinkhorn's sweeps are slow to see that. */
function* isLopsided(A: SparseMatrix, M: SparseMatrix): Steps<boolean> {
  const ones = new Float64Array(A.rows).fill(1);
  const ratios: Float64Array[] = [];
  for (const matrix of [A, M]) {
    const columns = new Float64Array(A.rows);
    yield* addToColumns(matrix, ones, columns);
    ratios.push((yield* rowSizes(matrix)).map((size, i) => size / columns[i] || 1));
  }
  return ratios[0].some((ratio, i) => Math.abs(Math.log2(ratio / ratios[1][i])) > LOPSIDED);
}

/** The scalings to try for the pencil (A, M), in order. Each is computed when the one before has failed. */
export async function* scalingsOf(A: SparseMatrix, M: SparseMatrix, pacer: Pacer): AsyncGenerator<Scaling> {
  const quick = await pacer.run(columnScales(A, M));
  const plain = spreadOf(quick) > LEAST_SPREAD ? [{ right: quick }, {}] : [{}];
  const isSuspect = plain.length > 1 || (await pacer.run(isLopsided(A, M)));
  if (!isSuspect) yield* plain;
  const thorough = await pacer.run(thoroughScaling(A, M));
  if (spreadOf(thorough.right) > 2 ** LOPSIDED) yield thorough;
  if (isSuspect) yield* plain;
}

function* scaledMatrix(M: SparseMatrix, { left, right }: Scaling): Steps<SparseMatrix> {
  if (!left && !right) return M;
  const { rows, rowPtr, colIndex } = M;
  const re = new Float64Array(M.nnz);
  yield* inSlices(rows, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) re[p] = (left?.[i] ?? 1) * M.re[p] * (right?.[colIndex[p]] ?? 1);
    }
  });
  return SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re });
}

export function* scaledMatrices([A, B, M]: Triple<SparseMatrix>, scaling: Scaling): Steps<Triple<SparseMatrix>> {
  return [yield* scaledMatrix(A, scaling), yield* scaledMatrix(B, scaling), yield* scaledMatrix(M, scaling)];
}

/** diag(scales)^power X. */
export function scaledRows(X: PackedMatrix, scales: Float64Array | undefined, power: 1 | -1): PackedMatrix {
  if (!scales) return X;
  const [factors, width] = [scales.map((scale) => scale ** power), widthOf(X.field)];
  const data = X.data.map((value, p) => value * factors[Math.floor(p / width) % X.rows]);
  return new PackedMatrix(X.rows, X.cols, X.field, data);
}
