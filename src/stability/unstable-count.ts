// Counts the unstable eigenvalues of (A + pB, M), however many stable ones hide them.
//
// Let K = (A + pB − sM)⁻¹M for a shift s > 0, and take a rational Krylov space from a random unit vector v. The Galerkin
// residual of (K − zI)x = v is r(z) = v − (K − zI)x(z). If z is an eigenvalue with the unit left vector w, then
// ‖r(z)‖ ≥ |wᴴv|, which is about 1/√n. But r is analytic apart from the Ritz values, so it is largest on the boundary of
// a region that has none. So once ‖r‖ is far below 1/√n all along the imaginary axis of μ = s + 1/z, the right half-plane
// holds no eigenvalue that the Ritz values do not show. Each new pole goes where ‖r‖ is largest.
import { beside, orthonormalBasis, realParts } from '../dense/packed-algebra.js';
import { abs, add, type Complex, complex, conj, div, ONE, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { type Context, withBasis } from './context.js';
import type { Family } from './family.js';
import { axisSamples, KrylovSpace, nearestRung } from './krylov-space.js';
import { type ModalModel, modalModel } from './modal-model.js';
import type { Crossing } from './newton.js';
import { type RitzPair, ritzPairs } from './ritz.js';
import { randomMatrix } from './small-matrices.js';
import { ONLY_M, pencilAt } from './weights.js';

export interface UnstableCount {
  /** The distinct eigenvalues that were found right of the axis, and on it. A conjugate pair counts twice. */
  unstable: number;
  neutral: number;
  /** Whether no others can be there. */
  isComplete: boolean;
  /** Starts for Newton's method: the rightmost unstable pairs, best first, and the pairs nearest to the axis. */
  rightmost: Crossing[];
  nearest: Crossing[];
  /** Orthonormal real columns that span the Ritz vectors nearest to the axis. */
  leastDamped: PackedMatrix;
  model?: ModalModel;
}

export interface CountSettings {
  /** About the least modulus of an eigenvalue at p = 0. */
  slowest: number;
  maxSize: number;
  wantsModel: boolean;
}

/** A count ends once it has found more unstable eigenvalues than this. */
export const MOST_UNSTABLE = 24;
/** ‖r‖√n must fall below this. The chance that |wᴴv|√n is smaller still is about its square for a complex w. */
const CERTAINTY = 0.02;
/** A Ritz value counts as an eigenvalue at this relative residual. */
const CONVERGED = 1e-10;
/** Values closer than this share of |μ| + s count as one, and those as close to the axis as on it. */
const SAME = 1e-6;
const ON_AXIS = 1e-10;
/** A second value this near a known crossing is a copy of it. One farther off may have crossed before. */
const COPY = 1e-8;
/** The axis is covered up to this multiple of the fastest row's rate. */
const REACH = 8;
/** Past these multiples of s, rounding errors in K hide an eigenvalue, or make one out of an infinite one. */
const RESOLVED = 1e10;
const RESOLVED_WITH_CONSTRAINTS = 1e6;
/**
 * In a small space factorisations cost most, so poles are far apart. In a large one Gram–Schmidt does, and on the driven
 * cavity closer poles save a third of it.
 */
const POLE_RATIO = { small: 16, large: 4 };
const LARGE_SPACE = 90;
const LEAST_STEPS = 10;
const STARTS = 3;
const LEAST_DAMPED = 12;
/** Up to these sizes unresolved Ritz pairs enter the modal model too. On the obstacle flow they would add a sixth of the time. */
export const WHOLE_MODEL: { order: number; size: number } = { order: 128, size: 4000 };

interface Mode extends RitzPair {
  /** μ, with Im μ ≥ 0. */
  rate: Complex;
  isConverged: boolean;
  side: 'stable' | 'neutral' | 'unstable';
}

/** Whether a mode's value is known to well within its distance from the axis. */
const isResolved = ({ value, residual, rate }: Mode): boolean => residual < 0.01 * abs(value) ** 2 * Math.abs(rate.re);

/** A shift between the slowest and the typical rate resolves both. The count covers |μ| up to the horizon. */
function rangeOf(family: Family, p: number, slowest: number, known?: Crossing): { shift: number; horizon: number } {
  const { typical, fastest } = family.ratesAt(p);
  const shift = nearestRung(
    Math.min(typical / 4, Math.sqrt(Math.max(slowest, 1e-8 * typical) * typical)),
    POLE_RATIO.small,
  );
  const resolved = shift * (family.hasConstraints ? RESOLVED_WITH_CONSTRAINTS : RESOLVED);
  return { shift, horizon: Math.max(Math.min(REACH * fastest, resolved), REACH * (known?.value.im ?? 0)) };
}

/** One mode for each conjugate pair within the horizon, from right to left. */
function modesOf(pairs: RitzPair[], shift: number, horizon: number, known?: Crossing): Mode[] {
  const modes: Mode[] = [];
  for (const pair of pairs) {
    const rate = add(complex(shift), div(ONE, pair.value));
    if (pair.value.im > 0 || !(abs(rate) <= horizon)) continue;
    const isOnAxis = Math.abs(rate.re) <= ON_AXIS * (abs(rate) + shift);
    const side = isOnAxis ? 'neutral' : rate.re > 0 ? 'unstable' : 'stable';
    modes.push({ ...pair, rate, side, isConverged: pair.residual <= CONVERGED * abs(pair.value) });
  }
  if (known) {
    const distance = ({ rate }: Mode): number => abs(sub(rate, known.value)) / (abs(known.value) + shift);
    for (const [rank, mode] of modes.toSorted((a, b) => distance(a) - distance(b)).entries()) {
      if (distance(mode) <= (rank === 0 ? SAME : COPY)) mode.side = 'neutral';
    }
  }
  return modes.sort((a, b) => b.rate.re - a.rate.re);
}

/** Rounding errors bring in further copies of a multiple eigenvalue at random, so copies are not counted. */
function countDistinct(modes: Mode[]): number {
  const values = modes.flatMap(({ rate }) => [rate, conj(rate)]);
  const isCopy = (value: Complex, i: number): boolean =>
    values.slice(0, i).some((other) => abs(sub(value, other)) <= SAME * abs(value));
  return values.filter((value, i) => !isCopy(value, i)).length;
}

/** `known` is a crossing at this very parameter, if there is one. */
export function countUnstable(
  context: Context,
  p: number,
  settings: CountSettings,
  known?: Crossing,
): Promise<UnstableCount> {
  const { family, random } = context;
  const { shift, horizon } = rangeOf(family, p, settings.slowest, known);
  const threshold = Math.log(CERTAINTY / Math.sqrt(family.size));

  /** The frequency at which the space most needs improving, or nothing if it is good enough everywhere. */
  function weakestFrequency(space: KrylovSpace, pairs: RitzPair[], modes: Mode[]): number | undefined {
    if (space.isInvariant) return undefined;
    const open = modes.filter(({ isConverged }) => !isConverged);
    const least = Math.max(shift / RESOLVED, Math.min(horizon, ...open.map(({ rate }) => abs(rate))));
    const values = pairs.map(({ value }) => value);
    const samples = [
      0,
      ...axisSamples(
        least / REACH,
        horizon,
        modes.map(({ rate }) => rate.im),
      ),
    ];
    const residuals = samples.map((omega) => {
      const z = div(ONE, complex(-shift, omega));
      const excess = space.logResidual(z, values, abs(z) ** 2 * (SAME * omega + ON_AXIS * shift)) - threshold;
      return Number.isNaN(excess) ? Number.POSITIVE_INFINITY : excess;
    });
    const worst = Math.max(...residuals);
    if (worst > 0) return Math.max(least, samples[residuals.indexOf(worst)]);
    const doubtful = open.find(({ side }) => side !== 'stable');
    return doubtful && Math.max(least, abs(doubtful.rate));
  }

  return withBasis(context, randomMatrix(family.size, 1, random), async (basis) => {
    const space = new KrylovSpace(basis, family.resolvents(pencilAt(p, complex(shift)), ONLY_M));
    let [pairs, modes]: [RitzPair[], Mode[]] = [[], []];
    const found = (side: Mode['side']): Mode[] => modes.filter((mode) => mode.isConverged && mode.side === side);
    let frequency: number | undefined = shift;
    while (frequency !== undefined && space.canGrow && space.order < settings.maxSize) {
      const ratio = space.order < LARGE_SPACE ? POLE_RATIO.small : POLE_RATIO.large;
      await space.grow(nearestRung(frequency, ratio) - shift, LEAST_STEPS, settings.maxSize);
      if (space.order === 0) break;
      pairs = await family.monitor.pacer.run(ritzPairs(family.host.heap, space));
      modes = modesOf(pairs, shift, horizon, known);
      frequency = weakestFrequency(space, pairs, modes);
      if (countDistinct(found('unstable')) > MOST_UNSTABLE) break;
    }

    const startsFrom = async (chosen: Mode[]): Promise<Crossing[]> => {
      const starts: Crossing[] = [];
      for (const { rate, coordinates } of chosen.slice(0, STARTS)) {
        starts.push({ parameter: p, value: rate, vector: await basis.combine(coordinates) });
      }
      return starts;
    };
    const nearest = modes.toSorted((a, b) => Math.abs(a.rate.re) - Math.abs(b.rate.re));
    const parts = nearest.slice(0, LEAST_DAMPED).map(({ coordinates }) => realParts(coordinates));
    const isWhole = pairs.length <= WHOLE_MODEL.order && family.size <= WHOLE_MODEL.size;
    const kept = new Set(modes.filter((mode) => isWhole || isResolved(mode)).map(({ coordinates }) => coordinates));
    const isKept = ({ coordinates }: RitzPair): boolean => kept.has(coordinates);
    const hasModel = settings.wantsModel && kept.size > 0;
    return {
      model: hasModel ? await modalModel(family, basis, { parameter: p, shift }, pairs, isKept) : undefined,
      unstable: countDistinct(found('unstable')),
      neutral: countDistinct(found('neutral')),
      isComplete: frequency === undefined,
      rightmost: await startsFrom(found('unstable')),
      nearest: await startsFrom(nearest),
      leastDamped: await basis.combine(
        orthonormalBasis(parts.reduce(beside, new PackedMatrix(space.order, 0, 'real')), SAME),
      ),
    };
  });
}
