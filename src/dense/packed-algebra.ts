// Arithmetic on the small matrices of a projection method. Results are new matrices, real if all operands are.
import { type Complex, complex, type Scalar } from '../matrix/complex.js';
import { deinterleave, PackedMatrix } from '../matrix/packed-matrix.js';
import { product } from './gemm.js';

export function frobenius(M: PackedMatrix): number {
  let squares = 0;
  for (const value of M.data) squares += value * value;
  return Math.sqrt(squares);
}

export function scaled(factor: Scalar, M: PackedMatrix): PackedMatrix {
  const { re, im } = typeof factor === 'number' ? complex(factor) : factor;
  const source = im === 0 ? M : M.toComplex();
  const data = source.data.map((value) => re * value);
  if (im !== 0) {
    for (let p = 0; p < data.length; p += 2) {
      data[p] -= im * source.data[p + 1];
      data[p + 1] += im * source.data[p];
    }
  }
  return new PackedMatrix(M.rows, M.cols, source.field, data);
}

/** A − θB. */
export function minus(A: PackedMatrix, theta: Scalar, B: PackedMatrix): PackedMatrix {
  const term = scaled(theta, A.field === 'complex' ? B.toComplex() : B);
  const { data } = term.field === 'complex' ? A.toComplex() : A;
  for (let p = 0; p < data.length; p++) term.data[p] = data[p] - term.data[p];
  return term;
}

/** xᴴy for columns x and y. */
export function dot(x: PackedMatrix, y: PackedMatrix): Complex {
  return product(x, y, 'adjoint').get(0, 0);
}

/** M in the top left corner of a matrix of zeros. */
export function padded(M: PackedMatrix, rows: number, cols: number = M.cols): PackedMatrix {
  const result = new PackedMatrix(rows, cols, M.field);
  result.place(0, 0, M);
  return result;
}

/** [A B]. */
export function beside(A: PackedMatrix, B: PackedMatrix): PackedMatrix {
  if (A.field !== B.field) return beside(A.toComplex(), B.toComplex());
  const result = padded(A, A.rows, A.cols + B.cols);
  result.place(0, A.cols, B);
  return result;
}

/** (I − ZZᴴ)M for orthonormal Z, in two passes so that what is left is orthogonal however little it is. */
export function projectOut(Z: PackedMatrix, M: PackedMatrix): PackedMatrix {
  const pass = (X: PackedMatrix): PackedMatrix => minus(X, 1, product(Z, product(Z, X, 'adjoint')));
  return Z.cols === 0 ? M : pass(pass(M));
}

/** Orthonormalises the columns in order, and drops those of which less than `cutoff` is new. Zero rows stay zero. */
export function orthonormalBasis(M: PackedMatrix, cutoff: number = Number.EPSILON): PackedMatrix {
  const basis = new PackedMatrix(M.rows, M.cols, M.field);
  let rank = 0;
  for (let j = 0; j < M.cols; j++) {
    const rest = projectOut(basis.columns(0, rank), M.columns(j));
    const size = frobenius(rest);
    if (!(size > cutoff * frobenius(M.columns(j)))) continue;
    // What is left may be hardly more than rounding, so it is made orthogonal again at full length.
    const unit = projectOut(basis.columns(0, rank), scaled(1 / size, rest));
    if (frobenius(unit) > 0.5) basis.place(0, rank++, scaled(1 / frobenius(unit), unit));
  }
  return basis.columns(0, rank);
}

/** [Re X, Im X]. */
export function realParts(X: PackedMatrix): PackedMatrix {
  const parts = new PackedMatrix(X.rows, 2 * X.cols, 'real');
  if (X.field === 'real') parts.data.set(X.data);
  else deinterleave(X.data, parts.columns(0, X.cols).data, parts.columns(X.cols, X.cols).data);
  return parts;
}
