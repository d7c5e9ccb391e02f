// The eigenvalues at an end of the spectrum. Krylov–Schur on B⁻¹A finds them when they stand out from the rest. When
// they do not, as at the soft end of a stiff problem, poles take over where the matrix can be factored.

import { type Complex, complex } from '../matrix/complex.js';
import { untilNoneMissed } from '../problem/missed.js';
import type { Outcome, Task } from '../problem/task.js';
import { Decomposition } from './decomposition.js';
import { defaultBasisSize, KrylovSchurIteration } from './krylov-schur.js';
import type { KrylovOptions } from './nearest.js';
import { PoleSearch } from './pole-search.js';
import { isEdgeCrowded, outerView } from './poles.js';

/** The plain iteration gets this many basis lengths of steps before poles are considered. */
const PLAIN_BASES = 25;
/** A search with poles holds up to three factorisations at once, and is allowed a small share of the time for each. */
const POLE_FACTORS = { copies: 3, uses: 100 };

export async function findEnd(task: Task, options: KrylovOptions & { mayFactor: boolean }): Promise<Outcome> {
  const { problem, count, initial } = task;
  const { transform, selection } = await outerView(task);
  const basisSize = defaultBasisSize(count, false);
  let isAffordable: boolean | undefined;
  const canUsePoles = async (): Promise<boolean> => {
    const shift = complex(1, problem.hasRealSpectrum ? 0 : 1);
    isAffordable ??=
      options.mayFactor && problem.hasEntries && (await task.factors.canFactor(shift, 4 * basisSize, POLE_FACTORS));
    return isAffordable;
  };

  // The two values of a conjugate pair rank differently by imaginary part, so a real form would converge both.
  const krylov = new Decomposition(
    task,
    selection.end === 'LI' || selection.end === 'SI' ? 'complex' : transform.field,
  );
  // Eigenvalues of equal modulus may lie all round a circle, where poles are no help.
  const budget = PLAIN_BASES * basisSize * (selection.end === 'LM' && !problem.hasRealSpectrum ? 8 : 1);
  const interrupt = async (_: unknown, steps: number): Promise<boolean> => steps > budget && canUsePoles();
  const plain = await KrylovSchurIteration.start(task, krylov, {
    ...options,
    transform,
    selection,
    count,
    initial,
    interrupt,
  });
  const status = await untilNoneMissed<'interrupted'>(plain, options.checksMissed);
  const { values } = plain;
  const vouched = async (outcome: Outcome, found: Complex[]): Promise<Outcome> => {
    const isInDoubt = options.checksMissed && (await isEdgeCrowded(task, transform, selection, found));
    return isInDoubt && outcome.status === 'complete' ? { ...outcome, status: 'unconfirmed' } : outcome;
  };
  if (status !== 'interrupted') {
    const isTrusted = problem.hasRealSpectrum || selection.end === 'LM' || !options.checksMissed;
    if (status !== 'complete' || isTrusted || !(await canUsePoles())) return vouched(plain.outcome(status), values);
  }

  const search = new PoleSearch(task, transform, selection, options);
  await search.adopt(krylov.basis, values);
  const outcome = await search.run(status === 'complete');
  const isUnchanged = status === 'complete' && outcome.basis.cols === krylov.locked;
  return vouched(isUnchanged ? plain.outcome(outcome.status) : outcome, search.values);
}
