// The one Jacobi–Davidson loop (Fokkema, Sleijpen and van der Vorst 1998; Zhao, Hwang and Cai 2016, Algorithm 1).
// A method supplies its steps: pencil.ts for A − λB, polynomial/ for any degree.

import type { Iteration, RoundEnd } from '../problem/missed.js';
import { reportProgress } from '../problem/progress.js';
import type { Status, Task } from '../problem/task.js';
import { type ShiftParts, ShiftStrategy } from './shift-strategy.js';
import type { Check, DavidsonSteps, Estimate } from './steps.js';

export interface LoopParts extends ShiftParts {
  checksMissed: boolean;
  /** Gives up after this many stalls on one eigenpair. */
  stallLimit: number;
}

/** After this many iterations in a row without a finite candidate, no finite eigenvalue is taken to be left. */
const INFINITE_STEPS = 12;

/** The default limit on outer iterations for `count` eigenvalues near a target. */
export const defaultIterations = (count: number): number => 500 + 150 * count;

export class JacobiDavidson<Candidate extends Estimate> implements Iteration {
  private shifts!: ShiftStrategy;
  /** Set during a search for a missed eigenvalue. */
  private check: Check | undefined;
  private dismissed: Candidate | undefined;

  constructor(
    private readonly task: Task,
    private readonly steps: DavidsonSteps<Candidate>,
    private readonly parts: LoopParts,
  ) {}

  get hasEnough(): boolean {
    return Number.isFinite(this.bar);
  }

  async round(): Promise<RoundEnd | Status> {
    const { task, steps } = this;
    this.shifts = new ShiftStrategy(task, this.parts);
    for (;;) {
      let candidate = await this.extract(); // (θ, u) and r = T(θ)u
      if (candidate && this.isWanted(candidate) && this.shifts.hasConverged(candidate)) {
        await steps.lock(candidate);
        [this.check, this.shifts] = [undefined, new ShiftStrategy(task, this.parts)];
        continue;
      }
      const end = this.endAt(candidate);
      if (end || !candidate) return end ?? 'complete';
      if (steps.isFull) {
        await steps.restart(candidate);
        candidate = await steps.extract(this.shifts.isSlow);
      }
      await this.expand(candidate); // by a t ⊥ u with ΠT(θ)t ≈ −r
    }
  }

  async startAgain(last: RoundEnd): Promise<boolean> {
    this.check = await this.steps.beginCheck(this.bar, last === 'dismissed' ? this.dismissed : undefined);
    return this.check !== undefined;
  }

  /** The key that a value must beat. */
  private get bar(): number {
    return this.task.selection.bar(this.steps.values, this.task.count);
  }

  private isWanted(candidate: Candidate): boolean {
    const error = this.shifts.hasConverged(candidate) ? 2 * candidate.uncertainty : 0;
    return this.task.selection.beats(candidate.value, this.bar, error);
  }

  /** The best pair that has not converged, or nothing if no direction is left. */
  private async extract(): Promise<Candidate | undefined> {
    const { steps } = this;
    return steps.isEmpty && !(await steps.expandAtRandom()) ? undefined : steps.extract(this.shifts.isSlow);
  }

  /** Why the round ends at a candidate that is not to be locked, if it does. */
  private endAt(candidate: Candidate | undefined): RoundEnd | Status | undefined {
    const { task, check, shifts, bar, hasEnough } = this;
    const isExhausted =
      shifts.infiniteSteps > INFINITE_STEPS || (this.steps.hasNoFiniteLeft && shifts.stalls > 1 && !hasEnough);
    if (!candidate || isExhausted) return 'complete';
    const isLosing = hasEnough && !this.isWanted(candidate);
    // Beside a singular B a space can keep a spurious candidate for ever. The search that follows starts from a new one.
    const mayBeSpurious = hasEnough && shifts.isStuck && this.parts.checksMissed && task.problem.degree === 1;
    if ((isLosing || mayBeSpurious) && !check) return 'found';
    if (isLosing && check) {
      const margin = task.selection.key(candidate.value) - bar;
      if (
        shifts.hasConverged(candidate) ||
        (Number.isFinite(margin) && candidate.uncertainty <= check.dismissal * margin)
      ) {
        this.dismissed = candidate;
        return check.isFresh && shifts.mayHaveMissed(candidate, bar) ? 'unconfirmed' : 'dismissed';
      }
    }
    if (task.isSpent() || shifts.stalls > this.parts.stallLimit) return isLosing ? 'unconfirmed' : 'incomplete';
    return undefined;
  }

  /** By the correction, or at random where the space holds no finite candidate. */
  private async expand(candidate: Candidate): Promise<void> {
    const { steps, shifts, check } = this;
    const { selection, count, problem } = this.task;
    const report = (residual: number): Promise<void> =>
      reportProgress(this.task, Math.min(count, steps.values.length), residual, () => [steps.converged()]);
    // A value that the filter refuses may still move to one that it accepts, until it has converged.
    const key = shifts.hasConverged(candidate) ? selection.key : selection.unfilteredKey;
    if (!Number.isFinite(key(candidate.value))) {
      await report(1);
      shifts.infiniteSteps += (await steps.expandAtRandom()) ? 1 : Number.POSITIVE_INFINITY;
      return;
    }
    shifts.infiniteSteps = 0;
    await report(candidate.residualNorm / problem.magnitude(candidate.value));
    const request = shifts.next(candidate, check?.isFresh === true && !this.isWanted(candidate));
    if (!(await steps.expandByCorrection(request, check !== undefined))) shifts.stalls++;
  }
}
