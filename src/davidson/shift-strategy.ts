// The progress towards one eigenpair: when it has converged, which shift its correction gets, and whether it is stalling.
import { abs, add, type Complex, scale, sub } from '../matrix/complex.js';
import { DISMISSAL } from '../problem/missed.js';
import type { Task } from '../problem/task.js';
import type { Estimate, Request } from './steps.js';

export interface ShiftParts {
  /** The shift moves from the target to θ below this residual. 'auto' decides from θ itself, whatever the scale. */
  switchResidual: number | 'auto';
  /** How many outer iterations at the start take the preconditioned residual, with no inner solve. */
  initialSteps: number;
  /** Inverse iteration: the shift stays at the target unless the iteration stalls there. */
  holdsTarget: boolean;
}

/** This many outer iterations that do not halve the residual are a stall. */
const STALL_STEPS = 8;
/** Each stall doubles the inner solver's own limit on steps and tightens its rule, this many times at most. */
export const MOST_ESCALATIONS = 3;
/** What an iteration without an inner solve counts towards that. */
const ARNOLDI_STEP = 1 / 8;
/** In units of round-off: no backward error is asked to go below the first, and a stall below the second is the end. */
const LEAST_ERROR = 8;
const STALLED_ERROR = 500;
/** θ is a safe shift once its uncertainty, or its last move, is this share of the distance that matters. */
const SAFE_UNCERTAINTY = 0.1;
const SAFE_MOVE = 1e-3;

export class ShiftStrategy {
  stalls: number = 0;
  /** Iterations in a row without a finite candidate. */
  infiniteSteps: number = 0;
  private step: number = 0;
  /** The stalls when the residual was last halved. */
  private stallsAtBest: number = 0;
  private idle: number = 0;
  private best: number = Number.POSITIVE_INFINITY;
  private previous: Complex | undefined;
  /** The corrections whose shift a stall has moved from the target to θ. */
  private moved: number = 0;

  constructor(
    private readonly task: Task,
    private readonly parts: ShiftParts,
  ) {}

  get isSlow(): boolean {
    return this.stalls > 0 || this.idle >= STALL_STEPS / 4;
  }

  /** Whether even the inner solver's best effort has brought no progress. */
  get isStuck(): boolean {
    return this.stalls - this.stallsAtBest > MOST_ESCALATIONS;
  }

  tolerance({ value, derivativeNorm, novelty = 1 }: Estimate): number {
    const { accuracy, selection, problem, workspace } = this.task;
    const size = Math.max(abs(value), selection.target ? selection.unfilteredKey(value) : 0);
    const floor = (this.stalls > 0 ? STALLED_ERROR : LEAST_ERROR) * workspace.roundoff.wide * problem.magnitude(value);
    const sharp = Number.isFinite(accuracy.relative)
      ? accuracy.relative * derivativeNorm * size
      : Number.POSITIVE_INFINITY;
    return Math.max(floor, novelty * Math.min(accuracy.residual(value), sharp));
  }

  hasConverged(candidate: Estimate): boolean {
    return Number.isFinite(candidate.value.re) && candidate.residualNorm <= this.tolerance(candidate);
  }

  /**
   * The correction equation to solve next. While `isLooking` for a missed eigenvalue the shift stays at the target,
   * since a shift at θ would suppress the very component that is sought.
   */
  next<Candidate extends Estimate>(candidate: Candidate, isLooking: boolean): Request<Candidate> {
    const { selection, monitor } = this.task;
    const isNear = this.isNear(candidate) && !((isLooking || this.parts.holdsTarget) && this.stalls === 0);
    if (isNear && this.stalls > 0 && selection.target) this.moved++;
    // At an end of the spectrum no shift is known at first, and expanding by the residual is Arnoldi's method. If that
    // is slow, a point just beyond the candidate stands in for a target.
    const beyond = add(candidate.value, scale(selection.outward(candidate.value), candidate.uncertainty));
    const iterates =
      (isNear || selection.target !== undefined || this.stalls > 0) && monitor.iterations > this.parts.initialSteps;
    if (candidate.residualNorm < this.best / 2) {
      [this.best, this.idle, this.stallsAtBest] = [candidate.residualNorm, 0, this.stalls];
    } else {
      this.idle += iterates ? 1 : ARNOLDI_STEP;
    }
    if (this.idle >= STALL_STEPS) [this.stalls, this.idle] = [this.stalls + 1, 0];
    this.previous = candidate.value;
    return {
      candidate,
      shift: isNear ? candidate.value : (selection.target ?? (iterates ? beyond : candidate.value)),
      iterates,
      tolerance: this.tolerance(candidate),
      step: this.step++,
      stalls: this.stalls,
    };
  }

  /**
   * Whether a look for a missed eigenvalue that ended with this candidate proves nothing. A shift at θ converges to
   * whatever is near θ. Only the other steps favoured a missed eigenvalue over the candidate, each by the ratio of their
   * distances, which is near 1 where many are about equally far.
   */
  mayHaveMissed({ value }: Estimate, bar: number): boolean {
    return this.moved > 0 && (bar / this.task.selection.unfilteredKey(value)) ** (this.step - this.moved) > DISMISSAL;
  }

  private isNear({ value, uncertainty, residualNorm, gap }: Estimate): boolean {
    const { selection } = this.task;
    const { switchResidual } = this.parts;
    if (switchResidual !== 'auto') return residualNorm < switchResidual;
    const distance = selection.target ? selection.unfilteredKey(value) : gap;
    const move = this.previous ? abs(sub(value, this.previous)) : Number.POSITIVE_INFINITY;

    return uncertainty <= SAFE_UNCERTAINTY * distance || move <= SAFE_MOVE * Math.min(distance, gap || distance);
  }
}
