// The correction equation Π P(σ) t = −Πr, t ⊥ u (Zhao, Hwang and Cai 2016, Algorithm 1, step 7), where Π removes
// p = P[θ, σ]u. At σ = θ that is their P′(θ)u; at the target, the exact t is a step of shift-and-invert.
//
//   skew          Π = I − puᴴ/(uᴴp)      as printed
//   orthogonal    Π = I − ppᴴ/(pᴴp)      has the same solution, and a norm of 1 also where uᴴp vanishes
//
// The preconditioner is (I − yuᴴ/(uᴴy))K⁻¹ with y = K⁻¹p (their Eq. 10).

import { transfer } from '../../backend/blocks.js';
import { Registers, type Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import type { Iterate, LinearSystem } from '../../krylov/method.js';
import type { Outlook } from '../../krylov/stopping.js';
import { abs, add, type Complex, scale, sub } from '../../matrix/complex.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import { slopesOf } from '../../problem/split-form.js';
import type { Task } from '../../problem/task.js';
import type { CorrectionEquation, LinearForm } from '../correction.js';
import type { Estimate, Request } from '../steps.js';
import type { RitzPair } from './ritz.js';

export interface PolynomialCandidate extends Estimate, RitzPair {
  /** u, P(θ)u and P′(θ)u. They are valid until the next extraction. */
  u: Block;
  residual: Block;
  derivative: Block;
}

const REGISTERS = ['along', 'factor', 'pp', 'dualP', 'uy', 'rr', 'pr'] as const;

export class PolynomialEquation implements LinearSystem, CorrectionEquation<PolynomialCandidate> {
  readonly form = 'sesquilinear';
  /** −Πr / ‖Πr‖. */
  readonly rightHandSide: Block;
  /** ‖Πr‖. */
  length: number = 0;
  private readonly u: Block;
  /** A unit vector. */
  private readonly p: Block;
  private readonly y: Block;
  private readonly registers: Registers<(typeof REGISTERS)[number]>;
  private shift!: Complex;
  private K: Preconditioner | undefined;
  /** pᴴP(σ)u, over `length`. */
  private offset!: Complex;

  constructor(
    private readonly task: Task,
    private readonly isSkew: boolean,
    readonly scope: Scope,
  ) {
    [this.rightHandSide, this.u, this.p, this.y] = [0, 1, 2, 3].map(() => scope.allocate(task.problem.size));
    this.registers = new Registers(scope, REGISTERS);
  }

  async prepare(
    { candidate, shift }: Request<PolynomialCandidate>,
    K: Preconditioner | undefined,
  ): Promise<LinearForm> {
    const { u, p, y, rightHandSide: r, registers } = this;
    const { workspace } = this.scope;
    const { value, residual, derivative, residualNorm, derivativeNorm } = candidate;
    const { at } = registers;
    [this.shift, this.K] = [shift, K];
    await this.bring(candidate.u, 1, u);
    await this.bring(residual, -1 / residualNorm, r);
    const { problem } = this.task;
    if (abs(sub(shift, value)) === 0 || problem.degree === 1) await this.bring(derivative, 1, p);
    else await problem.apply(workspace, slopesOf(value, shift, problem.degree), u, p);
    workspace.inner(p, p, at.pp, 'sesquilinear');
    registers.evaluate('factor = 1 / sqrt(pp)');
    workspace.axpby(at.factor, p, 0, p);
    workspace.inner(p, r, at.pr, 'sesquilinear');
    workspace.inner(this.isSkew ? u : p, p, at.dualP, 'sesquilinear');
    this.project(r, at.pr);
    workspace.inner(r, r, at.rr, 'sesquilinear');
    registers.evaluate('factor = 1 / sqrt(rr)');
    workspace.axpby(at.factor, r, 0, r);
    if (K) await K.apply(workspace, p, y);
    else workspace.copy(p, y);
    workspace.inner(u, y, at.uy, 'sesquilinear');
    const [rr, pr] = await workspace.read(at.rr, at.pr);
    this.length = residualNorm * Math.sqrt(rr.get(0).re);
    this.offset = scale(
      add(scale(pr.get(0), -residualNorm), scale(sub(shift, value), derivativeNorm)),
      1 / this.length,
    );
    return {
      system: this,
      length: this.length,
      isSelfAdjoint: false,
      measure: (iterate) => this.measure(iterate),
      directionOf: (x) => x,
    };
  }

  async apply(x: Block, y: Block, probe: Block): Promise<void> {
    const { workspace } = this.scope;
    await this.task.problem.applyShifted(workspace, this.shift, x, y);
    workspace.inner(this.p, y, probe, 'sesquilinear');
    this.project(y, probe);
  }

  async precondition(r: Block, z: Block): Promise<void> {
    const { workspace } = this.scope;
    const { at } = this.registers;
    await this.task.monitor.pacer.breathe();
    if (this.K) await this.K.apply(workspace, r, z);
    else workspace.copy(r, z);
    workspace.inner(this.u, z, at.along, 'sesquilinear');
    this.registers.evaluate('factor = -along / uy');
    workspace.axpby(at.factor, this.y, 1, z);
  }

  /** α, s and β of Hochstenbach and Notay (2009) for the pencil P(σ) + (λ − σ)P′, with P′ taken to keep angles. */
  async measure({ x, probe }: Iterate): Promise<Outlook> {
    const { workspace } = this.scope;
    const { along } = this.registers.at;
    workspace.inner(x, x, along, 'sesquilinear');
    const [xx, pPx] = await workspace.read(along, probe);
    return { alpha: 1, s: this.length * Math.sqrt(xx.get(0).re), beta: abs(add(this.offset, pPx.get(0))) };
  }

  /** x ← Πx, given pᴴx. */
  private project(x: Block, pAlong: Block): void {
    const { workspace } = this.scope;
    const { at } = this.registers;
    if (this.isSkew) workspace.inner(this.u, x, at.along, 'sesquilinear');
    else workspace.copy(pAlong, at.along);
    this.registers.evaluate('factor = -along / dualP');
    workspace.axpby(at.factor, this.p, 1, x);
  }

  /** y ← factor·x, formed in wide precision. */
  private async bring(x: Block, factor: number, y: Block): Promise<void> {
    const [{ scope }, outer] = [this, this.task.workspace];
    if (scope.workspace === outer || scope.workspace.name === 'cpu') return scope.workspace.copy(x, y, factor);
    const wide = outer.allocate(y.rows, 1, y.field, 'wide');
    outer.copy(x, wide, factor);
    await transfer(outer, wide, scope.workspace, y);
    outer.free(wide);
  }
}
