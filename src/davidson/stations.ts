// Where correction equations are solved: one station a field, in the device's narrow precision until that stalls.
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { InnerSolver, KRYLOV_FAMILIES } from '../krylov/inner-solver.js';
import type { KrylovFamily } from '../krylov/method.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import type { Task } from '../problem/problem.js';

/** Each stall doubles the inner solver's own limit on steps and tightens its rule, this many times at most. */
export const MOST_ESCALATIONS = 3;

/** GMRES keeps two vectors a step. Stalls do not raise its limit past so many bytes of them. */
const MOST_BASIS_BYTES: number = 2 ** 30;

/** The limit on inner steps for right-hand sides like `b`, when the usual one is `steps`. */
export function escalated(steps: number, stalls: number, family: KrylovFamily, b: Block): number {
  const fitting =
    family === KRYLOV_FAMILIES.gmres ? Math.floor(MOST_BASIS_BYTES / (16 * widthOf(b.field) * b.rows)) : Infinity;
  return Math.max(steps, Math.min(steps * 2 ** stalls, fitting));
}

export class Stations<Station> {
  private stations: Partial<Record<Field, Station>> = {};
  private readonly scopes: Scope[] = [];
  private readonly solvers: Map<Scope, InnerSolver> = new Map();
  private isWide: boolean = false;

  /** `create` gets a scope for the equation, and one for the correction in the outer workspace. */
  constructor(
    private readonly task: Task,
    private readonly create: (inner: Scope, outer: Scope) => Station,
  ) {}

  /** Moves the inner solves to wide precision, for an operator too ill-conditioned for f32. */
  widen(): void {
    const { roundoff } = this.task.innerWorkspace;
    if (this.isWide || roundoff.narrow === roundoff.wide) return;
    this.release();
    this.isWide = true;
  }

  at(field: Field): Station {
    const { workspace, innerWorkspace } = this.task;
    this.stations[field] ??= this.create(
      this.adopt(this.isWide ? new Scope(workspace, field, 'wide') : new Scope(innerWorkspace, field, 'narrow')),
      this.adopt(new Scope(workspace, field, 'wide')),
    );
    return this.stations[field];
  }

  /** Releases the scope together with the stations. */
  adopt(scope: Scope): Scope {
    this.scopes.push(scope);
    return scope;
  }

  /** The solver for right-hand sides like `b` in a scope, kept until another family or limit is asked for. */
  solver(scope: Scope, b: Block, family: KrylovFamily, maxSteps: number): InnerSolver {
    const known = this.solvers.get(scope);
    if (known?.family === family && known.maxSteps === maxSteps) return known;
    known?.release();
    const solver = new InnerSolver(scope, family, b.rows, maxSteps, this.task.monitor.pacer);
    this.solvers.set(scope, solver);
    return solver;
  }

  release(): void {
    for (const held of [...this.solvers.values(), ...this.scopes.splice(0)]) held.release();
    this.solvers.clear();
    this.stations = {};
  }
}
