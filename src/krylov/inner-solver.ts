import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Pacer } from '../run/pacer.js';
import { bicgstab } from './bicgstab.js';
import { cg } from './cg.js';
import { gmres } from './gmres.js';
import type { Iterate, KrylovFamily, KrylovMethod, LinearSystem } from './method.js';
import { qmr } from './qmr.js';
import type { StopTest } from './stopping.js';

export const KRYLOV_FAMILIES = { cg, cocg: cg, qmr, gmres, bicgstab } satisfies Record<string, KrylovFamily>;
export type KrylovName = keyof typeof KRYLOV_FAMILIES;

/** Runs a Krylov method on one system after another, reading back only the residual norms. */
export class InnerSolver {
  private readonly scope: Scope;
  private readonly method: KrylovMethod;
  private readonly squares: Block;

  /** Its vectors have the workspace, field and precision of `like`. */
  constructor(
    like: Scope,
    readonly family: KrylovFamily,
    size: number,
    readonly maxSteps: number,
    pacer: Pacer,
  ) {
    this.scope = new Scope(like.workspace, like.field, like.precision);
    this.method = family.create(this.scope, size, maxSteps, pacer);
    this.squares = this.scope.allocate(maxSteps);
  }

  /** The iterate so far, valid until the next step. */
  iterate(): Iterate {
    return this.method.iterate();
  }

  /** Solves Op x = b for a unit b, asking `stop` after every `stepsPerRead` steps. */
  async solve(system: LinearSystem, b: Block, stop: StopTest, stepsPerRead: number): Promise<Block> {
    const { method, maxSteps, squares } = this;
    const g = [1];
    method.start(system, b);
    for (let done = 0; done < maxSteps; ) {
      const first = done;
      const last = Math.min(maxSteps, done + stepsPerRead);
      for (; done < last; done++) await method.step(squares.part(done, 0, 1, 1));
      if (done === maxSteps) break;
      const [latest] = await this.scope.workspace.read(squares.part(first, 0, done - first, 1));
      for (let i = 0; i < latest.rows; i++) g.push(Math.sqrt(latest.get(i).re));
      // Solved to working precision; or broken down, which leaves the residual unchanged or not finite.
      const isOver =
        !Number.isFinite(g[done]) || g[done] <= this.scope.roundoff || (done > 2 && g[done] === g[done - 3]);
      if (isOver || (await stop(g))) break;
    }
    return method.iterate().x;
  }

  release(): void {
    this.scope.release();
  }
}
