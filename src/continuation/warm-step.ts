// One parameter of a sweep, by block Davidson on the space that the earlier ones left (for a nonlinear problem, Voss's
// nonlinear Arnoldi method). The Ritz pairs that continue the branches are tested, and each that fails adds
// t = K⁻¹T(θ)x to the space, where K is the nearest of the old factorisations.
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { product } from '../dense/gemm.js';
import { dot, padded } from '../dense/packed-algebra.js';
import { pickColumns } from '../dense/projected.js';
import { abs, add, type Complex, complex, conj, mul, sub } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { SplitForm } from '../problem/split-form.js';
import { Match } from './match.js';
import type { Modes } from './modes.js';
import type { Pole, Poles } from './poles.js';
import type { Projection } from './projection.js';
import { ritzCost, ritzPairs } from './ritz.js';
import { normsOf, type Snapshot } from './snapshot.js';
import type { Space } from './space.js';

/** An eigenpair that has passed its residual check, in the caller's terms. */
export interface Found {
  value: Complex;
  vector: PackedMatrix;
  residual: number;
}

export interface Step {
  match: Match;
  /** One for each branch. */
  found: Found[];
}

/** In seconds, by the cost model. */
export interface Costs {
  factoring: number;
  /** Of one more vector in the space, with its solve. */
  expansion: number;
  /** Of a solve from nothing. */
  cold: number;
}

export interface Warmth {
  space: Space;
  projection: Projection;
  poles: Poles;
  monitor: Monitor;
  tol: number;
  costs: Costs;
  /** The most vectors that the space may have. */
  capacity: number;
}

/** A Ritz pair that is being converged. */
interface Candidate {
  branch: number;
  value: Complex;
  coordinates: PackedMatrix;
  x: Block;
  /** Its residual, and then its correction. */
  t: Block;
  /** The larger of the backward errors for the caller's matrices and for the equilibrated ones. */
  error: number;
  residual: number;
  /** |λ − θ| is at most about this, and rounding alone moves λ by `rounding`. */
  uncertainty: number;
  rounding: number;
}

const MOST_ITERATIONS = 30;
/** Each branch may add this many vectors at a parameter before the factors are blamed. */
const FREE_EXPANSIONS = 2;
/** Factors are renewed once their debt is this many factorisations. With 1, the resonator takes 12 in place of 5 for no fewer solves. */
const MOST_DEBT = 3;
/** A backward error cannot be relied on to fall below this. */
const ROUNDING: number = 32 * Number.EPSILON;
/** Beyond this condition number the step is left to a cold solve, which balances the problem and estimates its errors. */
const MOST_CONDITION = 1e3;
/** A slope below this comes from a nearly defective pair, and does not excuse a larger residual. */
const LEAST_SLOPE = 1e-4;
/** A neighbour counts while its uncertainty is below this share of its distance. */
const ROUGH = 0.25;
/** A pole lies off the middle of its values by this share of their spread, so that it is no Ritz value itself. */
const OFF_CENTRE = 0.0317;

/** The middle of the values' bounding box, and the distance from it to the farthest. */
export function discAround(values: readonly Complex[]): { centre: Complex; radius: number } {
  const middle = (parts: number[]): number => (Math.min(...parts) + Math.max(...parts)) / 2;
  const centre = complex(middle(values.map(({ re }) => re)), middle(values.map(({ im }) => im)));
  return { centre, radius: Math.max(...values.map((value) => abs(sub(value, centre)))) };
}

export class WarmStep {
  /** The vectors that it has added to the space. */
  expansions: number = 0;
  /** The modelled seconds of its projected problems. */
  projectedCost: number = 0;
  private readonly settled: ({ found: Found; coordinates: PackedMatrix; rounding: number } | undefined)[] = [];
  private matrices: PackedMatrix[] = [];
  private readonly lines: Float64Array;
  private readonly inverseLines: Float64Array;
  private readonly inverseWeights: Float64Array;
  /** Where the branches are, and the distance over which their neighbours lie. */
  private readonly centre: Complex;
  private readonly reach: number;

