// Is it an eigenpair? Each is checked in f64 twice: against the balanced problem, which no choice of units alters, and
// against the caller's own matrices. The two differ only by powers of two, which are undone here without rounding.

import { combineWith, innerProducts, norm } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block, Form } from '../backend/workspace.js';
import { abs, type Complex, complex, conj, div, scale, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { type Problem, weightedNorm } from '../problem/problem.js';
import { weightColumns } from '../problem/split-form.js';
import type { Pacer } from '../run/pacer.js';
import type { LineWeights } from './errors.js';

/** One of the two is set. */
export interface Tolerance {
  tol: number | undefined;
  absTol: number | undefined;
}

export interface Judgement {
  value: Complex;
  /** The backward error for the caller's matrices. */
  residual: number;
  /** The same for the balanced ones. */
  balanced: number;
  /** ‖r/√w‖, as errors.ts defines it. */
  weighted: number;
  passes: boolean;
}

/** A vector's 2-norm in the working coordinates and in the caller's. */
type Lengths = Record<'balanced' | 'given', number>;

/** Two values this close to conjugate, relatively, may be made exactly so, if they still pass. */
const CONJUGATE = 1e-7;

export class ResidualCheck {
  /** A₀x, …, A_dx for the vector that was taken last. */
  private readonly images: Block;
  private readonly work: Block;
  private readonly diagonals: Partial<Record<'left' | 'right' | 'overLeft' | 'overRight', Block>> = {};

  /** The scope is on the host. */
  constructor(
    private readonly problem: Problem,
    private readonly tolerance: Tolerance,
    private readonly scope: Scope,
    private readonly weights: LineWeights,
    private readonly pacer: Pacer,
  ) {
    [this.images, this.work] = [problem.terms.length, 1].map((cols) => scope.allocate(problem.size, cols));
  }

  /**
   * Picks the eigenvalue of x: the first of the estimates that passes. The iteration's own comes after the Rayleigh
   * quotient where that is second-order accurate. `isReal` says that the pencil is Hermitian, and definite at x.
   */
  async examine(x: Block, own: Complex, isReal: boolean, earlier: readonly Complex[]): Promise<Judgement> {
    const { problem } = this;
    await problem.applyTerms(this.scope.workspace, x, this.images);
    const length = await this.lengthsOf(x, 'right');
    const estimates = [own];
    if (problem.degree === 1) {
      estimates.push(await this.quotient(this.images.columns(1), 'sesquilinear'));
      if (isReal) estimates.unshift(complex((await this.quotient(x, 'sesquilinear')).re));
      else if (problem.symmetry.symmetric) estimates.unshift(await this.quotient(x, 'bilinear'));
    }
    let best: Judgement = { value: own, residual: Infinity, balanced: Infinity, weighted: Infinity, passes: false };
    for (const estimate of estimates.filter((value) => Number.isFinite(abs(value)))) {
      const judged = await this.judge(estimate, length);
      if (judged.passes || judged.balanced < best.balanced) best = judged;
      if (best.passes) break;
    }
    const { value } = best;
    if (!best.passes || problem.field === 'complex' || value.im === 0) return best;
    // A real problem's eigenvalues are real or come in conjugate pairs, whatever the arithmetic that found them.
    const reach = Math.min(CONJUGATE, 1000 * (this.tolerance.tol ?? 1)) * abs(value);
    const mirror = [complex(value.re), ...earlier.map(conj)].find((other) => abs(sub(other, value)) <= reach);
    const tidied = mirror && (await this.judge(mirror, length));
    return tidied?.passes ? tidied : best;
  }

  /** The same check of a left vector, for a value that is settled. */
  async examineLeft(y: Block, value: Complex): Promise<Judgement> {
    const { problem, images } = this;
    await problem.apply(this.scope.workspace, problem.form.weightsAt(value), y, images.columns(0), true);
    return this.judgement(value, await this.lengthsOf(images.columns(0), 'overRight'), await this.lengthsOf(y, 'left'));
  }

  /** The 2-norm of x in the caller's coordinates, where it is Rx, Lx, L⁻¹x or R⁻¹x. */
  async lengthOf(x: Block, side: keyof ResidualCheck['diagonals']): Promise<number> {
    return norm(this.scope.workspace, this.unbalanced(x, side));
  }

  /** x in the caller's coordinates, valid until the next call. */
  unbalanced(x: Block, side: keyof ResidualCheck['diagonals']): Block {
    const { scope, work, diagonals } = this;
    const { balance } = this.problem.scaling;
    if (!balance) return x;
    const d = side === 'left' || side === 'overLeft' ? balance.left : balance.right;
    diagonals[side] ??= scope.upload(
      new PackedMatrix(x.rows, 1, 'real', side.startsWith('over') ? d.map((s) => 1 / s) : d),
    );
    scope.workspace.scaleRows(diagonals[side], x, work);
    return work;
  }

  /** The root of test*T(λ)x, for a pencil. */
  private async quotient(test: Block, form: Form): Promise<Complex> {
    const products = await innerProducts(this.scope.workspace, test, this.images, form);
    return div(products.get(0, 0), scale(products.get(0, 1), -1));
  }

  private async lengthsOf(x: Block, side: keyof ResidualCheck['diagonals']): Promise<Lengths> {
    const balanced = await norm(this.scope.workspace, x);
    return { balanced, given: this.problem.scaling.balance ? await this.lengthOf(x, side) : balanced };
  }

  private async judge(value: Complex, length: Lengths): Promise<Judgement> {
    const { problem, work } = this;
    combineWith(this.scope.workspace, this.images, weightColumns([...problem.form.weightsAt(value)]), work);
    const weighted = await this.pacer.run(this.weights.normOf(work, value, -1));
    return { ...this.judgement(value, await this.lengthsOf(work, 'overLeft'), length), weighted };
  }

  private judgement(value: Complex, ofResidual: Lengths, ofVector: Lengths): Judgement {
    const { problem } = this;
    const { tol, absTol } = this.tolerance;
    const plain = ofResidual.given / ofVector.given;
    const { givenNorms } = problem.scaling;
    // The raised denominator counts only where no λ in double precision would pass without it.
    const usual = plain && plain / weightedNorm(givenNorms, problem.form.weightsAt(value));
    const residual = usual <= (tol ?? 0) ? usual : plain / problem.magnitude(value, givenNorms);
    const balanced = ofResidual.balanced && ofResidual.balanced / ofVector.balanced / problem.magnitude(value);
    const passes =
      tol === undefined ? plain <= (absTol as number) * problem.form.scales[0] : Math.max(residual, balanced) <= tol;
    return { value, residual, balanced, weighted: Number.POSITIVE_INFINITY, passes };
  }
}
