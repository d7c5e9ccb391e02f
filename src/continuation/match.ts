// Which eigenpair at the next parameter continues which branch, and whether that is beyond doubt.
//
// Vectors decide between modes that have different ones, and predicted values between modes that share theirs, as a
// polynomial's can, and as two do near an exceptional point. Vectors alone would take a narrowly avoided crossing for an
// exact one. So where two values pass each other, with differences d₀ before and d₁ after, and each vector has turned
// towards the other by the angle ε, the pair is modelled as [d/2 c; c −d/2], with the coupling c = ε|d₀d₁|/(|d₀| + |d₁|).
// The step is cut at the crossing until c is too small to matter, or the turn of the vectors has been resolved.
import { product } from '../dense/gemm.js';
import { frobenius, scaled } from '../dense/packed-algebra.js';
import { pickColumns, solveLinear } from '../dense/projected.js';
import { abs, add, type Complex, conj, mul, scale, sub } from '../matrix/complex.js';
import { assign } from './assignment.js';
import { copiesOf, eigenspaceOf, type Modes, overlapsOf, pickModes, resolutionOf, sharesIn } from './modes.js';

export interface Doubt {
  branch: number;
  /** The new mode that raises it, if any does. */
  rival?: number;
  /** The share of the step that should be taken first. */
  share: number;
  /** Whether the rival has the branch's vector, as at an exceptional point. */
  isCoalescing: boolean;
}

/** A vector must keep this share of itself over a step: it may turn by 26°. */
const LEAST_SHARE = 0.8;
/** Two vectors with a larger overlap than this are told apart by their values. */
const PARALLEL = 0.5;
/** The chosen mode may be this share of a rival's distance from the branch, in angle or in value. */
const MARGIN = 0.4;
/** In the assignment, what the single vector and the value count for beside the eigenspace. They break its ties. */
const WEIGHTS = { vector: 0.1, value: 0.25 };
/** The difference of two values is taken to stray from a straight line by at most this share of its move. */
const BEND = 0.1;
/** A step is cut no nearer to one of its ends than this share. */
const LEAST_CUT = 1e-3;

const argMax = (list: readonly number[]): number => list.indexOf(Math.max(...list));
const cutAt = (share: number): number => Math.min(1 - LEAST_CUT, Math.max(LEAST_CUT, share));

export class Match {
  /** For each branch, the new mode that continues it. */
  readonly chosen: number[];
  /** New modes that have proved to be no eigenpairs. */
  readonly spurious: Set<number> = new Set();
  /** Of each old mode with each new one. */
  private readonly overlaps: number[][];
  /** The same for each branch, but between eigenspaces. */
  private readonly shares: number[][];
  private readonly sources: Map<number, number | undefined> = new Map();

  /** The branches are the first modes of `old`, one for each predicted value. `next` has no fewer modes. */
  constructor(
    private readonly old: Modes,
    private readonly predicted: readonly Complex[],
    private readonly next: Modes,
  ) {
    const { U } = old;
    this.overlaps = overlapsOf(U, next.U);
    const forward = sharesIn(old, predicted.length, next.U, this.overlaps);
    const transposed = next.values.map((_, i) => this.overlaps.map((row) => row[i]));
    const backward = sharesIn(next, next.values.length, U, transposed);
    this.shares = forward.map((row, j) => row.map((share, i) => Math.max(share, backward[i][j])));
    this.chosen = assign(predicted.map((_, j) => this.costsOf(j)));
  }

  /** The first reason not to take the step whole. */
  doubt(): Doubt | undefined {
    const among = overlapsOf(pickColumns(this.next.U, this.chosen), this.next.U);
    for (const branch of this.chosen.keys()) {
      const doubt = this.ambiguity(branch, among[branch]) ?? this.avoidance(branch);
      if (doubt) return doubt;
    }
    return undefined;
  }

  /** The branches whose eigenvalue has become defective in this step. */
  coalesced(): number[] {
    const isDefective = (modes: Modes, i: number): boolean => {
      const copies = copiesOf(modes, i);
      return copies.length > 1 && eigenspaceOf(modes, copies).cols < copies.length;
    };
    return [...this.chosen.keys()].filter((j) => isDefective(this.next, this.chosen[j]) && !isDefective(this.old, j));
  }

  /**
   * The new modes: the branches first, then the `neighbours` nearest them. A branch's vector is the nearest to its old one
   * in its eigenspace, so that it keeps its phase, and its identity through an exact crossing.
   */
  continued(neighbours: number): Modes {
    const { old, next, chosen } = this;
    const distances = next.values.map((value) => Math.min(...chosen.map((i) => abs(sub(value, next.values[i])))));
    const others = [...distances.keys()].filter((i) => !chosen.includes(i)).sort((a, b) => distances[a] - distances[b]);
    const modes = pickModes(next, [...chosen, ...others.slice(0, neighbours)]);
    modes.U = modes.U.toComplex();
    for (const [j, i] of chosen.entries()) {
      const Q = eigenspaceOf(next, copiesOf(next, i));
      const nearest = product(Q, product(Q, old.U.columns(j), 'adjoint'));
      const length = frobenius(nearest);
      if (length ** 2 > LEAST_SHARE) modes.U.place(0, j, scaled(1 / length, nearest).toComplex());
    }
    return modes;
  }

