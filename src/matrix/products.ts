// Products in which a factor is sparse. The callers have checked that the shapes fit.
import { EigenError } from '../run/error.js';
import { DenseMatrix } from './dense-matrix.js';
import { checkDenseShape, checkShape, MAX_ENTRIES } from './entries.js';
import { type Csr, SparseMatrix } from './sparse-matrix.js';

function checkEntries(count: number): void {
  if (count > MAX_ENTRIES) {
    throw new EigenError('too-large', `The product has more than ${MAX_ENTRIES} entries. Apply its factors in turn.`);
  }
}

function emptyRows(rows: number, count: number, isComplex: boolean): Csr {
  checkEntries(count);
  const im = isComplex ? new Float64Array(count) : undefined;
  return { rowPtr: new Int32Array(rows + 1), colIndex: new Int32Array(count), re: new Float64Array(count), im };
}

/** Y ← Y + sign · AX, where `values` stands for the entries of A. */
function addProduct(A: SparseMatrix, values: Float64Array, sign: number, X: Float64Array, Y: Float64Array): void {
  const { rows, cols, rowPtr, colIndex } = A;
  for (let x = 0, y = 0; y < Y.length; x += cols, y += rows) {
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += values[p] * X[x + colIndex[p]];
      Y[y + i] += sign * sum;
    }
  }
}

export function sparseTimesDense(A: SparseMatrix, X: DenseMatrix): DenseMatrix {
  checkDenseShape(A.rows, X.cols);
  const re = new Float64Array(A.rows * X.cols);
  const im = A.im || X.im ? new Float64Array(re.length) : undefined;
  addProduct(A, A.re, 1, X.re, re);
  if (A.im && X.im) addProduct(A, A.im, -1, X.im, re);
  if (im && X.im) addProduct(A, A.re, 1, X.im, im);
  if (im && A.im) addProduct(A, A.im, 1, X.re, im);
  return DenseMatrix.adopt(A.rows, X.cols, re, im);
}

/** AB, a row at a time (Gustavson 1978): one pass counts the entries, and another sums them. */
export function sparseProduct(A: SparseMatrix, B: SparseMatrix): SparseMatrix {
  const latestRow = new Int32Array(B.cols).fill(-1);
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      for (let q = B.rowPtr[A.colIndex[p]], end = B.rowPtr[A.colIndex[p] + 1]; q < end; q++) {
        if (latestRow[B.colIndex[q]] !== i) count++;
        latestRow[B.colIndex[q]] = i;
      }
    }
    checkEntries(count);
  }
  const product = emptyRows(A.rows, count, A.isComplex || B.isComplex);
  const { rowPtr, colIndex, re, im } = product;
  const [sumRe, sumIm] = [new Float64Array(B.cols), new Float64Array(B.cols)];
  latestRow.fill(-1);
  for (let i = 0, next = 0; i < A.rows; rowPtr[++i] = next) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const [aRe, aIm] = [A.re[p], A.im ? A.im[p] : 0];
      for (let q = B.rowPtr[A.colIndex[p]], end = B.rowPtr[A.colIndex[p] + 1]; q < end; q++) {
        const j = B.colIndex[q];
        const bIm = B.im ? B.im[q] : 0;
        if (latestRow[j] !== i) colIndex[next++] = j;
        latestRow[j] = i;
        sumRe[j] += aRe * B.re[q] - aIm * bIm;
        sumIm[j] += aRe * bIm + aIm * B.re[q];
      }
    }
    colIndex.subarray(rowPtr[i], next).sort();
    for (let p = rowPtr[i]; p < next; p++) {
      const j = colIndex[p];
      re[p] = sumRe[j];
      if (im) im[p] = sumIm[j];
      sumRe[j] = sumIm[j] = 0;
    }
  }
  return SparseMatrix.adopt(A.rows, B.cols, product);
}

/** A ⊗ B: block (i, j) is A[i, j] · B. */
export function kroneckerProduct(A: SparseMatrix, B: SparseMatrix): SparseMatrix {
  const [rows, cols] = [A.rows * B.rows, A.cols * B.cols];
  checkShape(rows, cols);
  const product = emptyRows(rows, A.nnz * B.nnz, A.isComplex || B.isComplex);
  const { rowPtr, colIndex, re, im } = product;
  for (let row = 0, next = 0; row < rows; rowPtr[++row] = next) {
    const [i, k] = [Math.floor(row / B.rows), row % B.rows];
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const [aRe, aIm] = [A.re[p], A.im ? A.im[p] : 0];
      for (let q = B.rowPtr[k]; q < B.rowPtr[k + 1]; q++, next++) {
        const bIm = B.im ? B.im[q] : 0;
        colIndex[next] = A.colIndex[p] * B.cols + B.colIndex[q];
        re[next] = aRe * B.re[q] - aIm * bIm;
        if (im) im[next] = aRe * bIm + aIm * B.re[q];
      }
    }
  }
  return SparseMatrix.adopt(rows, cols, product);
}
