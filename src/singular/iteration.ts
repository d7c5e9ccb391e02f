// The singular triplets at one end, by rounds of restarted block Golub–Kahan. A round starts from a random block, and locks
// what it finds. A block of b vectors shows up to b copies of a multiple value, so a round that finds fewer of each has
// missed none. Otherwise another follows, with a wider block.

import type { Workspace } from '../backend/workspace.js';
import type { Run } from '../call/run.js';
import { frobenius } from '../dense/packed-algebra.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import { projectionCost } from '../problem/cost.js';
import { DISMISSAL } from '../problem/missed.js';
import { Overflow } from './extend.js';
import { GolubKahan, type RitzTriplets } from './golub-kahan.js';
import type { LinearMap } from './linear-map.js';

export interface Request {
  k: number;
  /** `'inverse'` is the largest of an inverse, whose rounding errors are those of the solves. */
  end: 'largest' | 'smallest' | 'inverse';
  tol: number;
  /** The first block's width. */
  width: number;
  /** The count of the run's iterations, which are block steps, at which to give up. */
  maxIterations: number;
  /** Roughly what a product with one vector takes. */
  productSeconds: number;
  /** Asked at each restart, with the block steps so far, whether another method would now be quicker. */
  isOutpaced?(steps: number): Promise<boolean>;
}

/** Best first. Column j of each matrix belongs to value j. */
export interface Triplets {
  values: number[];
  left: PackedMatrix;
  right: PackedMatrix;
}

export interface Found extends Triplets {
  /** False if the iteration gave up. Then these are the ones that had converged. */
  isComplete: boolean;
}

/** A residual must be this share of the tolerance, since those of the locked triplets add to it. */
const MARGIN = 0.125;
/** The projected problem's own rounding, as a share of its norm: an estimated residual does not fall below it. */
const LEAST_RESIDUAL: number = 4 * Number.EPSILON;
/** Values within this many tolerances of each other may converge as one. */
const CLUSTER = 1e4;
const WIDEST_BLOCK = 32;
/** A one-sided decomposition multiplies the round-off by ‖A‖/σ, which may bring it to this share of the tolerance… */
const ONE_SIDED_SHARE: number = 1 / 32;
/** …and to no more than this many round-offs. */
const ONE_SIDED_RANGE = 100;
/** An inverse's round takes only the values within this factor of its largest, whose rounding errors they all have. */
const INVERSE_RANGE = 128;
/** Past this `lockedShare`, what is left of a solve is the rounding error of its locked part. */
const SWAMPED = 1e4;

/** The columns of V at which a round restarts. */
export const basisSize = (k: number, width: number): number => Math.max(2 * k, k + 10) + 16 + 6 * width;

/** The fewest columns that a matrix needs for the iteration. */
export const leastColumns = (k: number, width: number): number => k + basisSize(k, width) + width;

/** The Ritz triplets of a round against those that are locked. */
interface Standing {
  ritz: RitzTriplets;
  /** Best first. */
  order: number[];
  /** The first of these that would be among the best k, and of those the ones that have converged. */
  wanted: number[];
  converged: number[];
  /** Whether the round has nothing more to find. */
  isOver: boolean;
  /** Whether it leaves to the next round values that are out of its range. */
  isCut: boolean;
  residual: number;
}

class Rounds {
  /** Those of the locked triplets, best first. */
  values: number[] = [];
  /** The size to which rounding errors are relative: the largest value seen, or of an inverse the largest of the round. */
  private norm: number = 0;
  private isOneSided: boolean;
  private readonly sign: 1 | -1;
  private readonly roundoff: number;

  constructor(
    private readonly A: LinearMap,
    private readonly space: GolubKahan,
    private readonly request: Request,
    private readonly run: Run,
    workspace: Workspace,
  ) {
    this.sign = request.end === 'smallest' ? -1 : 1;
    this.roundoff = workspace.roundoff.wide;
    this.isOneSided = request.end === 'largest' && this.oneSidedRange > 1;
  }

  private get oneSidedRange(): number {
    return Math.min(ONE_SIDED_RANGE, (ONE_SIDED_SHARE * this.request.tol) / this.roundoff);
  }

  /** Whether all were found. */
  async findAll(): Promise<boolean> {
    const { k } = this.request;
    for (let { width } = this.request; ; ) {
      const standing = await this.round(width);
      if (standing === 'swamped') return false;
      if (standing === 'two-sided') {
        this.isOneSided = false;
        continue;
      }
      const found = await this.lock(standing);
      if (!standing.isOver) return false;
      if (this.hasFullCluster(found, width)) {
        if (2 * width <= WIDEST_BLOCK && leastColumns(k, 2 * width) <= this.A.cols) width *= 2;
      } else if (this.values.length === k && !standing.isCut) return true;
    }
  }