  private costsOf(branch: number): number[] {
    const misses = this.next.values.map((value) => abs(sub(value, this.predicted[branch])));
    const typical = misses.toSorted((a, b) => a - b)[misses.length >> 1];
    return misses.map(
      (miss, i) =>
        WEIGHTS.value * (miss && miss / (miss + typical)) -
        this.shares[branch][i] -
        WEIGHTS.vector * this.overlaps[branch][i],
    );
  }

  /** The old mode that a new one comes from, if there is one. */
  private sourceOf(i: number): number | undefined {
    if (!this.sources.has(i)) this.sources.set(i, this.findSource(i));
    return this.sources.get(i);
  }

  private findSource(i: number): number | undefined {
    if (this.chosen.includes(i)) return this.chosen.indexOf(i);
    const { old, next, overlaps } = this;
    const column = overlaps.map((row, j) => (j < this.chosen.length ? 0 : row[i]));
    const least = Math.max(PARALLEL / 2, LEAST_SHARE * Math.max(...column));
    const move = (j: number, r: number): number => abs(sub(old.values[j], next.values[r]));
    // Of modes that share a vector, each goes to the nearest value.
    return [...column.keys()]
      .filter((j) => column[j] >= least)
      .sort((a, b) => move(a, i) - move(b, i))
      .find((j) => !overlaps[j].some((overlap, r) => overlap > LEAST_SHARE && move(j, r) < move(j, i) / 2));
  }

  /** Whether another mode fits the branch nearly as well. `among` has the overlaps of the chosen one with the others. */
  private ambiguity(branch: number, among: number[]): Doubt | undefined {
    const { old, next } = this;
    const [i, shares, mates] = [this.chosen[branch], this.shares[branch], copiesOf(old, branch)];
    const copies = copiesOf(next, i);
    const miss = (r: number): number => abs(sub(next.values[r], this.predicted[branch]));
    const isRival = (r: number): boolean => {
      if (copies.includes(r) || this.spurious.has(r)) return false;
      // Each part of a multiple eigenvalue that splits continues it as well as any other.
      if (mates.length > 1 && mates.includes(this.sourceOf(r) ?? -1)) return false;
      if (among[r] > PARALLEL) return miss(i) > MARGIN * miss(r);
      return 1 - shares[i] > MARGIN ** 2 * (1 - shares[r]) && !(mates.length > 1 && shares[r] > LEAST_SHARE);
    };
    const rivals = [...shares.keys()].filter(isRival);
    if (rivals.length === 0 && shares[i] >= LEAST_SHARE) return undefined;
    const rival = rivals[argMax(rivals.map((r) => shares[r]))];
    const source = rival === undefined ? undefined : this.sourceOf(rival);
    const isCoalescing = among[rival] > PARALLEL;
    if (source === undefined || isCoalescing) return { branch, rival, share: 0.5, isCoalescing };
    // Vectors turn where the gap is least, over a stretch in which it doubles.
    const ratio = abs(sub(next.values[i], next.values[rival])) / abs(sub(old.values[branch], old.values[source]));
    const share = ratio < 1 / 4 ? 1 - 2 * ratio : ratio > 4 ? 2 / ratio : 0.5;
    return { branch, rival, share: cutAt(share), isCoalescing };
  }

  /** Whether the branch has passed a mode to which it is coupled. */
  private avoidance(branch: number): Doubt | undefined {
    const { old, next } = this;
    const i = this.chosen[branch];
    for (const r of next.values.keys()) {
      const source = r === i || this.spurious.has(r) ? undefined : this.sourceOf(r);
      if (source === undefined || (source >= this.chosen.length && this.overlaps[source][r] < LEAST_SHARE)) continue;
      const [before, after] = [sub(old.values[branch], old.values[source]), sub(next.values[i], next.values[r])];
      const resolution = resolutionOf(next, i, r) + old.errors[branch] + old.errors[source];
      if (mul(before, conj(after)).re >= 0 || Math.min(abs(before), abs(after)) <= resolution) continue;
      const pair = pickColumns(next.U, [i, r]);
      const gram = product(pair, pair, 'adjoint');
      const mix = solveLinear(gram, product(pair, pickColumns(old.U, [branch, source]), 'adjoint'));
      if (!mix || abs(gram.get(0, 1)) ** 2 > PARALLEL) continue;
      const [own, other] = [abs(mix.get(1, 0)) / abs(mix.get(0, 0)), abs(mix.get(0, 1)) / abs(mix.get(1, 1))];
      // A neighbour's vector may be rough, and turn for that reason alone.
      const turn = Math.min(Math.sqrt(own * other), source < this.chosen.length ? Infinity : own);
      const coupling = (turn * abs(before) * abs(after)) / (abs(before) + abs(after));
      const move = sub(after, before);
      const share = -mul(before, conj(move)).re / abs(move) ** 2;
      const closest = abs(add(before, scale(move, share)));
      if (2 * coupling > resolution && 4 * coupling + BEND * abs(move) > closest)
        return { branch, rival: r, share: cutAt(share), isCoalescing: false };
    }
    return undefined;
  }
}
