// A block Lanczos decomposition Op V = VH + NC of Op = (A − σB)⁻¹B, for a Hermitian pencil (Grimes, Lewis and Simon
// 1994). Op is self-adjoint in xᴴMy, where the metric M is a semidefinite B or else a definite A. The locked vectors, V
// and the next block N lie side by side, and are orthonormal in that product.

import { innerProducts, randomize, transformWith } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { frobenius, minus, padded, scaled } from '../dense/packed-algebra.js';
import { hermitianEigen, pickColumns } from '../dense/projected.js';
import { orthonormalizeBlock, subtract } from '../krylov/svqb.js';
import { complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Inverse } from '../problem/factors.js';
import type { Task } from '../problem/task.js';

export type Metric = 'A' | 'B';

export interface RitzPairs {
  /** The eigenvalues μ of H, and its eigenvectors S. */
  values: Float64Array;
  S: PackedMatrix;
  /** CS, whose columns have the norms of the residuals. */
  coupling: PackedMatrix;
}

/** The coordinates of Op x / μ in [V N], for the chosen Ritz vectors x. */
export function purified({ values, S, coupling }: RitzPairs, chosen: readonly number[]): PackedMatrix {
  const coordinates = padded(pickColumns(S, chosen), S.rows + coupling.rows);
  for (const [i, j] of chosen.entries()) coordinates.place(S.rows, i, scaled(1 / values[j], coupling.columns(j)));
  return coordinates;
}

export class LanczosDecomposition {
  locked: number = 0;
  /** The columns of V, and of N. With none in N, V spans an invariant subspace. */
  size: number = 0;
  width: number = 0;
  private H: PackedMatrix;
  private C: PackedMatrix;
  /** The first column of V that is coupled to N. */
  private coupled: number = 0;
  private storage: Block;
  /** M times the last block that was orthonormalised, and room for as much again. */
  private images: Block;
  private inverse!: Inverse;
  private readonly scope: Scope;

  constructor(
    private readonly task: Task,
    private readonly metric: Metric,
  ) {
    const { size, field } = task.problem;
    this.scope = new Scope(task.workspace, field, 'wide');
    [this.storage, this.images] = [0, 1].map(() => this.scope.allocate(size, 0));
    this.H = this.C = new PackedMatrix(0, 0, field);
  }

  columns(first: number, count: number): Block {
    return this.storage.columns(first, count);
  }

  /** Makes room for so many columns in all. */
  async reserve(cols: number): Promise<void> {
    this.storage = await this.task.monitor.pacer.run(this.scope.widen(this.storage, cols, this.locked));
  }

  /** Starts from a random block. Each `purification` applies Op to it, which removes a grade of infinite eigenvectors. */
  async begin(inverse: Inverse, width: number, maxSize: number, purifications: number): Promise<void> {
    const { workspace, random, problem } = this.task;
    [this.inverse, this.size, this.coupled, this.width] = [inverse, 0, 0, width];
    await this.reserve(this.locked + Math.min(maxSize, problem.size) + 2 * width);
    this.images = await this.task.monitor.pacer.run(this.scope.widen(this.images, width, 0));
    for (let j = 0; j < width; j++) randomize(workspace, this.storage.columns(this.locked + j), random);
    for (let pass = 0; pass <= purifications && this.width > 0; pass++) {
      const N = this.columns(this.locked, this.width);
      if (pass > 0) workspace.copy(await this.applyOperator(N, this.columns(this.locked + this.width, this.width)), N);
      this.width = (await this.orthonormalize(this.locked, this.width, 0)).R.rows;
    }
    [this.H, this.C] = [new PackedMatrix(0, 0, problem.field), new PackedMatrix(this.width, 0, problem.field)];
  }

  /** Moves N into V, and finds the next N. */
  async step(): Promise<void> {
    const {
      locked,
      size,
      width,
      coupled,
      task: { workspace, problem },
    } = this;
    const N = this.columns(locked + size, width);
    const W = await this.applyOperator(N, this.columns(locked + size + width, width));
    // The three-term recurrence takes out what is large, and one pass over the whole basis what rounding has left.
    const column = padded(product(this.C, PackedMatrix.identity(width, 'real'), 'adjoint'), size + width);
    column.place(size, 0, await innerProducts(workspace, this.imageOf(N), W, 'sesquilinear'));
    const recent = size + width - coupled;
    subtract(this.scope, this.columns(locked + coupled, recent), column.part(coupled, 0, recent, width), W);
    const { along, R } = await this.orthonormalize(locked + size + width, width, frobenius(column));
    const diagonal = minus(column.part(size, 0, width, width), -1, along.part(locked + size, 0, width, width));

    this.H = padded(this.H, size + width, size + width);
    this.H.place(size, 0, this.C);
    this.H.place(
      size,
      size,
      scaled(0.5, minus(diagonal, -1, product(diagonal, PackedMatrix.identity(width, 'real'), 'adjoint'))),
    );
    this.C = new PackedMatrix(R.rows, size + width, problem.field);
    this.C.place(0, size, R);
    [this.coupled, this.size, this.width] = [size, size + width, R.rows];
  }

