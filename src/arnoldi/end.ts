// The eigenvalues at an end of the spectrum. Krylov–Schur on B⁻¹A finds them when they stand out from the rest. Off the
// real line its Ritz values can converge out of order, and at the soft end of a stiff problem they hardly converge, so
// a search along the edge of the wanted part of the plane follows.

import { complex } from '../matrix/complex.js';
import { untilNoneMissed } from '../problem/missed.js';
import type { Outcome, Task } from '../problem/task.js';
import { chebyshevFilter } from './chebyshev.js';
import { Decomposition } from './decomposition.js';
import { EdgeSearch } from './edge-search.js';
import { defaultBasisSize, KrylovSchurIteration } from './krylov-schur.js';
import type { KrylovOptions } from './nearest.js';
import type { OuterView } from './poles.js';
import { outerView } from './poles.js';

/** The plain iteration gets this many basis lengths of steps before poles are considered. */
const PLAIN_BASES = 25;
/** A search with poles holds up to three factorisations at once, and is allowed a small share of the time for each. */
const POLE_FACTORS = { copies: 3, uses: 100 };
/** Without poles, the search may take this many times the plain iteration's steps, and so many more. */
const OUTER_STEPS = { times: 4, more: 400 };

/** Whether poles can be afforded. It asks once. */
export function poleTest({ problem, factors, count }: Task, mayFactor: boolean): () => Promise<boolean> {
  let answer: Promise<boolean> | undefined;
  const shift = complex(1, problem.hasRealSpectrum ? 0 : 1);
  return () => {
    answer ??=
      mayFactor && problem.hasEntries
        ? factors.canFactor(shift, 4 * defaultBasisSize(count, false), POLE_FACTORS)
        : Promise.resolve(false);
    return answer;
  };
}

/** Checks an answer that took so many matvecs. If it has found better values, the outcome is a new one. */
export async function confirmEnd(
  task: Task,
  view: OuterView,
  found: Outcome,
  steps: number,
  options: KrylovOptions & { mayFactor: boolean },
): Promise<Outcome> {
  const search = new EdgeSearch(task, view.transform, view.selection, options);
  const outerSteps = OUTER_STEPS.times * steps + OUTER_STEPS.more;
  const canUsePoles = poleTest(task, options.mayFactor);
  // Where the plain iteration has failed, or the factors are small, poles are the quicker way.
  const isQuick = found.status !== 'complete' || (task.monitor.factorizations > 0 && (await canUsePoles()));
  const status = await search.run(found.basis, found.pairs?.values ?? [], isQuick ? 0 : outerSteps, canUsePoles);
  return search.basis.cols === found.basis.cols ? { ...found, status } : { basis: search.basis, status };
}

export async function findEnd(task: Task, options: KrylovOptions & { mayFactor: boolean }): Promise<Outcome> {
  const { problem, count, initial, monitor } = task;
  const view = await outerView(task);
  const { selection } = view;
  const transform = (await chebyshevFilter(task, view.transform)) ?? view.transform;
  const canUsePoles = poleTest(task, options.mayFactor);
  // The two values of a conjugate pair rank differently by imaginary part, so a real form would converge both.
  const krylov = new Decomposition(
    task,
    selection.end === 'LI' || selection.end === 'SI' ? 'complex' : transform.field,
  );
  const budget = PLAIN_BASES * defaultBasisSize(count, false);
  const interrupt = async (_: unknown, steps: number): Promise<boolean> => steps > budget && canUsePoles();
  const checksMissed = options.checksMissed && problem.hasRealSpectrum;
  const before = monitor.matvecs;
  const plain = await KrylovSchurIteration.start(task, krylov, {
    ...options,
    checksMissed,
    transform,
    selection,
    count,
    initial,
    interrupt,
  });
  const status = await untilNoneMissed<'interrupted'>(plain, checksMissed);
  const found = plain.outcome(status === 'interrupted' ? 'incomplete' : status);
  const isOpen =
    status === 'interrupted' || (status === 'complete' && options.checksMissed && !checksMissed && plain.hasEnough);
  return isOpen ? confirmEnd(task, view, found, monitor.matvecs - before, options) : found;
}
