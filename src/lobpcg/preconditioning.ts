// LOBPCG's preconditioner approximates (A − σB)⁻¹ for a σ just beyond the wanted end, where that is definite. The end is
// not known beforehand, so σ starts from a guess, and moves if the Ritz values pass it or stay far from it.

import type { Operator } from '../backend/operator.js';
import type { Block } from '../backend/workspace.js';
import { complex } from '../matrix/complex.js';
import { isLinearOperator } from '../matrix/linear-operator.js';
import { buildPreconditioner } from '../precond/build.js';
import { isInexact, orderingOf, type PreconditionerChoice } from '../precond/options.js';
import { leastKey } from '../problem/bounds.js';
import { Selection } from '../problem/selection.js';
import { looksSemidefinite } from '../problem/structure.js';
import type { Task } from '../problem/task.js';
import type { Preconditioning } from './lobpcg.js';

/** Each move builds the preconditioner anew. Those outward at least double the distance from the first guess. */
const MOST_MOVES = { outward: 8, inward: 2 };
/** σ is far if it is this many times the spread of the Ritz values from them, which slows convergence by its root. */
const FAR = 10;
/** Distances below this share of the problem's unit are rounding, as between the zeros of a free structure. */
const ROUNDING = 1e-11;

export class EndPreconditioning implements Preconditioning {
  private inverse: (Operator & { free(): void }) | undefined;
  /** σ times `sense`. */
  private shift: number = 0;
  private readonly moves: typeof MOST_MOVES = { ...MOST_MOVES };

  private constructor(
    private readonly task: Task,
    private readonly choice: PreconditionerChoice,
    private readonly sense: 1 | -1,
  ) {}

  static async of(task: Task, choice: PreconditionerChoice, sense: 1 | -1): Promise<EndPreconditioning> {
    const [{ problem }, { pacer }] = [task, task.monitor];
    const preconditioning = new EndPreconditioning(task, choice, sense);
    const bound = await pacer.run(leastKey(problem, new Selection(sense > 0 ? 'SR' : 'LR')));
    const isZeroBetter =
      !Number.isFinite(bound) ||
      (bound <= ROUNDING * problem.typicalValue &&
        (await pacer.run(looksSemidefinite(problem.form.coefficients[0], sense))));
    await preconditioning.moveTo(isZeroBetter ? 0 : bound);
    return preconditioning;
  }

  async apply(X: Block, Y: Block): Promise<void> {
    const { workspace } = this.task;
    if (this.inverse) await this.inverse.apply(workspace, X, Y);
    else workspace.copy(X, Y);
  }

  async follow(values: readonly number[], uncertainty: number): Promise<void> {
    if (!this.inverse || isLinearOperator(this.choice)) return;
    const [distance, spread] = [values[0] - this.shift, values[values.length - 1] - values[0]];
    if (Math.abs(distance) <= ROUNDING * this.task.problem.typicalValue) return;
    if (distance < 0 && this.moves.outward-- > 0)
      await this.moveTo(values[0] - Math.max(-distance, Math.abs(this.shift)));
    else if (distance > FAR * Math.max(spread, uncertainty) && this.moves.inward-- > 0) {
      await this.moveTo(values[0] - Math.max(spread, uncertainty, distance / FAR ** 2));
    }
  }

  free(): void {
    this.inverse?.free();
  }

  private async moveTo(shift: number): Promise<void> {
    const { task, choice } = this;
    const point = complex(this.sense * shift + 0);
    this.free();
    [this.inverse, this.shift] = [undefined, shift];
    this.inverse = await (isInexact(choice)
      ? buildPreconditioner(task, choice, point, true)
      : task.factors.near(task.problem, point, orderingOf(choice)));
  }
}
