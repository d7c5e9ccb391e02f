// The eigenvalues nearest a target, by Krylov–Schur on (A − σB)⁻¹B.

import type { Ordering } from '../factor/factorization.js';
import { abs, add, type Complex, complex, scale, sub } from '../matrix/complex.js';
import type { PreconditionerFactory } from '../precond/factory.js';
import type { Outcome, Problem } from '../problem/problem.js';
import { Decomposition } from './decomposition.js';
import { KrylovSchurIteration, type Search } from './krylov-schur.js';
import { transformAt } from './poles.js';

export type KrylovOptions = Pick<Search, 'maxSize' | 'checksMissed'> & { ordering?: Ordering };

/** The operator's rounding errors scale with its largest μ, so that may exceed the smallest wanted one by only this. */
const LARGEST_SPREAD = 1e4;
/** A pole that is too near an eigenvalue moves by this share of the distance to the farthest wanted one. */
const RETREAT = 0.03;
const MOST_RETREATS = 3;

/** The target; or, where that is far outside the spectrum and σ + 1/μ would cancel, a point on the way to it. */
export function firstPole({ pencil, goal }: Pick<Problem, 'pencil' | 'goal'>): Complex {
  const target = goal.target as Complex;
  const reach = 2 * pencil.A.norm;
  return !pencil.hasB && reach > 0 && abs(target) > reach ? scale(target, reach / abs(target)) : target;
}

export async function findNearest(
  problem: Problem,
  factory: PreconditionerFactory,
  options: KrylovOptions,
): Promise<Outcome> {
  const { goal, count, initial } = problem;
  let pole = firstPole(problem);
  for (let retreats = 0; ; retreats++) {
    const transform = await transformAt(problem, factory, pole, options.ordering);
    const shift = transform.pole as Complex;
    const interrupt = (best: Complex[], steps: number): boolean => {
      const offsets = best.filter((value) => Number.isFinite(goal.key(value))).map((value) => sub(value, shift));
      offsets.sort((a, b) => abs(b) - abs(a));
      // Early Ritz values lie much farther out than the eigenvalues that they will reach.
      if (retreats === MOST_RETREATS || steps < 2 * count + 4 || offsets.length === 0) return false;
      if (abs(offsets[0]) <= LARGEST_SPREAD * abs(offsets[offsets.length - 1])) return false;
      pole = add(shift, complex((offsets[0].re > 0 ? -RETREAT : RETREAT) * abs(offsets[0])));
      return true;
    };
    const krylov = new Decomposition(problem, transform.field);
    const iteration = new KrylovSchurIteration(problem, krylov, {
      ...options,
      transform,
      goal,
      count,
      initial,
      interrupt,
    });
    const { status, values } = await iteration.run();
    const best = values.sort(goal.compare).slice(0, count);
    const isTooNear = status === 'interrupted' || (status === 'complete' && interrupt(best, Number.POSITIVE_INFINITY));
    if (!isTooNear) return iteration.outcome(status);
    krylov.release();
    transform.inverse?.free();
  }
}
