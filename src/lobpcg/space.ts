// The search space of LOBPCG: an orthonormal basis of [locked, X, P, W], and the pencil projected on it. The basis is
// orthonormal in the plain inner product, so B may be singular. No image under A or B is kept: residuals come from fresh
// products, which cost less than updating the images would, and gather no rounding errors.

import { combineWith, transformWith } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { beside, frobenius, orthonormalBasis, padded, scaled } from '../dense/packed-algebra.js';
import { hermitianEigen, pickColumns } from '../dense/projected.js';
import { orthonormalizeBlock, orthonormalizingChange, subtract } from '../krylov/svqb.js';
import { complex, ZERO } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Task } from '../problem/task.js';
import { definitePairs, type RitzPairs } from './ritz.js';

export interface Residual {
  /** ‖Ax − θBx‖ and ‖Bx‖, for a unit x. */
  norm: number;
  massNorm: number;
}

/** The point s of `definitePairs` lies below the lowest value by the spread of this many, and this share of the unit. */
const BELOW = { values: 8, share: 1e-10 };

export class LobpcgSpace {
  /** The leading columns that span converged vectors. They take part in every projection, but no restart moves them. */
  locked: number = 0;
  size: number = 0;
  /** The columns after the locked ones that span the last Ritz vectors. */
  private current: number = 0;
  private A: PackedMatrix;
  private B: PackedMatrix;
  private storage: Block;
  /** The basis after the locked columns is those of the storage times this, between an expansion and its restart. */
  private pending: PackedMatrix | undefined;
  /** Whether the last expansion did. The next is then likely to, and spares its first pass the products. */
  private tookTwoPasses: boolean = false;
  private work: Block;
  private lowest: number[] = [];
  private readonly scope: Scope;

  /** With `sense` −1 it holds −A, so that the wanted values are always the lowest. */
  constructor(
    private readonly task: Task,
    private readonly sense: 1 | -1,
  ) {
    const { size, field } = task.problem;
    this.scope = new Scope(task.workspace, field, 'wide');
    [this.storage, this.work] = [0, 1].map(() => this.scope.allocate(size, 0));
    this.A = this.B = new PackedMatrix(0, 0, field);
  }

  get basis(): Block {
    return this.storage.columns(0, this.size);
  }

  /** Makes room for a basis of so many columns, and for blocks of that width. */
  async reserve(cols: number, width: number): Promise<void> {
    const { pacer } = this.task.monitor;
    this.storage = await pacer.run(this.scope.widen(this.storage, cols, this.size));
    this.work = await pacer.run(this.scope.widen(this.work, width, 0));
  }

  /** Where the next columns are written, for `expand`. */
  next(count: number): Block {
    return this.storage.columns(this.size, count);
  }

  /** Where `residuals` leaves its result. */
  scratch(count: number): Block {
    return this.work.columns(0, count);
  }

  /** Takes in what is new in so many next columns, and gives the number of dimensions gained. A pass is one readback. */
  async expand(count: number): Promise<number> {
    const { workspace, monitor } = this.task;
    const { locked, size, scope } = this;
    if (this.pending) {
      await monitor.pacer.run(transformWith(workspace, this.storage.columns(locked, size - locked), this.pending));
      this.pending = undefined;
    }
    for (let pass = 0; count > 0 && pass < 2; pass++) {
      const images = pass > 0 || !this.tookTwoPasses;
      const [gram, ...columns] = await this.project(count, { gram: true, images });
      const change = orthonormalizingChange(gram, scope.roundoff);
      if (pass === 0) this.tookTwoPasses = !change?.isFinal;
      if (!change) break;
      if (change.isFinal) {
        this.extend(images ? columns : await this.project(count, { images: true }));
        this.postpone(gram, change.C);
        return count;
      }
      combineWith(workspace, this.storage.columns(0, size + count), change.C, this.scratch(count));
      workspace.copy(this.scratch(count), this.next(count));
    }
    const plain = { scope, pacer: monitor.pacer, applyMetric: (X: Block) => X };
    const added = (await orthonormalizeBlock(plain, this.basis, this.next(count), 0)).R.rows;
    this.extend(await this.project(added, { images: true }));
    return added;
  }

