// Inexact Lyapunov inverse iteration with rank reduction (Elman, Meerbergen, Spence and Wu 2012, algorithm 5), on
// S Z + Z Sᵀ + λ(S Z Tᵀ + T Z Sᵀ) = 0 with S = A⁻¹M and T = A⁻¹B. The iterate is Z = XXᵀ, where X holds the real and
// imaginary parts of the estimated eigenvector.
import { product } from '../dense/gemm.js';
import { beside, frobenius, minus, orthonormalBasis, realParts, scaled } from '../dense/packed-algebra.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { type Context, withBasis } from './context.js';
import type { Family } from './family.js';
import { KrylovSpace } from './krylov-space.js';
import { GalerkinLyapunov, type LyapunovMethod } from './low-rank.js';
import type { Crossing } from './newton.js';
import { projectedCrossings } from './projected-crossing.js';
import { fromRealParts, randomMatrix, symmetricProduct } from './small-matrices.js';
import { shortForm, tallInner, tallProduct } from './tall.js';
import { ONLY_A, ONLY_B, ONLY_M, type Weights } from './weights.js';

export interface IterationSettings {
  lyapunovMethod: LyapunovMethod;
  delta: number;
  handover: number;
  maxSize: number;
  maxIterations: number;
}

/** Up to this order the first projection is on the whole space. */
const DENSE_ORDER = 64;
/** Fewer columns than this let the rank reduction settle on spurious values. */
const LEAST_RANK = 10;
/** The projected problem costs O(k³) a step and O(k²) a vector, so the truncation keeps no more than this. */
const MOST_RANK = 240;
/** Two products with S remove the infinite eigenvalues of an incompressible flow from a vector. */
const PURIFYING_STEPS = 2;
/** Of the first Lyapunov solve. Purifying leaves little of the fast modes, which must then be solved for more closely. */
const FIRST_TOLERANCE = { random: 4e-3, purified: 1e-7 };
/** A column of SV of which less than this share is new comes from an infinite eigenvalue. */
const NULL_COLUMN = 1e-11;
/** On trial systems with a hidden window of instability, these raise the share found from 45% to 85%, and more add little. */
const FAST_MODES = 9;
/** The most crossings of one projected problem that are tried for one that is not spurious. */
const MOST_CANDIDATES = 4;
/** The iteration gives up after this many steps in a row that do not halve its least residual. */
const PATIENCE = 3;

/** S applied to a random vector so many times, each time to a unit vector. */
export async function powerIterate({ family, random }: Context, steps: number): Promise<PackedMatrix> {
  let x = randomMatrix(family.size, 1, random);
  for (let i = 0; i < steps; i++) x = await family.overA(ONLY_M, scaled(1 / (frobenius(x) || 1), x));
  return x;
}

/** What the next step needs of an iterate. */
interface Iterate {
  /** The columns SX and TX, which span the next right-hand side. */
  images: PackedMatrix;
  /** ‖S Z Tᵀ + T Z Sᵀ‖. */
  rightSide: number;
  /** ‖S Z + Z Sᵀ + λ(S Z Tᵀ + T Z Sᵀ)‖ as a share of |λ| · rightSide. */
  residual: number;
}

interface Estimate extends Iterate {
  crossing: Crossing;
}

export async function evaluate(family: Family, X: PackedMatrix, parameter: number): Promise<Iterate> {
  const images = beside(await family.overA(ONLY_M, X), await family.overA(ONLY_B, X));
  const R = await family.monitor.pacer.run(shortForm([X, images]));
  const [x, s, t] = [0, 1, 2].map((i) => R.columns(i * X.cols, X.cols));
  const rightSide = frobenius(symmetricProduct(s, t));
  const residual = frobenius(symmetricProduct(s, minus(x, -parameter, t))) / (Math.abs(parameter) * rightSide);
  return { images, rightSide, residual };
}

/**
 * The nearest crossing of the problem projected on the orthonormal columns of V. VᵀSV may be known. A projection has
 * spurious crossings too, so one with a residual over `limit` is passed over if one of the next few is under it.
 */
async function reduce(
  context: Context,
  V: PackedMatrix,
  projectedS?: PackedMatrix,
  limit: number = Number.POSITIVE_INFINITY,
): Promise<Estimate | undefined> {
  if (V.cols === 0) return undefined;
  const { family } = context;
  const { pacer } = family.monitor;
  const projected = async (D: Weights): Promise<PackedMatrix> => pacer.run(tallInner(V, await family.overA(D, V)));
  const isSpurious = ({ residual }: Estimate): boolean => residual > limit;
  const tried: Estimate[] = [];
  await projectedCrossings(context, projectedS ?? (await projected(ONLY_M)), await projected(ONLY_B), async (small) => {
    const X = await pacer.run(tallProduct(V, realParts(small.vector)));
    const candidate = {
      crossing: { ...small, vector: fromRealParts(X) },
      ...(await evaluate(family, X, small.parameter)),
    };
    tried.push(candidate);
    return isSpurious(candidate) && tried.length < MOST_CANDIDATES ? 'more' : 'enough';
  });
  return tried.find((candidate) => !isSpurious(candidate)) ?? tried[0];
}

