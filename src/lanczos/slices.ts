// Many eigenvalues of a Hermitian pencil, a slice of the spectrum at a time (Grimes, Lewis and Simon 1994), so that the cost
// grows as their number. The factors at each new shift count the eigenvalues between it and the last, and Lanczos there
// finds those that are missing. Only the vectors found nearby are kept out of its space.

import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { singularPencilError } from '../call/doubts.js';
import type { Complex } from '../matrix/complex.js';
import { complex } from '../matrix/complex.js';
import type { ShiftedInverse } from '../problem/factors.js';
import { untilNoneMissed } from '../problem/missed.js';
import { asColumns } from '../problem/progress.js';
import { zeroBlockOrder } from '../problem/structure.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { LanczosDecomposition, type Metric } from './decomposition.js';
import { BlockLanczos, type LanczosSettings, lanczosBasisSize, type Wanted } from './iteration.js';

export interface SliceSettings extends Omit<LanczosSettings, 'earlier'> {
  metric: Metric;
  /** About how many eigenvalues one shift should find. */
  sliceSize: number;
  checksMissed: boolean;
}

/** A point of the real line, with a number that grows by one at each eigenvalue. */
export interface Edge {
  shift: number;
  index: number;
}

/** Of the vectors behind the last edge, at least this many stay out of the space, and as many more as reach a gap. */
const OVERLAP = 8;
/** A shift that has passed too many eigenvalues moves back this often at most. They may all be one. */
const MOST_RETREATS = 3;
/** A count stops short of the last wanted value by this share of it, and so leaves out what ties with it. */
const MARGIN = 1e-8;

/** The factors at the shift or, if rounding leaves their inertia in doubt, a little further in the direction `sense`. */
export async function countedAt(
  { problem, factors }: Pick<Task, 'problem' | 'factors'>,
  metric: Metric,
  wanted: number,
  sense: number,
): Promise<Edge & { inverse: ShiftedInverse }> {
  for (let [shift, nudge] = [wanted, 1e-12]; ; nudge *= 100) {
    // A pencil that is singular everywhere is refused here.
    const inverse =
      nudge < 1e-3
        ? { ...(await factors.at(complex(shift))), shift: complex(shift) }
        : await factors.near(problem, complex(shift));
    const { negative = 0, zero = 0 } = inverse.factorization.inertia() ?? {};
    // With a definite A, the negative pivots count the eigenvalues between 0 and the shift.
    if (zero === 0)
      return { inverse, shift: inverse.shift.re, index: metric === 'A' && shift < 0 ? -negative : negative };
    if (nudge >= 1e-3)
      throw singularPencilError(
        await factors.nullVector(inverse),
        'The pencil is singular to working precision at every λ tried',
      );
    inverse.free();
    shift = wanted + sense * nudge * (Math.abs(wanted) + problem.typicalValue);
  }
}

export class Slicer {
  /** All that has converged, in the order of the vectors. */
  private readonly values: number[] = [];
  private vectors: Block;
  private readonly lanczos: LanczosDecomposition;
  private readonly scope: Scope;

  constructor(
    private readonly task: Task,
    private readonly settings: SliceSettings,
  ) {
    this.scope = new Scope(task.workspace, task.problem.field, 'wide');
    this.vectors = this.scope.allocate(task.problem.size, 0);
    this.lanczos = new LanczosDecomposition(task, settings.metric);
  }

  /** The eigenvalues nearest the task's target. */
  async nearest(pole: number): Promise<Outcome> {
    const { selection, count, factors, problem } = this.task;
    const key = (value: number): number => selection.key(complex(value));
    const isSliced = count > 1.25 * this.settings.sliceSize && !selection.filter;
    if (!isSliced) {
      const inverse = await factors.near(problem, complex(pole));
      const status = await this.converge(inverse, { key, count, isCounted: false }, [-Infinity, Infinity]);
      return { ...this.outcome(status, key), inverse };
    }
    await this.reserve();
    const start = await countedAt(this.task, this.settings.metric, pole, -1);
    const first = { key, count: this.settings.sliceSize >> 1, isCounted: false };
    let status = await this.converge(start.inverse, first, [-Infinity, Infinity]);
    const constraints = await this.task.monitor.pacer.run(zeroBlockOrder(problem.form.coefficients));
    const sides = [1, -1].map((sense) => ({ sense, edge: start as Edge }));
    while (status === 'complete') {
      const bar = selection.bar(
        this.values.map((value) => complex(value)),
        count,
      );
      const target = (selection.target as Complex).re;
      const reach = Math.min(
        selection.horizon,
        problem.hasB ? Infinity : Math.abs(target) + 2 * problem.norms[0],
        Math.sqrt(bar ** 2 - (selection.target as Complex).im ** 2),
      );
      const limit = reach - MARGIN * (reach + Math.abs(target)) - 1e3 * Number.EPSILON * problem.typicalValue;
      const depthOf = ({ sense, edge }: (typeof sides)[number]): number =>
        (sense > 0 ? problem.size - edge.index : edge.index) === constraints ? Infinity : sense * (edge.shift - target);
      const side = depthOf(sides[0]) <= depthOf(sides[1]) ? sides[0] : sides[1];
      if (depthOf(side) >= limit * (1 - MARGIN)) break;
      const share = sides.every((other) => Number.isFinite(depthOf(other))) ? 0.5 : 1;
      const next = await this.advance(
        side.edge,
        side.sense,
        target + side.sense * limit,
        share * (count - this.values.length),
      );
      [side.edge, status] = [next.edge, next.status];
    }
    return { ...this.outcome(status, key), isCounted: true };
  }

