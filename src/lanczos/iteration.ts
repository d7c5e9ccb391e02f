// Block Lanczos with thick restart at one shift. A round finds the wanted eigenvalues that one block Krylov space can
// show, which of a multiple one is as many copies as the block has columns.

import { frobenius } from '../dense/packed-algebra.js';
import { complex } from '../matrix/complex.js';
import { projectionCost } from '../problem/cost.js';
import type { ShiftedInverse } from '../problem/factors.js';
import { DISMISSAL, type Iteration, type RoundEnd } from '../problem/missed.js';
import type { Converged } from '../problem/progress.js';
import { asColumns, reportProgress } from '../problem/progress.js';
import type { Status, Task } from '../problem/task.js';
import type { LanczosDecomposition, RitzPairs } from './decomposition.js';
import { purified } from './decomposition.js';

export interface Wanted {
  /** Lower is better, and infinite for a value that is not wanted. */
  key(value: number): number;
  count: number;
  /** Whether exactly `count` eigenvalues have a finite key, so that no search for a missed one is needed. */
  isCounted: boolean;
  /** Other values that are worth locking if they happen to converge. */
  isWelcome?(value: number): boolean;
}

export interface LanczosSettings {
  blockSize: number;
  /** The cost of a step for one vector, by the cost model. */
  stepCost: number;
  /** How often a start block is put through the operator. */
  purifications: number;
  /** Whether to take the dearer and safer way, as after a failed check. */
  isCareful: boolean;
  /** The pairs that other shifts have found, for the progress report. */
  earlier: Converged;
}

interface Entry {
  index: number;
  mu: number;
  value: number;
  /** The residual in units of the eigenvalue. */
  uncertainty: number;
  hasConverged: boolean;
}

/** The operator's rounding errors scale with its largest |μ|, and a Ritz value this many times smaller is not trusted. */
const LARGEST_SPREAD = { usual: 1e6, careful: 1e3 };
/** Values this close, relatively, may be copies of which the block has shown only some. */
const COPIES = 1e-7;
/** The first look at the Ritz values comes after this many steps, to catch an eigenvalue that lies on the shift. */
const FIRST_LOOK = 3;
const LARGEST_BLOCK = 32;

/** Lanczos needs about 2.5 vectors for each eigenvalue, so this many seldom call for a restart. */
export const lanczosBasisSize = (count: number, blockSize: number): number => 3 * count + 14 * blockSize;

export class BlockLanczos implements Iteration {
  /** The eigenvalues that it has locked, in the order of their vectors. */
  readonly values: number[] = [];
  private blockSize: number;
  /** Whether the last round leaves room for a missed eigenvalue. */
  private isOpen: boolean = true;
  private reported: number = 0;
  /** The wanted pairs that had converged at the last look, until the basis changes. */
  private sharp: { ritz: RitzPairs; entries: Entry[] } | undefined;
  /** The best value that was open at the last look. */
  private next: Entry | undefined;

  constructor(
    private readonly task: Task,
    private readonly lanczos: LanczosDecomposition,
    private readonly inverse: ShiftedInverse,
    private readonly wanted: Wanted,
    private readonly settings: LanczosSettings,
  ) {
    this.blockSize = settings.blockSize;
  }

  get hasEnough(): boolean {
    return Number.isFinite(this.bar);
  }

  async round(): Promise<RoundEnd | Status> {
    const { task, lanczos, blockSize, settings } = this;
    const missing = Math.max(1, this.wanted.count - this.keys.length);
    const maxSize = lanczosBasisSize(missing, blockSize);
    await lanczos.begin(this.inverse, blockSize, maxSize, settings.purifications);
    if (lanczos.width === 0) return this.exhausted();
    for (let nextLook = FIRST_LOOK * blockSize; ; ) {
      await lanczos.step();
      const isFull = lanczos.size + lanczos.width > maxSize;
      if (lanczos.size < nextLook && lanczos.width > 0 && !isFull && !task.isSpent()) {
        await this.report(0, this.next);
        continue;
      }
      const ritz = lanczos.ritz();
      const entries = this.entriesOf(ritz);
      const contenders = this.contendersAmong(entries);
      const open = contenders.filter(({ hasConverged }) => !hasConverged);
      const isSpent = task.isSpent();
      [this.next] = open;
      this.sharp = { ritz, entries: contenders.filter(({ hasConverged }) => hasConverged) };
      if (!isSpent) await this.report(contenders.length - open.length, open[0]);
      const end = this.endOf(entries, contenders, open, isFull) ?? (isSpent ? this.cutShort(contenders) : undefined);
      if (end) return this.lock(ritz, entries, contenders, end);
      if (isFull) {
        await lanczos.restart(ritz, this.toKeep(entries, contenders, maxSize));
        [this.sharp, nextLook] = [undefined, 0];
        continue;
      }
      // Each open value takes a vector at least, and the looks should cost less than the steps between them.
      const unseen = Math.max(0, missing - contenders.length);
      nextLook = lanczos.size + Math.max(open.length + 2 * unseen, projectionCost(lanczos.size) / settings.stepCost);
    }
  }

