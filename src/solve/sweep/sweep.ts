// Eigenvalues as functions of a parameter. The loop here chooses the steps; continuation/match.ts says which mode
// continues which branch, and stepper.ts finds the modes.
import { Heap } from '../../backend/cpu/heap.js';
import type { Stats, Warning } from '../../call/result.js';
import { Run } from '../../call/run.js';
import type { Doubt } from '../../continuation/match.js';
import type { Found } from '../../continuation/warm-step.js';
import { dot, frobenius, scaled } from '../../dense/packed-algebra.js';
import { abs, add, type Complex, complex, conj, scale, sub } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { EigenError, invalidInput } from '../../run/error.js';
import { checkSweepInput, type SweepOptions, type SweepProblem } from './input.js';
import { type Instance, instanceOf } from './instance.js';
import { Stepper } from './stepper.js';

export interface SweepStats extends Stats {
  /** The parameters at which it solved, those of its own included, and how many of these solves were warm. */
  solves: number;
  warmSolves: number;
}

export interface SweepResult {
  /** `branches[j][i]` is branch j at `parameters[i]`. */
  branches: Complex[][];
  /** Their backward errors, arranged alike. */
  residuals: number[][];
  /** With `vectors: true`: column j of `vectors[i]` belongs to `branches[j][i]`. It has 2-norm 1, and keeps its phase. */
  vectors?: DenseMatrix[];
  /** Each says at which parameter it arose. */
  warnings: (Warning & { parameter: number })[];
  stats: SweepStats;
}

/** The shortest step, as a share of the caller's: towards an exceptional point, and in any other doubt. */
const SHORTEST = { coalescing: 1e-6, other: 1e-10 };
/** Between two of the caller's parameters it solves at most this often for each branch, and so many more times. */
const MOST_SOLVES = { each: 30, more: 100 };
/** A branch's last move is extrapolated over at most this many times its own step. */
const MOST_EXTRAPOLATION = 4;

class Sweep {
  private readonly stepper: Stepper;
  private readonly warnings: SweepResult['warnings'] = [];
  private solves: number = 0;
  private size: number | undefined;
  /** The parameter that was accepted last, with its pairs, and the one before it. */
  private present!: { parameter: number; found: Found[] };
  private before: Sweep['present'] | undefined;

  constructor(
    private readonly problemAt: (parameter: number) => SweepProblem | Promise<SweepProblem>,
    private readonly options: SweepOptions,
    private readonly run: Run,
    heap: Heap,
  ) {
    this.stepper = new Stepper(options, run, heap);
  }

  async through(parameters: number[]): Promise<SweepResult> {
    const { stepper, run, options } = this;
    const [values, residuals, vectors]: [Complex[][], number[][], DenseMatrix[]] = [[], [], []];
    let last: PackedMatrix | undefined;
    for (const [i, parameter] of parameters.entries()) {
      if (i === 0) this.present = { parameter, found: await this.at(parameter, (instance) => stepper.start(instance)) };
      else if (this.present.found.length > 0) await this.advanceTo(parameter);
      const { found } = this.present;
      const aligned = (): PackedMatrix => alignedVectors(found, this.size as number, last);
      values.push(found.map(({ value }) => complex(value.re + 0, value.im + 0)));
      residuals.push(found.map(({ residual }) => residual));
      const current = options.vectors ? aligned() : undefined;
      if (current) vectors.push(current.toDense());
      const pairs = { values: () => values[i], vectors: async () => vectors[i] ?? aligned().toDense() };
      await run.monitor.iterate(i + 1, Math.max(0, ...residuals[i]), pairs);
      last = current;
    }
    const byBranch = <T>(rows: T[][]): T[][] => rows[0].map((_, j) => rows.map((row) => row[j]));
    const { method, backend } = (stepper.cold.last as { stats: Stats }).stats;
    return {
      branches: byBranch(values),
      residuals: byBranch(residuals),
      ...(options.vectors && { vectors }),
      warnings: this.warnings,
      stats: {
        ...run.stats(stepper.warmSteps > 0 ? 'recycled-davidson' : method),
        ...{ backend, solves: this.solves, warmSolves: stepper.warmSteps },
      },
    };
  }

  /** Goes on to a parameter of the caller's, by way of as many others as it takes to be sure of the branches. */
  private async advanceTo(goal: number): Promise<void> {
    const { stepper } = this;
    const span = Math.abs(goal - this.present.parameter);
    const mostSolves = this.solves + MOST_SOLVES.each * this.present.found.length + MOST_SOLVES.more;
    for (const ahead = span > 0 ? [goal] : []; ahead.length > 0; ) {
      const [from, to] = [this.present.parameter, ahead[ahead.length - 1]];
      const { match, found } = await this.at(to, (instance) => stepper.solve(instance, ...this.predict(to)));
      const doubt = match.doubt();
      if (doubt) {
        const between = from + doubt.share * (to - from);
        const isLong = Math.abs(to - from) > span * SHORTEST[doubt.isCoalescing ? 'coalescing' : 'other'];
        if (
          isLong &&
          between !== from &&
          between !== to &&
          this.solves < mostSolves &&
          this.options.subdivide !== false
        ) {
          ahead.push(between);
          continue;
        }
        this.warnOf(doubt, !isLong, from, to, span);
      }
      for (const branch of match.coalesced()) this.warnOf({ branch, share: 1, isCoalescing: true }, true, to, to, span);
      stepper.accept(match.continued(stepper.neighbours));
      [this.before, this.present] = [this.present, { parameter: to, found }];
      ahead.pop();
    }
  }

