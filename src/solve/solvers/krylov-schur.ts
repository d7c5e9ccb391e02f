import { findEnd } from '../../arnoldi/end.js';
import { findNearest } from '../../arnoldi/nearest.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import type { Outcome, Problem } from '../../problem/problem.js';
import { checkChoice, checkInteger, checkKeys } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import type { Means } from '../sparse/method.js';
import { SparseSolver } from './sparse-solver.js';

export interface KrylovSchurOptions {
  /** The most vectors in the basis, converged ones aside; at least k + 3. By default it suits k, and grows if need be. */
  maxSize?: number;
  /** Whether to look for a missed eigenvalue, from a fresh random vector, before stopping. Default true. */
  checkMissed?: boolean;
}

/** Why Krylov–Schur cannot take this input, or nothing if it can. */
export function obstacleToKrylovSchur({ aim, B, hasEntries, preconditioner }: SparseInput): string | undefined {
  const isEnd = typeof aim === 'string';
  if (!hasEntries && (B || !isEnd)) return 'must factor a matrix for a target or a B, and an operator has no entries';
  if (preconditioner === 'auto') return undefined;
  const type = isLinearOperator(preconditioner) ? undefined : preconditioner.type;
  return type === 'direct' || (type === 'none' && isEnd)
    ? undefined
    : 'needs exact solves, and takes no preconditioner';
}

/**
 * Krylov–Schur (Stewart 2001) for any B: on (A − σB)⁻¹B for a target, and on B⁻¹A for an end of the spectrum. An end
 * that is slow to converge is finished with poles, unless the preconditioner is 'none'.
 */
export class KrylovSchur extends SparseSolver {
  readonly method: string = 'krylov-schur';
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
  iterate(problem: Problem, { factory, preconditioner }: Means): Promise<Outcome> {
    const spec = preconditioner === 'auto' || isLinearOperator(preconditioner) ? undefined : preconditioner;
    const options = {
      maxSize: this.options.maxSize,
      checksMissed: this.options.checkMissed ?? true,
      ordering: spec?.type === 'direct' ? spec.ordering : undefined,
    };
    if (problem.goal.target) return findNearest(problem, factory, options);
    return findEnd(problem, factory, { ...options, mayFactor: spec?.type !== 'none' });
  }
}
