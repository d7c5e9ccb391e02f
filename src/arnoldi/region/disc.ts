// Every wanted eigenvalue in a disc round one pole, whose radius is whatever a bounded Arnoldi run can vouch for. There
// is no restart: what a longer run would find is found more cheaply from another pole.
//
// The disc reaches as far as each Ritz value has either converged, or is certain to stand for none that is wanted. A
// further run from a random vector then looks for more copies of the values, and for as long as there are some.
import { norm, randomize } from '../../backend/blocks.js';
import type { Block } from '../../backend/workspace.js';
import { eigenpairsWithin, wholeBlocks } from '../../dense/partial-schur.js';
import { pickColumns, schurVectors, solveLinear } from '../../dense/projected.js';
import { abs, type Complex, conj, sub } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { Selection } from '../../problem/selection.js';
import type { Task } from '../../problem/task.js';
import { type Claim, certify, excludesAll } from '../certificate.js';
import type { Decomposition, Ritz } from '../decomposition.js';
import type { Transform } from '../transform.js';
import { uncertaintiesOf } from './lemniscate.js';
import type { RunLengths } from './run-lengths.js';

export interface DiscAim {
  /** How far z lies from all that is wanted. It is at most 0 for a wanted value. */
  clearance(z: Complex): number;
  /** Whether z is an eigenvalue of the linearisation alone. */
  isSpurious(z: Complex): boolean;
  /** The radius that would do, given the values that have converged. */
  goal(values: readonly Complex[]): number;
  /** The disc may be no larger. */
  largest: number;
  steps: RunLengths;
  /** The most vectors that the basis can lock. */
  mostLocked: number;
  /** ‖φ‖ of the linearisation. */
  gain(z: Complex): number;
  report(): Promise<void>;
}

export interface DiscPairs {
  /** No wanted eigenvalue within this distance of the pole is missing. */
  limit: number;
  /** How many times as far a run of the best length would have reached. */
  growth: number;
  /** A lower bound of the condition number of T at the pole. */
  condition: number;
  values: Complex[];
  /** Their unit vectors, for the caller to free. */
  X: Block;
  /** For some of them, a random sample of the length of the left vector with yᴴT′x = 1. */
  samples: (number | undefined)[];
}

/** The chance that an eigenvector starts with too small a component to be noticed. */
const RISK = 1e-3;
/** A solve's rounding errors scale with the nearest eigenvalue's part, so that may be only this many times nearer. */
const LARGEST_SPREAD = 1e4;
const FIRST_LOOK = 12;
/** The next look comes after this share of the steps that seem to be needed, since the last values converge fastest. */
const LOOK_AHEAD = 0.6;
/** A Schur vector with a relative residual below this overlaps a missed eigenvector too little to hide it. */
const SETTLED = 1e-2;
/** Values closer than this, relatively, have no left vectors of their own to sample. */
const APART = 1e-6;

interface Look {
  ritz: Ritz;
  limit: number;
  /** How many leading Schur vectors belong to wanted values within the limit. */
  count: number;
}

export class DiscSearch {
  private readonly pole: Complex;
  private readonly selection: Selection;
  private readonly locked: Complex[] = [];
  private limit: number;
  /** The size of p that excludes an eigenvalue. */
  private level: number;
  private condition: number = 0;
  /** Of the first run. */
  private steps: number = 0;
  private nearest: number = Number.POSITIVE_INFINITY;

  constructor(
    private readonly task: Task,
    private readonly krylov: Decomposition,
    private readonly transform: Transform,
    private readonly aim: DiscAim,
  ) {
    this.pole = transform.pole as Complex;
    this.selection = new Selection(this.pole, undefined, (value) => aim.clearance(value) <= 0);
    this.limit = aim.largest;
    this.level = Math.sqrt(krylov.dimension) / RISK;
  }

