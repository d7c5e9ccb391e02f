// The options and the result of `pseudospectrum`, and the checks of its matrices.
import { checkRunOptions, type Progress, RUN_OPTIONS, type RunOptions } from '../../call/options.js';
import type { Stats, Warning } from '../../call/result.js';
import { DECLARED_ASYMMETRY } from '../../call/structure.js';
import { largestPart } from '../../dense/passes.js';
import { indefiniteWeight } from '../../dense/resolvent/form.js';
import { complex, reciprocalPowerOfTwo } from '../../matrix/complex.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { type Matrix, type MatrixLike, toMatrix, toSparseSteps } from '../../matrix/matrix-like.js';
import { combinationSteps, diagonalOf, scaleLines, transposeSteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkChoice, checkKeys, checkPositive } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';

export interface PseudospectrumProgress extends Progress {
  /** The numbers of the rows done so far, in the order in which they were done. `converged` counts their points. */
  rows: number[];
  /** The array that the result will hold, with NaN in the other rows. It must not be changed or transferred. */
  sigmaMin: Float64Array;
}

export interface PseudospectrumOptions extends Omit<RunOptions, 'onProgress'> {
  /** The ends of the grid, which belong to it. */
  re: readonly [number, number];
  im: readonly [number, number];
  /** How many points lie along `re`, and along `im`. */
  points: readonly [number, number];
  /** Makes the matrix zB − A. */
  B?: MatrixLike;
  /** A Hermitian positive definite W. Vectors are then measured in the energy norm √(xᴴWx). */
  weight?: MatrixLike;
  /** Measures (zB − A)x in the dual norm √(rᴴW⁻¹r), as for finite elements, where it is a load. Default false. */
  dual?: boolean;
  /** The relative error allowed in each value. Default 5e-4; most are far more accurate. */
  tol?: number;
  /** Default `'auto'`: whichever of one Schur form, and sparse factors at each point, costs less. */
  method?: 'auto' | 'schur' | 'sparse';
  onProgress?: (progress: PseudospectrumProgress) => void;
}

export interface PseudospectrumResult {
  /** The least singular value of zB − A at z = re[i] + i · im[j] is at index j · re.length + i. */
  sigmaMin: Float64Array;
  /** The coordinates of the grid. */
  re: Float64Array;
  im: Float64Array;
  /** About the rounding error of every value. One that is below it says only that σ is too. */
  floor: number;
  warnings: Warning[];
  /**
   * `outerIterations` counts the points that were computed, and `matvecs` the solves with zB − A or its adjoint. With a
   * device, `redone` counts the points whose values were too small for its precision, so that the CPU found them.
   */
  stats: Stats & { redone?: number };
}

export function checkOptions(options: PseudospectrumOptions): void {
  checkKeys('pseudospectrum', options, ['re', 'im', 'points', 'B', 'weight', 'dual', 'tol', 'method', ...RUN_OPTIONS]);
  checkRunOptions(options as RunOptions);
  checkChoice('dual', options.dual, [true, false]);
  checkChoice('method', options.method, ['auto', 'schur', 'sparse']);
  checkPositive('tol', options.tol);
  if (options.dual && options.weight === undefined)
    throw invalidInput('dual needs a weight, whose dual norm it asks for.');
}

/** A square matrix, of the order of A if that is given. */
export function toTerm(value: unknown, name: string, order?: number): Matrix {
  if (isLinearOperator(value)) {
    throw new EigenError(
      'unsupported',
      `${name} is an operator, but a pseudospectrum needs its entries, to factor them.`,
    );
  }
  const matrix = toMatrix(value, name);
  const { rows, cols } = matrix;
  if (order !== undefined && (rows !== order || cols !== order)) {
    throw invalidInput(`${name} must be ${order} × ${order}, as A is, but it is ${rows} × ${cols}.`);
  }
  if (rows !== cols || rows === 0) {
    throw invalidInput(`${name} must be square and not empty to have a pseudospectrum, but it is ${rows} × ${cols}.`);
  }
  return matrix;
}

/** The Hermitian part of a weight, times the power of two that brings its largest entry to about 1. */
export function* toWeight(matrix: Matrix): Steps<{ weight: SparseMatrix; factor: number }> {
  const W = yield* toSparseSteps(matrix);
  const [adjoint, diagonal] = [yield* transposeSteps(W, true), yield* diagonalOf(W)];
  const units = Float64Array.from({ length: W.rows }, (_, i) => 1 / Math.sqrt(diagonal.get(i).re));
  if (!units.every(Number.isFinite)) throw indefiniteWeight();
  const skew = yield* combinationSteps(complex(1), W, complex(-1), adjoint);
  const asymmetry = yield* largestPart(yield* scaleLines(skew, units, units));
  if (asymmetry > DECLARED_ASYMMETRY) {
    throw invalidInput(
      `weight must be Hermitian, but it differs from its conjugate transpose by ${asymmetry.toExponential(1)} of its diagonal. For the norm ‖Fx‖, give FᴴF.`,
    );
  }
  const factor = reciprocalPowerOfTwo(yield* largestPart(W));
  return { weight: yield* combinationSteps(complex(factor / 2), W, complex(factor / 2), adjoint), factor };
}
