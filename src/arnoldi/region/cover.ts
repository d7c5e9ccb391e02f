// Every eigenvalue in an area, by shift-and-invert Arnoldi from poles whose discs cover it.
//
// What is not yet covered is a stack of cells. A cell is cut down to the size that the last disc suggests, and gets a pole
// in its middle. If the disc falls short of it, its halves go back on the stack, so the poles crowd where the eigenvalues do.
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { shortly, singularPencilError } from '../../call/doubts.js';
import { abs, type Complex, scale, sub, ZERO } from '../../matrix/complex.js';
import { halves, isSlender, piecesFor, shiftIn, trimmed } from '../../problem/cells.js';
import type { Inverse } from '../../problem/factors.js';
import { reportProgress } from '../../problem/progress.js';
import { type Area, boxAround } from '../../problem/region.js';
import type { Outcome, Status, Task } from '../../problem/task.js';
import { tropicalRoots } from '../../problem/tropical.js';
import { PlainBasis } from '../basis.js';
import { Decomposition } from '../decomposition.js';
import { companionForm, type Linearization } from '../linearization.js';
import { Sketch } from '../sketch.js';
import { Transform } from '../transform.js';
import { TwoLevelBasis } from '../two-level-basis.js';
import { type DiscPairs, DiscSearch } from './disc.js';
import { Harvest, widestGap } from './harvest.js';
import { refine } from './newton.js';
import { LONGEST_RUN, runLengthsFor } from './run-lengths.js';

/** A linearisation of a nonlinear problem, which holds within `radius` of its pole. */
export interface LocalModel extends Linearization {
  radius: number;
  /** The relative error of its functions. */
  error: number;
  /** The functions' own poles within its reach. */
  poles: { at: Complex }[];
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

/** A cell with its pole. */
interface Site {
  cell: Area;
  pole: Complex;
  transform: Transform;
  model: LocalModel | undefined;
}

/** A disc aims this many times past its cell, to have room for its edge. */
const PAST_CELL = 1.01;
/** A disc that falls short of its cell gives up at most this share of its radius for a gap. */
const EDGE_ROOM = 0.05;
/** A pair with a larger backward error than this, and than its tolerance, is left to a nearer pole. */
const UNRELIABLE = 1e-11;
/** If T is singular to working precision at this many poles in a row, it is so all round them. */
const MOST_SINGULAR = 3;
/**
 * That shows in a condition number above the first, with a disc that is smaller than the second times its cell. Among the
 * infinite eigenvalues of a constraint the discs fill their cells, and it shows in so many `empty` ones.
 */
const SINGULAR = { condition: 1e13, share: 0.1, empty: 40 };
/** The search gives up after this many discs in a row that hold no value. */
const MOST_EMPTY = 400;
/** An area is covered outwards in squares: the first of so many times the eigenvalues' scale, each next so many times as large. */
const OUTWARDS = { first: 4, growth: 1e3 };
/** A sketch has room for this many vectors, and repays its own passes where it shortens them this many times. */
const SKETCHED = { vectors: 2 * LONGEST_RUN + 100, shrinking: 4 };

export class Cover {
  /** The discs since the last that held a value. */
  emptyDiscs: number = 0;
  private readonly harvest: Harvest;
  private inverse: Inverse | undefined;
  /** The radius that a run of the best length is expected to reach. */
  private reach: number = Number.POSITIVE_INFINITY;
  /** The last poles in a row that lay deep in the pseudospectrum. */
  private singularPoles: { pole: Complex; isStuck: boolean }[] = [];
  /** False where it does not pay, or once the copies of a multiple eigenvalue have outgrown it. */
  private sketch: Sketch | false | undefined;

  /** The task's workspace is the host. */
  constructor(
    private readonly task: Task,
    private readonly settings: CoverSettings,
  ) {
    this.harvest = new Harvest(task, task.problem.field === 'real' && (settings.wanted?.isMirrored ?? false));
    if (task.problem.size < SKETCHED.shrinking * Sketch.rowsFor(SKETCHED.vectors)) this.sketch = false;
  }

