import type { EigenResult } from '../../call/result.js';
import type { LinearOperator } from '../../matrix/linear-operator.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import type { Pencil } from '../../problem/pencil.js';
import type { Outcome, Problem } from '../../problem/problem.js';
import { checkKeys } from '../../run/checks.js';
import type { PartialSchur } from '../sparse/conclusion.js';
import { checkSparseInput, SPARSE_OPTIONS, type SparseInput, type SparseOptions } from '../sparse/input.js';
import type { Means } from '../sparse/method.js';
import { SparseRun } from '../sparse/run.js';

export interface SchurResult extends EigenResult {
  /** Of all that converged, in the order of convergence, which may be more than the k values that were asked for. */
  schur: PartialSchur;
}

/** An iterative method with its settings. It holds no state, so one object can solve many problems, also at once. */
export abstract class SparseSolver<Result extends EigenResult = EigenResult> {
  /** Its name in `stats.method`. */
  abstract readonly method: string;
  /** @internal */
  protected readonly returnsSchur: boolean = false;

  /** As `eigs`, but by this method alone and on the matrices as they are given, with no equilibration. */
  async solve(A: MatrixLike | LinearOperator, options: SparseOptions = {}): Promise<Result> {
    checkKeys('solve', options, SPARSE_OPTIONS);
    const input = await checkSparseInput(A, options);
    return SparseRun.with(input, { wantsSchur: this.returnsSchur }, async (run) => {
      const attempt = await run.attempt({ solver: this, preconditioner: input.preconditioner, hasSuccessor: false });
      return { ...run.conclude(attempt), ...(attempt.schur && { schur: attempt.schur }) } as Result;
    });
  }

  /** @internal */
  abstract check(input: SparseInput, pencil: Pencil): void;
  /** @internal */
  abstract iterationsFor(input: SparseInput): number;
  /** @internal */
  abstract iterate(problem: Problem, means: Means): Promise<Outcome>;
}