  /** The last columns of the basis become basis · C. Only their parts along locked vectors go now: the restart does the rest. */
  private postpone(gram: PackedMatrix, C: PackedMatrix): void {
    const { locked, size, storage } = this;
    subtract(
      this.scope,
      storage.columns(0, locked),
      gram.part(0, 0, locked, C.cols),
      storage.columns(size - C.cols, C.cols),
    );
    const change = PackedMatrix.identity(size, C.field);
    change.place(0, size - C.cols, C);
    this.changePencil(change);
    this.pending = change.part(locked, locked, size - locked, size - locked);
  }

  /** For the next columns W and the basis V: [V W]ᴴW if that is wanted, and then [V W]ᴴAW and, if there is a B, [V W]ᴴBW. */
  private async project(count: number, wanted: { gram?: boolean; images: boolean }): Promise<PackedMatrix[]> {
    const { problem, workspace } = this.task;
    const [whole, W, image] = [this.storage.columns(0, this.size + count), this.next(count), this.scratch(count)];
    const sums: Block[] = [];
    const sum = (X: Block): void => {
      sums.push(this.scope.allocate(whole.cols, count));
      workspace.inner(whole, X, sums[sums.length - 1], 'sesquilinear');
    };
    if (wanted.gram) sum(W);
    if (wanted.images) {
      await problem.apply(workspace, [complex(this.sense), ZERO], W, image);
      sum(image);
    }
    if (wanted.images && problem.hasB) {
      await problem.applyB(workspace, W, image);
      sum(image);
    }
    const columns = await workspace.read(...sums);
    for (const block of sums) this.scope.free(block);
    return columns;
  }

  /** Borders A, and B if there is one, with these new columns. */
  private extend([A, B]: PackedMatrix[]): void {
    const [old, size] = [this.size, A.rows];
    const extended = (H: PackedMatrix, column: PackedMatrix): PackedMatrix => {
      const whole = padded(H, size, size);
      whole.place(old, 0, product(column, PackedMatrix.identity(size, 'real'), 'adjoint'));
      whole.place(0, old, column);
      return whole;
    };
    [this.size, this.A] = [size, extended(this.A, A)];
    if (B) this.B = extended(this.B, B);
  }

  private changePencil(change: PackedMatrix): void {
    this.A = product(change, product(this.A, change), 'adjoint');
    if (this.task.problem.hasB) this.B = product(change, product(this.B, change), 'adjoint');
  }

  /** The Ritz pairs that the locked columns hold, then the others, each ascending. Nothing if the pencil has no lowest. */
  ritz(): RitzPairs | undefined {
    const pairs = this.ascendingPairs();
    if (!pairs) return undefined;
    const { values, vectors } = pairs;
    this.lowest = values.slice(0, BELOW.values);
    const outside = values.map(
      (_, j) => frobenius(vectors.part(this.locked, j, this.size - this.locked, 1)) / frobenius(vectors.columns(j)),
    );
    const ranked = [...values.keys()].sort((i, j) => outside[i] - outside[j]);
    const order = [ranked.slice(0, this.locked), ranked.slice(this.locked)].flatMap((part) =>
      part.sort((i, j) => i - j),
    );
    return { values: order.map((j) => values[j]), vectors: pickColumns(vectors, order) };
  }

