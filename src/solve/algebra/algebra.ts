// The public matrix algebra: each call checks its operands, and picks the routine for their kinds.
import { product } from '../../dense/gemm.js';
import { toColumns, type VectorLike } from '../../matrix/columns.js';
import { type ComplexVector, ONE, type Scalar, toComplex } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { checkDenseShape } from '../../matrix/entries.js';
import { type Matrix, type MatrixLike, type MlMatrix, toDense, toMatrix, toSparse } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { kroneckerProduct, sparseProduct, sparseTimesDense } from '../../matrix/products.js';
import { linearCombination as sparseSum, transposed } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../../run/error.js';

/** What is dense by its type. A matrix of mathjs may be either kind. */
type DenseLike = DenseMatrix | readonly ArrayLike<Scalar>[] | MlMatrix;
type Terms<Kind> = readonly (readonly [weight: Scalar, matrix: Kind])[];

const shapeOf = ({ rows, cols }: Matrix): string => `${rows} × ${cols}`;

/** The entries of a matrix are finite, so a result that has overflowed is refused. */
function finite<Kind extends Matrix>(result: Kind): Kind {
  for (const part of [result.re, result.im ?? []]) {
    for (let p = 0; p < part.length; p++) {
      if (!Number.isFinite(part[p])) throw invalidInput('The result overflows. Scale the operands down.');
    }
  }
  return result;
}

function mirrored(A: Matrix, conjugate: boolean): Matrix {
  if (A instanceof SparseMatrix) return transposed(A, conjugate);
  const im = conjugate ? A.im?.map((value) => 0 - value) : A.im;
  // The columns of A are the rows of its transpose.
  return DenseMatrix.fromArrays(A.cols, A.rows, { re: A.re, im, order: 'row' });
}

/** Aᵀ, of the same kind as A. */
export function transpose(A: SparseMatrix): SparseMatrix;
export function transpose(A: DenseLike): DenseMatrix;
export function transpose(A: MatrixLike): Matrix;
export function transpose(A: MatrixLike): Matrix {
  return mirrored(toMatrix(A, 'A'), false);
}

/** Aᴴ, the conjugate transpose, of the same kind as A. */
export function adjoint(A: SparseMatrix): SparseMatrix;
export function adjoint(A: DenseLike): DenseMatrix;
export function adjoint(A: MatrixLike): Matrix;
export function adjoint(A: MatrixLike): Matrix {
  return mirrored(toMatrix(A, 'A'), true);
}

function productOf(A: Matrix, X: Matrix): Matrix {
  if (A instanceof SparseMatrix) return X instanceof SparseMatrix ? sparseProduct(A, X) : sparseTimesDense(A, X);
  if (X instanceof SparseMatrix) return mirrored(finite(productOf(mirrored(X, false), mirrored(A, false))), false);
  checkDenseShape(A.rows, X.cols);
  return product(PackedMatrix.fromDense(A), PackedMatrix.fromDense(X)).toDense();
}

/** AX. It is a vector if X is, sparse if both are, and otherwise dense. */
export function multiply(A: MatrixLike, X: VectorLike): ComplexVector;
export function multiply(A: SparseMatrix, X: SparseMatrix): SparseMatrix;
export function multiply(A: MatrixLike, X: DenseLike): DenseMatrix;
export function multiply(A: DenseLike, X: MatrixLike): DenseMatrix;
export function multiply(A: MatrixLike, X: MatrixLike): Matrix;
export function multiply(A: MatrixLike, X: MatrixLike | VectorLike): Matrix | ComplexVector {
  const left = toMatrix(A, 'A');
  const { columns, isVector } = toColumns(X, 'X');
  if (left.cols !== columns.rows) {
    const right = isVector ? `a vector of ${columns.rows} entries` : `a ${shapeOf(columns)} matrix`;
    throw invalidInput(`A ${shapeOf(left)} matrix cannot multiply ${right}: X must have ${left.cols} rows.`);
  }
  const result = finite(productOf(left, columns));
  return isVector ? toDense(result).column(0) : result;
}

/** αA + βB + …, given as `[[α, A], [β, B], …]`. It is sparse if every matrix is, on the union of their patterns. */
export function linearCombination(terms: Terms<SparseMatrix>): SparseMatrix;
export function linearCombination(terms: Terms<DenseLike>): DenseMatrix;
export function linearCombination(terms: Terms<MatrixLike>): Matrix;
export function linearCombination(terms: Terms<MatrixLike>): Matrix {
  if (!Array.isArray(terms) || terms.length === 0) {
    const got = Array.isArray(terms) ? 'an empty array' : describe(terms);
    throw invalidInput(`linearCombination needs an array of pairs [weight, matrix], but it got ${got}.`);
  }
  const checked = Array.from(terms, (term, t) => {
    if (!Array.isArray(term) || term.length !== 2) throw invalidInput(`Term ${t} must be a pair [weight, matrix].`);
    return { weight: toComplex(term[0], `The weight of term ${t}`), matrix: toMatrix(term[1], `Term ${t}`) };
  });
  const first = checked[0].matrix;
  let sum = SparseMatrix.fromTriplets(first.rows, first.cols, { row: [], col: [], re: [] });
  for (const [t, { weight, matrix }] of checked.entries()) {
    if (shapeOf(matrix) !== shapeOf(first)) {
      throw invalidInput(
        `The terms must have one shape, but term 0 is ${shapeOf(first)} and term ${t} is ${shapeOf(matrix)}.`,
      );
    }
    sum = sparseSum(ONE, sum, weight, toSparse(matrix));
  }
  return finite(checked.every(({ matrix }) => matrix instanceof SparseMatrix) ? sum : toDense(sum));
}

/** The Kronecker product A ⊗ B, whose block (i, j) is A[i, j] · B. It is sparse if either is. */
export function kron(A: SparseMatrix, B: MatrixLike): SparseMatrix;
export function kron(A: MatrixLike, B: SparseMatrix): SparseMatrix;
export function kron(A: DenseLike, B: DenseLike): DenseMatrix;
export function kron(A: MatrixLike, B: MatrixLike): Matrix;
export function kron(A: MatrixLike, B: MatrixLike): Matrix {
  const [outer, inner] = [toMatrix(A, 'A'), toMatrix(B, 'B')];
  const isDense = outer instanceof DenseMatrix && inner instanceof DenseMatrix;
  if (isDense) checkDenseShape(outer.rows * inner.rows, outer.cols * inner.cols);
  const result = finite(kroneckerProduct(toSparse(outer), toSparse(inner)));
  return isDense ? toDense(result) : result;
}