  async startAgain(last: RoundEnd): Promise<boolean> {
    return last === 'found' && (!this.hasEnough || (this.isOpen && !this.wanted.isCounted));
  }

  private get keys(): number[] {
    return this.values
      .map(this.wanted.key)
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
  }

  /** The key that a value must beat. */
  private get bar(): number {
    return this.keys[this.wanted.count - 1] ?? Number.POSITIVE_INFINITY;
  }

  private exhausted(): Status {
    return this.wanted.isCounted && !this.hasEnough ? 'incomplete' : 'complete';
  }

  private cutShort(contenders: Entry[]): Status {
    return this.hasEnough && contenders.length === 0 ? 'unconfirmed' : 'incomplete';
  }

  /** Nearest the shift first. */
  private entriesOf({ values, coupling }: RitzPairs): Entry[] {
    const { accuracy, problem } = this.task;
    const shift = this.inverse.shift.re;
    const least =
      Math.max(-values[0], values[values.length - 1]) / LARGEST_SPREAD[this.settings.isCareful ? 'careful' : 'usual'];
    const entries = Array.from(values, (mu, index) => {
      const [value, residual] = [shift + 1 / mu, frobenius(coupling.columns(index))];
      const uncertainty = residual / mu ** 2;
      const size = Math.max(Math.abs(1 / mu), Math.abs(value) / 100);
      const allowed = Math.min(
        accuracy.residual(complex(value)) / (2 * problem.norms[1]),
        Math.min(1, accuracy.relative) * size,
      );
      const hasConverged =
        Math.abs(mu) >= least && (uncertainty <= allowed || residual <= Number.EPSILON * Math.abs(mu));
      return { index, mu, value, uncertainty, hasConverged };
    });
    return entries.sort((a, b) => Math.abs(b.mu) - Math.abs(a.mu));
  }

  /** The Ritz values that are among the best, together with those that are locked. */
  private contendersAmong(entries: Entry[]): Entry[] {
    const { key, count, isCounted } = this.wanted;
    const { keys } = this;
    const candidates = entries.filter(({ value }) => Number.isFinite(key(value)));
    // A Ritz value that has not converged may stray into a counted interval. No true eigenvalue is nearer the shift.
    if (isCounted) {
      const converged = candidates.filter(({ hasConverged }) => hasConverged);
      return converged.length >= count - keys.length ? converged : candidates.slice(0, count - keys.length);
    }
    candidates.sort((a, b) => key(a.value) - key(b.value));
    return candidates.filter(
      ({ value }, i) => i < count && key(value) + 1e-10 * Math.abs(value) < (keys[count - 1 - i] ?? Infinity),
    );
  }

  private endOf(entries: Entry[], contenders: Entry[], open: Entry[], isFull: boolean): RoundEnd | Status | undefined {
    const { lanczos, wanted, keys, bar } = this;
    const spread = LARGEST_SPREAD[this.settings.isCareful ? 'careful' : 'usual'];
    const next = entries.find(({ hasConverged }) => !hasConverged);
    // What lies on the shift is locked by itself, and the rest is found in a space that it has not spoilt.
    const weakest =
      lanczos.size <= FIRST_LOOK * this.blockSize ? next && Math.abs(next.mu) / 100 : open[0] && Math.abs(open[0].mu);
    const isDominated = entries[0].hasConverged && weakest !== undefined && Math.abs(entries[0].mu) > spread * weakest;
    this.isOpen = isDominated || lanczos.width === 0;
    if (isDominated) return 'found';
    if (open.length > 0 && lanczos.width > 0) return undefined;
    if (contenders.length > 0) {
      const hasStalled = isFull || lanczos.width === 0 || this.mostCopies(contenders, Infinity) >= this.blockSize;
      return keys.length + contenders.length >= wanted.count || (hasStalled && this.hasLoser(entries))
        ? 'found'
        : undefined;
    }
    const rival = entries.find(({ value }) => Number.isFinite(wanted.key(value)));
    if (!rival) return isFull || lanczos.width === 0 ? this.exhausted() : undefined;
    return rival.hasConverged || rival.uncertainty <= DISMISSAL * (wanted.key(rival.value) - bar)
      ? 'dismissed'
      : undefined;
  }

