// The smoother needs a positive diagonal. So where a matrix is not Hermitian, as in an absorbing layer, each row is
// divided by the phase of its diagonal entry. The coarse matrices come from the rows as they were, and keep their symmetry.

import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { diagonalOf, inRowSteps, modulus } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';

/**
 * The factors of modulus 1 that turn the rows, or nothing if all are 1. With `isUniform` they are one sign, that of most of
 * the diagonal, so that a cycle which was definite stays so.
 */
export function* turnsOf(M: SparseMatrix, isUniform: boolean): Steps<PackedMatrix | undefined> {
  const { data, field } = yield* diagonalOf(M);
  if (isUniform) {
    let balance = 0;
    for (let p = 0; p < data.length; p++) balance += Math.sign(data[p]);
    return balance < 0 ? new PackedMatrix(M.rows, 1, 'real', new Float64Array(M.rows).fill(-1)) : undefined;
  }
  if (field === 'real')
    return data.some((entry) => entry < 0)
      ? new PackedMatrix(
          M.rows,
          1,
          field,
          data.map((entry) => (entry < 0 ? -1 : 1)),
        )
      : undefined;
  for (let p = 0; p < data.length; p += 2) {
    const size = modulus(data[p], data[p + 1]);
    data[p] = size > 0 ? data[p] / size : 1;
    data[p + 1] = size > 0 ? -data[p + 1] / size : 0;
  }
  return new PackedMatrix(M.rows, 1, field, data);
}

/** diag(left) M diag(right)⁻¹. */
export function* turned(M: SparseMatrix, left: PackedMatrix | undefined, right?: PackedMatrix): Steps<SparseMatrix> {
  if (!(left || right)) return M;
  const { rows, cols, nnz, rowPtr, colIndex } = M;
  const isComplex = M.isComplex || left?.field === 'complex' || right?.field === 'complex';
  const [re, im] = [new Float64Array(nnz), isComplex ? new Float64Array(nnz) : undefined];
  const [l, r] = [left, right].map((turns) => turns?.toComplex().data);
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) {
      const [a, b] = l ? [l[2 * i], l[2 * i + 1]] : [1, 0];
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const c = r ? r[2 * colIndex[p]] : 1;
        const d = r ? -r[2 * colIndex[p] + 1] : 0;
        const cosine = a * c - b * d;
        const sine = a * d + b * c;
        const imaginary = M.im ? M.im[p] : 0;
        re[p] = cosine * M.re[p] - sine * imaginary;
        if (im) im[p] = sine * M.re[p] + cosine * imaginary;
      }
    }
  });
  return SparseMatrix.adopt(rows, cols, { rowPtr, colIndex, re, im });
}
