// What `method: 'auto'` and `preconditioner: 'auto'` mean: the stages to try, in order, until one gives the answer.
import { defaultBasisSize } from '../../arnoldi/krylov-schur.js';
import { firstPole } from '../../arnoldi/nearest.js';
import type { PreconditionerChoice } from '../../precond/options.js';
import { EigenError } from '../../run/error.js';
import { Jdcg } from '../solvers/jdcg.js';
import { Jdcs } from '../solvers/jdcs.js';
import { Jdqz, Rjdqz } from '../solvers/jdqz.js';
import { KrylovSchur, obstacleToKrylovSchur } from '../solvers/krylov-schur.js';
import { InverseIteration, RayleighQuotientIteration } from '../solvers/single-vector.js';
import type { Method, Stage } from './method.js';
import type { Posed } from './posing.js';
import type { SparseRun } from './run.js';

export const METHODS = {
  jdcs: Jdcs,
  jdqz: Jdqz,
  rjdqz: Rjdqz,
  jdcg: Jdcg,
  'krylov-schur': KrylovSchur,
  'inverse-iteration': InverseIteration,
  rqi: RayleighQuotientIteration,
} satisfies Record<string, new () => Method>;

export type EigsMethod = 'auto' | keyof typeof METHODS;

/** Up to these orders the dense solve takes some tens of milliseconds, and cannot miss anything. */
const DENSE_ORDER = { target: 100, end: 250 };
/** Up to this order it is the last resort: it takes a minute at most. */
const LAST_RESORT_ORDER = 2000;
/** Where k is this share of n, orthogonalisation alone costs an iteration more than the dense solve. */
const DENSE_SHARE = 0.2;
/** Incomplete factors for when complete ones do not fit, each tried if the one before has stalled. */
const INCOMPLETE: PreconditionerChoice[] = [
  { type: 'ilut', dropTolerance: 1e-3, maxFill: 6, balanced: true },
  { type: 'ilut', dropTolerance: 1e-5, maxFill: 18, balanced: true },
];

function davidsonFor({ pencil, goal }: Posed): Method {
  if (pencil.hasRealSpectrum) return new Jdcg();
  if (pencil.field === 'real' && (goal.target?.im ?? 0) === 0) return new Rjdqz();
  return pencil.symmetry.symmetric ? new Jdcs() : new Jdqz();
}

function prefersDense({ posed, usesDevice }: SparseRun): boolean {
  const { input, goal, D } = posed;
  // Rows of very different sizes leave a dense method's small eigenvalues with no correct digits.
  if (usesDevice || D?.some((d) => d < 1e-3)) return false;
  if (input.count >= DENSE_SHARE * input.size && input.size <= 2 * LAST_RESORT_ORDER) return true;
  return input.preconditioner === 'auto' && input.size <= DENSE_ORDER[goal.target ? 'target' : 'end'];
}

/** Hands each stage to `attempt` in turn, until that says that the solve is over. */
export async function tryStages(
  run: SparseRun,
  method: EigsMethod,
  attempt: (stage: Stage | 'dense') => Promise<boolean>,
): Promise<boolean> {
  const { posed, factory } = run;
  const { input, goal } = posed;
  const { preconditioner, count, size } = input;
  if (size === 0) return attempt('dense');
  if (method !== 'auto') return attempt({ solver: new METHODS[method](), preconditioner, hasSuccessor: false });
  const isDenseFirst = prefersDense(run);
  if (isDenseFirst && (await attempt('dense'))) return true;

  const mustFactor = goal.target !== undefined && preconditioner === 'auto' && input.hasEntries;
  const tryIncomplete = async (): Promise<boolean> => {
    for (const [i, incomplete] of INCOMPLETE.entries()) {
      const hasSuccessor = i + 1 < INCOMPLETE.length;
      if (await attempt({ solver: davidsonFor(posed), preconditioner: incomplete, hasSuccessor })) return true;
    }
    return false;
  };
  const tryBest = async (): Promise<boolean> => {
    const solver = obstacleToKrylovSchur(input) === undefined ? new KrylovSchur() : davidsonFor(posed);
    try {
      return await attempt({ solver, preconditioner, hasSuccessor: false });
    } catch (error) {
      // Delayed pivots, or a device with less than 4 GiB to give, can prove the prediction wrong.
      if (!(mustFactor && error instanceof EigenError && error.code === 'too-large')) throw error;
      factory.freeComplete();
      return tryIncomplete();
    }
  };
  const fits = !mustFactor || (await factory.canFactor(firstPole(posed), defaultBasisSize(count, true) + 2 * count));
  if (await (fits ? tryBest() : tryIncomplete())) return true;
  // A caller who chose the preconditioner has chosen an iteration, and should hear that it failed.
  return !isDenseFirst && size <= LAST_RESORT_ORDER && preconditioner === 'auto' && attempt('dense');
}
