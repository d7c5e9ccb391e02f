// The problem that the iterations see: L·T(unit·μ)·R in split form, where T is the caller's, L and R balance it, and the
// terms are scaled to a norm near 1. Every factor is a power of two, so nothing is rounded, and every quantity stays
// inside the range of f32. A pencil A − λB is the case of degree 1.
import { callerOperator, type Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { abs, type Complex, complex, conj, ONE, scale, ZERO } from '../matrix/complex.js';
import type { LinearOperator } from '../matrix/linear-operator.js';
import type { Field } from '../matrix/packed-matrix.js';
import type { Symmetry } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { magnitudeOf, type SplitForm, slopeMagnitudeOf } from './split-form.js';

export type Source = SparseMatrix | LinearOperator;

/** One matrix of a problem, with what is known of it. */
export interface Term {
  /** What an error calls it. */
  name: string;
  source: Source;
  /** ‖·‖₁; for an operator, a lower bound, so that a backward error is never understated. */
  norm: number;
  symmetry: Symmetry;
  /** Of an operator: the size of a typical row, which a few outsized ones do not alter. */
  typicalRow?: number;
  /** Whether it is the identity that stands in for a missing B. */
  isIdentity?: boolean;
}

/** The diagonals of L and R. They are one array where the problem has a symmetry to keep. */
export interface Balance {
  left: Float64Array;
  right: Float64Array;
  /** Whether L = R⁻¹, so that an identity stays one. */
  isSimilarity?: boolean;
  /** Of a similarity past the range of a double: the true powers of two. `right` is then good for right vectors alone. */
  exponents?: Int32Array;
}

export interface Scaling {
  /** The caller's λ is unit·μ. */
  unit: number;
  /** The caller's vector is Rx. Absent where L = R = I. */
  balance: Balance | undefined;
  /** The norms of the caller's own matrices, times the scales. */
  givenNorms: number[];
  /** Whether the caller gave no B. Balancing may have brought one. */
  isStandard?: boolean;
}

/** With it the default tolerance is met by a λ that is a few units of round-off off. */
const STEEP_SHARE = 1e-3;

export const weightedNorm = (norms: readonly number[], weights: readonly Complex[]): number =>
  norms.reduce((sum, norm, i) => sum + abs(weights[i]) * norm, 0);

export class Problem {
  readonly size: number;
  readonly degree: number;
  readonly field: Field;
  readonly symmetry: Symmetry;
  /** False for a standard problem. */
  readonly hasB: boolean;
  /** Whether all terms are given by their entries: only then can it be factored, or applied on a device alone. */
  readonly hasEntries: boolean;
  readonly hasAdjoint: boolean;
  /** Of the scaled terms. */
  readonly norms: number[];
  private readonly operators: (Operator | undefined)[];

  /**
   * `form` has an empty matrix in the place of each operator. `hasRealSpectrum` is for a Hermitian pencil whose B looks
   * semidefinite; only its small minors are looked at, so this guides, no more.
   */
  constructor(
    readonly kind: 'pencil' | 'polynomial' | 'nonlinear',
    readonly terms: readonly Term[],
    readonly form: SplitForm,
    readonly scaling: Scaling,
    readonly hasRealSpectrum: boolean,
    private readonly monitor: Monitor,
  ) {
    [this.size, this.degree] = [form.size, form.degree];
    const isReal = terms.every(({ source }) => source.isComplex === false) && form.functions?.areReal !== false;
    this.field = isReal ? 'real' : 'complex';
    this.symmetry = symmetryOfAll(terms);
    this.hasB = !terms[terms.length - 1].isIdentity;
    this.norms = terms.map(({ norm }, i) => norm * Math.abs(form.scales[i]));
    this.operators = terms.map(({ source, name }, i) =>
      source instanceof SparseMatrix ? undefined : callerOperator(source, name, form.scales[i]),
    );
    this.hasEntries = !this.operators.some(Boolean);
    this.hasAdjoint = this.operators.every((operator) => !operator || operator.applyAdjoint);
  }

  /** The modulus at which the first and the last term are equally large: ‖A‖/‖B‖ for a pencil. For any other functions, ‖T‖/‖T′‖. */
  get typicalValue(): number {
    const at = this.form.functions?.reference;
    const ratio = at
      ? this.magnitude(at) / this.slopeMagnitude(at)
      : (this.norms[0] / this.norms[this.degree]) ** (1 / this.degree);
    return ratio > 0 && Number.isFinite(ratio) ? ratio : 1;
  }

  /** The point at which T is its last term alone. */
  get infinity(): Complex[] {
    return this.terms.map((_, i) => (i === this.degree ? complex(-1) : ZERO));
  }

  /**
   * Σ |fᵢ(λ)|‖Aᵢ‖₁: the denominator of a backward error. Where a function vanishes or is steep, the rounding of λ itself
   * changes T by more than ε times that, so it is raised to a share of |λ|‖T′(λ)‖.
   */
  magnitude(value: Complex, norms: readonly number[] = this.norms): number {
    const { functions } = this.form;
    if (!functions) return magnitudeOf(norms, value);
    const change = Math.max(abs(value), abs(functions.reference)) * weightedNorm(norms, functions.slopesAt(value));
    const sizes = functions.sizesAt(value).map((size) => complex(size));
    return Math.max(weightedNorm(norms, sizes), STEEP_SHARE * change);
  }

  /** The same for T′(λ). */
  slopeMagnitude(value: Complex): number {
    const { functions } = this.form;
    return functions ? weightedNorm(this.norms, functions.slopesAt(value)) : slopeMagnitudeOf(this.norms, value);
  }

  /** Whether any sum of the terms takes one pass there. */
  isCompactIn(workspace: Workspace): boolean {
    return this.hasEntries && this.form.isCompactIn(workspace);
  }

  /** Y ← ΣwᵢAᵢX + βY, or with the adjoint of that sum. It counts as a matvec a column if it takes A₀, and is no adjoint. */
  async apply(
    workspace: Workspace,
    weights: readonly Complex[],
    X: Block,
    Y: Block,
    adjoint = false,
    beta: 0 | 1 = 0,
  ): Promise<void> {
    if (abs(weights[0]) > 0 && !adjoint) this.monitor.countMatvecs(this.field, X);
    if (this.isCompactIn(workspace)) return this.monitor.pacer.run(this.form.applySum(weights, X, beta, Y, adjoint));
    const used = [...weights.keys()].filter((i) => abs(weights[i]) > 0);
    for (const [t, i] of (used.length > 0 ? used : [this.terms.length - 1]).entries()) {
      await this.applyTerm(workspace, i, weights[i], X, t === 0 ? beta : 1, Y, adjoint);
    }
  }

  /** Y ← T(σ)X, for a caller that stays at one shift for many products. */
  async applyShifted(workspace: Workspace, shift: Complex, X: Block, Y: Block): Promise<void> {
    if (!(this.hasEntries && (this.hasB || workspace.fused)) || this.isCompactIn(workspace))
      return this.apply(workspace, this.form.weightsAt(shift), X, Y);
    this.monitor.countMatvecs(this.field, X);
    if (workspace.name === 'cpu') await this.monitor.pacer.run(this.form.assemble(shift));
    await this.monitor.pacer.breathe();
    this.form.multiply(workspace, shift, 1, X, 0, Y);
  }

  /** For a pencil, Y ← AX. */
  applyA(workspace: Workspace, X: Block, Y: Block): Promise<void> {
    return this.apply(workspace, [ONE, ZERO], X, Y);
  }

  /** For a pencil, Y ← BX. */
  applyB(workspace: Workspace, X: Block, Y: Block): Promise<void> {
    return this.apply(workspace, this.infinity, X, Y);
  }

  /** Column i of Y ← Aᵢv, which counts as one matvec. */
  async applyTerms(workspace: Workspace, v: Block, Y: Block): Promise<void> {
    this.monitor.countMatvecs(this.field, v);
    for (const i of this.terms.keys()) await this.applyTerm(workspace, i, ONE, v, 0, Y.columns(i), false);
  }

  /**
   * C ← [WᴴA₀v … WᴴA_dv  VᴴA₀ᴴw … VᴴA_dᴴw] for the last columns v and w of V and W, for the caller to count. `images`
   * gives room for two vectors a term, if they are needed.
   */
  async project(workspace: Workspace, V: Block, W: Block, C: Block, images: () => Block): Promise<void> {
    if (this.isCompactIn(workspace)) return this.monitor.pacer.run(this.form.project(V, W, C));
    const [count, Y] = [this.terms.length, images()];
    await this.applyTermsBothWays(workspace, V.columns(V.cols - 1), W.columns(W.cols - 1), Y);
    workspace.inner(W, Y.columns(0, count), C.columns(0, count), 'sesquilinear');
    workspace.inner(V, Y.columns(count, count), C.columns(count, count), 'sesquilinear');
  }

  /** Y ← [A₀v … A_dv  A₀ᴴw … A_dᴴw]. */
  private async applyTermsBothWays(workspace: Workspace, v: Block, w: Block, Y: Block): Promise<void> {
    if (this.hasEntries) return this.monitor.pacer.run(this.form.applyTermsBothWays(workspace, v, w, Y));
    for (const i of this.terms.keys()) {
      await this.applyTerm(workspace, i, ONE, v, 0, Y.columns(i), false);
      await this.applyTerm(workspace, i, ONE, w, 0, Y.columns(this.terms.length + i), true);
    }
  }

  /** Y ← wAᵢX + βY, or with (wAᵢ)ᴴ. */
  private async applyTerm(
    workspace: Workspace,
    i: number,
    weight: Complex,
    X: Block,
    beta: 0 | 1,
    Y: Block,
    adjoint: boolean,
  ): Promise<void> {
    const { form } = this;
    const [operator, alpha] = [this.operators[i], adjoint ? conj(weight) : weight];
    await this.monitor.pacer.breathe();
    if (this.terms[i].isIdentity) return workspace.axpby(scale(alpha, form.scales[i]), X, beta, Y);
    if (!operator) return form[adjoint ? 'applyAdjointTerm' : 'applyTerm'](workspace, i, alpha, X, beta, Y);
    const image = workspace.allocate(X.rows, X.cols, X.field, X.precision);
    try {
      await (adjoint ? operator.applyAdjoint : operator.apply)?.(workspace, X, image);
      workspace.axpby(alpha, image, beta, Y);
    } finally {
      workspace.free(image);
    }
  }
}

export const symmetryOfAll = (terms: readonly Term[]): Symmetry => ({
  symmetric: terms.every(({ symmetry }) => symmetry.symmetric),
  hermitian: terms.every(({ symmetry }) => symmetry.hermitian),
});
