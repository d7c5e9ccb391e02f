// Counts of the eigenvalues of a Hermitian pencil with a semidefinite B, by Sylvester's law of inertia. As σ passes an
// eigenvalue, one eigenvalue of A − σB turns negative. Constraints add a constant to the number of negative ones.
import { complex } from '../matrix/complex.js';
import { FINITE_LIMIT } from './selection.js';
import { zeroBlockOrder } from './structure.js';
import type { Task } from './task.js';

export class InertiaCounter {
  private readonly known: Map<number, number | undefined> = new Map();
  private constraints: number | undefined;

  constructor(private readonly task: Pick<Task, 'problem' | 'factors' | 'monitor'>) {}

  /**
   * The negative eigenvalues of A − σB, or nothing if rounding leaves a sign in doubt. An infinite σ stands for the
   * point past which eigenvalues count as infinite. With `keeps`, the factors stay for whoever asks for them next.
   */
  async negativeAt(shift: number, keeps: boolean = false): Promise<number | undefined> {
    const { problem, factors } = this.task;
    if (!(Number.isFinite(shift) || problem.hasB)) return shift > 0 ? problem.size : 0;
    if (this.known.has(shift)) return this.known.get(shift);
    const far = Math.sign(shift) * FINITE_LIMIT * problem.typicalValue;
    const inverse = await factors.at(complex(Number.isFinite(shift) ? shift : far));
    const inertia = inverse.factorization.inertia();
    const negative = inertia?.zero === 0 ? inertia.negative : undefined;
    if (!keeps || negative === undefined) inverse.free();
    this.known.set(shift, negative);
    return negative;
  }

  /**
   * The eigenvalues between two shifts. Where there are known to be `atLeast`, a bound that agrees with that saves a
   * factorisation.
   */
  async between(low: number, high: number, atLeast?: number): Promise<number | undefined> {
    const { problem, monitor } = this.task;
    this.constraints ??= await monitor.pacer.run(zeroBlockOrder(problem.form.coefficients));
    const isUpward = Number.isFinite(high);
    const first = await this.negativeAt(isUpward ? high : low);
    if (first === undefined) return undefined;
    if ((isUpward ? first : problem.size - first) - this.constraints === atLeast) return atLeast;
    const second = await this.negativeAt(isUpward ? low : high);
    return second === undefined ? undefined : isUpward ? first - second : second - first;
  }
}
