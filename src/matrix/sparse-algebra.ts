// What the solvers need to know of a sparse matrix, and the few matrices that they derive from it.

import { finish, type Steps } from '../run/pacer.js';
import type { Complex } from './complex.js';
import { MIRROR_TOLERANCE } from './entries.js';
import { PackedMatrix } from './packed-matrix.js';
import { type Csr, SparseMatrix } from './sparse-matrix.js';

export interface Symmetry {
  /** M = Mᵀ. */
  symmetric: boolean;
  /** M = Mᴴ. A real matrix is both or neither. */
  hermitian: boolean;
}

const ROWS_PER_STEP = 16384;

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
export function norm1(M: SparseMatrix): number {
  const { cols, colIndex, re, im } = M;
  const sums = new Float64Array(cols);
  for (let p = 0; p < re.length; p++) sums[colIndex[p]] += im ? modulus(re[p], im[p]) : Math.abs(re[p]);
  let largest = 0;
  for (let j = 0; j < cols; j++) largest = Math.max(largest, sums[j]);
  return largest;
}

export function symmetryOf(M: SparseMatrix): Symmetry {
  const { rows, rowPtr, colIndex, re, im } = M;
  let symmetric = true;
  let hermitian = true;
  // Rows are visited in order, so the mirror of (i, j) is the first entry of row j that has not been passed.
  const next = rowPtr.slice(0, rows);
  for (let i = 0; i < rows && (symmetric || hermitian); i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIndex[p];
      while (next[j] < rowPtr[j + 1] && colIndex[next[j]] < i) next[j]++;
      const q = next[j];
      const isMirrored = q < rowPtr[j + 1] && colIndex[q] === i;
      const imaginary = im ? im[p] : 0;
      const mirror = im && isMirrored ? im[q] : 0;
      const slack = MIRROR_TOLERANCE * (Math.abs(re[p]) + Math.abs(imaginary));
      const gap = Math.abs(re[p] - (isMirrored ? re[q] : 0));
      if (gap + Math.abs(imaginary - mirror) > slack) symmetric = false;
      if (gap + Math.abs(imaginary + mirror) > slack) hermitian = false;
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
export function largestInLines(M: SparseMatrix): Float64Array {
  const { rows, rowPtr, colIndex, re, im } = M;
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
  return finish(combinationSteps(a, A, b, B));
}

/** `linearCombination`, in steps. */
export function* combinationSteps(a: Complex, A: SparseMatrix, b: Complex, B: SparseMatrix): Steps<SparseMatrix> {
  const rowPtr = new Int32Array(A.rows + 1);
  const colIndex = new Int32Array(A.nnz + B.nnz);
  const re = new Float64Array(colIndex.length);
  const im = A.im || B.im || a.im !== 0 || b.im !== 0 ? new Float64Array(colIndex.length) : undefined;
  for (let first = 0; first < A.rows; first += ROWS_PER_STEP) {
    combineRows(a, A, b, B, { rowPtr, colIndex, re, im }, first, Math.min(A.rows, first + ROWS_PER_STEP));
    yield;
  }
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