  constructor(
    private readonly warmth: Warmth,
    private readonly snapshot: Snapshot,
    private readonly form: SplitForm,
    private readonly old: Modes,
    private readonly predicted: readonly Complex[],
  ) {
    const [largest] = predicted.toSorted((a, b) => abs(b) - abs(a));
    this.lines = snapshot.lines(snapshot.weightsAt(largest));
    this.inverseLines = this.lines.map((line) => line && 1 / line);
    this.inverseWeights = warmth.space.weights.map((weight) => weight && 1 / weight);
    const { centre, radius } = discAround(predicted);
    const gaps = old.values.slice(predicted.length).map((value) => abs(sub(value, centre)));
    this.reach = Math.max(radius, Math.min(abs(centre) + radius, ...gaps.filter(Boolean))) || 1;
    this.centre = add(centre, complex(OFF_CENTRE * this.reach));
  }

  /** Nothing if it fails to converge, or cannot vouch for its values. */
  async run(): Promise<Step | undefined> {
    const { space, projection, capacity, poles } = this.warmth;

    for (let iteration = 0; iteration < MOST_ITERATIONS && space.size <= capacity; iteration++) {
      const old = { ...this.old, U: padded(this.old.U, space.size, this.old.U.cols) };
      const guesses = { values: old.values.map((value, j) => this.predicted[j] ?? value), vectors: old.U };
      this.matrices = await projection.of(this.snapshot, this.form);
      const pairs = ritzPairs(this.snapshot, this.matrices, { shift: this.centre, reach: this.reach, guesses });
      this.projectedCost += ritzCost(this.snapshot, pairs?.values.length ?? 0, space.field);
      if (!pairs || pairs.values.length < this.predicted.length) return undefined;
      const floor = Math.max(...this.old.errors.slice(0, this.predicted.length), 0);
      const next = {
        values: pairs.values,
        errors: pairs.values.map(() => (iteration > 0 ? 0 : floor)),
        U: pairs.vectors,
      };
      for (const settled of this.settled)
        if (settled) next.errors = next.errors.map((e) => Math.max(e, settled.rounding));
      if (!(poles.nearest(this.centre) || (await this.factorAmong(this.predicted)))) return undefined;
      const match = new Match(old, this.predicted, next);
      const open = [...match.chosen.keys()].filter((branch) => !this.isSettled(branch, next, match.chosen[branch]));
      const size = space.size;
      const left = await this.improve(open, next, match.chosen, iteration);
      if (left === 0) {
        await this.dismissSpurious(match, next);
        return { match, found: this.settled.map((settled) => settled?.found as Found) };
      }
      if (left === undefined || (space.size === size && iteration > 2 * FREE_EXPANSIONS)) return undefined;
    }
    return undefined;
  }

  /** A Ritz pair that casts doubt on the match, but is too rough to stand for an eigenvalue, has no say. */
  private async dismissSpurious(match: Match, { values, U }: Modes): Promise<void> {
    const { space, poles } = this.warmth;
    const scope = new Scope(this.form.host, 'complex', 'wide');
    for (
      let doubt = match.doubt();
      doubt?.rival !== undefined && !match.chosen.includes(doubt.rival);
      doubt = match.doubt()
    ) {
      const { branch, rival } = doubt;
      const [x, t] = [0, 1].map(() => scope.reserve(this.form.size, 1));
      const [value, coordinates] = [values[rival], U.columns(rival)];
      await space.form(coordinates, x);
      const candidate = await this.tested({ branch, value, coordinates, x, t });
      const pole = poles.nearest(value) as Pole;
      await pole.inverse.apply(this.form.host, t, t);
      const uncertainty = Math.min(candidate.uncertainty, this.smoothed(candidate, pole));
      scope.release();
      const distance = Math.max(abs(sub(value, values[match.chosen[branch]])), this.reach / 4);
      if (uncertainty < ROUGH * distance) return;
      match.spurious.add(rival);
    }
  }

  /** The uncertainty of a pair by its correction, which leaves out the harmless part of its residual. */
  private smoothed({ x, t, value }: Candidate, { shift }: Pole): number {
    const { space } = this.warmth;
    return (Math.max(abs(sub(value, shift)), OFF_CENTRE * this.reach) * space.norm(t)) / space.norm(x);
  }

