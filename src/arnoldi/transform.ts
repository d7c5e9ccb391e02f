// The operator whose Krylov space is built, and how its eigenvalues μ stand for the pencil's λ.

import { norm } from '../backend/blocks.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { abs, add, type Complex, complex, div, ONE, reciprocalPowerOfTwo, sub } from '../matrix/complex.js';
import type { Field } from '../matrix/packed-matrix.js';
import type { AnyInverse } from '../problem/factors.js';
import type { Task } from '../problem/task.js';

/** (A − σB)⁻¹B for a pole σ, with μ = 1/(λ − σ); without a pole B⁻¹A, with μ = λ. */
export class Transform {
  /** How often a random vector is put through the operator before use, which removes its infinite part. */
  purifications: number = 0;

  /** `inverse` solves with A − σB, or with B, and may do so in place. A standard problem with no pole needs none. */
  constructor(
    private readonly task: Pick<Task, 'problem' | 'monitor'>,
    readonly pole: Complex | undefined,
    readonly inverse: AnyInverse | undefined,
  ) {}

  get field(): Field {
    return this.task.problem.field === 'complex' || (this.pole?.im ?? 0) !== 0 ? 'complex' : 'real';
  }

  async apply(workspace: Workspace, x: Block, y: Block): Promise<void> {
    const { problem, monitor } = this.task;
    await monitor.pacer.breathe();
    if (!this.inverse) return problem.applyA(workspace, x, y);
    if (this.pole) monitor.countMatvecs(problem.field, x);
    await (this.pole ? problem.applyB(workspace, x, y) : problem.applyA(workspace, x, y));
    await this.inverse.apply(workspace, y, y);
  }

  async purify(workspace: Workspace, x: Block): Promise<void> {
    for (let pass = 0; pass < this.purifications; pass++) {
      const image = workspace.allocate(x.rows, 1, x.field, x.precision);
      await this.apply(workspace, x, image);
      workspace.copy(image, x, reciprocalPowerOfTwo(await norm(workspace, image)));
      workspace.free(image);
    }
  }

  /** y ← Mv for the matrix M that is inverted. If Op x − μx = bv, then ‖Ax − λBx‖ = |b| · weight(μ) · ‖Mv‖. */
  applyInverted(workspace: Workspace, v: Block, y: Block): Promise<void> {
    const { problem } = this.task;
    return this.pole ? problem.applyShifted(workspace, this.pole, v, y) : problem.applyB(workspace, v, y);
  }

  weight(mu: Complex): number {
    return this.pole ? 1 / abs(mu) : 1;
  }

  /** |dλ/dμ|. */
  stretch(mu: Complex): number {
    return this.weight(mu) ** 2;
  }

  eigenvalue(mu: Complex): Complex {
    if (!this.pole) return mu;
    return abs(mu) > 0 ? add(this.pole, div(ONE, mu)) : complex(Number.POSITIVE_INFINITY);
  }

  image(value: Complex): Complex {
    return this.pole ? div(ONE, sub(value, this.pole)) : value;
  }
}
