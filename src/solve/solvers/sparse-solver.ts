import type { LinearOperator } from '../../matrix/linear-operator.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import type { Problem } from '../../problem/problem.js';
import type { Outcome, Task } from '../../problem/task.js';
import { checkKeys } from '../../run/checks.js';
import type { PartialSchur } from '../../verify/export.js';
import type { SparseResult } from '../sparse/conclusion.js';
import { checkSparseInput, SPARSE_OPTIONS, type SparseInput, type SparseOptions } from '../sparse/input.js';
import type { Amendment, Stage } from '../sparse/method.js';
import type { Strategy } from '../sparse/solve.js';
import { solveSparse } from '../sparse/solve.js';
import { planFor } from '../sparse/stages.js';

export interface SchurResult extends SparseResult {
  /** Of all that converged, in the order of convergence, which may be more than the k values that were asked for. */
  schur: PartialSchur;
}

/** An iterative method with its settings. It holds no state, so one object can solve many problems, also at once. */
export abstract class SparseSolver<Result extends SparseResult = SparseResult> {
  /** Its name in `stats.method`. */
  abstract readonly method: string;
  /** @internal */
  readonly takesPreconditioner: boolean = true;
  /** @internal */
  protected readonly returnsSchur: boolean = false;

  /** As `eigs`, but by this method alone, however small the problem. With `absTol` the matrices are not balanced. */
  async solve(A: MatrixLike | LinearOperator, options: SparseOptions = {}): Promise<Result> {
    checkKeys('solve', options, SPARSE_OPTIONS);
    const input = await checkSparseInput(A, options);
    const strategy: Strategy = {
      plan: (setting) => planFor(setting, this),
      balancing: input.absTol === undefined ? 'bounded' : 'none',
      wantsSchur: this.returnsSchur,
    };
    return (await solveSparse(input, strategy)) as Result;
  }

  /** @internal */
  abstract check(input: SparseInput, problem: Problem): void;
  /** @internal */
  abstract iterationsFor(input: SparseInput): number;
  /** @internal */
  abstract iterate(task: Task, stage: Stage): Promise<Outcome | Amendment>;
}