  get values(): readonly Complex[] {
    return this.harvest.values;
  }

  /** Where the search has met a part of the plane that rounding hides. */
  private get singularPlace(): Complex | undefined {
    const { singularPoles: poles } = this;
    const isStuck = poles.filter((each) => each.isStuck).length >= MOST_SINGULAR;
    return isStuck || poles.length >= SINGULAR.empty ? poles.at(-1)?.pole : undefined;
  }

  /** It may be called again for a larger area. It gives up after `mostEmpty` discs in a row that hold no value. */
  async cover(area: Area, mostEmpty: number = MOST_EMPTY): Promise<Status> {
    const { narrowing } = this.settings;
    for (const cells = [area]; cells.length > 0; ) {
      await this.task.monitor.pacer.breathe();
      if (narrowing) cells.sort((a, b) => b.excess(narrowing.first) - a.excess(narrowing.first));
      const cell = this.uncovered(cells.pop() as Area);
      if (!cell) continue;
      const pieces = piecesFor(cell, this.reach);
      if (pieces > 1) {
        cells.push(...halves(cell, pieces === 3 ? 1 / 3 : 0.5));
        continue;
      }
      if (this.task.isSpent() || this.emptyDiscs >= mostEmpty || this.singularPlace) return 'incomplete';
      const site = await this.siteIn(cell);
      if (site === 'skip') continue;
      if (site !== 'halve') await this.addDisc(site);
      const rest = this.uncovered(cell);
      if (rest) cells.push(...halves(rest));
    }
    return 'complete';
  }

  /**
   * From a pole very far outside it, a whole spectrum looks like one multiple eigenvalue. So an area that is far larger
   * than `size`, the scale of the eigenvalues, is covered from the origin outwards.
   */
  async coverOutwards(area: Area, size: number): Promise<Status> {
    for (let radius = OUTWARDS.first * size; OUTWARDS.first * radius < area.radius; radius *= OUTWARDS.growth) {
      const part = area.within(boxAround({ center: ZERO, radius }));
      if (part && (await this.cover(part)) === 'incomplete') return 'incomplete';
      this.reach = Number.POSITIVE_INFINITY;
    }
    return this.cover(area);
  }

  outcome(status: Status): Outcome {
    const { harvest, inverse, singularPlace } = this;
    if (!singularPlace) return { ...harvest.outcome, inverse, status };
    const place = shortly(scale(singularPlace, this.task.problem.scaling.unit));
    const doubt = `round ${place} the problem is singular to working precision at every point tried, so rounding decides where its eigenvalues lie.`;
    return { ...harvest.outcome, inverse, status, doubt };
  }

  private uncovered(given: Area): Area | undefined {
    const { narrowing } = this.settings;
    let cell = narrowing ? narrowing.of(given, this.values) : given;
    for (const disc of this.harvest.discs) cell &&= trimmed(cell, disc);
    return cell;
  }

  /** A pole near the middle of the cell at which T is regular. */
  private async siteIn(cell: Area): Promise<Site | 'halve' | 'skip'> {
    const { task } = this;
    const { problem, factors } = task;
    const { linearize } = this.settings;
    for (let tries = 1; ; tries++) {
      const pole = shiftIn(cell, problem.field === 'real' && !linearize, tries - 1);
      const model = await linearize?.(cell, pole);
      if (typeof model === 'string') return model;
      factors.freeAll();
      const inverse = await factors.at(pole);
      this.inverse = inverse;
      // A standard problem is regular, so for it this is the pseudospectrum.
      if (inverse.isExact || (tries === MOST_SINGULAR && !problem.hasB))
        return { cell, pole, model, transform: new Transform(task, pole, inverse) };
      if (tries === MOST_SINGULAR)
        throw singularPencilError(await factors.nullVector(inverse), 'The problem is singular at every λ tried');
    }
  }

