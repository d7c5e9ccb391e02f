// The eigenvalues at an end of the spectrum. Krylov–Schur on B⁻¹A finds them when they stand out from the rest. When
// they do not, as at the soft end of a stiff problem, poles take over where the matrix can be factored.
import { type Complex, complex } from '../matrix/complex.js';
import type { PreconditionerFactory } from '../precond/factory.js';
import type { Outcome, Problem } from '../problem/problem.js';
import { Decomposition } from './decomposition.js';
import { defaultBasisSize, KrylovSchurIteration } from './krylov-schur.js';
import type { KrylovOptions } from './nearest.js';
import { PoleSearch } from './pole-search.js';
import { isEdgeCrowded, outerView } from './poles.js';

/** The plain iteration gets this many basis lengths of steps before poles are considered. */
const PLAIN_BASES = 25;
/** A search with poles holds up to three factorisations at once, and is allowed a small share of the time for each. */
const POLE_FACTORS = { copies: 3, uses: 100 };

export async function findEnd(
  problem: Problem,
  factory: PreconditionerFactory,
  options: KrylovOptions & { mayFactor: boolean },
): Promise<Outcome> {
  const { pencil, count, initial } = problem;
  const { transform, goal } = await outerView(problem, factory);
  const basisSize = defaultBasisSize(count, false);
  let isAffordable: boolean | undefined;
  const canUsePoles = async (): Promise<boolean> => {
    const shift = complex(1, pencil.hasRealSpectrum ? 0 : 1);
    isAffordable ??=
      options.mayFactor && pencil.hasEntries && (await factory.canFactor(shift, 4 * basisSize, POLE_FACTORS));
    return isAffordable;
  };

  // The two values of a conjugate pair rank differently by imaginary part, so a real form would converge both.
  const krylov = new Decomposition(problem, goal.end === 'LI' || goal.end === 'SI' ? 'complex' : transform.field);
  // Eigenvalues of equal modulus may lie all round a circle, where poles are no help.
  const budget = PLAIN_BASES * basisSize * (goal.end === 'LM' && !pencil.hasRealSpectrum ? 8 : 1);
  const interrupt = async (_: unknown, steps: number): Promise<boolean> => steps > budget && canUsePoles();
  const plain = new KrylovSchurIteration(problem, krylov, { ...options, transform, goal, count, initial, interrupt });
  const { status, values } = await plain.run();
  const vouched = async (outcome: Outcome, found: Complex[]): Promise<Outcome> => {
    const isInDoubt = options.checksMissed && (await isEdgeCrowded(problem, transform, goal, found));
    return isInDoubt && outcome.status === 'complete' ? { ...outcome, status: 'unconfirmed' } : outcome;
  };
  if (status !== 'interrupted') {
    const isTrusted = pencil.hasRealSpectrum || goal.end === 'LM' || !options.checksMissed;
    if (status !== 'complete' || isTrusted || !(await canUsePoles())) return vouched(plain.outcome(status), values);
  }

  const search = new PoleSearch(problem, factory, transform, goal, options);
  await search.adopt(krylov.basis, values);
  const outcome = await search.run(status === 'complete');
  const isUnchanged = status === 'complete' && outcome.basis.cols === krylov.locked;
  return vouched(isUnchanged ? plain.outcome(outcome.status) : outcome, search.values);
}
