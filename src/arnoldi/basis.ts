// How a Krylov decomposition stores its long vectors.
import { combineWith, norm, randomize, transformWith } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Complex } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Task } from '../problem/task.js';
import type { Sketch } from './sketch.js';
import type { Transform } from './transform.js';

export interface KrylovBasis {
  /** The vectors, or their coordinates in an orthonormal basis, which have the same inner products. */
  readonly V: Block;
  /** The order of the operator. */
  readonly dimension: number;
  /** If V is orthonormal in a sketched product, and has the rows for that. */
  readonly sketch?: Sketch;
  /** Gives V at least `cols` columns, and keeps the first `used`. */
  reserve(cols: number, used: number): Promise<void>;
  /** Column j ← a start vector: random, or made from the vector of the problem's size that `fill` writes. */
  start(transform: Transform, j: number, fill?: (x: Block) => void): Promise<void>;
  /** Column j + 1 ← Op · column j. Here and in `start`, the columns after j are lost. */
  apply(transform: Transform, j: number): Promise<void>;
  /** The part of some columns that holds the problem's own eigenvectors. It is valid until the next call. */
  vectors(first: number, count: number): Block;
  /** X ← the problem's eigenvectors in VC, of any length. V may be lost. Gives ‖Z‖/‖x‖ for each, as in linearization.ts. */
  form(C: PackedMatrix, X: Block): Promise<number[]>;
  /** For v in column j: if Op z − μz = bv for a unit z, then ‖T(λ)x‖/‖x‖ is |b| · weight(μ) times this. */
  gauge(transform: Transform, j: number, value: Complex): Promise<number>;
}

/** For a pencil: the vectors themselves. */
export class PlainBasis implements KrylovBasis {
  V: Block;
  readonly dimension: number;

  constructor(
    private readonly task: Task,
    private readonly scope: Scope,
    readonly sketch?: Sketch,
    capacity: number = 0,
  ) {
    this.dimension = task.problem.size;
    this.V = scope.reserve(this.dimension + (sketch?.rows ?? 0), Math.min(capacity, this.dimension + 1));
  }

  async reserve(cols: number, used: number): Promise<void> {
    this.V = await this.task.monitor.pacer.run(this.scope.widen(this.V, cols, used));
  }

  start(transform: Transform, j: number, fill?: (x: Block) => void): Promise<void> {
    const { workspace, random } = this.task;
    const v = this.vectors(j, 1);
    if (fill) fill(v);
    else randomize(workspace, v, random);
    return transform.purify(workspace, v);
  }

  apply(transform: Transform, j: number): Promise<void> {
    return transform.apply(this.task.workspace, this.vectors(j, 1), this.vectors(j + 1, 1));
  }

  vectors(first: number, count: number): Block {
    return this.V.part(0, first, this.dimension, count);
  }

  async form(C: PackedMatrix, X: Block): Promise<number[]> {
    const { workspace, monitor } = this.task;
    const V = this.vectors(0, C.rows);
    if (C.field === 'complex' && V.field === 'real') {
      for (let j = 0; j < C.cols; j++) {
        combineWith(workspace, V, C.columns(j), X.columns(j));
        await monitor.pacer.breathe();
      }
    } else {
      await monitor.pacer.run(transformWith(workspace, V, C));
      workspace.copy(V.columns(0, C.cols), X);
    }
    return Array.from({ length: C.cols }, () => 1);
  }

  async gauge(transform: Transform, j: number): Promise<number> {
    const { scope } = this;
    const image = scope.allocate(this.dimension);
    await transform.applyInverted(scope.workspace, this.vectors(j, 1), image);
    const gauge = await norm(scope.workspace, image);
    scope.free(image);
    return gauge;
  }
}