  /** Iterates until the round is over, the iterations are used up, or it must begin again in another way. */
  private async round(width: number): Promise<Standing | 'two-sided' | 'swamped'> {
    const { space, request, run } = this;
    const maxSize = basisSize(request.k, width);
    await space.begin(width, maxSize, this.isOneSided);
    let standing: Standing | undefined;
    for (let steps = 1, sinceRitz = 1; ; steps++, sinceRitz++) {
      await space.step();
      if (request.end === 'inverse' && space.lockedShare > SWAMPED) return 'swamped';
      const isFull = space.size + width > maxSize;
      const isLast =
        run.monitor.iterations + 1 >= request.maxIterations || (isFull && (await request.isOutpaced?.(steps)));
      // Over N steps a stride s spends N/s projections and overshoots by s/2 steps, and this s makes the sum least.
      const stride = Math.sqrt((steps * 2 * projectionCost(space.size)) / (width * request.productSeconds));
      const isDue = isFull || isLast || sinceRitz >= stride;
      if (isDue) [standing, sinceRitz] = [this.judge(space.ritz()), 0];
      const converged = Math.min(request.k, this.values.length + (standing?.converged.length ?? 0));
      await run.monitor.iterate(converged, standing?.residual ?? 1);
      if (!(standing && isDue)) continue;
      const { ritz, order, wanted, isOver } = standing;
      if (!(isOver || isLast || isFull)) continue;
      const count = wanted.length + Math.ceil((maxSize - wanted.length) / 2);
      const kept = isOver || isLast ? standing.converged : order.slice(0, count);
      if (this.isOneSided && kept.some((j) => !(ritz.values[j] * this.oneSidedRange > this.norm))) return 'two-sided';
      if (isOver || isLast) return standing;
      await space.restart(ritz, kept);
    }
  }

  /** The residual at which a value has converged: relative to itself, as far as the rounding of the products allows. */
  private toleranceAt(value: number): number {
    return Math.max(MARGIN * this.request.tol * value, LEAST_RESIDUAL * this.norm);
  }

  /** Whether the first value is better by more than the errors of both. */
  private beats(value: number, other: number): boolean {
    const rounding = 16 * this.roundoff * this.norm;
    return this.sign * (value - other) > Math.max(rounding, this.toleranceAt(other));
  }

  private judge(ritz: RitzTriplets): Standing {
    const { k, end } = this.request;
    const { values } = ritz;
    this.norm = end === 'inverse' ? values[0] : Math.max(this.norm, values[0]);
    const order = this.sign > 0 ? [...values.keys()] : [...values.keys()].reverse();
    const residualOf = (j: number): number => frobenius(ritz.coupling.columns(j));
    const hasConverged = (j: number): boolean => residualOf(j) <= this.toleranceAt(values[j]);
    /** The locked value that the triplet at this place would put out of the best k. */
    const rival = (place: number): number | undefined => this.values[k - 1 - place];
    const enters = (place: number): boolean => {
      const last = rival(place);
      return place < k && (last === undefined || this.beats(values[order[place]], last));
    };
    const isInRange = (place: number): boolean => end !== 'inverse' || INVERSE_RANGE * values[place] >= values[0];
    let count = 0;
    while (count < order.length && enters(count) && isInRange(count)) count++;
    const wanted = order.slice(0, count);
    const [next, last] = [order[count], rival(count)];
    const isCut = count < Math.min(k, order.length) && !isInRange(count);
    // The next Ritz value could still rise past its rival, until its residual is small beside the distance.
    const isSettled = (): boolean =>
      last !== undefined && (hasConverged(next) || residualOf(next) <= DISMISSAL * Math.abs(last - values[next]));
    const open = wanted.find((j) => !hasConverged(j));
    const isOver = open === undefined && (count === k || isCut || (next !== undefined && isSettled()));
    const sought = open ?? next ?? order[0];
    const residual = residualOf(sought) / ((end === 'inverse' ? values[sought] : this.norm) || 1);
    return { ritz, order, wanted, converged: wanted.filter(hasConverged), isOver, isCut, residual };
  }

  /** Locks the converged triplets, drops any beyond the best k, and gives the new values. */
  private async lock({ ritz, converged }: Standing): Promise<number[]> {
    const found = converged.map((j) => ritz.values[j]);
    const all = [...this.values, ...found];
    const best = [...all.keys()].sort((i, j) => this.sign * (all[j] - all[i])).slice(0, this.request.k);
    await this.space.lock(ritz, converged);
    await this.space.retain(best);
    this.values = best.map((j) => all[j]);
    return found;
  }

  /** Whether as many of a round's values as the block is wide lie together, where one more would change the answer. */
  private hasFullCluster(found: number[], width: number): boolean {
    const last = this.values[this.values.length - 1];
    return found.some(
      (value, i) =>
        i + width <= found.length &&
        Math.abs(value - found[i + width - 1]) <= CLUSTER * this.toleranceAt(value) &&
        (this.values.length < this.request.k || this.beats(value, last)),
    );
  }
}

/** A has no more columns than rows, and at least `leastColumns`. */
export async function findTriplets(A: LinearMap, request: Request, workspace: Workspace, run: Run): Promise<Found> {
  const space = new GolubKahan(A, workspace, run);
  try {
    const rounds = new Rounds(A, space, request, run, workspace);
    const isComplete = await rounds.findAll().catch((error) => {
      if (error instanceof Overflow) return false;
      throw error;
    });
    return { values: rounds.values, ...(await space.readLocked()), isComplete };
  } finally {
    space.release();
  }
}
