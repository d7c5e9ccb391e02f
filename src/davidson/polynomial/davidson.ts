// Polynomial Jacobi–Davidson (Zhao, Hwang and Cai 2016, Algorithm 1) as parts of the common loop.

import { combineWith, innerProducts, randomize } from '../../backend/blocks.js';
import { Scope } from '../../backend/scope.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { dot, frobenius, padded, projectOut } from '../../dense/packed-algebra.js';
import { abs, type Complex, complex, conj, sub } from '../../matrix/complex.js';
import { type Field, PackedMatrix } from '../../matrix/packed-matrix.js';
import { DISMISSAL, untilNoneMissed } from '../../problem/missed.js';
import type { Converged } from '../../problem/progress.js';
import { powersOf, slopesOf, weightColumns } from '../../problem/split-form.js';
import type { Outcome, Task } from '../../problem/task.js';
import type { CorrectionParts } from '../correction.js';
import { CorrectionSolver } from '../correction.js';
import { expandByParts } from '../expansion.js';
import type { LoopParts } from '../jacobi-davidson.js';
import { JacobiDavidson } from '../jacobi-davidson.js';
import type { Check, DavidsonSteps, Request } from '../steps.js';
import { CoarseSpectrum } from './coarse-spectrum.js';
import { type PolynomialCandidate, PolynomialEquation } from './equation.js';
import { inBasis, Locking, spanOf } from './locking.js';
import type { Pole } from './pole.js';
import { polished, type RitzPair, unit } from './ritz.js';
import { seedByKrylov } from './seed.js';
import { PolynomialSpace } from './space.js';

/** A start vector, written on demand so that no copy of it need be kept. */
export interface Start {
  field: Field;
  /** Its eigenvalue on a coarse mesh, if it comes from one. */
  value?: Complex;
  write(workspace: Workspace, x: Block): void | Promise<void>;
}

export interface PolynomialParts extends LoopParts, CorrectionParts {
  projection: 'skew' | 'orthogonal';
  field: Field;
  extraction: 'ritz' | 'harmonic';
  /** A restart takes the space, converged vectors aside, from `maxSize` vectors to `minSize`. */
  minSize: number;
  maxSize: number;
  pole: Pole;
  starts: readonly Start[];
  /** All the eigenvalues of a coarse problem up to some distance from the target, whose vectors are among `starts`. */
  coarse?: readonly Complex[];
}

/** A conjugate pair this near the real axis, relatively, may be a double real eigenvalue. */
const NEARLY_REAL = 1e-2;
/** A vector with less than this outside its twins is checked for what that part is worth alone. */
const DISTINCT = 0.999;
/** In a check, a vector with less than this outside the converged ones is their echo, and owes nothing to the new start. */
const ECHO = 0.1;
/** A Ritz vector with this share of the largest overlap with a coarse vector may stand for it. */
const AKIN = 0.5;
/** A candidate that is followed from its coarse vector needs no lucky start, so this much less certainty rules it out. */
const COARSE_DISMISSAL = 0.25;

class PolynomialDavidson implements DavidsonSteps<PolynomialCandidate> {
  readonly hasNoFiniteLeft: boolean = false;
  readonly space: PolynomialSpace;
  readonly locking: Locking;
  readonly correction: CorrectionSolver<PolynomialCandidate>;
  /** For each field: u, then r and p. A complex candidate in a real space has its images here too. */
  private readonly work: Partial<Record<Field, Block>> = {};
  /** The dimension of the converged vectors' span. */
  private settled: number = 0;
  /** Start vectors that have not converged are worth keeping, however many. */
  private starts: number = 0;
  /** While a check runs: the key to beat. */
  private bar: number | undefined;
  /** Until it has failed to settle a check. */
  private coarse: CoarseSpectrum | undefined;

  constructor(
    private readonly task: Task,
    private readonly parts: PolynomialParts,
  ) {
    const { selection, count, problem } = task;
    const capacity = Math.min(problem.size, Math.max(count, parts.starts.length) + parts.maxSize) + 3;
    const harmonicAt = parts.extraction === 'harmonic' ? parts.pole.value : undefined;
    this.space = new PolynomialSpace(task, parts.field, capacity, harmonicAt);
    this.locking = new Locking(selection, selection.target as Complex);
    this.correction = new CorrectionSolver(
      task,
      parts,
      (scope) => new PolynomialEquation(task, parts.projection === 'skew', scope),
    );
  }

  get values(): Complex[] {
    return this.found.map(({ value }) => value);
  }

  /** What has converged, less the conjugates that came along but are not acceptable. */
  get found(): RitzPair[] {
    return this.locking.locked.filter(({ value }) => this.task.selection.filter?.(value) !== false);
  }

  converged(): Converged {
    const { found, values } = this;
    return { values, basis: () => this.space.basis, coordinates: (j) => found[j].vector };
  }

  get isEmpty(): boolean {
    return this.space.size === 0;
  }