  /** All the eigenvalues between two edges, ascending. */
  async between(low: Edge, high: Edge): Promise<Outcome> {
    const { factors } = this.task;
    if (this.task.count > this.settings.sliceSize) await this.reserve();
    let [edge, status]: [Edge, Status] = [low, 'complete'];
    const key = (value: number): number => (value > low.shift && value < high.shift ? value : Infinity);
    while (status === 'complete' && high.index - edge.index > this.foundIn(edge.shift, high.shift)) {
      const missing = high.index - edge.index - this.foundIn(edge.shift, high.shift);
      const front = Math.max(edge.shift, ...this.values.filter((value) => value < high.shift));
      if (missing > 1.25 * this.settings.sliceSize && high.shift - edge.shift > MARGIN * Math.abs(high.shift)) {
        ({ edge, status } = await this.advance(
          edge,
          1,
          (front + high.shift) / 2,
          missing,
          (high.shift - front) / missing,
        ));
        continue;
      }
      factors.freeAll();
      status = await this.fill(await this.centredIn(edge, front, high, missing), edge.shift, high.shift, missing, 0);
    }
    return { ...this.outcome(status, key), isCounted: true };
  }

  /** Takes the room for all slices at once. Blocks that grew between factorisations would leave gaps in the heap. */
  private async reserve(): Promise<void> {
    const [{ count, problem, monitor }, { sliceSize, blockSize }] = [this.task, this.settings];
    this.vectors = await monitor.pacer.run(this.scope.widen(this.vectors, count + sliceSize, 0));
    await this.lanczos.reserve(Math.min(problem.size, lanczosBasisSize(sliceSize, blockSize) + sliceSize));
  }

  /** Factors among the missing eigenvalues. In a wide band they may all lie far from its middle. */
  private async centredIn(edge: Edge, front: number, high: Edge, missing: number): Promise<ShiftedInverse> {
    for (let [from, to, tries] = [front, high.shift, 0]; ; tries++) {
      const middle = from > 0 && to > 100 * from ? Math.sqrt(from * to) : (from + to) / 2;
      const at = await countedAt(this.task, this.settings.metric, middle, 1);
      const below = at.index - edge.index - this.foundIn(edge.shift, at.shift);
      const isBalanced = Math.min(below, missing - below) >= Math.floor(missing / 8) && below > 0 === below < missing;
      if (isBalanced || tries === (missing === 1 ? 0 : 4 * MOST_RETREATS)) return at.inverse;
      at.inverse.free();
      [from, to] = 2 * below > missing ? [from, at.shift] : [at.shift, to];
    }
  }

  /** Moves an edge towards `limit`, by about a slice or `needed` eigenvalues, and finds all that it passes. */
  private async advance(
    edge: Edge,
    sense: number,
    limit: number,
    needed: number,
    spacing?: number,
  ): Promise<{ edge: Edge; status: Status }> {
    const { sliceSize, metric } = this.settings;
    const ahead = this.values
      .map((value) => sense * value)
      .filter((value) => value < sense * limit)
      .sort((a, b) => b - a);
    const front = Math.max(sense * edge.shift, ahead[0] ?? -Infinity);
    const known = Math.min(ahead.length - 1, sliceSize >> 1);
    // The copies of one eigenvalue say nothing of the distance to the next.
    const { typicalValue, size } = this.task.problem;
    const isSpread = known > 0 && front - ahead[known] > MARGIN * Math.abs(front) + 1e3 * Number.EPSILON * typicalValue;
    const gap = isSpread ? (front - ahead[known]) / known : (spacing ?? (Math.abs(front) + typicalValue) / size);
    // Lanczos finds as many again beyond the shift, which the next count will vouch for.
    let length =
      needed > 0 ? gap * (needed > 0.7 * sliceSize ? Math.min(sliceSize, needed) / 2 : 1.1 * needed + 2) : Infinity;
    if (ahead[0] === undefined || ahead[0] < sense * edge.shift)
      length = Math.max(length, 3 * (front - (ahead[0] ?? front)));
    for (let retreats = 0; ; retreats++) {
      this.task.factors.freeAll();
      const next = await countedAt(this.task, metric, sense * Math.min(front + length, sense * limit), sense);
      const [from, to] = sense > 0 ? [edge.shift, next.shift] : [next.shift, edge.shift];
      const missing = sense * (next.index - edge.index) - this.foundIn(from, to);
      if (missing > sliceSize && retreats < MOST_RETREATS && sense * next.shift > front) {
        length = ((sense * next.shift - front) * sliceSize) / (2 * missing);
        continue;
      }
      const status =
        missing > 0
          ? await this.fill(next.inverse, from, to, missing, sense)
          : missing === 0
            ? 'complete'
            : 'unconfirmed';
      return { edge: { shift: next.shift, index: next.index }, status };
    }
  }

