// QMR for self-adjoint systems (Freund 1992), without look-ahead. Its iterates are those of conjugate gradients,
// averaged with weights 1/‖rₖ‖² (Zhou and Walker 1994), which also gives the true residual at no further matvec.
import { Registers, type Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { ConjugateGradients } from './cg.js';
import type { Iterate, KrylovFamily, KrylovMethod, LinearSystem } from './method.js';

class QuasiMinimalResidual implements KrylovMethod {
  private readonly galerkin: ConjugateGradients;
  private readonly x: Block;
  private readonly r: Block;
  private readonly registers: Registers<'rr' | 'quasi' | 'old' | 'fresh' | 'total'>;

  constructor(
    private readonly scope: Scope,
    size: number,
  ) {
    this.galerkin = new ConjugateGradients(scope, size);
    this.x = scope.allocate(size);
    this.r = scope.allocate(size);
    this.registers = new Registers(scope, ['rr', 'quasi', 'old', 'fresh', 'total']);
  }

  start(system: LinearSystem, b: Block): void {
    this.galerkin.start(system, b);
    this.scope.workspace.copy(b, this.r);
    this.scope.workspace.axpby(0, b, 0, this.x);
    this.registers.evaluate('quasi = 1  total = 0');
  }

  async step(residualSquared: Block): Promise<void> {
    const { workspace } = this.scope;
    const { rr, old, fresh, total } = this.registers.at;
    await this.galerkin.step(rr);
    // `quasi` is the squared quasi-residual norm τ², with 1/τ² = Σ 1/‖rₖ‖².
    this.registers.evaluate('fresh = quasi / (quasi + rr)  old = 1 - fresh  quasi = fresh * rr');
    const { x, probe } = this.galerkin.iterate();
    workspace.axpby(fresh, probe, old, total);
    if (workspace.fused) {
      workspace.fused.blend(fresh, [this.galerkin.r, x], old, [this.r, this.x], residualSquared);
      return;
    }
    workspace.axpby(fresh, x, old, this.x);
    workspace.axpby(fresh, this.galerkin.r, old, this.r);
    workspace.inner(this.r, this.r, residualSquared, 'sesquilinear');
  }

  iterate(): Iterate {
    return { x: this.x, probe: this.registers.at.total };
  }
}

export const qmr: KrylovFamily = {
  minimizesNorm: true,
  needsSymmetry: true,
  matvecsPerStep: 1,
  defaultSteps: 200,
  create: (scope, size) => new QuasiMinimalResidual(scope, size),
};