  get isFull(): boolean {
    return this.space.size - this.settled >= this.keeps + this.parts.maxSize - this.parts.minSize;
  }

  private get keeps(): number {
    return Math.max(this.parts.minSize, this.starts - this.settled);
  }

  async begin(): Promise<void> {
    const { space, parts } = this;
    const { workspace, selection } = this.task;
    const guides: RitzPair[] = [];
    for (const { field, value, write } of parts.starts) {
      const x = this.workOf(field).columns(0);
      await write(workspace, x);
      for (const vector of await expandByParts(workspace, space.field, x, (fill) => space.expand(fill))) {
        if (value && frobenius(vector) > 0) guides.push({ value, vector: unit(vector) });
      }
    }
    this.starts = space.size;
    this.coarse = parts.coarse && new CoarseSpectrum(selection, parts.coarse, guides, space.size, space.field);
  }

  async extract(): Promise<PolynomialCandidate> {
    const { space, locking } = this;
    const [best, ...others] = this.contenders();
    if (!best) return this.nothing();
    const { value } = best;
    const gap = Math.min(...others.map((other) => abs(sub(other.value, value))));
    let pair = polished(space.projected, best);
    const size = Math.max(abs(value), this.task.selection.key(value));
    if (space.field === 'real' && value.im !== 0 && Math.abs(value.im) < NEARLY_REAL * size) {
      pair = await this.unlessWorse(polished(space.projected, locking.realPair(pair)), pair);
    }
    const novelty = frobenius(locking.newPartOf(pair));
    const candidate = await this.assess(pair);
    return { ...candidate, gap: Number.isFinite(gap) ? gap : 0, novelty: Math.min(1, 2 * novelty) };
  }

  async lock(candidate: PolynomialCandidate): Promise<void> {
    const { locking, space, task } = this;
    let pair: RitzPair = { value: candidate.value, vector: candidate.vector };
    // The vectors of a multiple eigenvalue are made orthogonal. Those of a defective one cannot be.
    const fresh = locking.newPartOf(pair);
    if (frobenius(fresh) < DISTINCT && frobenius(fresh) > 0) {
      const orthogonal = { value: pair.value, vector: unit(fresh) };
      if ((await this.assess(orthogonal)).residualNorm <= task.accuracy.residual(pair.value)) pair = orthogonal;
    }
    locking.locked.push(pair);
    if (space.field === 'real' && pair.value.im !== 0) {
      const mirrored = pair.vector.data.map((entry, p) => (p % 2 === 0 ? entry : -entry));
      locking.locked.push({ value: conj(pair.value), vector: new PackedMatrix(space.size, 1, 'complex', mirrored) });
    }
    this.settled = spanOf(locking.locked, space.size, space.field).cols;
    this.bar = undefined;
    await task.checkpoint((X) => space.formVectors(pair.vector, X), 1, pair.vector.field);
  }

  restart(): Promise<void> {
    return this.keep(this.contenders().slice(0, this.keeps), this.keeps);
  }

  async beginCheck(bar: number, dismissed?: PolynomialCandidate): Promise<Check | undefined> {
    if (dismissed && !this.coarse) return undefined;
    if (dismissed) this.coarse?.dismiss(dismissed);
    const doubt = this.doubt();
    if (doubt === 'none') return undefined;
    this.bar = bar;
    if (doubt !== 'unknown') return { dismissal: COARSE_DISMISSAL, isFresh: false };
    [this.coarse, this.starts] = [undefined, 0];
    await this.keep([], 0);
    await this.parts.pole.review(this.values, bar);
    await this.expandAtRandom();
    return { dismissal: DISMISSAL, isFresh: true };
  }

  async expandAtRandom(): Promise<boolean> {
    const { space, task, parts } = this;
    const { workspace, random } = task;
    const { inverse, value: pole } = parts.pole;
    const before = space.size;
    if (inverse && before === this.settled) {
      const radius = this.bar || 1;
      await seedByKrylov(task, space, {
        inverse,
        pole,
        radius,
        locked: this.locking.locked,
        count: parts.maxSize - 2,
      });
    } else {
      await space.expand((v) => randomize(workspace, v, random));
    }
    return space.size > before;
  }

  async expandByCorrection(request: Request<PolynomialCandidate>): Promise<boolean> {
    const { pole } = this.parts;
    await pole.review(this.values, this.task.selection.key(request.candidate.value));
    await pole.preconditioner?.follow?.(request.shift);
    const { direction } = await this.correction.solve(request, request.candidate.u.field, pole.preconditioner);
    return (await this.expandBy(direction)) || this.expandAtRandom();
  }

  /** Keeps the converged vectors, and about `most` dimensions of the given ones. */
  async keep(pairs: readonly RitzPair[], most: number): Promise<void> {
    const { space, locking } = this;
    const span = spanOf([...locking.locked, ...pairs], space.size, space.field);
    const best = span.columns(0, Math.min(span.cols, this.settled + (most > 0 ? most + 1 : 0)));
    const C = (most > 0 && this.coarse?.protect(best)) || best;
    await this.task.monitor.pacer.run(space.compress(C));
    locking.locked = inBasis(C, locking.locked);
    this.coarse?.follow(C);
  }

