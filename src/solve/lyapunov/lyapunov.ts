// Low-rank solutions of large Lyapunov equations A X Mᵀ + M X Aᵀ + F Fᵀ = 0.

import type { RunOptions } from '../../call/options.js';
import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import type { Warning } from '../../call/result.js';
import { Run } from '../../call/run.js';
import { product } from '../../dense/gemm.js';
import { frobenius, minus, scaled } from '../../dense/packed-algebra.js';
import { largestMagnitude } from '../../dense/passes.js';
import { reciprocalPowerOfTwo } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type MatrixLike, toDense, toMatrix } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { sparseIdentity } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';
import { type Scaling, scaledMatrices, scaledRows, scalingsOf } from '../../stability/balance.js';
import { type Context, withBasis } from '../../stability/context.js';
import type { Family } from '../../stability/family.js';
import { KrylovSpace } from '../../stability/krylov-space.js';
import { GalerkinLyapunov, LYAPUNOV_METHODS, type LyapunovMethod } from '../../stability/low-rank.js';
import { orthogonalFactor } from '../../stability/orthogonal-factor.js';
import type { LowRank } from '../../stability/ritz.js';
import { symmetricProduct } from '../../stability/small-matrices.js';
import { shortForm } from '../../stability/tall.js';
import { ONLY_A, ONLY_M } from '../../stability/weights.js';
import { checkReal, type StabilityStats, statsOf, toRealSquare, withFamily } from '../stability/run.js';

export interface LyapunovOptions extends RunOptions {
  /** Nonsingular. Default: the identity. */
  M?: MatrixLike;
  /** Default `'rational-krylov'`, which factors A − σM for a few σ. `'block-krylov'` factors only M. */
  method?: LyapunovMethod;
  /** On `residual`. Default 1e-10; or, with a warning, what rounding errors allow, up to 1e-6. */
  tol?: number;
  /** The most columns in the Krylov basis. Default 1000, or 30 for each column of F if that is more. */
  maxSize?: number;
}

/** X = V diag(values) Vᵀ. */
export interface LyapunovResult {
  /** By descending modulus. They are positive if (A, M) is stable. */
  values: number[];
  /** V, with orthonormal columns. */
  vectors: DenseMatrix;
  /** ‖A X Mᵀ + M X Aᵀ + F Fᵀ‖ / ‖F Fᵀ‖ in the Frobenius norm, computed in f64 from the caller's matrices. */
  residual: number;
  warnings: Warning[];
  stats: StabilityStats;
}

interface Solution extends LowRank {
  residual: number;
  /** The residual of the balanced equations, and the larger of the two. */
  balanced: number;
  worst: number;
  /** Whether the basis reached `maxSize`. */
  isFull: boolean;
}

type Settings = Required<Pick<LyapunovOptions, 'method' | 'tol' | 'maxSize'>>;

const DEFAULT_TOLERANCE = 1e-10;
const LOOSEST_DEFAULT = 1e-6;
const MOST_TIGHTENINGS = 6;

/**
 * The residual of a solution in the caller's unknowns, for the equations as they are balanced and as the caller has
 * them. With [AU MU F] = QR, it has the norm of the same expression in the columns of R.
 */
async function residualsOf(family: Family, X: LowRank, F: PackedMatrix, { left, right }: Scaling): Promise<number[]> {
  const [rank, U] = [X.values.length, scaledRows(X.U, right, -1)];
  const images = [await family.times(ONLY_A, U), await family.times(ONLY_M, U), F];
  const residuals: number[] = [];
  for (const scales of left ? [undefined, left] : [undefined]) {
    const R = await family.monitor.pacer.run(shortForm(images.map((image) => scaledRows(image, scales, -1))));
    const [AU, MU, f] = [R.columns(0, rank), R.columns(rank, rank), R.columns(2 * rank, F.cols)];
    for (const [j, value] of X.values.entries()) AU.place(0, j, scaled(value, AU.columns(j)));
    const source = product(f, f, 'none', 'transpose');
    residuals.push(frobenius(minus(symmetricProduct(AU, MU), -1, source)) / frobenius(source));
  }
  return residuals;
}

/** Solves S X + X Sᵀ = −P Pᵀ with S = M⁻¹A and P = M⁻¹F, whose residual is the caller's but for the factors M. */
async function solve(
  context: Context,
  F: PackedMatrix,
  scaling: Scaling,
  { method, tol, maxSize }: Settings,
): Promise<Solution> {
  const { family } = context;
  if (await family.isSingular(ONLY_M)) {
    throw new EigenError(
      'unsupported',
      'M is singular, so the Lyapunov equation has no unique solution. Eliminate the constraints first.',
    );
  }
  return withBasis(context, await family.over(ONLY_M, F), async (basis, P) => {
    const C = scaled(-1, product(P, P, 'none', 'transpose'));
    const onResidual = (residual: number): Promise<void> => family.monitor.iterate(0, residual / frobenius(C));
    const space = new KrylovSpace(basis, family.resolvents(ONLY_M, ONLY_A));
    const solver = new GalerkinLyapunov(family, space, C, { method, maxSize, smallest: 0, onResidual });
    let best: Solution | undefined;
    for (let tightenings = 0, goal = tol; ; tightenings++) {
      const { U, values } = await solver.solve(goal * frobenius(C));
      let X = { U: scaledRows(await basis.combine(U), scaling.right, 1), values };
      if (scaling.right) X = await family.monitor.pacer.run(orthogonalFactor(X));
      const [balanced, residual = balanced] = await residualsOf(family, X, F, scaling);
      const worst = Math.max(balanced, residual);
      const isProgress = !best || worst < best.worst / 2;
      if (!best || worst < best.worst) best = { ...X, balanced, residual, worst, isFull: space.order >= maxSize };
      if (worst <= tol || !isProgress || tightenings === MOST_TIGHTENINGS) return best;
      goal *= Math.max(1e-4, tol / worst / 4);
    }
  });
}

