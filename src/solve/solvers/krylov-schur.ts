import { findEnd } from '../../arnoldi/end.js';
import { findNearest, firstPole } from '../../arnoldi/nearest.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { isInexact, orderingOf } from '../../precond/options.js';
import type { Outcome, Task } from '../../problem/task.js';
import { checkChoice, checkInteger, checkKeys } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import type { Amendment, Stage } from '../sparse/method.js';
import { SparseSolver } from './sparse-solver.js';

export interface KrylovSchurOptions {
  /** The most vectors in the basis, converged ones aside; at least k + 3. By default it suits k, and grows if need be. */
  maxSize?: number;
  /** Whether to look for a missed eigenvalue, from a fresh random vector, before stopping. Default true. */
  checkMissed?: boolean;
}

/** The pole moves off an eigenvalue this often at most: each move is a factorisation. */
const MOST_MOVES = 3;

/** Why Krylov–Schur cannot take this input, or nothing if it can. */
export function obstacleToKrylovSchur({ aim, sources, hasEntries, preconditioner }: SparseInput): string | undefined {
  const isEnd = typeof aim === 'string';
  if (!hasEntries && (sources.length > 1 || !isEnd))
    return 'must factor a matrix for a target or a B, and an operator has no entries';
  if (preconditioner === 'auto') return undefined;
  const type = isLinearOperator(preconditioner) ? undefined : preconditioner.type;
  return type === 'direct' || (type === 'none' && isEnd)
    ? undefined
    : 'needs exact solves, and takes no preconditioner';
}

/**
 * Krylov–Schur (Stewart 2001) for any B: on (A − σB)⁻¹B for a target, and on B⁻¹A for an end of the spectrum. An end
 * that is slow to converge is finished with poles, unless the preconditioner is 'none'. `polyeigs` chooses it
 * for complete factors, and it then runs on the companion form, with a two-level basis (TOAR).
 */
export class KrylovSchur extends SparseSolver {
  readonly method: string = 'krylov-schur';
  /** @internal */
  override readonly takesPreconditioner: boolean = false;
  private readonly options: KrylovSchurOptions;

  constructor(options: KrylovSchurOptions = {}) {
    super();
    checkKeys('KrylovSchur', options, ['maxSize', 'checkMissed']);
    checkInteger('maxSize', options.maxSize, 4);
    checkChoice('checkMissed', options.checkMissed, [true, false]);
    this.options = { ...options };
  }

  /** @internal */
  check(input: SparseInput): void {
    const obstacle = obstacleToKrylovSchur(input);
    if (obstacle) throw invalidInput(`The method 'krylov-schur' ${obstacle}. Use 'auto' or a Jacobi–Davidson method.`);
    checkInteger('maxSize', this.options.maxSize, Math.min(input.count + 3, input.size));
  }

  /** @internal */
  iterationsFor({ count }: SparseInput): number {
    return 5000 + 300 * count;
  }

  /** @internal */
  async iterate(task: Task, stage: Stage): Promise<Outcome | Amendment> {
    const { preconditioner, pole, isPoleAway = false, amendments } = stage;
    const { maxSize, checkMissed: checksMissed = true } = this.options;
    const options = { maxSize, checksMissed, ordering: orderingOf(preconditioner) };
    // A pole that has come back from a cluster, or has stepped off an eigenvalue, stays by the target.
    const freedom = { mayStepAside: amendments < MOST_MOVES, mayApproach: !pole || isPoleAway };
    const outcome = await (task.selection.target
      ? findNearest(task, options, { pole: pole ?? firstPole(task), isPoleAway }, freedom)
      : findEnd(task, { ...options, mayFactor: !isInexact(preconditioner) }));
    return 'basis' in outcome ? { ...outcome, isUnchecked: !checksMissed } : outcome;
  }
}
