// Every eigenvalue in an area, by shift-and-invert Arnoldi from poles whose discs cover it.
//
// What is not yet covered is a stack of cells. A cell is cut down to the size that the last disc suggests, and gets a pole
// in its middle. If the disc falls short of it, its halves go back on the stack, so the poles crowd where the eigenvalues
// do. A value belongs to the first disc that holds it, and a disc's edge is drawn through a gap between values. So none
// is counted twice, however many copies it has, and no values or vectors are ever compared.

import { conjugate } from '../../backend/cpu/conjugate.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import { singularPencilError } from '../../call/doubts.js';
import { abs, type Complex, conj, sub } from '../../matrix/complex.js';
import { PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { halves, isSlender, piecesFor, shiftIn, trimmed } from '../../problem/cells.js';
import { runLengthsFor } from '../../problem/cost.js';
import type { Inverse } from '../../problem/factors.js';
import { reportProgress } from '../../problem/progress.js';
import type { Area, Disc } from '../../problem/region.js';
import type { Outcome, Status, Task } from '../../problem/task.js';
import { tropicalRoots } from '../../problem/tropical.js';
import { EigenError } from '../../run/error.js';
import { PlainBasis } from '../basis.js';
import { Decomposition } from '../decomposition.js';
import { companionForm, type Linearization } from '../linearization.js';
import { Sketch } from '../sketch.js';
import { Transform } from '../transform.js';
import { TwoLevelBasis } from '../two-level-basis.js';
import { type DiscPairs, DiscSearch } from './disc.js';
import { refine } from './newton.js';

/** A linearisation of a nonlinear problem, which holds within `radius` of its pole. */
export interface LocalModel extends Linearization {
  radius: number;
  /** The relative error of its functions. */
  error: number;
  isSpurious(z: Complex): boolean;
}

export interface CoverSettings {
  /** Values outside it need not be found. Without it, all that a disc holds are. */
  wanted?: Area;
  /** Outside it, a value that fails its check is taken for an artefact. */
  required?: Area;
  /** For a nonlinear problem: a model that reaches past the cell, or else what to do with the cell. */
  linearize?(cell: Area, pole: Complex): Promise<LocalModel | 'halve' | 'skip'>;
  /** The part of a cell that still matters, if any, once these values are known. The cells nearest `first` come first. */
  narrowing?: { of(cell: Area, values: readonly Complex[]): Area | undefined; first: Complex };
}

/** A disc aims this many times past its cell, to have room for its edge. */
export const PAST_CELL = 1.01;
/** A disc that falls short of its cell gives up at most this share of its radius for a gap. */
const EDGE_ROOM = 0.05;
/** Discs cover a slender cell with little overlap, so a run there is at most this many times the best length. */
const SLENDER_PATIENCE = 1.4;
/** A pair with a larger backward error than this, and than its tolerance, is left to a nearer pole. */
const UNRELIABLE = 1e-11;
/** T is taken to be singular everywhere if it is so at this many poles in a row. */
const MOST_SINGULAR = 3;
/** The search gives up after this many discs in a row that cover no cell, or in all hold no value. */
const MOST_FUTILE = { inARow: 60, empty: 2000 };
/** A sketch has room for the vectors of this many runs, and is used where it shortens them this many times. */
const SKETCHED = { runs: 3, shrinking: 6 };
/** The vectors may take this many bytes of WebAssembly's 4 GiB, and twice that while they move. */
const MOST_BYTES: number = 1.2 * 2 ** 30;

export class Cover {
  readonly values: Complex[] = [];
  private readonly samples: (number | undefined)[] = [];
  private readonly discs: Disc[] = [];
  private readonly scope: Scope;
  private X: Block;
  private inverse: Inverse | undefined;
  /** The radius that a run of the best length is expected to reach. */
  private reach: number = Number.POSITIVE_INFINITY;
  private emptyDiscs: number = 0;
  /** False once the copies of a multiple eigenvalue have outgrown it. */
  private sketch: Sketch | false | undefined;

  /** The task's workspace is the host. */
  constructor(
    private readonly task: Task,
    private readonly settings: CoverSettings,
  ) {
    this.scope = new Scope(task.workspace, 'complex', 'wide');
    this.X = this.scope.allocate(task.problem.size, 0);
  }

  /** It may be called again for a larger area. */
  async cover(area: Area): Promise<Status> {
    const { linearize, narrowing } = this.settings;
    const cells = [area];
    for (let futile = 0; cells.length > 0; ) {
      if (narrowing) cells.sort((a, b) => b.excess(narrowing.first) - a.excess(narrowing.first));
      const cell = this.uncovered(cells.pop() as Area);
      if (!cell) continue;
      const pieces = piecesFor(cell, this.reach);
      if (pieces > 1) {
        cells.push(...halves(cell, pieces === 3 ? 1 / 3 : 0.5));
        continue;
      }
      if (this.task.isSpent() || futile > MOST_FUTILE.inARow || this.emptyDiscs > MOST_FUTILE.empty)
        return 'incomplete';
      const site = await this.siteIn(cell, linearize);
      if (site === 'skip') continue;
      if (site !== 'halve') await this.search(cell, site.transform, site.model);
      const rest = this.uncovered(cell);
      if (site !== 'halve') futile = rest ? futile + 1 : 0;
      if (rest) cells.push(...halves(rest));
    }
    return 'complete';
  }

  outcome(status: Status): Outcome {
    const { values, samples, inverse } = this;
    return { basis: this.X.columns(0, values.length), columns: { values, samples }, inverse, status };
  }

  private uncovered(given: Area): Area | undefined {
    const { narrowing } = this.settings;
    let cell = narrowing ? narrowing.of(given, this.values) : given;
    for (const disc of this.discs) cell &&= trimmed(cell, disc);
    return cell;
  }

  /** A pole near the middle of the cell at which T is regular. */
  private async siteIn(
    cell: Area,
    linearize: CoverSettings['linearize'],
  ): Promise<{ transform: Transform; model?: LocalModel } | 'halve' | 'skip'> {
    const { task } = this;
    const { problem, factors } = task;
    for (let tries = 0; ; tries++) {
      const pole = shiftIn(cell, problem.field === 'real' && !linearize, tries);
      const model = await linearize?.(cell, pole);
      if (typeof model === 'string') return model;
      factors.freeAll();
      const inverse = await factors.at(pole);
      this.inverse = inverse;
      if (inverse.isExact) return { transform: new Transform(task, pole, inverse), model };
      if (tries + 1 < MOST_SINGULAR) continue;
      // A standard problem is regular, so this is its pseudospectrum.
      if (!problem.hasB) return { transform: new Transform(task, pole, inverse) };
      throw singularPencilError(await factors.nullVector(inverse), 'The problem is singular at every λ tried');
    }
  }

  private async search(cell: Area, transform: Transform, model: LocalModel | undefined): Promise<void> {
    const { task, discs } = this;
    const { problem, factors } = task;
    const { wanted, narrowing } = this.settings;
    const pole = transform.pole as Complex;
    const goal = (more: readonly Complex[]): number => {
      const known = [...this.values, ...more.filter((value) => !model?.isSpurious(value))];
      return PAST_CELL * ((narrowing ? narrowing.of(cell, known) : cell)?.reachFrom(pole) ?? 0);
    };
    const field = model ? 'complex' : transform.field;
    const unit = Math.max(abs(pole), Math.min(goal([]), Math.max(1, ...tropicalRoots(problem.norms))));
    const form = model ?? companionForm(problem.degree, pole, unit, field);
    const lengths = runLengthsFor(problem, await factors.predict(pole), field);
    const steps = isSlender(cell)
      ? { ...lengths, most: Math.min(lengths.most, Math.ceil(SLENDER_PATIENCE * lengths.best)) }
      : lengths;
    const sketch = await this.sketchFor(lengths.most);
    const krylov = new Decomposition(task, field, (scope) =>
      problem.degree === 1
        ? new PlainBasis(task, scope, sketch, Math.ceil(1.5 * steps.most) + 1)
        : new TwoLevelBasis(task, scope, form, steps.most),
    );
    const found = await new DiscSearch(task, krylov, transform, {
      ...{ goal, steps, gain: form.gain },
      mostLocked: sketch ? sketch.capacity - 2 * steps.most : Number.POSITIVE_INFINITY,
      largest: Math.min(
        model?.radius ?? Number.POSITIVE_INFINITY,
        1.1 * (wanted?.reachFrom(pole) ?? Number.POSITIVE_INFINITY),
      ),
      clearance: (z) =>
        discs.reduce(
          (most, disc) => Math.max(most, disc.radius - abs(sub(z, disc.center))),
          wanted?.excess(z) ?? -Infinity,
        ),
      isSpurious: (z) => model?.isSpurious(z) ?? false,
      report: () => this.report(),
    }).run();
    krylov.release();
    if (!found) {
      this.sketch = false;
      return this.search(cell, transform, model);
    }

    const { radius, own } = await this.edgeOf(found, pole, goal(found.values), model);
    await this.take(found, own, { center: pole, radius });
    task.workspace.free(found.X);
    if (own.length === 0) this.emptyDiscs++;
    // Near the end of a model's range the disc says nothing of how dense the eigenvalues are.
    const growth = Math.max(steps.best / found.steps, found.steps < steps.most ? 1 : 0.8);
    this.reach = Math.max(growth * radius, cell.radius / 16);
  }

  private async sketchFor(steps: number): Promise<Sketch | undefined> {
    const { problem, workspace, monitor, random } = this.task;
    const capacity = SKETCHED.runs * steps;
    if (problem.degree > 1 || problem.size < SKETCHED.shrinking * Sketch.rowsFor(capacity)) return undefined;
    this.sketch ??= await monitor.pacer.run(Sketch.of(workspace as CpuWorkspace, problem.size, capacity, random));
    return this.sketch || undefined;
  }

  /** Refines the pairs. Gives a radius that leaves out those which fail and is far from any value, and the pairs within. */
  private async edgeOf(
    found: DiscPairs,
    pole: Complex,
    goal: number,
    model: LocalModel | undefined,
  ): Promise<{ radius: number; own: number[] }> {
    const { problem, accuracy } = this.task;
    const { values, X } = found;
    const allowed = (value: Complex): number => accuracy.residual(value) / problem.magnitude(value);
    const errors = await refine(this.task, values, X, found.limit, (model?.error ?? 0) > allowed(pole));
    const distances = values.map((value) => abs(sub(value, pole)));
    const isUnreliable = (j: number): boolean => !(errors[j] <= Math.max(UNRELIABLE, 2 * allowed(values[j]) || 0));
    const isOptional = (j: number): boolean => (this.settings.required?.excess(values[j]) ?? 0) > 0;
    const limit = Math.min(found.limit, ...distances.filter((_, j) => isUnreliable(j) && !isOptional(j)));
    const least = Math.max((1 - EDGE_ROOM) * limit, limit >= goal ? goal / PAST_CELL : 0);
    const marks = [
      least,
      ...distances.filter((distance) => distance > least && distance < limit).sort((a, b) => a - b),
      limit,
    ];
    const gaps = marks.slice(1).map((mark, i) => mark - marks[i]);
    const widest = gaps.indexOf(Math.max(...gaps));
    const radius = marks[widest] + gaps[widest] / 2;
    return { radius, own: [...values.keys()].filter((j) => distances[j] < radius && !isUnreliable(j)) };
  }

  /** Adds the disc and its pairs. A real problem has their mirror images too, which are taken if they are wanted. */
  private async take({ values, X, samples }: DiscPairs, own: number[], disc: Disc): Promise<void> {
    const { problem, workspace, monitor } = this.task;
    const holds = (value: Complex): boolean => abs(sub(value, disc.center)) < disc.radius;
    const isMirrored = problem.field === 'real' && disc.center.im !== 0 && (this.settings.wanted?.isMirrored ?? false);
    const mirrored = isMirrored ? own.filter((j) => !holds(conj(values[j]))) : [];
    this.discs.push(disc, ...(isMirrored ? [{ ...disc, center: conj(disc.center) }] : []));

    const total = this.values.length + own.length + mirrored.length;
    const most = Math.floor(MOST_BYTES / (8 * widthOf(X.field) * problem.size));
    if (total > most) {
      throw new EigenError(
        'too-large',
        `The region holds more than ${most} eigenvalues, whose vectors do not fit in memory. Solve it in smaller parts.`,
      );
    }
    if (total > this.X.cols) {
      const room = Math.min(most, Math.max(total, 2 * this.X.cols));
      this.X = await monitor.pacer.run(this.scope.widen(this.X, room, this.values.length));
    }
    for (const [place, j] of [...own, ...mirrored].entries()) {
      const [x, isImage] = [this.X.columns(this.values.length), place >= own.length];
      workspace.copy(X.columns(j), x);
      if (isImage) conjugate(problem.form.host, x);
      this.values.push(isImage ? conj(values[j]) : values[j]);
      this.samples.push(samples[j]);
    }
  }

  private report(): Promise<void> {
    const { values, X } = this;
    const coordinates = (j: number): PackedMatrix => PackedMatrix.identity(j + 1, 'real').columns(j);
    return reportProgress(this.task, values.length, 0, () => [{ values, basis: () => X, coordinates }]);
  }
}
