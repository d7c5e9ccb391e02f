// The left vector, the condition number and the error of each pair that has passed its residual check.

import { norm } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { DOUBTFUL_ERROR } from '../call/doubts.js';
import { Monitor } from '../call/monitor.js';
import { abs, type Complex, sub } from '../matrix/complex.js';
import { buildPreconditioner } from '../precond/build.js';
import { factoringCost, stepCost } from '../problem/cost.js';
import { isShiftedInverse } from '../problem/factors.js';
import type { Outcome, Task } from '../problem/task.js';
import { type Cluster, clustersOf, isSelfAdjointAt, makeDual, mirror } from './conditions.js';
import type { LineWeights } from './errors.js';
import { entrywiseError } from './errors.js';
import { LeftVectors } from './left-vectors.js';
import type { Judgement, ResidualCheck } from './residual.js';
import { symmetrizingWeights } from './row-weights.js';

/** The pairs that passed, in the order of the selection. */
export interface Pairs {
  X: Block;
  judgements: Judgement[];
  /** For each, a random sample of ‖√w y‖, if one was taken. */
  samples: (number | undefined)[];
  check: ResidualCheck;
  weights: LineWeights;
  scope: Scope;
}

export interface Sensitivity {
  /** The left vectors, if they were asked for. */
  Y: Block | undefined;
  /** For the caller's matrices. */
  conditions: number[];
  /** For the working problem. */
  balancedConditions: number[];
  errors: number[];
  /** The backward errors of left vectors that did not pass. */
  failures: number[];
}

/**
 * A left vector that serves an estimate alone may keep a residual of this share of the distance to the next value. With
 * 1e-2, some of a Lindblad generator's in the differential suite come out a million times too short.
 */
const ROUGH = 1e-6;
/** A residual up to this many times that goal still gives the vector's length. */
const NEARLY = 1e3;
/** Weighted rows leave a left vector at most this many times the right one's backward error, unless they are far apart. */
const AS_GOOD = 10;
/** An estimate above this share of its value is worth a solve to sharpen it. */
const WORTH_A_SOLVE = 1e-10;
/** Covers the constants that the estimates leave out, and a rough left vector. The differential suite needs 2. */
const SAFETY = 2;

/** A sample is this many times too small once in five, and ten times that once in fifty. The bound has slack for that. */
const SAMPLING = 4;

export class SensitivityAnalysis {
  private solver: LeftVectors | undefined;
  /** Until weights have been looked for in vain. */
  private mayHaveWeights: boolean = true;
  private readonly work: Block;

  constructor(
    private readonly task: Task,
    private readonly outcome: Outcome,
    private readonly pairs: Pairs,
    private readonly wantsLeft: boolean,
  ) {
    this.work = pairs.scope.allocate(task.problem.size, 2);
  }

  /** `given` holds left vectors that the method found itself. */
  async run(given: Block | undefined): Promise<Sensitivity> {
    const { task, wantsLeft } = this;
    const { problem, workspace, monitor } = task;
    const { X, judgements, check, scope } = this.pairs;
    const clusters = clustersOf(
      judgements.map(({ value }) => value),
      task,
    );
    const Y =
      given ??
      scope.allocate(problem.size, wantsLeft ? judgements.length : Math.max(0, ...clusters.map(({ count }) => count)));
    const result: Sensitivity = {
      Y: wantsLeft ? Y : undefined,
      conditions: [],
      balancedConditions: [],
      errors: [],
      failures: [],
    };
    for (const cluster of clusters) {
      const { first, count } = cluster;
      const [x, y] = [X.columns(first, count), Y.columns(given || wantsLeft ? first : 0, count)];
      const sampled = await this.sampledErrors(cluster, x);
      if (sampled) {
        result.errors.push(...sampled);
        // No caller sees these, and values that are sound call for no warning.
        for (const list of [result.conditions, result.balancedConditions]) list.push(...sampled.map(() => 1));
        continue;
      }
      const doubt = await this.findLeft(cluster, x, y, given !== undefined);
      for (let j = 0; j < count; j++) {
        await monitor.pacer.breathe();
        const [right, left, judgement] = [x.columns(j), y.columns(j), judgements[first + j]];
        const condition = doubt * (await norm(workspace, right)) * (await norm(workspace, left));
        const own = problem.scaling.balance
          ? doubt * (await check.lengthOf(right, 'right')) * (await check.lengthOf(left, 'left'))
          : condition;
        result.balancedConditions.push(condition);
        result.conditions.push(own * problem.form.scales[0] * problem.scaling.unit);
        const error = Number.isFinite(doubt) ? SAFETY * doubt * (await this.errorWith(judgement, right, left)) : doubt;
        result.errors.push(count > 1 ? Math.min(error, this.errorOfChain(judgement, count)) : error);
        const judged =
          wantsLeft && !isSelfAdjointAt(problem, judgement.value) && (await check.examineLeft(left, judgement.value));
        if (judged && !judged.passes) result.failures.push(judged.residual);
      }
    }
    this.solver?.release();
    return result;
  }

