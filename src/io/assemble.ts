// Builds a matrix from the entries that a file stores, which for a symmetric matrix are one triangle. In paced steps.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Triplets } from '../matrix/entries.js';
import { type Csr, SparseMatrix } from '../matrix/sparse-matrix.js';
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

function isAscending({ rowPtr, colIndex }: Csr, first: number, end: number): boolean {
  for (let i = first; i < end; i++) {
    for (let p = rowPtr[i] + 1; p < rowPtr[i + 1]; p++) if (colIndex[p - 1] >= colIndex[p]) return false;
  }
  return true;
}

/** From finite entries that lie inside the matrix, in any order. Entries at the same position are summed. */
export function* assembleSparse(
  rows: number,
  cols: number,
  symmetry: Symmetry,
  entries: Triplets,
): Steps<SparseMatrix> {
  const grouped = yield* groupByRow(rows, symmetry, entries);
  const { rowPtr: starts, colIndex, re, im } = grouped;
  const rowPtr = new Int32Array(rows + 1);
  // A band of rows at a time is sorted and summed, and moved down over the gap that earlier sums have left.
  for (let first = 0, end = 0; first < rows; first = end) {
    const [from, to] = [starts[first], rowPtr[first]];
    while (end < rows && end - first + starts[end] - from < STEP) end++;
    const band = {
      rowPtr: starts.subarray(first, end + 1).map((start) => start - from),
      colIndex: colIndex.subarray(from, starts[end]),
      re: re.subarray(from, starts[end]),
      im: im?.subarray(from, starts[end]),
    };
    const sorted = isAscending(grouped, first, end) ? band : SparseMatrix.fromCSR(end - first, cols, band);
    if (sorted !== band || to !== from) {
      colIndex.set(sorted.colIndex, to);
      re.set(sorted.re, to);
      im?.set(sorted.im ?? new Float64Array(sorted.re.length), to);
    }
    for (let i = first; i < end; i++) rowPtr[i + 1] = to + sorted.rowPtr[i + 1 - first];
    yield;
  }
  const count = rowPtr[rows];
  return SparseMatrix.adopt(rows, cols, {
    rowPtr,
    colIndex: colIndex.subarray(0, count),
    re: re.subarray(0, count),
    im: im?.subarray(0, count),
  });
}
