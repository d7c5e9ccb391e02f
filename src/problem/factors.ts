// The complete factors of T(σ) at one point after another. Those that have not been freed are kept for reuse.

import { randomize } from '../backend/blocks.js';
import type { Operator } from '../backend/operator.js';
import type { Workspace } from '../backend/workspace.js';
import { singularPencilError } from '../call/doubts.js';
import type { Monitor } from '../call/monitor.js';
import type { Analysis, Prediction } from '../factor/analysis.js';
import { DIRECT_MODULES } from '../factor/direct.js';
import type { CompleteFactorization, FactorSymmetry, Ordering } from '../factor/factorization.js';
import { Factorizer } from '../factor/factorizer.js';
import { inverseOf } from '../factor/inverse.js';
import { isSingular } from '../factor/singular.js';
import { abs, add, type Complex, complex, sub } from '../matrix/complex.js';
import { widthOf } from '../matrix/packed-matrix.js';
import type { Symmetry } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { Random } from '../run/random.js';
import type { Problem } from './problem.js';
import type { Point, SplitForm } from './split-form.js';
import { hasMassless } from './structure.js';

/** T(σ)⁻¹, by factors on the host or on a device. */
export interface AnyInverse extends Operator {
  readonly factorization: Pick<CompleteFactorization, 'nonzeros'>;
  /** The workspace that holds the factors, if that is a device. Other blocks must travel there and back. */
  readonly device?: Workspace;
  readonly symmetry: Symmetry;
  /** False if T(σ) is singular to working precision, and these are the factors of a matrix near it. */
  readonly isExact: boolean;
  free(): void;
}

export interface Inverse extends AnyInverse {
  readonly factorization: CompleteFactorization;
}

export interface ShiftedInverse extends Inverse {
  readonly shift: Complex;
}

export const isShiftedInverse = (operator: Operator | undefined): operator is ShiftedInverse =>
  operator !== undefined && 'shift' in operator;

/** About 10 ms of factoring: less does not repay starting the threads. */
const THREADED_FLOPS = 2e8;
/** Of WebAssembly's 4 GiB, with room for gaps between allocations and for delayed pivots. */
const MOST_BYTES: number = 3.4 * 2 ** 30;
/** About three minutes on one core. */
const MOST_FLOPS = 4e12;
/** The moves off a singular shift, in the problem's unit. A defective eigenvalue needs the larger ones. */
const NUDGES = [0, 1.1e-10, 1.3e-7, 1.7e-4, 0.019, 0.73];
/** A solve's rounding errors scale with the nearest eigenvalue's part, so that may be only this many times nearer. */
const LARGEST_SPREAD = 1e4;
/** A shift that is too near an eigenvalue steps aside by this share of the distance that the iteration looks at. */
const STEP_ASIDE = 0.0317;

/** Whether one of the values is so near the shift that solves there bring little of what lies at the distance `reach`. */
export function isTooNear(shift: Complex, values: readonly Complex[], reach: number): boolean {
  return values.some((value) => LARGEST_SPREAD * abs(sub(value, shift)) < reach);
}

/** Where to go from such a shift: to the right, or for a negative `reach` to the left. */
export const stepAside = (shift: Complex, reach: number): Complex => add(shift, complex(STEP_ASIDE * reach));

export class Factors {
  private readonly held: Map<string, Inverse> = new Map();
  /** The matrix that was formed for a prediction, which is usually the next to be factored. */
  private formed: { key: string; M: SparseMatrix } | undefined;

  /** `symmetry` is what all the terms have. */
  constructor(
    private readonly form: SplitForm,
    private readonly symmetry: Symmetry,
    private readonly monitor: Monitor,
    readonly threads: number | undefined,
    readonly factorizer: Factorizer = new Factorizer(),
  ) {}

  symmetryAt(point: Point): Symmetry {
    const { symmetric, hermitian } = this.symmetry;
    return { symmetric, hermitian: hermitian && this.form.weightsAt(point).every(({ im }) => im === 0) };
  }

  kindAt(point: Point): FactorSymmetry {
    const { symmetric, hermitian } = this.symmetryAt(point);
    return symmetric ? 'symmetric' : hermitian ? 'hermitian' : 'general';
  }

  async analysisAt(point: Point, ordering?: Ordering): Promise<Analysis> {
    const { form } = this;
    const M = await this.entriesAt(point);
    const analysis = await this.monitor.pacer.run(this.factorizer.analysisOf(form.host.heap, M, ordering));
    this.formed = { key: form.keyOf(point), M };
    return analysis;
  }

