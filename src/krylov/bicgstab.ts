// Bi-CGSTAB (van der Vorst 1992), preconditioned on the right.
import { Registers, type Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Iterate, KrylovFamily, KrylovMethod, LinearSystem } from './method.js';

const SCALARS = ['rho', 'last', 'sigma', 'alpha', 'beta', 'omega', 'minusOmega', 'tr', 'tt', 'probe', 'total'] as const;

class BiCgStab implements KrylovMethod {
  private readonly vectors: Record<'x' | 'r' | 'shadow' | 'p' | 'v' | 'z' | 't', Block>;
  private readonly registers: Registers<(typeof SCALARS)[number]>;
  private system!: LinearSystem;

  constructor(
    private readonly scope: Scope,
    size: number,
  ) {
    const [x, r, shadow, p, v, z, t] = Array.from({ length: 7 }, () => scope.allocate(size));
    this.vectors = { x, r, shadow, p, v, z, t };
    this.registers = new Registers(scope, SCALARS);
  }

  start(system: LinearSystem, b: Block): void {
    const { x, r, shadow, p, v } = this.vectors;
    this.system = system;
    for (const copy of [r, shadow]) this.scope.workspace.copy(b, copy);
    for (const zero of [x, p, v]) this.scope.workspace.axpby(0, b, 0, zero);
    this.registers.evaluate('last = 0  alpha = 0  omega = 0  total = 0');
  }

  async step(residualSquared: Block): Promise<void> {
    const { system, registers } = this;
    const { workspace } = this.scope;
    const { x, r, shadow, p, v, z, t } = this.vectors;
    const { at } = registers;

    workspace.inner(shadow, r, at.rho, 'sesquilinear');
    registers.evaluate('beta = (rho / last) * (alpha / omega)  last = rho  minusOmega = -omega');
    workspace.axpby(at.minusOmega, v, 1, p);
    workspace.axpby(1, r, at.beta, p); // p ← r + β(p − ωv)
    await system.precondition(p, z);
    await system.apply(z, v, at.probe);
    workspace.inner(shadow, v, at.sigma, 'sesquilinear');
    registers.evaluate('alpha = rho / sigma  total = total + alpha * probe');
    workspace.advance(at.alpha, z, v, x, r, residualSquared);

    await system.precondition(r, z);
    await system.apply(z, t, at.probe);
    workspace.inner(t, r, at.tr, 'sesquilinear');
    workspace.inner(t, t, at.tt, 'sesquilinear');
    registers.evaluate('omega = tr / tt  total = total + omega * probe');
    workspace.advance(at.omega, z, t, x, r, residualSquared);
  }

  iterate(): Iterate {
    return { x: this.vectors.x, probe: this.registers.at.total };
  }
}

export const bicgstab: KrylovFamily = {
  minimizesNorm: false,
  needsSymmetry: false,
  matvecsPerStep: 2,
  defaultSteps: 50,
  create: (scope, size) => new BiCgStab(scope, size),
};
