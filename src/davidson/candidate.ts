// The approximate eigenpair that an extraction picks, and what is known of it without touching a long vector.
import type { Op } from '../backend/cpu/gemm.js';
import { product } from '../dense/gemm.js';
import { dot, frobenius, minus, orthonormalBasis, projectOut, scaled } from '../dense/packed-algebra.js';
import { abs, type Complex, complex, div, scale } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';

/** The deflated pencil on the active vectors. */
export interface Projection {
  /** The images of the active vectors, as coordinates in an orthonormal basis. */
  A: PackedMatrix;
  B: PackedMatrix;
  /** U*AU and U*BU, where the pencil is self-adjoint in the form that `star` stands for. */
  galerkin: { star: Op; A: PackedMatrix; B: PackedMatrix } | undefined;
}

export interface Choice {
  /** The unit vector u, in the active basis. Complex in a real space if it belongs to a conjugate pair. */
  vector: PackedMatrix;
  /** An orthonormal basis of u, or in a real space of u and its conjugate. */
  span: PackedMatrix;
  /** The distance to the next best approximate eigenvalue. */
  gap: number;
  /** The best `count` vectors of the space, or one more where that keeps a pair whole. */
  best(count: number): PackedMatrix;
}

export interface Candidate extends Choice {
  /** The best estimate θ of the eigenvalue. Infinite if Bu = 0. */
  value: Complex;
  /** The value that minimises ‖Au − θBu‖. */
  leastSquaresValue: Complex;
  /** Bu / ‖Bu‖ and the residual at the least-squares value, which is orthogonal to it. */
  image: PackedMatrix;
  residual: PackedMatrix;
  /** An orthonormal basis of B · span. */
  images: PackedMatrix;
  /** ‖Bu‖. */
  derivativeNorm: number;
  /** The residual that locking would leave in the Schur form. */
  residualNorm: number;
  /** ‖r‖ / ‖Bu‖: the residual in units of the eigenvalue. */
  uncertainty: number;
  /** Whether the pencil is self-adjoint and u is far enough from isotropic to use that. */
  isRegular: boolean;
}

/**
 * Below this |u*Bu| / (‖u‖‖Bu‖) the skew projector has a norm that f32 cannot carry, and the Rayleigh quotient is
 * worse than the least-squares value. Such a vector is treated as one of a general pencil.
 */
const ISOTROPIC = 1e-5;

export function assess({ A, B, galerkin }: Projection, choice: Choice): Candidate {
  const { vector, span } = choice;
  const [Au, Bu] = [product(A, vector), product(B, vector)];
  const derivativeNorm = frobenius(Bu);
  const image = scaled(derivativeNorm > 0 ? 1 / derivativeNorm : 0, Bu);
  const along = dot(image, Au);
  const leastSquaresValue = derivativeNorm > 0 ? scale(along, 1 / derivativeNorm) : complex(Number.POSITIVE_INFINITY);
  const residual = minus(Au, along, image);
  const images = orthonormalBasis(product(B, span));

  let value = leastSquaresValue;
  let isRegular = false;
  if (galerkin && span.cols === 1) {
    const [uAu, uBu] = [galerkin.A, galerkin.B].map((M) => product(vector, product(M, vector), galerkin.star).get(0));
    isRegular = abs(uBu) > ISOTROPIC * derivativeNorm;
    if (isRegular) value = div(uAu, uBu);
    if (isRegular && galerkin.star === 'adjoint') value = complex(value.re);
  }
  const residualNorm = frobenius(span.cols === 1 ? residual : projectOut(images, product(A, span)));
  const uncertainty = frobenius(residual) / derivativeNorm;
  return {
    ...choice,
    value,
    leastSquaresValue,
    image,
    residual,
    images,
    derivativeNorm,
    residualNorm,
    uncertainty,
    isRegular,
  };
}