  /** The radius that covers the cell, if `more` values turn up. */
  private goalOf({ cell, pole, model }: Site, more: readonly Complex[]): number {
    const { narrowing } = this.settings;
    const known = [...this.values, ...more.filter((value) => !model?.isSpurious(value))];
    return PAST_CELL * ((narrowing ? narrowing.of(cell, known) : cell)?.reachFrom(pole) ?? 0);
  }

  private async addDisc(site: Site): Promise<void> {
    const { task, harvest } = this;
    const { problem, accuracy, workspace } = task;
    const { cell, pole, model } = site;
    const found = await this.search(site);
    const { values } = found;
    const allowed = (value: Complex): number => accuracy.residual(value) / problem.magnitude(value) || 0;
    const singular = model?.poles.map(({ at }) => at) ?? [];
    const errors = await refine(task, found, pole, (model?.error ?? 0) > allowed(pole), singular);

    const distances = values.map((value) => abs(sub(value, pole)));
    const isReliable = (j: number): boolean => (errors[j] ?? Infinity) <= Math.max(UNRELIABLE, 2 * allowed(values[j]));
    const isOptional = (j: number): boolean =>
      errors[j] === undefined || (this.settings.required?.excess(values[j]) ?? 0) > 0;
    const limit = Math.min(found.limit, ...distances.filter((_, j) => !(isReliable(j) || isOptional(j))));
    const goal = this.goalOf(site, values);
    const radius = widestGap(distances, Math.max((1 - EDGE_ROOM) * limit, limit >= goal ? goal / PAST_CELL : 0), limit);
    const own = [...values.keys()].filter((j) => distances[j] < radius && isReliable(j));
    await harvest.add({ center: pole, radius }, found, own);
    workspace.free(found.X);

    this.emptyDiscs = own.length > 0 ? 0 : this.emptyDiscs + 1;
    const isStuck = radius < SINGULAR.share * cell.radius;
    const isSingular = found.condition > SINGULAR.condition && (isStuck || (own.length === 0 && !model));
    this.singularPoles = isSingular ? [...this.singularPoles, { pole, isStuck }] : [];
    this.reach = Math.max(found.growth * radius, cell.radius / 16);
  }

  private async search(site: Site): Promise<DiscPairs> {
    const { task, harvest } = this;
    const { problem, factors, workspace, monitor, random } = task;
    const { cell, pole, transform, model } = site;
    const { wanted } = this.settings;
    this.sketch ??= await monitor.pacer.run(
      Sketch.of(workspace as CpuWorkspace, problem.size, SKETCHED.vectors, random),
    );
    const sketch = this.sketch || undefined;

    const field = model ? 'complex' : transform.field;
    const unit = Math.max(abs(pole), Math.min(cell.radius, Math.max(1, ...tropicalRoots(problem.norms))));
    const form = model ?? companionForm(problem.degree, pole, unit, field);
    const blocks = problem.degree > 1 ? form.K.rows : 0;
    const shape = { field, blocks, isSketched: sketch !== undefined, isSlender: isSlender(cell) };
    const steps = runLengthsFor(problem, await factors.predict(pole), shape);
    const slack = Math.ceil(steps.most / 2);
    const krylov = new Decomposition(task, field, (scope) =>
      blocks > 0
        ? new TwoLevelBasis(task, scope, form, slack, sketch)
        : new PlainBasis(task, scope, sketch, steps.most + slack + 1),
    );
    const found = await new DiscSearch(task, krylov, transform, {
      ...{ steps, gain: form.gain },
      goal: (more) => this.goalOf(site, more),
      mostLocked: (sketch?.capacity ?? Infinity) - steps.most - slack,
      largest: Math.min(model?.radius ?? Infinity, (1 + 2 * EDGE_ROOM) * (wanted?.reachFrom(pole) ?? Infinity)),
      clearance: (z) => Math.max(harvest.depthOf(z), wanted?.excess(z) ?? -Infinity),
      isSpurious: (z) => model?.isSpurious(z) ?? false,
      report: () => reportProgress(task, harvest.values.length, 0, () => [harvest]),
    }).run();
    krylov.release();
    if (found) return found;
    this.sketch = false;
    return this.search(site);
  }
}