  /** Where each branch is expected, and how far from there it may be. */
  private predict(parameter: number): [predicted: Complex[], reach: number[]] {
    const { present, before } = this;
    const ratio = before ? (parameter - present.parameter) / (present.parameter - before.parameter) : 0;
    const factor = Math.max(-MOST_EXTRAPOLATION, Math.min(MOST_EXTRAPOLATION, ratio));
    const moves = present.found.map(({ value }, j) => scale(sub(value, before?.found[j].value ?? value), factor));
    return [present.found.map(({ value }, j) => add(value, moves[j])), moves.map(abs)];
  }

  /** Solves at a parameter, which its warnings and errors then name. */
  private async at<T>(parameter: number, solve: (instance: Instance) => Promise<T>): Promise<T> {
    const { pacer } = this.run.monitor;
    const problem = await pacer.race(Promise.resolve(this.problemAt(parameter)));
    try {
      const instance = await pacer.run(instanceOf(problem));
      this.size ??= instance.size;
      if (instance.size !== this.size) {
        throw invalidInput(
          `The order is ${instance.size}, but it was ${this.size}. Modes can be compared only on one set of unknowns.`,
        );
      }
      const result = await solve(instance);
      this.solves++;
      for (const { code, message } of this.stepper.warnings) {
        if (!this.warnings.some((warning) => warning.code === code))
          this.warnings.push({ code, message: `First at the parameter ${parameter}: ${message}`, parameter });
      }
      return result;
    } catch (error) {
      if (!(error instanceof EigenError) || error === this.options.signal?.reason) throw error;
      error.message = `At the parameter ${parameter}: ${error.message}`;
      throw error;
    }
  }

  /** Warns once for each place. `isResolved` says that the step could not usefully be shorter. */
  private warnOf({ branch, isCoalescing }: Doubt, isResolved: boolean, from: number, to: number, span: number): void {
    const parameter = (from + to) / 2;
    const code = isCoalescing && isResolved ? 'exceptional-point' : 'branch-uncertain';
    const isNear = (other: number): boolean =>
      Math.abs(other - parameter) <= span * (isResolved ? 1e3 * SHORTEST.coalescing : 0.5);
    if (this.warnings.some((warning) => warning.code === code && isNear(warning.parameter))) return;
    const message =
      code === 'exceptional-point'
        ? `Branch ${branch} meets another eigenvalue in an exceptional point near the parameter ${Number(parameter.toPrecision(7))}. The two share their mode there, so either continues it.`
        : `Branch ${branch} has no clear continuation from the parameter ${from} to ${to}, so it may have changed its mode. ${isResolved ? 'The problem seems to jump there.' : 'Try closer parameters.'}`;
    this.warnings.push({ code, message, parameter });
  }
}

/** The vectors with 2-norm 1, each with the phase that is nearest to its column of `last`. */
function alignedVectors(found: Found[], size: number, last: PackedMatrix | undefined): PackedMatrix {
  const columns = found.map(({ vector }, j) => {
    const along = last ? conj(dot(last.columns(j), vector)) : complex(0);
    // A real vector stays real.
    const phase = vector.field === 'real' ? complex(along.re) : along;
    return scaled(scale(abs(phase) > 0 ? phase : complex(1), 1 / ((abs(phase) || 1) * frobenius(vector))), vector);
  });
  const X = new PackedMatrix(
    size,
    columns.length,
    columns.some(({ field }) => field === 'complex') ? 'complex' : 'real',
  );
  for (const [j, x] of columns.entries()) X.place(0, j, X.field === 'complex' ? x.toComplex() : x);
  return X;
}

/**
 * Follows k eigenvalues through the values of a parameter, each by its own mode: through exact crossings, round avoided
 * ones, and out of the k best. Where a match is in doubt it also asks for the problem between the given parameters.
 */
export async function sweep(
  problemAt: (parameter: number) => SweepProblem | Promise<SweepProblem>,
  parameters: ArrayLike<number>,
  options: SweepOptions = {},
): Promise<SweepResult> {
  const checked = checkSweepInput(problemAt, parameters, options);
  const run = await Run.start({ ...options, backend: 'cpu' });
  const heap = Heap.acquire();
  try {
    return await new Sweep(problemAt, options, run, heap).through(checked);
  } finally {
    heap.release();
  }
}
