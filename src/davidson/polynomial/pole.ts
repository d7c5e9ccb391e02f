// The preconditioner of a polynomial problem, and the point near the target at which it is built.
import type { Ordering } from '../../factor/factorization.js';
import { abs, type Complex, sub } from '../../matrix/complex.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import { isTooNear, type ShiftedInverse, stepAside } from '../../problem/factors.js';
import type { Task } from '../../problem/task.js';

/** Each move is a factorisation. The first may rest on a poor estimate, and overshoot. */
const MOST_MOVES = 5;

export class Pole {
  /** Complete factors, the only kind of preconditioner that an eigenvalue on the pole harms. */
  inverse: ShiftedInverse | undefined;
  private moves: number = 0;

  constructor(
    private readonly task: Task,
    private readonly inexact?: Preconditioner,
    private readonly ordering?: Ordering,
  ) {}

  static async direct(task: Task, ordering?: Ordering): Promise<Pole> {
    const pole = new Pole(task, undefined, ordering);
    await pole.moveTo(pole.value);
    return pole;
  }

  get value(): Complex {
    return this.inverse?.shift ?? (this.task.selection.target as Complex);
  }

  get preconditioner(): Preconditioner | undefined {
    return this.inverse ?? this.inexact;
  }

  /** Steps off a converged eigenvalue. `reach` is how far from the target the iteration now looks. */
  async review(converged: readonly Complex[], reach: number): Promise<void> {
    const target = this.task.selection.target as Complex;
    const hasOvershot = abs(sub(this.value, target)) > reach / 2 && isTooNear(target, converged, reach);
    if (!this.inverse || this.moves === MOST_MOVES || !(isTooNear(this.value, converged, reach) || hasOvershot)) return;
    await this.moveTo(stepAside(target, reach * (-1) ** this.moves++));
  }

  private async moveTo(shift: Complex): Promise<void> {
    this.inverse?.free();
    this.inverse = await this.task.factors.near(this.task.problem, shift, this.ordering);
  }
}