  /** What the factors at this point will take. */
  async predict(point: Point, ordering?: Ordering): Promise<Prediction> {
    return (await this.analysisAt(point, ordering)).predict(this.kindAt(point), this.form.fieldAt(point));
  }

  /** Whether so many copies of the factors fit in memory beside so many vectors, and so many are computed in time. */
  async canFactor(point: Point, vectors: number, { copies = 1, uses = 1 } = {}): Promise<boolean> {
    const { form } = this;
    const { bytes, flops } = await this.predict(point);
    const entries = form.coefficients.reduce((sum, { nnz }) => sum + nnz, 0);
    const others = 8 * widthOf(form.fieldAt(point)) * (vectors * form.size + 2 * entries);
    return copies * bytes + others <= MOST_BYTES && uses * flops <= MOST_FLOPS;
  }

  /** Asked again before it is freed, it gives the same factors. */
  async at(point: Point, ordering?: Ordering): Promise<Inverse> {
    const { form, monitor, held } = this;
    const { host } = form;
    const key = form.keyOf(point);
    const known = held.get(key);
    if (known) return known;
    const { flops } = await this.predict(point, ordering);
    if (flops > THREADED_FLOPS) await host.heap.startThreads(this.threads, DIRECT_MODULES);
    const M = await this.entriesAt(point);
    const factorization = await monitor.pacer.run(this.factorizer.factor(host.heap, M, this.kindAt(point), ordering));
    monitor.factorizations++;
    const inverse: Inverse = {
      ...monitor.counted('direct', inverseOf(factorization, host, monitor.pacer)),
      factorization,
      symmetry: this.symmetryAt(point),
      isExact: factorization.perturbedPivots === 0,
      free: () => held.get(key) === inverse && held.delete(key) && factorization.free(),
    };
    held.set(key, inverse);
    return inverse;
  }

  /** The factors at the shift or, if T is singular there, as near as it is not. */
  async near(problem: Problem, wanted: Complex, ordering?: Ordering): Promise<ShiftedInverse> {
    for (let tries = 0; ; tries++) {
      const nudge = NUDGES[tries];
      const shift = add(wanted, complex(-nudge * (abs(wanted) + problem.typicalValue)));
      let inverse = await this.at(shift, ordering);
      // Rounding may leave a singular problem its pivots. Only one with a singular last term can be singular.
      if (
        tries === 0 &&
        inverse.isExact &&
        inverse.factorization.inertia()?.zero &&
        (await this.monitor.pacer.run(hasMassless(problem)))
      ) {
        await this.checkRegular(problem);
        inverse = await this.at(shift, ordering);
      }
      if (inverse.isExact || (!problem.hasB && nudge === NUDGES.at(-1))) return { ...inverse, shift };
      if (nudge === NUDGES.at(-1))
        throw singularPencilError(await this.nullVector(inverse), 'The problem is singular at every λ tried');
      inverse.free();
    }
  }

  /** The entries of T at the point. */
  async entriesAt(point: Point): Promise<SparseMatrix> {
    const { formed, form } = this;
    this.formed = undefined;
    return formed?.key === form.keyOf(point) ? formed.M : this.monitor.pacer.run(form.entriesAt(point));
  }

  /**
   * Refuses a problem that is singular at every λ, though rounding has left it pivots. Far outside the spectrum a regular
   * one is not even nearly singular.
   */
  async checkRegular(problem: Problem): Promise<void> {
    for (const [i, multiple] of [-Math.E, Math.PI].entries()) {
      // Other functions than powers may not exist there.
      const shift = this.form.functions?.reference ?? complex(multiple * problem.typicalValue);
      this.freeAll();
      const inverse = await this.at(shift);
      const M = await this.entriesAt(shift);
      if (!(await this.monitor.pacer.run(isSingular(this.form.host.heap, M, inverse.factorization)))) return;
      if (i > 0) throw singularPencilError(await this.nullVector(inverse));
    }
  }

  /** The moduli of a vector that a singular T takes to zero, by a step of inverse iteration. */
  async nullVector(inverse: Inverse): Promise<Float64Array> {
    const { host, size } = this.form;
    const x = host.allocate(size, 1, inverse.field, 'wide');
    randomize(host, x, new Random());
    await inverse.apply(host, x, x);
    const [values] = await host.read(x);
    host.free(x);
    return Float64Array.from({ length: size }, (_, i) => abs(values.get(i)));
  }

  /** Gives back the matrix that a prediction formed, where no factors will follow. */
  freeFormed(): void {
    this.formed = undefined;
    this.form.freeSum();
  }

  freeAll(): void {
    for (const inverse of [...this.held.values()]) inverse.free();
  }
}