/** The solution from the first scaling in which it meets the tolerance, or else the best in its own. */
async function solveBalanced(
  run: Run,
  A: SparseMatrix,
  M: SparseMatrix,
  F: PackedMatrix,
  settings: Settings,
): Promise<Solution> {
  const { pacer } = run.monitor;
  const none = SparseMatrix.fromTriplets(A.rows, A.rows, { row: [], col: [], re: [] });
  let best: Solution | undefined;
  for await (const scaling of scalingsOf(A, M, pacer)) {
    const source = scaledRows(F, scaling.left, 1);
    const factor = reciprocalPowerOfTwo(largestMagnitude(source.data));
    const found = await withFamily(run, await pacer.run(scaledMatrices([A, none, M], scaling)), async (context) => {
      const own = await solve(context, scaled(factor, source), scaling, settings);
      const [ofA, , ofM] = context.family.scales;
      return { ...own, values: own.values.map((value) => value * (ofA / factor) * (ofM / factor)) };
    });
    if (found.worst <= settings.tol) return found;
    if (!(best && best.balanced <= Math.max(settings.tol, found.balanced))) best = found;
  }
  return best as Solution;
}

/**
 * The symmetric X with A X Mᵀ + M X Aᵀ + F Fᵀ = 0, in low-rank form, for real matrices and an F with few columns. No two
 * eigenvalues of (A, M) may sum to zero, which holds if it is stable.
 */
export async function lyapunov(A: MatrixLike, F: MatrixLike, options: LyapunovOptions = {}): Promise<LyapunovResult> {
  checkKeys('lyapunov', options, ['M', 'method', 'tol', 'maxSize', ...RUN_OPTIONS]);
  checkChoice('method', options.method, LYAPUNOV_METHODS);
  checkPositive('tol', options.tol);
  checkInteger('maxSize', options.maxSize, 1);
  checkRunOptions(options);
  const sparseA = toRealSquare(A, 'A');
  const n = sparseA.rows;
  const M = options.M === undefined ? sparseIdentity(n) : toRealSquare(options.M, 'M', n);
  const source = toDense(toMatrix(F, 'F'));
  checkReal(source, 'F');
  if (source.rows !== n) throw invalidInput(`F must have ${n} rows, as A has, but it has ${source.rows}.`);

  const { method = 'rational-krylov', tol = DEFAULT_TOLERANCE, maxSize = Math.max(1000, 30 * source.cols) } = options;
  const run = await Run.start(options);
  const { warnings } = run.monitor;
  if (largestMagnitude(source.re) === 0) {
    return {
      values: [],
      vectors: DenseMatrix.adopt(n, 0, new Float64Array(0)),
      residual: 0,
      warnings,
      stats: statsOf(run, method),
    };
  }
  const attempt = (): Promise<Solution> =>
    solveBalanced(run, sparseA, M, PackedMatrix.fromDense(source), { method, tol, maxSize });
  let solution = await attempt();
  if (!(solution.worst <= tol) && run.leaveDevice('Double-float arithmetic did not reach the tolerance')) {
    solution = await attempt();
  }

  const { U, values, residual, balanced, worst, isFull } = solution;
  if (!values.every((value) => Number.isFinite(value))) {
    throw invalidInput('The solution is past the range of double precision. Scale F down.');
  }
  if (!(worst <= tol)) {
    const inOtherUnits = balanced <= tol ? ` in these units (${balanced.toExponential(1)} in balanced ones)` : '';
    const reached = `The residual reached only ${worst.toExponential(1)}${inOtherUnits}`;
    if (isFull || options.tol !== undefined || !(balanced <= LOOSEST_DEFAULT)) {
      const advice = isFull
        ? `with ${maxSize} basis vectors. Try a larger maxSize or tol${method === 'block-krylov' ? ", or the method 'rational-krylov'" : ''}.`
        : 'and falls no further. Two eigenvalues of (A, M) may sum to nearly zero: check that it is stable, or try a larger tol.';
      throw new EigenError('not-converged', `${reached} ${advice}`);
    }
    run.monitor.warn('rounding-limited', `${reached}: the equation is too ill-conditioned for more.`);
  }
  return { values, vectors: DenseMatrix.adopt(n, U.cols, U.data), residual, warnings, stats: statsOf(run, method) };
}