  /** The errors by the samples, unless one is missing or leaves its value in doubt: then only the left vector can tell. */
  private async sampledErrors({ first, count }: Cluster, X: Block): Promise<number[] | undefined> {
    const { problem, workspace, monitor } = this.task;
    const { judgements, samples, weights } = this.pairs;
    const errors: number[] = [];
    for (let j = 0; j < count; j++) {
      const [sample, { value }, x, image] = [
        samples[first + j],
        judgements[first + j],
        X.columns(j),
        this.work.columns(0),
      ];
      if (sample === undefined) return undefined;
      await problem.apply(workspace, problem.form.slopesAt(value), x, image);
      // Since yᴴT′x = 1, y is no shorter than this.
      const least = 1 / (await monitor.pacer.run(weights.normOf(image, value, -1)));
      errors.push(SAFETY * (await this.errorOf(judgements[first + j], x, Math.max(least, SAMPLING * sample))));
      if (!(errors[j] <= DOUBTFUL_ERROR * abs(value))) return undefined;
    }
    return errors;
  }

  /** Fills Y. Gives the factor by which its true length may be more: 1 if it is right, and ∞ if there is none. */
  private async findLeft(cluster: Cluster, X: Block, Y: Block, isGiven: boolean): Promise<number> {
    const { task, wantsLeft } = this;
    const { problem, workspace, accuracy } = task;
    const { value, spacing } = cluster;
    // Without an adjoint, the right vector has to stand in.
    if (isGiven || isSelfAdjointAt(problem, value) || !problem.hasAdjoint) {
      if (!isGiven) mirror(problem, workspace, X, Y);
      return (await makeDual(task, value, X, Y)) ? 1 : Number.POSITIVE_INFINITY;
    }
    if (await this.findLeftByWeights(cluster, X, Y)) return 1;
    this.solver ??= await this.leftSolver();
    const rough = (ROUGH * spacing) / (await norm(workspace, X.columns(0)));
    const excess = await this.solver.solve(cluster, X, Y, (length) =>
      wantsLeft ? (length * accuracy.residual(value)) / 4 : rough,
    );
    if (wantsLeft && Number.isFinite(excess)) return 1;
    // Where even factors beside the value do not bring its left vector, it lies deep in the pseudospectrum.
    return excess > NEARLY && this.solver.hasFactored ? Number.POSITIVE_INFINITY : Math.max(1, excess / NEARLY);
  }

  /** Fills Y with diag(d)X, if weights d make T(λ) symmetric. That is so if Y is then about as good as X. */
  private async findLeftByWeights({ value, first }: Cluster, X: Block, Y: Block): Promise<boolean> {
    const { task, pairs } = this;
    const { problem, workspace, monitor } = task;
    const { form } = problem;
    if (!(this.mayHaveWeights && problem.hasEntries && form.fieldAt(value) === 'real')) return false;
    const d = workspace.allocate(problem.size, 1, 'real', 'wide', true);
    this.mayHaveWeights = await monitor.pacer.run(symmetrizingWeights(form, value, () => form.host.view(d, 0)));
    if (this.mayHaveWeights) {
      workspace.copy(d, this.work.columns(0));
      workspace.scaleRows(this.work.columns(0), X, Y);
    }
    workspace.free(d);
    for (let j = 0; j < X.cols && this.mayHaveWeights; j++) {
      const { balanced, passes } = await pairs.check.examineLeft(Y.columns(j), value);
      if (this.wantsLeft && !passes) return false;
      this.mayHaveWeights = balanced <= AS_GOOD * (pairs.judgements[first + j].balanced + Number.EPSILON);
    }
    return this.mayHaveWeights && makeDual(task, value, X, Y);
  }

