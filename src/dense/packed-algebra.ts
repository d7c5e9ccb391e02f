// Arithmetic on the small matrices of a projection method. Results are new matrices, real if all operands are.
import { type Complex, complex, type Scalar } from '../matrix/complex.js';
import { deinterleave, PackedMatrix } from '../matrix/packed-matrix.js';
import { product } from './gemm.js';

export function frobenius(M: PackedMatrix): number {
  let squares = 0;
  for (let p = 0, { data } = M; p < data.length; p++) squares += data[p] * data[p];
  return Math.sqrt(squares);
}

/** Y ← Y + factor·X, in place. Y is complex if either of those is. */
export function addScaled(Y: PackedMatrix, factor: Scalar, X: PackedMatrix): PackedMatrix {
  const { re, im } = typeof factor === 'number' ? complex(factor) : factor;
  const [x, y] = [(Y.field === 'complex' ? X.toComplex() : X).data, Y.data];
  for (let p = 0; p < x.length; p++) y[p] += re * x[p];
  for (let p = 0; im !== 0 && p < x.length; p += 2) {
    y[p] -= im * x[p + 1];
    y[p + 1] += im * x[p];
  }
  return Y;
}

const isReal = (factor: Scalar): boolean => typeof factor === 'number' || factor.im === 0;

export function scaled(factor: Scalar, M: PackedMatrix): PackedMatrix {
  return addScaled(new PackedMatrix(M.rows, M.cols, isReal(factor) ? M.field : 'complex'), factor, M);
}

/** A − θB. */
export function minus(A: PackedMatrix, theta: Scalar, B: PackedMatrix): PackedMatrix {
  const term = scaled(theta, A.field === 'complex' ? B.toComplex() : B);
  const { data } = term.field === 'complex' ? A.toComplex() : A;
  for (let p = 0, result = term.data; p < data.length; p++) result[p] = data[p] - result[p];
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
