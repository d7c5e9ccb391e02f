// What the run of a sparse solve asks of a method.
import type { PreconditionerFactory } from '../../precond/factory.js';
import type { PreconditionerChoice } from '../../precond/options.js';
import type { Pencil } from '../../problem/pencil.js';
import type { Outcome, Problem } from '../../problem/problem.js';
import type { SparseInput } from './input.js';

export interface Means {
  factory: PreconditionerFactory;
  preconditioner: PreconditionerChoice;
  /** Whether another method will be tried if this one fails, so that it should give up early. */
  hasSuccessor: boolean;
}

export interface Method {
  /** Its name in `stats.method`. */
  readonly method: string;
  /** Throws if the method does not apply. */
  check(input: SparseInput, pencil: Pencil): void;
  /** The default limit on outer iterations. */
  iterationsFor(input: SparseInput): number;
  iterate(problem: Problem, means: Means): Promise<Outcome>;
}

export interface Stage extends Omit<Means, 'factory'> {
  solver: Method;
}