  private foundIn(from: number, to: number): number {
    return this.values.filter((value) => value > from && value < to).length;
  }

  /** Finds the `missing` eigenvalues of an interval, and keeps any that converge beyond it in the direction `sense`. */
  private fill(inverse: ShiftedInverse, from: number, to: number, missing: number, sense: number): Promise<Status> {
    const key = (value: number): number => (value > from && value < to ? Math.abs(value - inverse.shift.re) : Infinity);
    const isWelcome = (value: number): boolean => (sense > 0 ? value >= to : sense < 0 && value <= from);
    const window: [number, number] = [
      sense < 0 ? -Infinity : this.gapBeyond(from, -1),
      sense > 0 ? Infinity : this.gapBeyond(to, 1),
    ];
    return this.converge(inverse, { key, count: missing, isCounted: true, isWelcome }, window);
  }

  /** A point in a clear gap between the values found, a few values past `point`. */
  private gapBeyond(point: number, sense: number): number {
    const past = this.values
      .map((value) => sense * value)
      .filter((value) => value > sense * point)
      .sort((a, b) => a - b);
    const at = past.findIndex((value, i) => i >= OVERLAP && value - past[i - 1] > 1e-6 * Math.abs(value));
    return sense * (at < 0 ? Infinity : (past[at] + past[at - 1]) / 2);
  }

  /** Runs Lanczos with the vectors found in the window kept out of its space. What it finds outside that is known already. */
  private async converge(inverse: ShiftedInverse, wanted: Wanted, [from, to]: [number, number]): Promise<Status> {
    const { task, lanczos, values, settings } = this;
    const near = [...values.keys()].filter((j) => values[j] > from && values[j] < to);
    lanczos.locked = 0;
    await lanczos.reserve(
      near.length +
        Math.min(task.problem.size, lanczosBasisSize(wanted.count, settings.blockSize)) +
        2 * settings.blockSize,
    );
    for (const j of near) task.workspace.copy(this.vectors.columns(j), lanczos.columns(lanczos.locked++, 1));
    const iteration = new BlockLanczos(task, lanczos, inverse, wanted, {
      ...settings,
      earlier: asColumns(values, () => this.vectors),
    });
    const status = await untilNoneMissed(iteration, settings.checksMissed);
    const room = Math.max(
      values.length + iteration.values.length,
      values.length > 0 ? task.count + settings.sliceSize : 0,
    );
    this.vectors = await task.monitor.pacer.run(this.scope.widen(this.vectors, room, values.length));
    for (const [j, value] of iteration.values.entries()) {
      if (value > from && value < to)
        task.workspace.copy(lanczos.columns(near.length + j, 1), this.vectors.columns(values.push(value) - 1));
    }
    return status;
  }

  /** Moves the best vectors to the front, in order. */
  private outcome(status: Status, key: (value: number) => number): Outcome {
    const {
      values,
      vectors,
      task: { workspace, count, selection },
    } = this;
    this.lanczos.release();
    const best = [...values.keys()]
      .filter((j) => Number.isFinite(key(values[j])))
      .sort((i, j) => selection.compare(complex(values[i]), complex(values[j])))
      .slice(0, count);
    const spare = this.scope.allocate(vectors.rows);
    const [placeOf, holder] = [[...values.keys()], [...values.keys()]];
    for (const [place, j] of best.entries()) {
      const [from, displaced] = [placeOf[j], holder[place]];
      if (from === place) continue;
      workspace.copy(vectors.columns(place), spare);
      workspace.copy(vectors.columns(from), vectors.columns(place));
      workspace.copy(spare, vectors.columns(from));
      [placeOf[displaced], holder[from]] = [from, displaced];
    }
    return { basis: vectors.columns(0, best.length), realValues: best.map((j) => values[j]), status };
  }
}