  /** Nothing if there are more values than the basis can lock. */
  async run(): Promise<DiscPairs | undefined> {
    const { krylov, transform, locked, aim } = this;
    await krylov.reserve(FIRST_LOOK);
    const length = await this.beginWithSolve();
    let parts: { mu: Complex; part: number }[] = [];
    for (let round = 0; ; round++) {
      const { ritz, limit, count } = await this.extend();
      const found = ritz.entries.slice(0, count).map(({ value }) => value);
      if (round === 0) this.steps = krylov.activeSize;
      const isNew = found.some((value) => !aim.isSpurious(value));
      if (isNew) parts = round > 0 || this.task.problem.symmetry.symmetric ? [] : partsOfStart(ritz, length);
      this.limit = limit;
      if (!isNew) break;
      const [isWhole, total] = [krylov.isExhausted, locked.push(...found)];
      const isDone = isWhole
        ? await krylov.truncate(ritz, count).then(() => true)
        : await this.rulesOutCopies(ritz, count);
      krylov.lock(total);
      if (isDone) break;
      if (total > aim.mostLocked) return undefined;
      await krylov.reserve(FIRST_LOOK);
      await krylov.begin(transform);
      if (krylov.isExhausted) break;
      if (this.task.isSpent()) {
        this.limit = 0;
        break;
      }
    }
    return this.pairs(parts);
  }

  /** Starts from T(σ)⁻¹r for a random r, and gives the length of that start vector. Its parts sample the left vectors. */
  private async beginWithSolve(): Promise<number> {
    const { problem, workspace, random } = this.task;
    const x = workspace.allocate(problem.size, 1, this.krylov.field, 'wide');
    randomize(workspace, x, random);
    await this.transform.inverse?.apply(workspace, x, x);
    // Far from normality the solve lengthens x much more than any eigenvalue explains, and shortens their parts as much.
    const size = await norm(workspace, x);
    this.level = Math.max(this.level, (size * this.aim.goal([]) * problem.slopeMagnitude(this.pole)) / RISK);
    this.condition = (size * problem.magnitude(this.pole)) / Math.sqrt(problem.size);
    const length = await this.krylov.begin(this.transform, (v) => workspace.copy(x, v));
    workspace.free(x);
    return length;
  }

  /** Takes steps until the disc reaches its goal, or is not worth taking further. */
  private async extend(): Promise<Look> {
    const { task, krylov, transform, aim } = this;
    const { idle, best, most } = aim.steps;
    let widest: Look | undefined;
    for (let next = FIRST_LOOK, before = { steps: 0, limit: 0 }; ; ) {
      await krylov.reserve(next);
      while (krylov.activeSize < next && !krylov.isExhausted) {
        await krylov.extend(transform, 1);
        await aim.report();
        if (task.isSpent()) break;
      }
      const [look, steps] = [this.look(), krylov.activeSize];
      if (this.locked.length > 0 && this.showsNoCopy(look.ritz)) return { ...look, limit: this.limit, count: 0 };
      // Far from normality, a Ritz value that means nothing may pass through the disc at any step.
      if (!widest || look.limit >= widest.limit) widest = look;
      const { limit, ritz, count } = widest;
      const values = [...this.locked, ...ritz.entries.slice(0, count).map(({ value }) => value)];
      const goal = Math.min(this.limit, LARGEST_SPREAD * this.nearest, aim.goal(values));
      // The steps that are still needed, if the radius goes on growing as it has.
      const needed = ((goal - limit) * (steps - before.steps)) / Math.max(0, limit - before.limit);
      const isHopeless =
        this.locked.length === 0 && steps + needed > most && limit * (most - idle) < goal * (steps - idle);
      if (limit >= goal || krylov.isExhausted || steps >= (isHopeless ? best : most) || task.isSpent()) {
        krylov.rewind(krylov.locked + ritz.entries.length);
        return widest;
      }
      // The radius may stand still between two looks. Over the whole run it grows at least as the root of the steps.
      const ahead = Math.min(needed, steps, steps * ((goal / limit) ** 2 - 1));
      const stride = Math.max(aim.steps.stride(steps), LOOK_AHEAD * ahead);
      next = Math.min(isHopeless ? best : most, Math.ceil(steps + stride));
      before = { steps, limit };
    }
  }

  private look(): Look {
    const { krylov, transform, aim, pole } = this;
    const { accuracy, problem } = this.task;
    const ritz = krylov.ritz(transform, this.selection);
    const { entries } = ritz;
    const roots = entries.map(({ mu }) => mu);
    const uncertainties = krylov.isExhausted ? roots.map(() => 0) : uncertaintiesOf(krylov, roots, this.level);
    const isWanted = (value: Complex): boolean =>
      [value, ...(krylov.field === 'real' ? [conj(value)] : [])].some((z) => Number.isFinite(this.selection.key(z)));
    let [limit, converged] = [this.limit, 0];
    for (const [j, { mu, value, residual }] of entries.entries()) {
      const [size, blur] = [abs(mu), uncertainties[j]];
      if (blur < size / 2) this.nearest = Math.min(this.nearest, 1 / size);
      if (!(1 / (size + blur) < limit)) continue;
      if (isWanted(value)) {
        const allowed = Math.min(accuracy.residual(value) / problem.magnitude(value) || 0, 1e-6);
        if (j === converged && residual <= size * Math.max(Number.EPSILON, allowed)) {
          converged++;
          continue;
        }
      } else if (blur < size && blur / (size * (size - blur)) < aim.clearance(value)) continue;
      limit = 1 / (size + blur);
    }
    limit = Math.min(limit, LARGEST_SPREAD * this.nearest);
    const count = entries.slice(0, converged).filter(({ value }) => abs(sub(value, pole)) < limit).length;
    return { ritz, limit, count: wholeBlocks(ritz.form, count) };
  }

