// The locally optimal block preconditioned conjugate gradient method (Knyazev 2001). It finds eigenvalues of a Hermitian
// pencil in their order from one end of the spectrum, until it has passed all that are wanted. Where those are more than
// a block, the block slides along.

import { combineWith, randomize, upload } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import { realParts } from '../dense/packed-algebra.js';
import { pickColumns } from '../dense/projected.js';
import { type Complex, complex } from '../matrix/complex.js';
import { DISMISSAL } from '../problem/missed.js';
import { reportProgress } from '../problem/progress.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { Forecast } from './forecast.js';
import type { RitzPairs } from './ritz.js';
import { LobpcgSpace, type Residual } from './space.js';

export interface Preconditioning {
  /** Y ← K⁻¹X. */
  apply(X: Block, Y: Block): Promise<void>;
  /** Is told the Ritz values of each step, ascending, and the uncertainty of the lowest. They are times `sense`. */
  follow(values: readonly number[], uncertainty: number): Promise<void>;
}

export interface LobpcgSettings {
  /** 1 for the low end, −1 for the high one. */
  sense: 1 | -1;
  /** The most vectors that are corrected in a step. */
  blockSize: number;
  /** It gives up as soon as it expects to need more matvecs than these. */
  budget: number;
}

/** Vectors beyond the wanted ones keep the last of those from converging slowly. Kernels take four columns at once. */
export const widthFor = (count: number): number => 4 * Math.ceil((count + Math.max(2, count / 6)) / 4);

/** A locked vector's residual may still change a little, so it must be this share of what is allowed. */
const MARGIN = 0.8;
/** Rounding leaves residuals of about this many round-offs of the matrices' norm. */
const ROUNDING = 32;
/** A target may have this many times the wanted eigenvalues between it and the end, and a few more. */
const DEEPEST = { times: 3, more: 60 };

export class LobpcgIteration {
  private readonly space: LobpcgSpace;
  private readonly forecast: Forecast = new Forecast();
  /** How many start vectors and random vectors the space has been given. */
  private seeded: number = 0;

  constructor(
    private readonly task: Task,
    private readonly preconditioning: Preconditioning,
    private readonly settings: LobpcgSettings,
  ) {
    this.space = new LobpcgSpace(task, settings.sense);
  }

  async run(): Promise<Outcome> {
    const { space, task, preconditioning, settings } = this;
    const started = await this.begin();
    let pairs: RitzPairs | undefined;
    let moving: number[] = [];
    for (let isStuck = false; ; ) {
      const ritz = space.ritz();
      if (!ritz) return this.outcome(pairs, 'incomplete');
      const { locked } = space;
      const needed = this.neededOf(ritz.values);
      const goal = Math.min(settings.blockSize, Math.max(2, widthFor(needed) - locked));
      const kept = Math.min(ritz.values.length - locked, Math.max(goal, started - locked));
      const width = Math.min(goal, kept);
      pairs = await space.restart(ritz, kept, moving);
      await space.reserve(Math.max(space.size + goal, locked + kept + 2 * goal), goal);

      const residuals = await space.residuals(pairs, width);
      const open = [...residuals.keys()].filter((j) => !this.hasConverged(ritz.values[locked + j], residuals[j]));
      await this.lock(pairs, open[0] ?? width);
      const next = open.length > 0 ? { value: ritz.values[locked + open[0]], ...residuals[open[0]] } : undefined;
      await this.report(pairs, next);
      if (width === 0 || this.isFinished(pairs.values, needed, next)) return this.outcome(pairs, 'complete');
      if (isStuck || task.isSpent() || this.isHopeless(pairs.values, needed, next)) {
        return this.outcome(pairs, space.locked >= needed ? 'unconfirmed' : 'incomplete');
      }

      await preconditioning.follow(pairs.values, locked === 0 ? residuals[0].norm / residuals[0].massNorm : 0);
      const R = space.scratch(goal);
      for (const [place, j] of open.entries())
        task.workspace.copy(R.columns(j), R.columns(place), 1 / residuals[j].norm);
      // A random vector for each place that the block has slid to, or it could lack a copy of a multiple eigenvalue.
      const fresh = Math.max(
        0,
        Math.min(goal - open.length, Math.min(widthFor(needed), space.locked + goal) - this.seeded),
      );
      this.seed(R.columns(open.length, fresh));
      const count = open.length + fresh;
      if (count > 0) await preconditioning.apply(R.columns(0, count), space.next(count));
      isStuck = count > 0 && (await space.expand(count)) === 0 && open.length === width;
      moving = open.map((j) => locked + j);
    }
  }

  /** Starts from the caller's vectors, and from random ones that have been through the preconditioner. Gives their number. */
  private async begin(): Promise<number> {
    const { space, task, settings } = this;
    const { initial, count, problem, workspace } = task;
    const given = initial && problem.field === 'real' && initial.field === 'complex' ? realParts(initial) : initial;
    const width = Math.min(settings.blockSize, widthFor(count));
    const known = Math.min(given?.cols ?? 0, 2 * widthFor(count));
    const random = Math.max(Math.min(width, widthFor(count) - count), width - known);
    await space.reserve(Math.max(known + random, widthFor(count)) + 2 * width, width);
    for (let first = 0; given && first < known; first += width) {
      const cols = Math.min(width, known - first);
      upload(workspace, space.next(cols), given.columns(first, cols));
      await space.expand(cols);
    }
    // The caller's vectors may be anything, so no more of them than are wanted may crowd out the random ones.
    const ritz = space.size > count ? space.ritz() : undefined;
    if (ritz) await space.restart(ritz, Math.min(count, ritz.values.length), []);
    this.seeded = space.size;
    this.seed(space.scratch(random));
    await this.preconditioning.apply(space.scratch(random), space.next(random));
    await space.expand(random);
    return space.size;
  }

