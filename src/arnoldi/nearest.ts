// The eigenvalues nearest a target, by Krylov–Schur on (A − σB)⁻¹B.

import type { Ordering } from '../factor/factorization.js';
import { abs, type Complex, scale, sub } from '../matrix/complex.js';
import { isTooNear, stepAside } from '../problem/factors.js';
import { untilNoneMissed } from '../problem/missed.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { Decomposition } from './decomposition.js';
import { KrylovSchurIteration, type KrylovSettings } from './krylov-schur.js';
import { transformAt } from './poles.js';

export type KrylovOptions = Pick<KrylovSettings, 'maxSize' | 'checksMissed'> & { ordering?: Ordering };

/** The target; or, where that is far outside the spectrum and σ + 1/μ would cancel, a point on the way to it. */
export function firstPole({ problem, selection }: Pick<Task, 'problem' | 'selection'>): Complex {
  const target = selection.target as Complex;
  const reach = 2 * problem.norms[0];
  return !problem.hasB && reach > 0 && abs(target) > reach ? scale(target, reach / abs(target)) : target;
}

/** With `mayMove`, a pole that proves too near an eigenvalue ends the iteration, and the answer is a better pole. */
export async function findNearest(
  task: Task,
  options: KrylovOptions,
  pole: Complex,
  mayMove: boolean,
): Promise<Outcome | { pole: Complex }> {
  const { selection, count, initial } = task;
  const transform = await transformAt(task, pole, options.ordering);
  const shift = transform.pole as Complex;
  let better: Complex | undefined;
  const interrupt = (best: Complex[], steps: number): boolean => {
    const finite = best.filter((value) => Number.isFinite(selection.key(value)));
    const [farthest] = finite.map((value) => sub(value, shift)).sort((a, b) => abs(b) - abs(a));
    // Early Ritz values lie much farther out than the eigenvalues that they will reach.
    if (!(mayMove && steps >= 2 * count + 4 && farthest && isTooNear(shift, finite, abs(farthest)))) return false;
    better = stepAside(shift, (farthest.re > 0 ? -1 : 1) * abs(farthest));
    return true;
  };
  const settings = { ...options, transform, selection, count, initial, interrupt };
  const iteration = await KrylovSchurIteration.start(task, new Decomposition(task, transform.field), settings);
  const status = await untilNoneMissed<'interrupted'>(iteration, options.checksMissed);
  if (status === 'complete') interrupt(iteration.values.toSorted(selection.compare).slice(0, count), Infinity);
  if (!better) return iteration.outcome(status as Status);
  transform.inverse?.free();
  return { pole: better };
}
