// Flexible GMRES (Saad 1993), unrestarted. Keeping the preconditioned vectors saves a preconditioner call each time
// that the iterate is formed, and allows a preconditioner that is itself an iteration.

import { Orthonormalizer } from '../backend/orthonormalizer.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Pacer } from '../run/pacer.js';
import type { Iterate, KrylovFamily, KrylovMethod, LinearSystem } from './method.js';

/** The bases start this wide and double as needed, since most solves end long before their limit. */
const FIRST_WIDTH = 16;

class Gmres implements KrylovMethod {
  private V: Block;
  /** K⁻¹V. */
  private Z: Block;
  /** The Hessenberg matrix, made triangular as it grows. */
  private readonly R: Block;
  private readonly givens: Block;
  private readonly g: Block;
  private readonly y: Block;
  private readonly probes: Block;
  private readonly one: Block;
  private readonly solution: Iterate;
  private readonly orthonormalizer: Orthonormalizer;
  private system!: LinearSystem;
  private steps: number = 0;

  constructor(
    private readonly scope: Scope,
    size: number,
    private readonly maxSteps: number,
    private readonly pacer: Pacer,
  ) {
    this.Z = scope.reserve(size, Math.min(maxSteps, FIRST_WIDTH));
    this.V = scope.reserve(size, this.Z.cols + 1);
    this.R = scope.allocate(maxSteps + 1, maxSteps);
    this.givens = scope.allocate(2, maxSteps);
    this.g = scope.allocate(maxSteps + 1);
    this.y = scope.allocate(maxSteps);
    this.probes = scope.allocate(1, maxSteps);
    this.one = scope.upload(PackedMatrix.identity(1, 'real'));
    this.solution = { x: scope.allocate(size), probe: scope.allocate(1) };
    this.orthonormalizer = new Orthonormalizer(scope, 4 * scope.roundoff);
  }

  start(system: LinearSystem, b: Block): void {
    this.system = system;
    this.steps = 0;
    this.scope.workspace.copy(b, this.V.columns(0));
    this.scope.workspace.copy(this.one, this.g.part(0, 0, 1, 1));
  }

  async step(residualSquared: Block): Promise<void> {
    const { scope, system } = this;
    const j = this.steps++;
    if (j === this.Z.cols) {
      this.Z = await this.pacer.run(scope.widen(this.Z, Math.min(this.maxSteps, 2 * j)));
      this.V = await this.pacer.run(scope.widen(this.V, this.Z.cols + 1));
    }
    const column = this.R.part(0, j, j + 2, 1);
    await system.precondition(this.V.columns(j), this.Z.columns(j));
    await system.apply(this.Z.columns(j), this.V.columns(j + 1), this.probes.columns(j));
    await this.pacer.breathe();
    this.orthonormalizer.append(this.V, j + 1, column);
    scope.workspace.leastSquaresStep(column, this.givens, this.g);
    const rest = this.g.part(j + 1, 0, 1, 1);
    scope.workspace.inner(rest, rest, residualSquared, 'sesquilinear');
  }

  iterate(): Iterate {
    const { steps, solution } = this;
    const { workspace } = this.scope;
    const y = this.y.part(0, 0, steps, 1);
    workspace.backSubstitute(this.R.part(0, 0, steps, steps), this.g.part(0, 0, steps, 1), y);
    workspace.combine(1, this.Z.columns(0, steps), y, 0, solution.x);
    workspace.combine(1, this.probes.columns(0, steps), y, 0, solution.probe);
    return solution;
  }
}

export const gmres: KrylovFamily = {
  minimizesNorm: true,
  needsSymmetry: false,
  matvecsPerStep: 1,
  defaultSteps: 16,
  create: (scope, size, maxSteps, pacer) => new Gmres(scope, size, maxSteps, pacer),
};
