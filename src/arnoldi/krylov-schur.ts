// The Krylov–Schur iteration (Stewart 2001), in rounds. The first finds the wanted eigenvalues that one Krylov space
// can show. Each later one starts from a new random vector, and either finds a missed one or ends the search.
import { upload } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { eigenpairsWithin, wholeBlocks } from '../dense/partial-schur.js';
import { abs, type Complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { DISMISSAL, type Goal } from '../problem/goal.js';
import type { Outcome, Problem } from '../problem/problem.js';
import { certify, suspectsOf } from './certificate.js';
import { countConverged } from './convergence.js';
import type { Decomposition, Ritz } from './decomposition.js';
import type { Transform } from './transform.js';

export interface Search {
  transform: Transform;
  goal: Goal;
  count: number;
  /** The most active vectors; by default a number that suits `count`, and grows if the iteration is slow. */
  maxSize: number | undefined;
  checksMissed: boolean;
  initial?: PackedMatrix;
  /** Asked after each look at the Ritz values, with the best `count` values so far. True ends the search early. */
  interrupt?(best: Complex[], steps: number): boolean | Promise<boolean>;
}

export interface Found {
  /** The eigenvalues that this search has locked. */
  values: Complex[];
  status: Outcome['status'] | 'interrupted';
  /** The last Ritz values, best first. */
  entries: Ritz['entries'];
}

/** A Schur vector with a relative residual below this overlaps a missed eigenvector too little to hide it. */
const SETTLED = 1e-2;
/** The default basis grows by half after this many restarts at one size, up to `LARGEST_GROWTH` times its first. */
const RESTARTS_PER_SIZE = 25;
const LARGEST_GROWTH = 4;
/** After this many restarts the iteration counts as slow. */
const PATIENT_RESTARTS = 4;

export const defaultBasisSize = (count: number, hasPole: boolean): number => 2 * count + (hasPole ? 14 : 20);

export class KrylovSchurIteration {
  private readonly values: Complex[] = [];
  private entries: Ritz['entries'] = [];
  private maxSize: number;
  private steps: number = 0;
  private restarts: number = 0;

  constructor(
    private readonly problem: Problem,
    private readonly krylov: Decomposition,
    private readonly search: Search,
  ) {
    this.maxSize = search.maxSize ?? defaultBasisSize(search.count, search.transform.pole !== undefined);
  }

  async run(): Promise<Found> {
    const { krylov, search, values } = this;
    for (let round = 0; ; round++) {
      await krylov.reserve(this.maxSize);
      const { initial } = search;
      await krylov.begin(search.transform, round === 0 && initial ? (v) => this.blend(initial, v) : undefined);
      const status = krylov.isExhausted ? 'complete' : await this.round();
      if (status !== 'found more') return { values, status, entries: this.entries };
    }
  }

  /** The locked part as eigenpairs. All of it must have been found with this search's operator. */
  outcome(status: Outcome['status']): Outcome {
    const { krylov, problem } = this;
    const { transform } = this.search;
    const noise = (mu: Complex): number =>
      problem.accuracy.residual(transform.eigenvalue(mu)) / (4 * transform.stretch(mu) * problem.pencil.normB);
    const { values, vectors } = eigenpairsWithin(krylov.H.part(0, 0, krylov.locked, krylov.locked), undefined, noise);
    return { basis: krylov.basis, pairs: { values: values.map((mu) => transform.eigenvalue(mu)), vectors }, status };
  }

  /** A step that costs a solve is worth a look at the Ritz values; a matvec is not. */
  private get stride(): number {
    return this.search.transform.pole ? 1 : this.maxSize;
  }

  private async round(): Promise<Found['status'] | 'found more'> {
    const { problem, krylov, search, values } = this;
    const { transform, goal, count } = search;
    const bar = goal.bar(values, count);
    for (;;) {
      const before = krylov.size;
      await krylov.extend(transform, Math.min(this.stride, this.maxSize - krylov.activeSize));
      this.steps += krylov.size - before;
      const isFull = krylov.isExhausted || krylov.activeSize >= this.maxSize;
      const ritz = krylov.ritz(transform, goal);
      const { entries } = ritz;
      this.entries = entries;

      const best = [...values, ...entries.map((entry) => entry.value)].sort(goal.compare).slice(0, count);
      const contenders = entries.filter(({ value }) => goal.beats(value, bar) && best.includes(value));
      const wanted = wholeBlocks(ritz.form, entries.lastIndexOf(contenders[contenders.length - 1]) + 1);
      const converged = await this.countConverged(ritz, Math.max(1, wanted));
      const next = entries[Math.min(converged, entries.length - 1)];
      await problem.monitor.iterate(
        Math.min(count, values.length + Math.min(converged, wanted)),
        Math.min(1, (next.residual * transform.stretch(next.mu)) / problem.pencil.magnitude(next.value)) || 0,
      );

      if (wanted === 0) {
        const margin = goal.key(next.value) - bar;
        const isLost = Number.isFinite(margin)
          ? next.residual * transform.stretch(next.mu) <= DISMISSAL * margin
          : isFull;
        if (converged > 0 || isLost) return this.close(ritz, 0, 'complete');
      } else if (converged >= wanted && (values.length + wanted >= count || isFull)) {
        return this.harvest(ritz, wanted);
      }
      const isSpent = problem.monitor.iterations >= problem.iterationLimit;
      if (isSpent || (await search.interrupt?.(best, this.steps))) {
        const status = !isSpent ? 'interrupted' : wanted === 0 && Number.isFinite(bar) ? 'unconfirmed' : 'incomplete';
        return this.close(ritz, await this.countConverged(ritz, Math.min(converged, wanted)), status);
      }
      if (isFull) await this.restart(ritz, wanted);
    }
  }

  private countConverged(ritz: Ritz, most: number): Promise<number> {
    return countConverged(this.problem, this.krylov, this.search, ritz, most, this.restarts >= PATIENT_RESTARTS);
  }

  private async restart(ritz: Ritz, wanted: number): Promise<void> {
    const { krylov, search } = this;
    const m = krylov.activeSize;
    const half = Math.min(m - 1, Math.max(wanted, Math.floor((wanted + m) / 2)));
    const whole = wholeBlocks(ritz.form, half);
    await krylov.truncate(ritz, whole < m ? whole : half - 1);
    const limit = LARGEST_GROWTH * defaultBasisSize(search.count, false);
    if (++this.restarts % RESTARTS_PER_SIZE === 0 && search.maxSize === undefined) {
      this.maxSize = Math.min(limit, Math.ceil(1.5 * this.maxSize));
      await krylov.reserve(this.maxSize);
    }
  }

  /** Locks the first `count` Schur vectors. */
  private async close<Status>(ritz: Ritz, count: number, status: Status): Promise<Status> {
    await this.krylov.truncate(ritz, count);
    this.krylov.lock(this.krylov.size);
    this.values.push(...ritz.entries.slice(0, count).map(({ value }) => value));
    return status;
  }

  /** Locks the wanted vectors, and tries to show in a few steps that nothing was missed. */
  private async harvest(ritz: Ritz, wanted: number): Promise<'complete' | 'found more'> {
    const { krylov, search, values, problem } = this;
    const { transform, goal, count } = search;
    const first = krylov.locked;
    const unsettled = ritz.entries.findIndex(({ mu, residual }, i) => i >= wanted && !(residual <= SETTLED * abs(mu)));
    const room = Math.floor((wanted + this.maxSize) / 2);
    const settled = wholeBlocks(ritz.form, Math.min(room, unsettled < 0 ? krylov.activeSize : unsettled));
    await krylov.truncate(ritz, Math.max(wanted, settled));
    values.push(...ritz.entries.slice(0, wanted).map(({ value }) => value));
    await problem.checkpoint((X) => problem.workspace.copy(krylov.columns(first, wanted), X), wanted, krylov.field);

    const bar = goal.bar(values, count);
    let isComplete = Number.isFinite(bar) && !search.checksMissed;
    // Ritz values at an end of a spectrum off the real line can converge out of order, which only a new round shows.
    const isOrderly = goal.target !== undefined || problem.pencil.hasRealSpectrum;
    if (Number.isFinite(bar) && search.checksMissed && isOrderly) {
      const suspects = suspectsOf(values, goal, bar, search.initial !== undefined);
      const steps = Math.min(first + this.maxSize, problem.pencil.size) - krylov.size;
      krylov.lock(krylov.size);
      isComplete =
        suspects.length === 0 || (await certify(krylov, transform, { goal, bar, suspects }, steps, this.stride));
    }
    krylov.lock(first + wanted);
    return isComplete ? 'complete' : 'found more';
  }

  /** v ← a random mixture of the start vectors. A real space takes its real part. */
  private blend(initial: PackedMatrix, v: Block): void {
    const weights = new PackedMatrix(initial.cols, 1, initial.field);
    weights.data.forEach((_, i) => {
      weights.data[i] = 1 + this.problem.random.next() / 2;
    });
    const mixture = product(initial, weights);
    const isNarrowed = v.field === 'real' && mixture.field === 'complex';
    upload(this.problem.workspace, v, isNarrowed ? new PackedMatrix(v.rows, 1, 'real', mixture.toDense().re) : mixture);
  }
}
