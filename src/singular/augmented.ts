// The larger matrices whose factors or eigenvalues give the singular values of A.
import { inRowSteps, transposeSteps } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';

/** [sA; δI]. */
export function* damped(A: SparseMatrix, scale: number, delta: number): Steps<SparseMatrix> {
  const { rows, cols, nnz } = A;
  const [rowPtr, colIndex] = [new Int32Array(rows + cols + 1), new Int32Array(nnz + cols)];
  const [re, im] = [new Float64Array(nnz + cols), A.im && new Float64Array(nnz + cols)];
  rowPtr.set(A.rowPtr);
  yield* inSteps(nnz, (from, to) => {
    colIndex.set(A.colIndex.subarray(from, to), from);
    for (let p = from; p < to; p++) re[p] = scale * A.re[p];
    for (let p = from; im && A.im && p < to; p++) im[p] = scale * A.im[p];
  });
  for (let j = 0; j < cols; j++) {
    rowPtr[rows + j + 1] = nnz + j + 1;
    colIndex[nnz + j] = j;
    re[nnz + j] = delta;
  }
  return SparseMatrix.adopt(rows + cols, cols, { rowPtr, colIndex, re, im });
}

/** The Hermitian matrix [αI sA; sAᴴ −βI]. */
export function* augmented(A: SparseMatrix, scale: number, alpha: number, beta: number): Steps<SparseMatrix> {
  const order = A.rows + A.cols;
  const [rowPtr, colIndex] = [new Int32Array(order + 1), new Int32Array(2 * A.nnz + order)];
  const [re, im] = [new Float64Array(colIndex.length), A.im && new Float64Array(colIndex.length)];
  for (const isUpper of [true, false]) {
    const M = isUpper ? A : yield* transposeSteps(A, true);
    const [top, shift] = isUpper ? [0, A.rows] : [A.rows, 0];
    yield* inRowSteps([M], (first, end) => {
      for (let i = first, row = top + first; i < end; i++, row++) {
        rowPtr[row + 1] = rowPtr[row] + M.rowPtr[i + 1] - M.rowPtr[i] + 1;
        const diagonal = isUpper ? rowPtr[row] : rowPtr[row + 1] - 1;
        colIndex[diagonal] = row;
        re[diagonal] = isUpper ? alpha : -beta;
        for (let p = M.rowPtr[i], q = rowPtr[row] + Number(isUpper); p < M.rowPtr[i + 1]; p++, q++) {
          colIndex[q] = shift + M.colIndex[p];
          re[q] = scale * M.re[p];
          if (im && M.im) im[q] = scale * M.im[p];
        }
      }
    });
  }
  return SparseMatrix.adopt(order, order, { rowPtr, colIndex, re, im });
}
