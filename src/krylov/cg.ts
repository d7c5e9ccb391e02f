// Preconditioned conjugate gradients in the system's form: CG proper in xᴴy, and COCG (van der Vorst and Melissen
// 1990) in xᵀy.
import { Registers, type Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Iterate, KrylovFamily, KrylovMethod, LinearSystem } from './method.js';

const NEXT_BETA = 'beta = rho / last  last = rho';
const NEXT_ALPHA = 'alpha = rho / sigma  total = total + alpha * probe';

export class ConjugateGradients implements KrylovMethod {
  readonly r: Block;
  private readonly x: Block;
  private readonly p: Block;
  /** K⁻¹r in the first half of a step, and Op p in the second. */
  private readonly q: Block;
  private readonly registers: Registers<'rho' | 'last' | 'sigma' | 'alpha' | 'beta' | 'probe' | 'total'>;
  private system!: LinearSystem;

  constructor(
    private readonly scope: Scope,
    size: number,
  ) {
    [this.x, this.r, this.p, this.q] = [0, 1, 2, 3].map(() => scope.allocate(size));
    this.registers = new Registers(scope, ['rho', 'last', 'sigma', 'alpha', 'beta', 'probe', 'total']);
  }

  start(system: LinearSystem, b: Block): void {
    const { workspace } = this.scope;
    this.system = system;
    workspace.copy(b, this.r);
    workspace.axpby(0, b, 0, this.x);
    workspace.axpby(0, b, 0, this.p);
    this.registers.evaluate('last = 0  total = 0');
  }

  async step(residualSquared: Block): Promise<void> {
    const { system, x, r, p, q, registers } = this;
    const { workspace } = this.scope;
    const [{ deferring }, { fused }, { at }] = [system, workspace, registers];
    if (deferring && fused) {
      const less = await deferring.precondition(r, q, at.rho);
      registers.evaluate(NEXT_BETA);
      fused.direct(q, less, at.beta, p);
      const along = await deferring.apply(p, q, at.probe, at.sigma);
      registers.evaluate(NEXT_ALPHA);
      fused.advance(at.alpha, p, q, along, x, r, residualSquared);
      return;
    }
    await system.precondition(r, q);
    workspace.inner(r, q, at.rho, system.form);
    registers.evaluate(NEXT_BETA);
    workspace.axpby(1, q, at.beta, p); // p ← K⁻¹r + βp
    await system.apply(p, q, at.probe);
    workspace.inner(p, q, at.sigma, system.form);
    registers.evaluate(NEXT_ALPHA);
    workspace.advance(at.alpha, p, q, x, r, residualSquared);
  }

  iterate(): Iterate {
    return { x: this.x, probe: this.registers.at.total };
  }
}

export const cg: KrylovFamily = {
  minimizesNorm: false,
  needsSymmetry: true,
  matvecsPerStep: 1,
  defaultSteps: 200,
  create: (scope, size) => new ConjugateGradients(scope, size),
};