/**
 * Orthonormal columns for `start` and a short Krylov space of T. A well damped mode can only cross soon if the parameter
 * moves it fast. It may then return as soon, and no count would see that it had crossed.
 */
async function withFastModes({ family, random }: Context, start: PackedMatrix): Promise<PackedMatrix> {
  const x = await family.overA(ONLY_B, randomMatrix(family.size, 1, random));
  return withBasis({ family, workspace: family.host }, x, async (basis) => {
    if (basis.size > 0) await new KrylovSpace(basis, family.resolvents(ONLY_A, ONLY_B)).grow(0, FAST_MODES, FAST_MODES);
    await basis.appendValues(start);
    return basis.combine(PackedMatrix.identity(basis.size, 'real'));
  });
}

/** Projects on the invariant subspace of the finite eigenvalues, which is the range of a power of S. */
async function reduceWhole(context: Context): Promise<Estimate | undefined> {
  let V = PackedMatrix.identity(context.family.size, 'real');
  const S = await context.family.overA(ONLY_M, V);
  for (;;) {
    // Mixing the columns gives each the size of S, against which the rounding errors in a null column are small.
    const range = orthonormalBasis(product(product(S, V), randomMatrix(V.cols, V.cols, context.random)), NULL_COLUMN);
    if (range.cols === V.cols) return reduce(context, V, product(V, product(S, V), 'transpose'));
    V = range;
  }
}

/** Solves S Y + Y Sᵀ = S Z Tᵀ + T Z Sᵀ to the relative residual given, and projects on the range of the truncated Y. */
async function step(
  context: Context,
  { images, rightSide, residual }: Iterate,
  tolerance: number,
  { lyapunovMethod: method, maxSize }: IterationSettings,
): Promise<Estimate | undefined> {
  const { family } = context;
  const [V, projectedS] = await withBasis(context, images, async (basis, P) => {
    const half = P.cols / 2;
    const C = symmetricProduct(P.columns(0, half), P.columns(half, half));
    const space = new KrylovSpace(basis, family.resolvents(ONLY_A, ONLY_M));
    const solver = new GalerkinLyapunov(family, space, C, { method, maxSize, smallest: 1 / family.ratesAt(0).fastest });
    const solution = await solver.solve(tolerance * rightSide, LEAST_RANK);
    const U = solution.U.columns(0, Math.min(solution.U.cols, MOST_RANK));
    return [await basis.combine(U), product(U, product(space.projection.part(0, 0, U.rows, U.rows), U), 'transpose')];
  });
  return reduce(context, V, projectedS, Math.max(1, residual));
}

/**
 * Yields an estimate of the nearest crossing each time that its residual is under `handover`, and the best one when the
 * iteration stalls. The caller stops it once an estimate has led to a crossing. The first projection takes in
 * the columns of `start`; failing that, the iteration starts from a random vector.
 */
export async function* inverseIteration(
  context: Context,
  settings: IterationSettings,
  start?: PackedMatrix,
): AsyncGenerator<Crossing> {
  const { family } = context;
  let estimate = family.size <= DENSE_ORDER ? await reduceWhole(context) : undefined;
  if (start) estimate ??= await reduce(context, await withFastModes(context, start));
  const isFromRandom = !estimate;
  if (isFromRandom) {
    const x = await powerIterate(context, family.hasConstraints ? PURIFYING_STEPS : 0);
    const first = await evaluate(family, scaled(1 / (frobenius(x) || 1), x), 1);
    const tolerance = family.hasConstraints ? FIRST_TOLERANCE.purified : FIRST_TOLERANCE.random;
    if (first.rightSide > 0) estimate = await step(context, first, tolerance, settings);
  }
  let unused: Crossing | undefined;
  let [least, idle] = [Number.POSITIVE_INFINITY, 0];
  for (let iteration = 1; estimate; iteration++) {
    const { crossing, residual, rightSide } = estimate;
    await family.monitor.iterate(0, residual);
    idle = residual < least / 2 ? 0 : idle + 1;
    if (!(residual >= least)) [least, unused] = [residual, crossing];
    // The first estimate from a random vector may well be a crossing, but is rarely the nearest.
    if (residual <= settings.handover && !(isFromRandom && iteration === 1)) {
      if (unused === crossing) unused = undefined;
      yield crossing;
    }
    if (idle >= PATIENCE || iteration >= settings.maxIterations || !(rightSide > 0)) break;
    // Eq. 4.4, divided by |λ| so that it holds in any units.
    estimate = await step(context, estimate, settings.delta * Math.min(1, residual), settings);
  }
  if (unused) yield unused;
}
