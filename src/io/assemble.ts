// Builds a matrix from the entries that a file stores, which for a symmetric matrix are one triangle. In paced steps.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Triplets } from '../matrix/entries.js';
import { type Csr, SparseMatrix } from '../matrix/sparse-matrix.js';
import type { EigenError } from '../run/error.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';

export type Symmetry = 'general' | 'symmetric' | 'skew-symmetric' | 'hermitian';

/** The factors that take the real and the imaginary part of an entry to those of its mirror image. */
export function mirrorSigns(symmetry: Symmetry): [number, number] {
  return [symmetry === 'skew-symmetric' ? -1 : 1, symmetry === 'symmetric' ? 1 : -1];
}

/** An imaginary part this small, relative to the real part, on a Hermitian diagonal is the writer's rounding error. */
const DIAGONAL_NOISE = 2e-15;

/** How entry p, which is on the diagonal, contradicts the symmetry, if it does. Rounding error is cleared from it. */
export function diagonalProblem(
  symmetry: Symmetry,
  { re, im }: Pick<Triplets, 're' | 'im'>,
  p: number,
): string | undefined {
  if (symmetry === 'skew-symmetric' && (re[p] !== 0 || im?.[p])) return 'is not zero';
  if (symmetry === 'hermitian' && im?.[p]) {
    if (Math.abs(im[p]) > DIAGONAL_NOISE * Math.abs(re[p])) return 'is not real';
    im[p] = 0;
  }
  return undefined;
}

/** From the columns of the lower triangle, which has no diagonal if the matrix is skew-symmetric. */
export function* assembleDense(
  order: number,
  symmetry: Symmetry,
  re: Float64Array,
  im?: Float64Array,
): Steps<DenseMatrix> {
  function* unfold(triangle: Float64Array, sign: number): Steps<Float64Array> {
    const full = new Float64Array(order * order);
    for (let j = 0, p = 0; j < order; j++) {
      for (let i = symmetry === 'skew-symmetric' ? j + 1 : j; i < order; i++, p++) {
        full[j + i * order] = sign * triangle[p] + 0;
        full[i + j * order] = triangle[p];
      }
      yield;
    }
    return full;
  }
  const [reSign, imSign] = mirrorSigns(symmetry);
  return DenseMatrix.adopt(order, order, yield* unfold(re, reSign), im && (yield* unfold(im, imSign)));
}

/** Groups the entries and their mirror images by row, in the order given. */
function* groupByRow(rows: number, symmetry: Symmetry, { row, col, re, im }: Triplets): Steps<Csr> {
  const isMirrored = symmetry !== 'general';
  // Row i is counted in next[i + 2], so that filling moves next[i + 1] from the row's start to its end.
  const next = new Int32Array(rows + 2);
  yield* inSteps(row.length, (start, end) => {
    for (let p = start; p < end; p++) {
      next[row[p] + 2]++;
      if (isMirrored && row[p] !== col[p]) next[col[p] + 2]++;
    }
  });
  yield* inSteps(rows, (start, end) => {
    for (let i = start; i < end; i++) next[i + 2] += next[i + 1];
  });
  const count = next[rows + 1];
  const colIndex = new Int32Array(count);
  const rowRe = new Float64Array(count);
  const rowIm = im && new Float64Array(count);
  const [reSign, imSign] = mirrorSigns(symmetry);
  yield* inSteps(row.length, (start, end) => {
    for (let p = start; p < end; p++) {
      const q = next[row[p] + 1]++;
      colIndex[q] = col[p];
      rowRe[q] = re[p];
      if (im && rowIm) rowIm[q] = im[p];
      if (!isMirrored || row[p] === col[p]) continue;
      const image = next[col[p] + 1]++;
      colIndex[image] = row[p];
      rowRe[image] = reSign * re[p];
      if (im && rowIm) rowIm[image] = imSign * im[p];
    }
  });
  return { rowPtr: next.subarray(0, rows + 1), colIndex, re: rowRe, im: rowIm };
}

/** Visits the entries of compressed rows in order: a stretch from..to − 1 of row i at a time, and an empty row once. */
function* inRowOrder(rowPtr: Int32Array, visit: (i: number, from: number, to: number) => void): Steps {
  const rows = rowPtr.length - 1;
  let [i, p] = [0, 0];
  const advance = (): void => {
    for (const limit = i + p + STEP; i < rows && i + p < limit; ) {
      const to = Math.min(rowPtr[i + 1], limit - i);
      visit(i, p, to);
      p = to;
      if (to === rowPtr[i + 1]) i++;
    }
  };
  for (; i < rows; yield) advance();
}

/** Whether the columns fall somewhere within a row, and whether one repeats the one before. */
function* orderOf({ rowPtr, colIndex }: Csr): Steps<{ falls: boolean; repeats: boolean }> {
  const order = { falls: false, repeats: false };
  yield* inRowOrder(rowPtr, (i, from, to) => {
    for (let p = Math.max(from, rowPtr[i] + 1); p < to; p++) {
      if (colIndex[p - 1] > colIndex[p]) order.falls = true;
      if (colIndex[p - 1] === colIndex[p]) order.repeats = true;
    }
  });
  return order;
}

/** Its rows ascend, and entries at one position keep their order. */
function* transpose({ rowPtr, colIndex, re, im }: Csr, cols: number): Steps<Csr> {
  const row = new Int32Array(colIndex.length);
  yield* inRowOrder(rowPtr, (i, from, to) => {
    for (let p = from; p < to; p++) row[p] = i;
  });
  return yield* groupByRow(cols, 'general', { row: colIndex, col: row, re, im });
}

/** Sums neighbours in one column, in place. Gives nothing if a sum overflows. */
function* sumRepeats({ rowPtr: starts, colIndex, re, im }: Csr): Steps<Csr | undefined> {
  const rowPtr = new Int32Array(starts.length);
  let [count, overflows] = [0, false];
  yield* inRowOrder(starts, (i, from, to) => {
    for (let p = from; p < to; p++) {
      const isRepeat = count > rowPtr[i] && colIndex[count - 1] === colIndex[p];
      const q = isRepeat ? count - 1 : count++;
      colIndex[q] = colIndex[p];
      re[q] = isRepeat ? re[q] + re[p] : re[p];
      if (im) im[q] = isRepeat ? im[q] + im[p] : im[p];
      if (!Number.isFinite(re[q]) || (im && !Number.isFinite(im[q]))) overflows = true;
    }
    rowPtr[i + 1] = count;
  });
  if (overflows) return undefined;
  return { rowPtr, colIndex: colIndex.subarray(0, count), re: re.subarray(0, count), im: im?.subarray(0, count) };
}

/**
 * From finite entries that lie inside the matrix, in any order. Entries at the same position are summed, and the error
 * of `fail` is thrown if a sum overflows.
 */
export function* assembleSparse(
  [rows, cols]: [rows: number, cols: number],
  symmetry: Symmetry,
  entries: Triplets,
  fail: (problem: string) => EigenError,
): Steps<SparseMatrix> {
  let grouped = yield* groupByRow(rows, symmetry, entries);
  const { falls, repeats } = yield* orderOf(grouped);
  // Unlike a sort of each row, this can pause however long a row is.
  if (falls) grouped = yield* transpose(yield* transpose(grouped, cols), rows);
  const summed = falls || repeats ? yield* sumRepeats(grouped) : grouped;
  if (!summed) throw fail('entries at one position add up to more than double precision holds.');
  return SparseMatrix.adopt(rows, cols, summed);
}
