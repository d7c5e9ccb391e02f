// How a Krylov decomposition stores its long vectors.
import { norm, randomize } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Complex } from '../matrix/complex.js';
import type { Task } from '../problem/task.js';
import type { Transform } from './transform.js';

export interface KrylovBasis {
  /** The vectors, or their coordinates in an orthonormal basis, which have the same inner products. */
  readonly V: Block;
  /** Gives V at least `cols` columns, and keeps the first `used`. */
  reserve(cols: number, used: number): Promise<void>;
  /** Column j ← a start vector: random, or made from the vector of the problem's size that `fill` writes. */
  start(transform: Transform, j: number, fill?: (x: Block) => void): Promise<void>;
  /** Column j + 1 ← Op · column j. Here and in `start`, the columns after j are lost. */
  apply(transform: Transform, j: number): Promise<void>;
  /** The part of some columns that holds the problem's own eigenvectors. It is valid until the next call. */
  vectors(first: number, count: number): Block;
  /** For v in column j: if Op z − μz = bv for a unit z, then ‖T(λ)x‖/‖x‖ is |b| · weight(μ) times this. */
  gauge(transform: Transform, j: number, value: Complex): Promise<number>;
}

/** For a pencil: the vectors themselves. */
export class PlainBasis implements KrylovBasis {
  V: Block;

  constructor(
    private readonly task: Task,
    private readonly scope: Scope,
  ) {
    this.V = scope.allocate(task.problem.size, 0);
  }

  async reserve(cols: number, used: number): Promise<void> {
    this.V = await this.task.monitor.pacer.run(this.scope.widen(this.V, cols, used));
  }

  start(transform: Transform, j: number, fill?: (x: Block) => void): Promise<void> {
    const { workspace, random } = this.task;
    const v = this.V.columns(j);
    if (fill) fill(v);
    else randomize(workspace, v, random);
    return transform.purify(workspace, v);
  }

  apply(transform: Transform, j: number): Promise<void> {
    return transform.apply(this.task.workspace, this.V.columns(j), this.V.columns(j + 1));
  }

  vectors(first: number, count: number): Block {
    return this.V.columns(first, count);
  }

  async gauge(transform: Transform, j: number): Promise<number> {
    const { scope, V } = this;
    const image = scope.allocate(V.rows);
    await transform.applyInverted(scope.workspace, V.columns(j), image);
    const gauge = await norm(scope.workspace, image);
    scope.free(image);
    return gauge;
  }
}
