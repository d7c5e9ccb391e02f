// Low-rank solutions of large Lyapunov equations A X Mᵀ + M X Aᵀ + F Fᵀ = 0.

import type { RunOptions } from '../../call/options.js';
import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import type { Warning } from '../../call/result.js';
import { Run } from '../../call/run.js';
import { product } from '../../dense/gemm.js';
import { frobenius, minus, scaled } from '../../dense/packed-algebra.js';
import { reciprocalPowerOfTwo } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type MatrixLike, toDense, toMatrix } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { sparseIdentity } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';
import { type Context, withBasis } from '../../stability/context.js';
import type { Family } from '../../stability/family.js';
import { KrylovSpace } from '../../stability/krylov-space.js';
import { GalerkinLyapunov, LYAPUNOV_METHODS, type LyapunovMethod } from '../../stability/low-rank.js';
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
  /** Whether the basis reached `maxSize`. */
  isFull: boolean;
}

const DEFAULT_TOLERANCE = 1e-10;
const LOOSEST_DEFAULT = 1e-6;
const MOST_TIGHTENINGS = 6;

/** With [AU MU F] = QR, the residual has the norm of the same expression in the columns of R. */
async function trueResidual(family: Family, { U, values }: LowRank, F: PackedMatrix): Promise<number> {
  const rank = values.length;
  const images = [await family.times(ONLY_A, U), await family.times(ONLY_M, U)];
  const R = await family.monitor.pacer.run(shortForm([...images, F]));
  const [AU, MU, f] = [R.columns(0, rank), R.columns(rank, rank), R.columns(2 * rank, F.cols)];
  for (const [j, value] of values.entries()) AU.place(0, j, scaled(value, AU.columns(j)));
  const source = product(f, f, 'none', 'transpose');
  return frobenius(minus(symmetricProduct(AU, MU), -1, source)) / frobenius(source);
}

/** Solves S X + X Sᵀ = −P Pᵀ with S = M⁻¹A and P = M⁻¹F, whose residual is the caller's but for the factors M. */
async function solve(
  context: Context,
  F: PackedMatrix,
  { method, tol, maxSize }: Required<Pick<LyapunovOptions, 'method' | 'tol' | 'maxSize'>>,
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
      const X = { U: await basis.combine(U), values };
      const residual = await trueResidual(family, X, F);
      const isProgress = !best || residual < best.residual / 2;
      if (!best || residual < best.residual) best = { ...X, residual, isFull: space.order >= maxSize };
      if (residual <= tol || !isProgress || tightenings === MOST_TIGHTENINGS) return best;
      goal *= Math.max(1e-4, tol / residual / 4);
    }
  });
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
  const largest = source.re.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest === 0) {
    return {
      values: [],
      vectors: DenseMatrix.adopt(n, 0, new Float64Array(0)),
      residual: 0,
      warnings,
      stats: statsOf(run, method),
    };
  }
  const scaleOfF = reciprocalPowerOfTwo(largest);
  const matrices = [sparseA, SparseMatrix.fromTriplets(n, n, { row: [], col: [], re: [] }), M] as const;
  const attempt = (): Promise<Solution> =>
    withFamily(run, matrices, async (context) => {
      const found = await solve(context, scaled(scaleOfF, PackedMatrix.fromDense(source)), { method, tol, maxSize });
      const { scales } = context.family;
      return { ...found, values: found.values.map((value) => value * (scales[0] / scaleOfF) * (scales[2] / scaleOfF)) };
    });
  let solution = await attempt();
  if (!(solution.residual <= tol) && run.leaveDevice('Double-float arithmetic did not reach the tolerance')) {
    solution = await attempt();
  }

  const { U, values, residual, isFull } = solution;
  if (!values.every((value) => Number.isFinite(value))) {
    throw invalidInput('The solution is past the range of double precision. Scale F down.');
  }
  if (!(residual <= tol)) {
    const reached = `The residual reached only ${residual.toExponential(1)}`;
    if (isFull || options.tol !== undefined || !(residual <= LOOSEST_DEFAULT)) {
      const advice = isFull
        ? `with ${maxSize} basis vectors. Try a larger maxSize or tol${method === 'block-krylov' ? ", or the method 'rational-krylov'" : ''}.`
        : 'and falls no further. Two eigenvalues of (A, M) may sum to nearly zero: check that it is stable, or try a larger tol.';
      throw new EigenError('not-converged', `${reached} ${advice}`);
    }
    run.monitor.warn('rounding-limited', `${reached}: the equation is too ill-conditioned for more.`);
  }
  return { values, vectors: DenseMatrix.adopt(n, U.cols, U.data), residual, warnings, stats: statsOf(run, method) };
}