  /** Whether the branch has converged already, to this pair. */
  private isSettled(branch: number, { values, U }: Modes, i: number): boolean {
    const settled = this.settled[branch];
    const isSame =
      settled !== undefined &&
      abs(sub(values[i], settled.found.value)) <= 1e-6 * this.reach + settled.rounding &&
      abs(dot(padded(settled.coordinates, U.rows, 1), U.columns(i))) > 1 - 1e-10;
    if (!isSame) this.settled[branch] = undefined;
    return isSame;
  }

  /** Tests the pairs of these branches, and expands the space for those that fail. Gives their number. */
  private async improve(open: number[], next: Modes, chosen: number[], iteration: number): Promise<number | undefined> {
    const { space, monitor, costs } = this.warmth;
    const { size } = this.form;
    const host: Workspace = this.form.host;
    const values = open.map((branch) => next.values[chosen[branch]]);
    const C = pickColumns(
      next.U,
      open.map((branch) => chosen[branch]),
    );
    const isReal = space.field === 'real' && values.every(({ im }) => im === 0);
    const scope = new Scope(host, isReal ? 'real' : 'complex', 'wide');
    try {
      const [X, T] = [0, 1].map(() => scope.reserve(size, open.length));
      const work = scope.reserve(size, 1);
      await space.form(C, X);
      const failed: Candidate[] = [];
      for (const [c, branch] of open.entries()) {
        const pair = {
          branch,
          value: values[c],
          coordinates: C.columns(c),
          x: X.columns(c),
          t: T.columns(failed.length),
        };
        const candidate = await this.tested(pair);
        if (!(await this.settles(candidate))) failed.push(candidate);
      }
      const served = await this.precondition(failed, T, iteration >= FREE_EXPANSIONS ? costs.expansion : 0);
      if (!served) return undefined;
      const expanding: Candidate[] = [];
      for (const [c, candidate] of failed.entries()) {
        if (await this.settlesWith(candidate, served[c], work)) continue;
        // A real space gains the same two vectors from a value and from its conjugate.
        const isMirror = ({ value }: Candidate): boolean =>
          value.im * candidate.value.im < 0 && abs(sub(conj(value), candidate.value)) < 1e-10 * abs(value);
        if (space.field === 'complex' || !expanding.some(isMirror))
          host.copy(candidate.t, T.columns(expanding.push(candidate) - 1));
        await monitor.pacer.breathe();
      }
      const before = space.size;
      await space.append(T.columns(0, expanding.length));
      this.expansions += space.size - before;
      return expanding.length;
    } finally {
      scope.release();
    }
  }

  /** Puts T(θ)x in `t`, and measures it. */
  private async tested(pair: Pick<Candidate, 'branch' | 'value' | 'coordinates' | 'x' | 't'>): Promise<Candidate> {
    const { snapshot, form, warmth } = this;
    const { host } = form;
    const { x, t } = pair;
    const isNearlyReal = snapshot.isReal && Math.abs(pair.value.im) <= ROUNDING * (abs(pair.value) + this.reach);
    const value = isNearlyReal ? complex(pair.value.re) : pair.value;
    const weights = snapshot.weightsAt(value);
    for (const [i, weight] of weights.entries()) form.applyTerm(host, i, weight, x, i === 0 ? 0 : 1, t);
    warmth.monitor.countMatvecs(form.field, x);
    await warmth.monitor.pacer.breathe();
    const [length, stiffLength, massLength] = normsOf(host, x, this.lines, warmth.space.weights);
    const [plain, equilibrated, overMass] = normsOf(host, t, this.inverseLines, this.inverseWeights);
    const residual = plain && plain / (length * snapshot.magnitude(weights));
    const slope = this.slopeOf(value, pair.coordinates) * massLength ** 2;
    return {
      ...{ ...pair, value, residual },
      error: Math.max(residual, equilibrated / stiffLength),
      uncertainty: (overMass * massLength) / slope,
      rounding: (Number.EPSILON * stiffLength ** 2) / slope,
    };
  }

  /** |x*T′(θ)x| for a vector of unit length in the space's weight, which only stands in for T′. */
  private slopeOf(value: Complex, coordinates: PackedMatrix): number {
    const terms = this.snapshot
      .slopesAt(value)
      .map((weight, i) =>
        abs(weight) > 0
          ? mul(
              weight,
              product(coordinates, product(this.matrices[i], coordinates), this.warmth.projection.star).get(0),
            )
          : weight,
      );
    return Math.max(LEAST_SLOPE, abs(terms.reduce(add)));
  }