  /** That nothing more lies at the values which are locked. The first run has ruled out the rest of the disc. */
  private claim(): Claim {
    const { pole, aim } = this;
    const suspects = this.locked.filter((value) => !aim.isSpurious(value));
    const isNear = (z: Complex): boolean =>
      suspects.some((value) => abs(sub(z, value)) <= SETTLED * abs(sub(value, pole)));
    return { selection: new Selection(pole, undefined, isNear), bar: Number.POSITIVE_INFINITY, suspects };
  }

  private showsNoCopy({ entries }: Ritz): boolean {
    const { selection, bar, suspects } = this.claim();
    return (
      !entries.some(({ value }) => selection.beats(value, bar)) && excludesAll(this.krylov, this.transform, suspects)
    );
  }

  /** Projects out all that has nearly converged, the first `count` vectors first, and searches the rest. */
  private async rulesOutCopies(first: Ritz, count: number): Promise<boolean> {
    const { krylov, transform, selection, pole, limit } = this;
    const key = (value: Complex): number => (selection.key(value) < limit ? -1 : abs(sub(value, pole)));
    const ritz = krylov.ritz(transform, { key }, first.form);
    const unsettled = ritz.entries.findIndex(({ mu, residual }, j) => j >= count && !(residual <= SETTLED * abs(mu)));
    await krylov.truncate(ritz, unsettled < 0 ? krylov.activeSize : unsettled);
    krylov.lock(krylov.size);
    const steps = Math.max(FIRST_LOOK, Math.ceil(this.steps / 2));
    await krylov.reserve(steps);
    return certify(krylov, transform, this.claim(), steps, 1);
  }

  private async pairs(parts: { mu: Complex; part: number }[]): Promise<DiscPairs> {
    const { krylov, transform, aim, limit, steps, condition } = this;
    const { accuracy, problem, workspace } = this.task;
    const noise = (mu: Complex): number => {
      const value = transform.eigenvalue(mu);
      return (abs(mu) ** 2 * accuracy.residual(value)) / (4 * problem.slopeMagnitude(value)) || 0;
    };
    const all = eigenpairsWithin(krylov.H.part(0, 0, krylov.locked, krylov.locked), undefined, noise);
    const chosen = [...all.values.keys()].filter((j) => {
      const value = transform.eigenvalue(all.values[j]);
      return this.selection.key(value) < limit && !aim.isSpurious(value);
    });
    const X = workspace.allocate(problem.size, chosen.length, 'complex', 'wide', true);
    const shares = await krylov.formVectors(pickColumns(all.vectors, chosen), X);
    const values = chosen.map((j) => transform.eigenvalue(all.values[j]));
    const samples = chosen.map((j, place) => {
      const mu = all.values[j];
      const near = parts.filter((other) => abs(sub(other.mu, mu)) <= APART * abs(mu));
      // The start vector's part along the eigenvector is −μ²(yᴴr) xφᵀ, and the entries of r have variance 1/3.
      return near.length === 1
        ? (Math.sqrt(3) * near[0].part * shares[place]) / (abs(mu) ** 2 * aim.gain(values[place]))
        : undefined;
    });
    const growth = Math.max(aim.steps.best / steps, steps < aim.steps.most ? 1 : 0.8);
    return { limit, growth, condition, values, X, samples };
  }
}

/** The start vector's part along each unit Ritz vector. */
function partsOfStart({ form, entries }: Ritz, length: number): { mu: Complex; part: number }[] {
  const parts = solveLinear(schurVectors(form), PackedMatrix.identity(entries.length, 'complex').columns(0));
  return parts ? entries.map(({ mu }, j) => ({ mu, part: length * abs(parts.get(j)) })) : [];
}