  /** Whether the space has gone past the wanted values, so that more steps would bring no more of them. */
  private hasLoser(entries: Entry[]): boolean {
    const { lanczos, wanted } = this;
    return (
      !wanted.isCounted ||
      lanczos.width === 0 ||
      entries.some(({ value, hasConverged }) => hasConverged && !Number.isFinite(wanted.key(value))) ||
      lanczos.size + lanczos.width > lanczosBasisSize(Math.max(1, wanted.count - this.keys.length), this.blockSize)
    );
  }

  /** The largest number of copies of a value with a key below `bar`. */
  private mostCopies(entries: Entry[], bar: number): number {
    const { key } = this.wanted;
    const floor = 1e3 * Number.EPSILON * this.task.problem.typicalValue;
    const values = entries
      .map(({ value }) => value)
      .filter((value) => key(value) + COPIES * Math.abs(value) + floor < bar)
      .sort((a, b) => a - b);
    let most = 0;
    for (let first = 0, last = 0; last < values.length; last++) {
      while (values[last] - values[first] > COPIES * Math.abs(values[last]) + floor) first++;
      most = Math.max(most, last - first + 1);
    }
    return most;
  }

  private async lock<End>(ritz: RitzPairs, entries: Entry[], contenders: Entry[], end: End): Promise<End> {
    const { lanczos, task, wanted, settings } = this;
    const isDominant = ({ mu }: Entry): boolean =>
      this.isOpen && Math.abs(mu) * LARGEST_SPREAD.careful >= Math.abs(entries[0].mu);
    const isChosen = (entry: Entry): boolean =>
      contenders.includes(entry) || isDominant(entry) || wanted.isWelcome?.(entry.value) === true;
    const chosen = entries.filter(
      (entry) => entry.hasConverged && Math.abs(entry.value) < task.selection.horizon && isChosen(entry),
    );
    const first = lanczos.locked;
    this.sharp = undefined;
    await lanczos.lock(
      ritz,
      chosen.map(({ index }) => index),
      settings.isCareful || settings.purifications > 1,
    );
    await task.checkpoint(
      (X) => task.workspace.copy(lanczos.columns(first, chosen.length), X),
      chosen.length,
      task.problem.field,
    );
    this.values.push(...chosen.map(({ value }) => value));
    if (this.mostCopies(chosen, this.bar) >= this.blockSize) {
      [this.isOpen, this.blockSize] = [true, Math.min(LARGEST_BLOCK, 2 * this.blockSize)];
    }
    return end === 'found' && chosen.length === 0 ? (this.exhausted() as End) : end;
  }

  /** The contenders, and the Ritz values nearest the shift for half of the remaining room. */
  private toKeep(entries: Entry[], contenders: Entry[], maxSize: number): number[] {
    const others = entries.filter((entry) => !contenders.includes(entry));
    return [...contenders, ...others.slice(0, (maxSize - contenders.length) >> 1)].map(({ index }) => index);
  }

  private report(converged: number, next: Entry | undefined): Promise<void> {
    const { problem, count } = this.task;
    this.reported = Math.min(
      count,
      Math.max(this.reported, this.settings.earlier.values.length + this.keys.length + converged),
    );
    const residual = next
      ? (next.uncertainty * problem.norms[1]) / problem.magnitude(complex(next.value))
      : this.reported < count
        ? 1
        : 0;
    return reportProgress(this.task, this.reported, Math.min(1, residual) || 0, () => this.converged());
  }

  private converged(): Converged[] {
    const { lanczos, values, sharp } = this;
    const own = asColumns(values, () => lanczos.columns(lanczos.locked - values.length, values.length));
    const active = sharp && {
      values: sharp.entries.map(({ value }) => complex(value)),
      basis: () => lanczos.columns(lanczos.locked, lanczos.size + lanczos.width),
      coordinates: (j: number) => purified(sharp.ritz, [sharp.entries[j].index]),
    };
    return [this.settings.earlier, own, ...(active ? [active] : [])];
  }
}
