// What the solvers need to know of a sparse matrix, and the few matrices that they derive from it.
import type { Complex } from './complex.js';
import { PackedMatrix } from './packed-matrix.js';
import { SparseMatrix } from './sparse-matrix.js';

export interface Symmetry {
  /** M = Mᵀ. */
  symmetric: boolean;
  /** M = Mᴴ. A real matrix is both or neither. */
  hermitian: boolean;
}

/** Assembly in a different order leaves mirrored entries this far apart, relatively. */
const MIRROR_TOLERANCE: number = 4 * Number.EPSILON;

export function sparseIdentity(order: number): SparseMatrix {
  const rowPtr = new Int32Array(order + 1);
  for (let i = 0; i <= order; i++) rowPtr[i] = i;
  return SparseMatrix.adopt(order, order, {
    rowPtr,
    colIndex: rowPtr.slice(0, order),
    re: new Float64Array(order).fill(1),
  });
}

/** |re + i·im|. Math.hypot is five times slower, so it serves only where the squares leave the range. */
function modulus(re: number, im: number): number {
  const square = re * re + im * im;
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(re, im);
}

/** The largest column sum. */
export function norm1({ cols, colIndex, re, im }: SparseMatrix): number {
  const sums = new Float64Array(cols);
  for (let p = 0; p < re.length; p++) sums[colIndex[p]] += im ? modulus(re[p], im[p]) : Math.abs(re[p]);
  return sums.reduce((largest, sum) => Math.max(largest, sum), 0);
}

export function symmetryOf({ rows, rowPtr, colIndex, re, im }: SparseMatrix): Symmetry {
  let symmetric = true;
  let hermitian = true;
  const compare = (p: number, mirrorRe: number, mirrorIm: number): void => {
    const imaginary = im ? im[p] : 0;
    const slack = MIRROR_TOLERANCE * (Math.abs(re[p]) + Math.abs(imaginary));
    const gap = Math.abs(re[p] - mirrorRe);
    if (gap + Math.abs(imaginary - mirrorIm) > slack) symmetric = false;
    if (gap + Math.abs(imaginary + mirrorIm) > slack) hermitian = false;
  };
  // Rows are visited in order, so the mirror of (i, j) is the first entry of row j that has not been passed.
  const next = rowPtr.slice(0, rows);
  for (let i = 0; i < rows && (symmetric || hermitian); i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIndex[p];
      while (next[j] < rowPtr[j + 1] && colIndex[next[j]] < i) next[j]++;
      const q = next[j];
      if (q < rowPtr[j + 1] && colIndex[q] === i) compare(p, re[q], im ? im[q] : 0);
      else compare(p, 0, 0);
    }
  }
  return { symmetric, hermitian };
}

export function diagonalOf(M: SparseMatrix): PackedMatrix {
  const diagonal = new PackedMatrix(M.rows, 1, M.isComplex ? 'complex' : 'real');
  for (let i = 0; i < M.rows; i++) diagonal.set(i, 0, M.get(i, i));
  return diagonal;
}

/** Whether every principal minor of order 1 or 2 of a Hermitian matrix is that of a positive semidefinite one. */
export function looksSemidefinite(M: SparseMatrix): boolean {
  const roots = diagonalOf(M).toDense().re.map(Math.sqrt);
  for (let i = 0; i < M.rows; i++) {
    for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++) {
      const bound = (1 + MIRROR_TOLERANCE) * roots[i] * roots[M.colIndex[p]];
      if (!(modulus(M.re[p], M.im?.[p] ?? 0) <= bound)) return false;
    }
  }
  return true;
}

/** For each i, about the largest entry of row i and column i. */
export function largestInLines({ rows, rowPtr, colIndex, re, im }: SparseMatrix): Float64Array {
  const sizes = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const size = Math.max(Math.abs(re[p]), im ? Math.abs(im[p]) : 0);
      if (size > sizes[i]) sizes[i] = size;
      if (size > sizes[colIndex[p]]) sizes[colIndex[p]] = size;
    }
  }
  return sizes;
}

/** diag(d) M diag(d). */
export function scaleSymmetrically(M: SparseMatrix, d: Float64Array): SparseMatrix {
  const { rows, rowPtr, colIndex } = M;
  const scaled = (values: Float64Array): Float64Array => {
    const out = new Float64Array(values.length);
    for (let i = 0; i < rows; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) out[p] = d[i] * values[p] * d[colIndex[p]];
    }
    return out;
  };
  return SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re: scaled(M.re), im: M.im && scaled(M.im) });
}

/** aA + bB on the union of the two patterns, whatever a and b are, so that one analysis serves every shift. */
export function linearCombination(a: Complex, A: SparseMatrix, b: Complex, B: SparseMatrix): SparseMatrix {
  const rowPtr = new Int32Array(A.rows + 1);
  const colIndex = new Int32Array(A.nnz + B.nnz);
  const re = new Float64Array(colIndex.length);
  const im = A.im || B.im || a.im !== 0 || b.im !== 0 ? new Float64Array(colIndex.length) : undefined;
  const accumulate = (at: number, factor: Complex, M: SparseMatrix, p: number): void => {
    const imaginary = M.im ? M.im[p] : 0;
    re[at] += factor.re * M.re[p] - factor.im * imaginary;
    if (im) im[at] += factor.re * imaginary + factor.im * M.re[p];
  };
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    const [endA, endB] = [A.rowPtr[i + 1], B.rowPtr[i + 1]];
    for (let p = A.rowPtr[i], q = B.rowPtr[i]; p < endA || q < endB; count++) {
      const j = Math.min(p < endA ? A.colIndex[p] : A.cols, q < endB ? B.colIndex[q] : A.cols);
      colIndex[count] = j;
      if (p < endA && A.colIndex[p] === j) accumulate(count, a, A, p++);
      if (q < endB && B.colIndex[q] === j) accumulate(count, b, B, q++);
    }
    rowPtr[i + 1] = count;
  }
  return SparseMatrix.adopt(A.rows, A.cols, {
    rowPtr,
    colIndex: colIndex.subarray(0, count),
    re: re.subarray(0, count),
    im: im?.subarray(0, count),
  });
}

/** Mᵀ, or Mᴴ if `conjugate`. */
export function transposed(M: SparseMatrix, conjugate: boolean): SparseMatrix {
  const { row, col, re, im } = M.toTriplets();
  return SparseMatrix.fromTriplets(M.cols, M.rows, { row: col, col: row, re, im: conjugate ? im?.map((x) => -x) : im });
}

/** AB, a row at a time (Gustavson 1978). */
export function sparseProduct(A: SparseMatrix, B: SparseMatrix): SparseMatrix {
  const [row, col, re, im]: number[][] = [[], [], [], []];
  const position = new Int32Array(B.cols).fill(-1);
  for (let i = 0; i < A.rows; i++) {
    const start = row.length;
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const k = A.colIndex[p];
      for (let q = B.rowPtr[k]; q < B.rowPtr[k + 1]; q++) {
        const j = B.colIndex[q];
        if (position[j] < start) {
          position[j] = row.push(i) - 1;
          col.push(j);
          re.push(0);
          im.push(0);
        }
        const [ai, bi] = [A.im?.[p] ?? 0, B.im?.[q] ?? 0];
        re[position[j]] += A.re[p] * B.re[q] - ai * bi;
        im[position[j]] += A.re[p] * bi + ai * B.re[q];
      }
    }
  }
  return SparseMatrix.fromTriplets(A.rows, B.cols, { row, col, re, im });
}