  private async leftSolver(): Promise<LeftVectors> {
    const { task, outcome } = this;
    const { problem, monitor, selection } = task;
    const quiet = { ...task, monitor: new Monitor({}, monitor.pacer) };
    let { inverse } = outcome;
    if (selection.target && problem.hasEntries && !inverse?.applyAdjoint) {
      inverse = await buildPreconditioner(quiet, { type: 'ilut', maxFill: 6 }, selection.target);
    }
    const mayFactor = async (at: Complex): Promise<boolean> => problem.hasEntries && this.mayFactor(at);
    return new LeftVectors(quiet, { inverse, mayFactor, maxSteps: Math.max(1000, 4 * monitor.matvecs) });
  }

  /** Factors that the solve itself did without may cost what it did, or a second; for left vectors, anything. */
  private async mayFactor(at: Complex): Promise<boolean> {
    const { problem, factors, monitor, count } = this.task;
    if (!(await factors.canFactor(at, 3 * count + 50))) return false;
    const cost = factoringCost(problem, await factors.predict(at));
    return (
      this.wantsLeft ||
      monitor.factorizations > 1 ||
      isShiftedInverse(this.outcome.inverse) ||
      cost < Math.max(1, monitor.matvecs * stepCost(problem, count))
    );
  }

  /** Entry by entry where that is worth a pass over the matrices: x and y may be large in different places. */
  private async errorWith(judgement: Judgement, x: Block, y: Block): Promise<number> {
    const { problem, monitor, workspace } = this.task;
    const { value } = judgement;
    const error = await this.errorOf(judgement, x, await monitor.pacer.run(this.pairs.weights.normOf(y, value, 1)));
    if (error <= WORTH_A_SOLVE * abs(value) || !problem.hasEntries || isSelfAdjointAt(problem, value)) return error;
    const r = this.work.columns(0);
    await problem.apply(workspace, problem.form.weightsAt(value), x, r);
    return Math.min(error, await monitor.pacer.run(entrywiseError(problem, value, { x, y, r })));
  }

  /** `length` is ‖√w y‖. */
  private async errorOf({ value, weighted }: Judgement, x: Block, length: number): Promise<number> {
    const { problem, monitor, selection } = this.task;
    const { weights, judgements } = this.pairs;
    const rounding =
      Number.EPSILON * (length * (await monitor.pacer.run(weights.normOf(x, value, 1))) + 2 * abs(value));
    let error = length * weighted;
    // A Rayleigh quotient is off by the square of the residual, over the distance to what was not found.
    if (problem.hasRealSpectrum && this.outcome.status === 'complete' && !selection.filter) {
      const gap = selection.key(judgements[judgements.length - 1].value) - selection.key(value);
      if (gap > error) error *= error / gap;
    }
    if (error > Math.max(rounding, WORTH_A_SOLVE * abs(value)))
      error = Math.min(error, length * (await this.smoothedResidual(value, x)));
    return error + rounding;
  }

  /**
   * In a stiff problem most of a residual lies along far eigenvectors, and does no harm. A solve takes that part out:
   * yᴴr = (λ − σ) yᴴB(A − σB)⁻¹r.
   */
  private async smoothedResidual(value: Complex, x: Block): Promise<number> {
    const { problem, workspace } = this.task;
    const { inverse } = this.outcome;
    const isUsable =
      problem.degree === 1 &&
      !this.solver?.hasFactored &&
      isShiftedInverse(inverse) &&
      (x.field === 'complex' || inverse.field === 'real');
    if (!isUsable) return Number.POSITIVE_INFINITY;
    const [r, z] = [this.work.columns(0), this.work.columns(1)];
    await problem.apply(workspace, problem.form.weightsAt(value), x, r);
    await inverse.apply(workspace, r, r);
    await problem.applyB(workspace, r, z);
    return (
      abs(sub(value, inverse.shift)) * (await this.task.monitor.pacer.run(this.pairs.weights.normOf(z, value, -1)))
    );
  }

  /** Where the copies of a value form a Jordan chain, a backward error η moves it by η to the power 1/length at most. */
  private errorOfChain({ value, balanced }: Judgement, length: number): number {
    return SAFETY * (balanced + Number.EPSILON) ** (1 / length) * Math.max(abs(value), this.task.problem.typicalValue);
  }
}