  /**
   * The locally optimal restart (Knyazev 2001), on an orthonormal basis (Hetmaniuk and Lehoucq 2006). It keeps `count` Ritz
   * vectors after the locked ones, and for those at the places `moving`, the step that led to them. Gives the new
   * coordinates of the locked and the kept pairs.
   */
  async restart({ values, vectors }: RitzPairs, count: number, moving: readonly number[]): Promise<RitzPairs> {
    const { locked, size, task } = this;
    const X = vectors.part(locked, locked, size - locked, count);
    const steps = pickColumns(
      X,
      moving.map((j) => j - locked).filter((j) => j < count),
    );
    steps.place(0, 0, new PackedMatrix(this.current, steps.cols, steps.field));
    const C = orthonormalBasis(beside(X, steps), Math.sqrt(Number.EPSILON));
    const stored = this.pending ? product(this.pending, C) : C;
    await task.monitor.pacer.run(transformWith(task.workspace, this.storage.columns(locked, size - locked), stored));
    this.pending = undefined;
    const change = padded(PackedMatrix.identity(locked, C.field), size, locked + C.cols);
    change.place(locked, locked, C);
    this.changePencil(change);
    [this.size, this.current] = [change.cols, Math.min(count, C.cols)];
    const kept = product(change, vectors.columns(0, locked + count), 'adjoint');
    for (let j = 0; j < kept.cols; j++) kept.place(0, j, scaled(1 / frobenius(kept.columns(j)), kept.columns(j)));
    return { values: values.slice(0, kept.cols), vectors: kept };
  }

  /** Puts Ax − θBx in `scratch`, for the first `count` pairs of a restart that are not locked. */
  async residuals({ values, vectors }: RitzPairs, count: number): Promise<Residual[]> {
    const { problem, workspace } = this.task;
    const { locked } = this;
    const R = this.scratch(count);
    // A matrix's Ritz vectors are the columns themselves, but for their signs and what they have along locked ones.
    const isFormed = problem.hasB || locked > 0;
    const X = isFormed ? this.next(count) : this.storage.columns(0, count);
    const spanning = locked + this.current;
    if (isFormed)
      combineWith(workspace, this.storage.columns(0, spanning), vectors.part(0, locked, spanning, count), X);
    const squares = this.scope.allocate(2, count);
    const measure = (Y: Block, row: number, j: number): void =>
      workspace.inner(Y, Y, squares.part(row, j, 1, 1), 'sesquilinear');
    if (problem.hasB) await problem.applyB(workspace, X, R);
    for (let j = 0; j < count; j++) {
      if (problem.hasB) measure(R.columns(j), 1, j);
      const source = problem.hasB ? R : X;
      workspace.axpby(-values[locked + j] * (problem.hasB ? 1 : problem.norms[1]), source.columns(j), 0, R.columns(j));
    }
    await problem.apply(workspace, [complex(this.sense), ZERO], X, R, false, 1);
    for (let j = 0; j < count; j++) measure(R.columns(j), 0, j);
    const [sums] = await workspace.read(squares);
    this.scope.free(squares);
    return Array.from({ length: count }, (_, j) => ({
      norm: Math.sqrt(sums.get(0, j).re),
      massNorm: problem.hasB ? Math.sqrt(sums.get(1, j).re) : problem.norms[1],
    }));
  }

  /** Locks so many more of the vectors of the last restart. */
  lock(count: number): void {
    [this.locked, this.current] = [this.locked + count, this.current - count];
  }

  /** Ends the search: the basis becomes these vectors. */
  async extract(coordinates: PackedMatrix): Promise<Block> {
    const { workspace, monitor } = this.task;
    if (coordinates.cols > 0)
      await monitor.pacer.run(transformWith(workspace, this.storage.columns(0, coordinates.rows), coordinates));
    this.scope.free(this.work);
    return this.storage.columns(0, coordinates.cols);
  }

  private ascendingPairs(): RitzPairs | undefined {
    const { problem } = this.task;
    if (!problem.hasB) {
      const { values, vectors } = hermitianEigen(this.A);
      return { values: Array.from(values, (value) => value / problem.norms[1]), vectors };
    }
    const [first = 0, last = problem.typicalValue] = [this.lowest[0], this.lowest.at(-1)];
    const margin = last - first + Math.abs(first) / 2 + BELOW.share * problem.typicalValue;
    return definitePairs(this.A, this.B, first - margin, margin);
  }
}
