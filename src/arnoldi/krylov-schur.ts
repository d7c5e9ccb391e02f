// The Krylov–Schur iteration (Stewart 2001). A round finds the wanted eigenvalues that one Krylov space can show.

import { upload } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { padded } from '../dense/packed-algebra.js';
import { type Eigenpairs, eigenpairsWithin, wholeBlocks } from '../dense/partial-schur.js';
import { abs, type Complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { strideFor } from '../problem/cost.js';
import type { Iteration, RoundEnd } from '../problem/missed.js';
import { DISMISSAL } from '../problem/missed.js';
import type { Converged } from '../problem/progress.js';
import { reportProgress } from '../problem/progress.js';
import type { Selection } from '../problem/selection.js';
import { slopeMagnitudeOf } from '../problem/split-form.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { certify, suspectsOf } from './certificate.js';
import { countConverged } from './convergence.js';
import type { Decomposition, Ritz } from './decomposition.js';
import type { Transform } from './transform.js';

export interface KrylovSettings {
  transform: Transform;
  selection: Selection;
  count: number;
  /** The most active vectors; by default a number that suits `count`, and grows if the iteration is slow. */
  maxSize: number | undefined;
  checksMissed: boolean;
  initial?: PackedMatrix;
  /** The modelled cost of a step with a pole. Without it, every such step is followed by a look at the Ritz values. */
  stepSeconds?: number;
  /** Asked after each look at the Ritz values, with the best `count` values so far. True ends the search early. */
  interrupt?(best: Complex[], steps: number): boolean | Promise<boolean>;
}

/** A Schur vector with a relative residual below this overlaps a missed eigenvector too little to hide it. */
const SETTLED = 1e-2;
/** The default basis grows by half after this many restarts at one size, up to `LARGEST_GROWTH` times its first. */
const RESTARTS_PER_SIZE = 25;
const LARGEST_GROWTH = 4;
/** After this many restarts the iteration counts as slow. */
const PATIENT_RESTARTS = 4;

export const defaultBasisSize = (count: number, hasPole: boolean): number => 2 * count + (hasPole ? 14 : 20);

export class KrylovSchurIteration implements Iteration<'interrupted'> {
  /** The eigenvalues that it has locked. */
  readonly values: Complex[] = [];
  /** The last Ritz values, best first. */
  entries: Ritz['entries'] = [];
  private maxSize: number;
  /** The last look, and how many of its Schur vectors had converged, until the basis changes. */
  private sharp: { ritz: Ritz; count: number } | undefined;
  private steps: number = 0;
  private restarts: number = 0;
  /** What the last look at the Ritz values showed: how many had converged, and the next one's residual. */
  private progress: [number, number] = [0, 1];

  /** How many leading vectors are to stay locked. Others that have nearly converged may follow them. */
  private lockedCount: number = 0;
  /** How many were locked when the last round began. */
  private roundStart: number = 0;

  private constructor(
    private readonly task: Task,
    private readonly krylov: Decomposition,
    private readonly settings: KrylovSettings,
  ) {
    this.maxSize = settings.maxSize ?? defaultBasisSize(settings.count, settings.transform.pole !== undefined);
  }

  /** If `krylov` has taken steps already, it goes on from them, unless there are start vectors. */
  static async start(task: Task, krylov: Decomposition, settings: KrylovSettings): Promise<KrylovSchurIteration> {
    const iteration = new KrylovSchurIteration(task, krylov, settings);
    const { initial, transform } = settings;
    await krylov.reserve(iteration.maxSize);
    if (initial) krylov.lock(krylov.locked);
    iteration.steps = krylov.activeSize;
    if (krylov.activeSize === 0) await krylov.begin(transform, initial && ((v) => iteration.blend(initial, v)));
    return iteration;
  }

  get hasEnough(): boolean {
    return this.accepted(this.values) >= this.settings.count;
  }

  /** How many of the values count: a real form also locks the conjugates that a filter refuses. */
  private accepted(values: Complex[]): number {
    return values.filter((value) => Number.isFinite(this.settings.selection.key(value))).length;
  }

  /** The locked part as eigenpairs. All of it must have been found with this search's operator. */
  outcome(status: Outcome['status']): Outcome {
    const { krylov } = this;
    const pairs = this.pairsOf(krylov.H.part(0, 0, krylov.locked, krylov.locked));
    return { basis: krylov.basis, pairs, inverse: this.settings.transform.inverse, status };
  }

  /** The problem's eigenpairs, from the operator's matrix on an invariant subspace. */
  private pairsOf(H: PackedMatrix): Eigenpairs {
    const { task } = this;
    const { transform } = this.settings;
    const noise = (mu: Complex): number => {
      const value = transform.eigenvalue(mu);
      return task.accuracy.residual(value) / (4 * transform.stretch(mu) * slopeMagnitudeOf(task.problem.norms, value));
    };
    const { values, vectors } = eigenpairsWithin(H, undefined, noise);
    return { values: values.map((mu) => transform.eigenvalue(mu)), vectors };
  }

  /** The steps that are queued at once, and count as one outer iteration: a solve, or a whole basis of matvecs. */
  private get batch(): number {
    return this.settings.transform.pole ? 1 : this.maxSize;
  }

  /** Takes the steps up to the next look at the Ritz values, which reports the last of these iterations. */
  private async advance(): Promise<void> {
    const { task, krylov, settings } = this;
    const { transform, stepSeconds, initial } = settings;
    const usual = stepSeconds ? strideFor(krylov.activeSize, krylov.field, stepSeconds, this.steps) : 1;
    // From exact start vectors, the step after one for each may be the last. From rough ones the end is still near.
    const stride = !initial ? usual : this.steps <= initial.cols ? 1 : Math.ceil(usual / 4);
    for (let left = stride; ; ) {
      const before = krylov.size;
      await krylov.extend(transform, Math.min(this.batch, this.maxSize - krylov.activeSize));
      this.steps += krylov.size - before;
      if (--left === 0 || krylov.isExhausted || krylov.activeSize >= this.maxSize || task.isSpent(1)) return;
      await this.report();
    }
  }

  async round(): Promise<RoundEnd | Status | 'interrupted'> {
    if (this.krylov.isExhausted && this.krylov.activeSize === 0) return 'complete';
    const { task, krylov, settings, values } = this;
    const { transform, selection, count } = settings;
    const bar = selection.bar(values, count);
    for (;;) {
      await this.advance();
      const isFull = krylov.isExhausted || krylov.activeSize >= this.maxSize;
      const ritz = krylov.ritz(transform, selection);
      const { entries } = ritz;
      this.entries = entries;

      const best = [...values, ...entries.map((entry) => entry.value)].sort(selection.compare).slice(0, count);
      const contenders = entries.filter(({ value }) => selection.beats(value, bar) && best.includes(value));
      const wanted = wholeBlocks(ritz.form, entries.lastIndexOf(contenders[contenders.length - 1]) + 1);
      const converged = await this.countConverged(ritz, Math.max(1, wanted));
      const next = entries[Math.min(converged, entries.length - 1)];
      this.progress = [
        Math.min(count, values.length + Math.min(converged, wanted)),
        Math.min(1, (next.residual * transform.stretch(next.mu)) / task.problem.magnitude(next.value)) || 0,
      ];
      this.sharp = { ritz, count: Math.min(converged, wanted) };
      await this.report();

      if (wanted === 0) {
        const margin = selection.key(next.value) - bar;
        const isLost = Number.isFinite(margin)
          ? next.residual * transform.stretch(next.mu) <= DISMISSAL * margin
          : isFull;
        if (converged > 0 || isLost) return this.close(ritz, 0, 'dismissed');
      } else if (converged >= wanted && (this.accepted(best) >= count || isFull)) {
        return this.harvest(ritz, wanted);
      }
      const isSpent = task.isSpent();
      if (isSpent || (await settings.interrupt?.(best, this.steps))) {
        const status = !isSpent ? 'interrupted' : wanted === 0 && Number.isFinite(bar) ? 'unconfirmed' : 'incomplete';
        return this.close(ritz, await this.countConverged(ritz, Math.min(converged, wanted)), status);
      }
      if (isFull) await this.restart(ritz, wanted);
    }
  }

  async startAgain(last: RoundEnd): Promise<boolean> {
    if (last === 'dismissed') return false;
    const isComplete = this.hasEnough && (await this.rulesOutMissed());
    this.krylov.lock(this.lockedCount);
    if (isComplete) return false;
    await this.krylov.reserve(this.maxSize);
    await this.krylov.begin(this.settings.transform);
    return true;
  }

  /** Tries to show in a few steps that nothing was missed. */
  private async rulesOutMissed(): Promise<boolean> {
    const { krylov, values, task } = this;
    const { transform, selection, count, initial } = this.settings;
    // Ritz values at an end of a spectrum off the real line can converge out of order, which only a new round shows.
    if (!(selection.target || task.problem.hasRealSpectrum)) return false;
    const bar = selection.bar(values, count);
    const suspects = suspectsOf(values, selection, bar, initial !== undefined);
    const steps = Math.min(this.roundStart + this.maxSize, krylov.dimension) - krylov.size;
    // The alternative is a new round, which takes about as many steps as the last.
    const extension = transform.pole && { cycle: this.maxSize, budget: this.steps };
    return (
      suspects.length === 0 || certify(krylov, transform, { selection, bar, suspects }, steps, this.batch, extension)
    );
  }

  private report(): Promise<void> {
    return reportProgress(this.task, ...this.progress, () => [this.converged()]);
  }

  /** The locked pairs, and those of the active part that had converged at the last look. */
  private converged(): Converged {
    const { krylov, sharp } = this;
    const { locked, H } = krylov;
    const Q =
      sharp?.ritz.form.Q.columns(0, wholeBlocks(sharp.ritz.form, sharp.count)) ?? new PackedMatrix(0, 0, H.field);
    const U = padded(PackedMatrix.identity(locked, H.field), locked + Q.rows, locked + Q.cols);
    U.place(locked, locked, Q);
    const { values, vectors } = this.pairsOf(product(U, product(H.part(0, 0, U.rows, U.rows), U), 'adjoint'));
    return { values, basis: () => krylov.columns(0, U.rows), coordinates: (j) => product(U, vectors.columns(j)) };
  }

  private countConverged(ritz: Ritz, most: number): Promise<number> {
    return countConverged(this.task, this.krylov, this.settings, ritz, most, this.restarts >= PATIENT_RESTARTS);
  }

  private async restart(ritz: Ritz, wanted: number): Promise<void> {
    const { krylov, settings } = this;
    const m = krylov.activeSize;
    const half = Math.min(m - 1, Math.max(wanted, Math.floor((wanted + m) / 2)));
    const whole = wholeBlocks(ritz.form, half);
    this.sharp = undefined;
    await krylov.truncate(ritz, whole < m ? whole : half - 1);
    const limit = LARGEST_GROWTH * defaultBasisSize(settings.count, false);
    if (++this.restarts % RESTARTS_PER_SIZE === 0 && settings.maxSize === undefined) {
      this.maxSize = Math.min(limit, Math.ceil(1.5 * this.maxSize));
      await krylov.reserve(this.maxSize);
    }
  }

  /** Locks the first `count` Schur vectors. */
  private async close<End>(ritz: Ritz, count: number, status: End): Promise<End> {
    this.sharp = undefined;
    await this.krylov.truncate(ritz, count);
    this.krylov.lock(this.krylov.size);
    this.values.push(...ritz.entries.slice(0, count).map(({ value }) => value));
    return status;
  }

  /** Locks the wanted vectors. Before a search for a missed one it also keeps those that have nearly converged. */
  private async harvest(ritz: Ritz, wanted: number): Promise<'found'> {
    const { krylov, values, task } = this;
    const first = krylov.locked;
    this.roundStart = first;
    const unsettled = ritz.entries.findIndex(({ mu, residual }, i) => i >= wanted && !(residual <= SETTLED * abs(mu)));
    const room = Math.floor((wanted + this.maxSize) / 2);
    const settled = wholeBlocks(ritz.form, Math.min(room, unsettled < 0 ? krylov.activeSize : unsettled));
    this.sharp = undefined;
    await krylov.truncate(ritz, Math.max(wanted, settled));
    values.push(...ritz.entries.slice(0, wanted).map(({ value }) => value));
    await task.checkpoint((X) => task.workspace.copy(krylov.columns(first, wanted), X), wanted, krylov.field);
    this.lockedCount = first + wanted;
    krylov.lock(this.settings.checksMissed ? krylov.size : this.lockedCount);
    return 'found';
  }

  /** v ← a random mixture of the start vectors. A real space takes its real part. */
  private blend(initial: PackedMatrix, v: Block): void {
    const weights = new PackedMatrix(initial.cols, 1, initial.field);
    weights.data.forEach((_, i) => {
      weights.data[i] = 1 + this.task.random.next() / 2;
    });
    const mixture = product(initial, weights);
    const isNarrowed = v.field === 'real' && mixture.field === 'complex';
    upload(this.task.workspace, v, isNarrowed ? new PackedMatrix(v.rows, 1, 'real', mixture.toDense().re) : mixture);
  }
}