  private contenders(): RitzPair[] {
    const { space, locking, bar } = this;
    const ranked = locking.ranked(space.projected);
    if (bar === undefined) return ranked;
    const isWanted = ({ value }: RitzPair): boolean => this.task.selection.beats(value, bar);
    const doubt = this.doubt();
    let first: number;
    if (typeof doubt === 'string') {
      const known = spanOf(locking.locked, space.size, space.field);
      first = ranked.findIndex((pair) => isWanted(pair) || frobenius(projectOut(known, pair.vector)) > ECHO);
    } else {
      // Far roots of uᴴP(λ)u share the vector in doubt, and a second copy of an eigenvalue has it mixed with the first.
      const overlaps = ranked.map((pair) => abs(dot(doubt, unit(locking.newPartOf(pair)))) || 0);
      const least = AKIN * Math.max(...overlaps);
      first = ranked.findIndex((pair, j) => isWanted(pair) || overlaps[j] >= least);
    }
    return first > 0 ? [ranked[first], ...ranked.toSpliced(first, 1)] : ranked;
  }

  private doubt(): ReturnType<CoarseSpectrum['doubt']> {
    return this.coarse?.doubt(this.found, this.task.count, this.space.size) ?? 'unknown';
  }

  private async expandBy(t: Block): Promise<boolean> {
    const { space } = this;
    const before = space.size;
    await expandByParts(this.task.workspace, space.field, t, (fill) => space.expand(fill));
    return space.size > before;
  }

  private async unlessWorse(preferred: RitzPair, other: RitzPair): Promise<RitzPair> {
    const { problem, workspace } = this.task;
    const noise = 100 * workspace.roundoff.wide * problem.magnitude(other.value);
    const limit = 2 * (await this.assess(other)).residualNorm + noise;
    return (await this.assess(preferred)).residualNorm <= limit ? preferred : other;
  }

  /** Forms u = Vs, r = P(θ)u and p = P′(θ)u, at one matvec and one readback. */
  private async assess({ value, vector }: RitzPair): Promise<PolynomialCandidate> {
    const { space } = this;
    const { problem, workspace, monitor } = this.task;
    const { degree } = problem;
    const field = vector.field === 'complex' ? 'complex' : space.field;
    const work = this.workOf(field);
    const [u, both] = [work.columns(0), work.columns(1, 2)];
    const sums = [powersOf(value, degree), slopesOf(value, value, degree)];
    await monitor.pacer.breathe();
    space.formVectors(padded(vector, space.size), u);
    if (problem.isCompactIn(workspace)) {
      for (const [j, weights] of sums.entries()) await problem.apply(workspace, weights, u, both.columns(j));
    } else {
      const images = field === space.field ? space.images.columns(0, degree + 1) : work.columns(3, degree + 1);
      await problem.applyTerms(workspace, u, images);
      await monitor.pacer.breathe();
      combineWith(workspace, images, weightColumns(...sums), both);
    }
    const gram = await innerProducts(workspace, both, both, 'sesquilinear');
    const [residualNorm, derivativeNorm] = [Math.sqrt(gram.get(0, 0).re), Math.sqrt(gram.get(1, 1).re)];
    return {
      value,
      vector,
      u,
      residual: both.columns(0),
      derivative: both.columns(1),
      residualNorm,
      derivativeNorm,
      uncertainty: residualNorm && residualNorm / derivativeNorm,
      gap: 0,
    };
  }

  private nothing(): PolynomialCandidate {
    const { basis, size, field } = this.space;
    const never = Number.POSITIVE_INFINITY;
    const blocks = { u: basis, residual: basis, derivative: basis, vector: new PackedMatrix(size, 1, field) };
    return { ...blocks, value: complex(never), residualNorm: never, uncertainty: never, derivativeNorm: 0, gap: 0 };
  }

  private workOf(field: Field): Block {
    const { workspace, problem } = this.task;
    const cols =
      field === 'complex' && this.space.field === 'real' && !problem.isCompactIn(workspace) ? problem.degree + 4 : 3;
    this.work[field] ??= new Scope(workspace, field, 'wide').allocate(problem.size, cols);
    return this.work[field];
  }
}

export interface PolynomialOutcome {
  /** Orthonormal, in the problem's workspace. */
  basis: Block;
  /** What has converged, with the vectors as coordinates in the basis. */
  pairs: RitzPair[];
  status: Outcome['status'];
}

export async function polynomialDavidson(task: Task, parts: PolynomialParts): Promise<PolynomialOutcome> {
  const davidson = new PolynomialDavidson(task, parts);
  await davidson.begin();
  const status = await untilNoneMissed(new JacobiDavidson(task, davidson, parts), parts.checksMissed);
  davidson.correction.release();
  await davidson.keep([], 0);
  return { basis: davidson.space.basis, pairs: davidson.found, status };
}