  /** What a residual may be in units of the eigenvalue. With a symmetry the value's error is its square, a hundredth of `tol`. */
  private allowance(value: Complex): number {
    const { symmetric, hermitian } = this.snapshot.symmetry;
    const { tol } = this.warmth;
    const isSquared = symmetric || (hermitian && this.snapshot.functions === 'pencil');
    const relative = isSquared ? Math.sqrt(tol) / 10 : 100 * tol;
    return relative * Math.max(abs(value), abs(sub(value, this.centre)));
  }

  /** Keeps the pair if it passes, and is as sharp as a cold solve would make it or as rounding allows. */
  private async settles(candidate: Candidate): Promise<boolean> {
    const { branch, value, coordinates, x, error, residual, uncertainty, rounding } = candidate;
    const isSharp = uncertainty <= this.allowance(value) + rounding || error <= ROUNDING;
    if (!(error <= this.warmth.tol && isSharp)) return false;
    const [vector] = await this.form.host.read(x);
    this.settled[branch] = { found: { value, vector, residual }, coordinates, rounding };
    return true;
  }

  /**
   * The same, knowing the correction t. In a stiff problem most of a residual lies along far eigenvectors, where it does
   * no harm to the value, and where x − t removes it. That also mends unknowns without mass, which the space cannot see.
   */
  private async settlesWith(candidate: Candidate, pole: Pole, work: Block): Promise<boolean> {
    const { x, t, value, rounding } = candidate;
    const uncertainty = this.smoothed(candidate, pole);
    if (await this.settles({ ...candidate, uncertainty })) return true;
    if (uncertainty > this.allowance(value) + rounding) return false;
    (this.form.host as Workspace).axpby(-1, t, 1, x);
    return this.settles({ ...(await this.tested({ ...candidate, t: work })), uncertainty });
  }

  /** Turns the residuals into corrections, and gives the pole that served each. Each solve adds `charge` to its debt. */
  private async precondition(failed: Candidate[], T: Block, charge: number): Promise<Pole[] | undefined> {
    const { poles, costs } = this.warmth;
    const values = failed.map(({ value }) => value);
    const polesOf = (): (Pole | undefined)[] => values.map((value) => poles.nearest(value));
    const serving = polesOf();
    for (const pole of new Set(serving)) {
      const own = values.filter((_, c) => serving[c] === pole);
      if (pole) pole.debt += charge * own.length;
      if (pole && pole.debt <= MOST_DEBT * costs.factoring) continue;
      if (!(await this.factorAmong(own))) return undefined;
      if (pole) pole.debt = 0;
    }
    const served = polesOf() as Pole[];
    for (let first = 0, end = 1; first < served.length; first = end++) {
      while (served[end] === served[first]) end++;
      const { inverse } = served[first];
      if (inverse.field === 'complex' && T.field === 'real') return undefined;
      await inverse.apply(this.form.host, T.columns(first, end - first), T.columns(first, end - first));
    }
    return served;
  }

  /** Makes new factors in the middle of these values. False if they do not fit, or show the problem to be far from normal. */
  private async factorAmong(values: readonly Complex[]): Promise<boolean> {
    const { snapshot, form } = this;
    const { poles, space, capacity } = this.warmth;
    const { centre, radius } = discAround(values);
    const spread = Math.max(radius, this.reach / 4);
    const shift = add(centre, complex(OFF_CENTRE * spread));
    const pole = await poles.add(snapshot, form, shift, spread / 2, capacity + 3 * this.predicted.length);
    if (!pole) return false;
    if (snapshot.symmetry.hermitian && snapshot.functions === 'pencil') return true;
    const nearest = Math.min(...[...values, ...this.predicted].map((value) => abs(sub(value, shift))));
    // The weight can overstate a consistent mass many times. With xᵀ the slope would hide the condition that is sought.
    const slopes = this.predicted.map((value, j) =>
      this.slopeOf(value, padded(this.old.U.columns(j), this.matrices[0].rows)),
    );
    const slope = this.warmth.projection.star === 'adjoint' ? Math.min(1, ...slopes) : 1;
    return (await poles.resolventNorm(pole, form, space)) * nearest * slope <= MOST_CONDITION;
  }
}