  ritz(): RitzPairs {
    const { values, vectors: S } = hermitianEigen(this.H);
    return { values, S, coupling: product(this.C, S) };
  }

  /** A thick restart (Wu and Simon 2000): V becomes the chosen Ritz vectors. */
  async restart({ values, S, coupling }: RitzPairs, chosen: readonly number[]): Promise<void> {
    const {
      locked,
      size,
      width,
      task: { workspace, monitor },
    } = this;
    await monitor.pacer.run(transformWith(workspace, this.columns(locked, size), pickColumns(S, chosen)));
    for (let j = 0; j < width; j++)
      workspace.copy(this.columns(locked + size + j, 1), this.columns(locked + chosen.length + j, 1));
    this.H = new PackedMatrix(chosen.length, chosen.length, S.field);
    for (const [i, j] of chosen.entries()) this.H.set(i, i, complex(values[j]));
    [this.C, this.size, this.coupled] = [pickColumns(coupling, chosen), chosen.length, 0];
  }

  /**
   * Locks Op x / μ for the chosen Ritz vectors x, which the decomposition gives for free (Ericsson and Ruhe 1980), and
   * which has a far smaller residual in a stiff problem. With `isExplicit` it is solved for, which also removes what
   * rounding has left along the null space of B. `begin` must follow before `step`.
   */
  async lock(ritz: RitzPairs, chosen: readonly number[], isExplicit: boolean): Promise<void> {
    const {
      locked,
      size,
      width,
      task: { workspace, monitor },
    } = this;
    const coordinates = purified(ritz, chosen);
    if (chosen.length > 0)
      await monitor.pacer.run(transformWith(workspace, this.columns(locked, size + width), coordinates));
    const panel = this.images.cols;
    for (let first = 0; isExplicit && first < chosen.length; first += panel) {
      const X = this.columns(locked + first, Math.min(panel, chosen.length - first));
      const W = this.columns(locked + chosen.length, X.cols);
      await this.applyMetric(X);
      await this.applyOperator(X, W);
      for (let j = 0; j < X.cols; j++) workspace.copy(W.columns(j), X.columns(j), 1 / ritz.values[chosen[first + j]]);
    }
    // A solve magnifies the error along nearer eigenvectors, and a large correction leaves the vectors oblique.
    const isOblique = frobenius(coordinates.part(size, 0, width, chosen.length)) ** 2 > this.scope.roundoff;
    for (let j = 0; (isExplicit || isOblique) && j < chosen.length; j++) await this.orthonormalize(locked + j, 1, 0);
    [this.locked, this.size, this.width] = [locked + chosen.length, 0, 0];
  }

  release(): void {
    this.scope.release();
  }

  /** MX, for the block that was last orthonormalised or multiplied. */
  private imageOf(X: Block): Block {
    return this.metric === 'B' && !this.task.problem.hasB ? X : this.images.columns(0, X.cols);
  }

  private async applyMetric(X: Block): Promise<Block> {
    const { problem, workspace } = this.task;
    const image = this.imageOf(X);
    if (image !== X)
      await (this.metric === 'A' ? problem.applyA(workspace, X, image) : problem.applyB(workspace, X, image));
    return image;
  }

  /** Y ← Op X, where MX is at hand. */
  private async applyOperator(X: Block, Y: Block): Promise<Block> {
    const { problem, workspace, monitor } = this.task;
    monitor.countMatvecs(problem.field, X);
    if (this.metric === 'A') await problem.applyB(workspace, X, Y);
    await this.inverse.apply(workspace, this.metric === 'A' ? Y : this.imageOf(X), Y);
    return Y;
  }

  /** The block at column `first`. `scale` is its size before any projection. */
  private orthonormalize(first: number, count: number, scale: number): Promise<Record<'along' | 'R', PackedMatrix>> {
    const basis = { scope: this.scope, pacer: this.task.monitor.pacer, applyMetric: (X: Block) => this.applyMetric(X) };
    return orthonormalizeBlock(basis, this.columns(0, first), this.columns(first, count), scale);
  }
}
