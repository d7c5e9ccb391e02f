// The eigenvalues nearest a target, by Krylov–Schur on (A − σB)⁻¹B, or on the same for a polynomial's companion form.

import type { Ordering } from '../factor/factorization.js';
import { abs, type Complex, scale, sub } from '../matrix/complex.js';
import { factoringCost, solvingCost, stepCost } from '../problem/cost.js';
import { type Inverse, isTooNear, stepAside } from '../problem/factors.js';
import { untilNoneMissed } from '../problem/missed.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { approach, isDiscClear } from './cluster.js';
import { companionDecomposition } from './companion.js';
import { continuationOf } from './continuation.js';
import { Decomposition } from './decomposition.js';
import { defaultBasisSize, KrylovSchurIteration, type KrylovSettings } from './krylov-schur.js';
import { transformAt } from './poles.js';

export type KrylovOptions = Pick<KrylovSettings, 'maxSize' | 'checksMissed'> & { ordering?: Ordering };

/** The target; or, where that is far outside the spectrum and σ + 1/μ would cancel, a point on the way to it. */
export function firstPole({ problem, selection }: Pick<Task, 'problem' | 'selection'>): Complex {
  const target = selection.target as Complex;
  const reach = 2 * problem.norms[0];
  return !problem.hasB && reach > 0 && abs(target) > reach ? scale(target, reach / abs(target)) : target;
}

export interface Placement {
  pole: Complex;
  /** Whether the pole has left the target for a distant cluster. */
  isPoleAway: boolean;
}

export interface Freedom {
  /** Whether the pole may step off an eigenvalue, and whether it may approach a cluster. */
  mayStepAside: boolean;
  mayApproach: boolean;
}

/** A pole that proves too near an eigenvalue, or too far from a cluster, ends the iteration with a better one. */
export async function findNearest(
  task: Task,
  options: KrylovOptions,
  { pole, isPoleAway }: Placement,
  { mayStepAside, mayApproach }: Freedom,
): Promise<Outcome | Placement> {
  const { problem, selection, count, initial } = task;
  const transform = await transformAt(task, pole, options.ordering);
  const shift = transform.pole as Complex;
  const home = { pole: firstPole(task), isPoleAway: false };
  const stepSeconds = solvingCost(problem, (transform.inverse as Inverse).factorization) + stepCost(problem, count);
  let factoringSeconds: number | undefined;
  let better: Placement | undefined;

  const offEigenvalue = (best: Complex[], steps: number): Placement | undefined => {
    const finite = best.filter((value) => Number.isFinite(selection.key(value)));
    const [farthest] = finite.map((value) => sub(value, shift)).sort((a, b) => abs(b) - abs(a));
    // Early Ritz values lie much farther out than the eigenvalues that they will reach.
    if (!(mayStepAside && steps >= 2 * count + 4 && farthest && isTooNear(shift, finite, abs(farthest))))
      return undefined;
    return { pole: stepAside(shift, (farthest.re > 0 ? -1 : 1) * abs(farthest)), isPoleAway };
  };
  const towardsCluster = async (steps: number): Promise<Placement | undefined> => {
    if (!(mayApproach && options.checksMissed) || selection.filter || iteration.hasEnough) return undefined;
    // One value alone says nothing of a cluster's size.
    const next = approach(home.pole, transform, iteration.entries.slice(0, Math.max(2, count)), steps);
    if (!next || next === 'back') return next && isPoleAway ? home : undefined;
    factoringSeconds ??= factoringCost(problem, await task.factors.predict(shift, options.ordering));
    return steps * stepSeconds >= factoringSeconds ? { pole: next, isPoleAway: true } : undefined;
  };
  const interrupt = async (best: Complex[], steps: number): Promise<boolean> => {
    better = offEigenvalue(best, steps) ?? (await towardsCluster(steps));
    return better !== undefined;
  };

  const size = options.maxSize ?? defaultBasisSize(count, true);
  const krylov =
    problem.degree > 1
      ? await companionDecomposition(task, transform, size - 1)
      : new Decomposition(task, transform.field);
  const settings = { ...options, transform, selection, count, initial, interrupt, stepSeconds };
  const iteration = await KrylovSchurIteration.start(task, krylov, settings);
  const status = await untilNoneMissed<'interrupted'>(iteration, options.checksMissed);
  if (status === 'complete') {
    const found = iteration.values.toSorted(selection.compare).slice(0, count);
    better = offEigenvalue(found, Infinity);
    if (!better && isPoleAway && !(await isDiscClear(task, krylov, transform, found, size))) better = home;
  }
  const continuation = problem.degree > 1 && task.workspace.name === 'cpu' && continuationOf(task, krylov, transform);
  if (!better) return { ...iteration.outcome(status as Status), ...(continuation && { continuation }) };
  transform.inverse?.free();
  return better;
}