  private seed(X: Block): void {
    const { workspace, random } = this.task;
    for (let j = 0; j < X.cols; j++) {
      randomize(workspace, X.columns(j), random);
      workspace.axpby(1 / Math.sqrt(X.rows), X.columns(j), 0, X.columns(j));
    }
    this.seeded += X.cols;
  }

  private valueOf(ritzValue: number): Complex {
    return complex(this.settings.sense * ritzValue);
  }

  /** How many of the lowest it takes to hold the wanted ones, as far as these values tell. */
  private neededOf(ritzValues: readonly number[]): number {
    const { selection, count } = this.task;
    const values = ritzValues.toSorted((a, b) => a - b).map((value) => this.valueOf(value));
    const bar = selection.bar(values, count);
    if (!Number.isFinite(bar)) return selection.filter ? Math.max(count, values.length + 1) : count;
    const last = values.findLastIndex((value) => selection.key(value) < bar);
    const tie = values.findIndex((value, j) => j > last && selection.key(value) === bar);
    return Math.max(count, last + 1, tie + 1);
  }

  private hasConverged(ritzValue: number, { norm, massNorm }: Residual): boolean {
    const { accuracy, problem, workspace } = this.task;
    const value = this.valueOf(ritzValue);
    const floor = ROUNDING * workspace.roundoff.wide * problem.magnitude(value);
    const relative = Math.min(1, accuracy.relative) * Math.abs(ritzValue) * massNorm;
    return (
      norm <= MARGIN * accuracy.residual(value) &&
      (norm <= Math.max(floor, relative) || !Number.isFinite(accuracy.relative))
    );
  }

  private async lock({ vectors }: RitzPairs, count: number): Promise<void> {
    const { space, task } = this;
    if (count === 0) return;
    const coordinates = vectors.columns(space.locked, count);
    await task.checkpoint((X) => combineWith(task.workspace, space.basis, coordinates, X), count, task.problem.field);
    space.lock(count);
  }

  /** Whether the wanted ones are locked, and the next was followed until it was seen to lose. */
  private isFinished(values: number[], needed: number, next: (Residual & { value: number }) | undefined): boolean {
    const [{ selection, count, problem }, { locked }] = [this.task, this.space];
    if (locked >= problem.size) return true;
    if (locked < needed || this.neededOf(values.slice(0, locked)) > locked) return false;
    const bar = selection.bar(
      values.slice(0, locked).map((value) => this.valueOf(value)),
      count,
    );
    const isPast = (value: number): boolean => !selection.target || value >= this.settings.sense * selection.target.re;
    const margin = (value: number): number => selection.unfilteredKey(this.valueOf(value)) - bar;
    if (
      next &&
      !(isPast(next.value) && margin(next.value) > 0) &&
      selection.beats(this.valueOf(next.value), bar, next.norm / next.massNorm)
    )
      return false;
    if (locked > needed && isPast(values[locked - 1])) return true;
    return next !== undefined && isPast(next.value) && next.norm / next.massNorm <= DISMISSAL * margin(next.value);
  }

  /** Whether the target lies too deep, or the convergence is too slow for the budget. */
  private isHopeless(values: number[], needed: number, next: (Residual & { value: number }) | undefined): boolean {
    const { selection, count, monitor, accuracy } = this.task;
    const { sense, budget, blockSize } = this.settings;
    const [first, last] = [values[0], values[values.length - 1]];
    // Ritz values are upper bounds, and the spectrum of a mesh gets denser inwards, so this is too low if anything.
    const depth =
      selection.target && Number.isFinite(budget) && last > first
        ? (values.length * (sense * selection.target.re - first)) / Math.max(last - first, Math.abs(last) / 2)
        : 0;
    if (!selection.filter && Math.max(needed, depth) > DEEPEST.times * count + DEEPEST.more) return true;
    if (!next) return false;
    const steps = this.forecast.stepsLeft(this.space.locked, next.norm / accuracy.residual(this.valueOf(next.value)));
    return monitor.matvecs + 2 * steps * Math.min(blockSize, widthFor(needed) - this.space.locked) > budget;
  }

  private report({ values, vectors }: RitzPairs, next: (Residual & { value: number }) | undefined): Promise<void> {
    const { task, space } = this;
    const residual = next ? next.norm / task.problem.magnitude(this.valueOf(next.value)) : 0;
    return reportProgress(task, Math.min(task.count, space.locked), residual, () => [
      {
        values: values.slice(0, space.locked).map((value) => this.valueOf(value)),
        basis: () => space.basis,
        coordinates: (j) => vectors.columns(j),
      },
    ]);
  }

  private async outcome(pairs: RitzPairs | undefined, status: Status): Promise<Outcome> {
    const { space, task } = this;
    if (!pairs) return { basis: space.next(0), realValues: [], status };
    const values = pairs.values.slice(0, space.locked).map((value) => this.valueOf(value));
    const best = [...values.keys()]
      .filter((j) => Number.isFinite(task.selection.key(values[j])))
      .sort((i, j) => task.selection.compare(values[i], values[j]))
      .slice(0, task.count);
    return {
      basis: await space.extract(pickColumns(pairs.vectors, best)),
      realValues: best.map((j) => values[j].re),
      status,
    };
  }
}
