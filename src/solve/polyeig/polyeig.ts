// All eigenvalues of a dense matrix polynomial.
import { selectDevice } from '../../backend/select.js';
import type { RunOptions } from '../../call/options.js';
import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import type { EigenResult, Warning } from '../../call/result.js';
import { ascending } from '../../dense/checked.js';
import { type MatrixLike, toDense } from '../../matrix/matrix-like.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { EigenError } from '../../run/error.js';
import { Pacer } from '../../run/pacer.js';
import { warningsFor } from '../eig/warnings.js';
import { toCoefficients } from '../polyeigs/input.js';
import { DensePolynomialSolve, densePolynomial, gatherVectors } from './companion.js';

export interface PolyeigOptions extends RunOptions {
  /** Default true. */
  vectors?: boolean;
}

/** The order of the largest real pencil that `eig` takes. A complex one may be 1/√2 of that. */
const MOST_ORDER = 9200;

/** The backward error that every pair must meet, for a linearisation of that order. */
const toleranceFor = (order: number): number => Math.max(1e-12, 8 * order * Number.EPSILON);

/**
 * All d·n eigenvalues of A₀ + λA₁ + … + λᵈA_d, ascending by real and then imaginary part. Those that a singular A_d
 * makes infinite come last.
 */
export async function polyeig(matrices: readonly MatrixLike[], options: PolyeigOptions = {}): Promise<EigenResult> {
  const started = performance.now();
  checkKeys('polyeig', options, ['vectors', ...RUN_OPTIONS]);
  checkChoice('vectors', options.vectors, [true, false]);
  checkRunOptions(options);
  const given = toCoefficients(matrices);
  const [size, isComplex] = [given[0].rows, given.some((A) => A.isComplex)];
  const order = size * (given.length - 1);
  if (order * (isComplex ? Math.SQRT2 : 1) > MOST_ORDER) {
    throw new EigenError(
      'too-large',
      `All ${order} eigenvalues do not fit in WebAssembly's 4 GiB. Use polyeigs for some of them.`,
    );
  }
  const pacer = new Pacer(options.signal);
  const warnings: Warning[] = [];
  if (await selectDevice(options.backend)) {
    warnings.push({ code: 'backend-fallback', message: 'polyeig does not use WebGPU, so it ran on the CPU.' });
  }
  const polynomial = await pacer.run(densePolynomial(given.map(toDense)));
  const solve = new DensePolynomialSolve(polynomial, options, pacer);
  const passed = (await solve.pairs()).filter(({ error }) => error <= toleranceFor(order));
  const pairs = ascending(passed.map(({ value }) => value)).map((j) => passed[j]);
  const values = pairs.map(({ value }) => value);
  const [doubtful, defective] = [pairs.map(({ isInDoubt }) => isInDoubt), pairs.map((pair) => pair.isNearDefective)];
  const finding =
    'Some eigenvalues are defective or nearly so, and may be far less accurate than their backward errors.';
  warnings.push(...warningsFor(values, doubtful, defective, finding));
  const vectors = options.vectors !== false && (await pacer.run(gatherVectors(pairs, size)));
  const { iterations: outerIterations, matvecs } = solve;
  const result: EigenResult = {
    values,
    ...(vectors && {
      vectors,
      residuals: pairs.map(({ error }) => error),
      errors: pairs.map(({ valueError }) => valueError),
    }),
    warnings,
    stats: {
      method: 'qz',
      backend: 'cpu',
      seconds: (performance.now() - started) / 1000,
      outerIterations,
      matvecs,
      realMatvecs: matvecs * (isComplex ? 4 : 2),
      preconditionerCalls: 0,
    },
  };
  if (pairs.length === order) return result;
  throw new EigenError(
    'not-converged',
    `Only ${pairs.length} of ${order} eigenpairs passed the residual check; they are in partial. If the others are too large or too small for a double, rescale λ. Otherwise try polyeigs with a target near them.`,
    { partial: result },
  );
}
