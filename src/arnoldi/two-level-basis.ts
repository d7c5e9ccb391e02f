// The compact Krylov basis of a linearisation: TOAR for a polynomial (Lu, Su and Bai 2016; Kressner and Roman 2014), and
// CORK for a rational problem (Van Beeumen, Meerbergen and Michiels 2015).
//
// A Krylov vector is a matrix Z with d columns, its blocks, and a step of linearization.ts brings only one new vector of
// length n. So all the blocks of m Krylov vectors lie in the span of about m + d orthonormal columns U, and a vector is
// held as its coordinates G, with Z = UG. The few rows that terms of low rank keep follow those as they are.
import { combineWith, norm, randomize, transformWith, upload } from '../backend/blocks.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { beside, frobenius, minus, padded, scaled } from '../dense/packed-algebra.js';
import { rangeOf } from '../dense/range.js';
import { abs, type Complex, ONE, scale, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Inverse } from '../problem/factors.js';
import { powersOf } from '../problem/split-form.js';
import type { Task } from '../problem/task.js';
import type { KrylovBasis } from './basis.js';
import type { Linearization } from './linearization.js';
import type { Sketch } from './sketch.js';
import type { Transform } from './transform.js';

type LowRank = NonNullable<Linearization['lowRank']>;

/**
 * In units of round-off: a direction of U that holds less than this of every Krylov vector is dropped. On NLEVP's
 * damped_gyro rounding leaves about 10 in such directions, and a cutoff at that level doubles U within 100 restarts.
 */
const NEGLIGIBLE = 64;

/** A random start vector has this many independent blocks at most. Each takes a column of U. */
const MOST_RANDOM_BLOCKS = 8;

export class TwoLevelBasis implements KrylovBasis {
  /** The coordinates: d blocks, one under another, each with a row for every column of U. Then the part of low rank. */
  V: Block;
  readonly dimension: number;
  private U: Block;
  /** The columns of U in use. One that brought nothing new is zero, and has no coordinates. */
  private rank: number = 0;
  private readonly degree: number;
  /** The rows of V that the part of low rank takes. */
  private readonly tail: number;
  private readonly orthonormalizer: Orthonormalizer;
  /** W, and [K b]ᵀ. */
  private readonly stepWeights: Block;
  private readonly recurrence: Block;
  /** A long vector for each term of a step. */
  private readonly work: Block;
  private formed: Block;

  /**
   * The transform that it is used with must have the linearisation's pole. U is compressed once it has `slack` columns
   * more than the vectors in use. A part of low rank, or a sketch for U, needs the host as workspace.
   */
  constructor(
    private readonly task: Task,
    private readonly scope: Scope,
    private readonly linearization: Linearization,
    private readonly slack: number = Number.NEGATIVE_INFINITY,
    private readonly longSketch?: Sketch,
  ) {
    const { size } = task.problem;
    const { K, b, W, lowRank } = linearization;
    this.degree = K.rows;
    this.tail = lowRank ? lowRank.rows.length * lowRank.K.rows : 0;
    this.dimension = size * this.degree + this.tail;
    [this.V, this.U, this.formed] = [this.tail, size + (longSketch?.rows ?? 0), size].map((rows) =>
      scope.allocate(rows, 0),
    );
    this.work = scope.reserve(size, Math.max(1, W.cols));
    this.orthonormalizer = new Orthonormalizer(scope, scope.roundoff);
    this.stepWeights = scope.upload(W);
    this.recurrence = scope.upload(
      product(PackedMatrix.identity(K.rows + 1, K.field), beside(K, b), 'none', 'transpose'),
    );
  }

  async reserve(cols: number, used: number): Promise<void> {
    if (cols > this.V.cols) await this.repack(cols, Math.min(used, this.V.cols));
  }

  /** From a given x it makes xbᵀ, which is what an eigenvector near the pole looks like. */
  async start(_: Transform, j: number, fill?: (x: Block) => void): Promise<void> {
    const { workspace, random } = this.task;
    const fresh = fill ? 1 : Math.min(this.degree, MOST_RANDOM_BLOCKS);
    await this.makeRoom(fresh, j);
    const { V, linearization } = this;
    workspace.axpby(0, V.columns(j), 0, V.columns(j));
    if (fill) {
      fill(this.long(this.rank));
      return this.advance(undefined, j);
    }
    for (let i = 0; i < this.degree; i++) {
      if (i < fresh) {
        randomize(workspace, this.long(this.rank), random);
        await this.append(this.coordinatesOf(i, j));
      } else workspace.axpby(random.next(), this.block(i - fresh, j, 1), 0, this.block(i, j, 1));
    }
    if (linearization.lowRank) randomize(workspace, this.tailOf(j), random);
  }

  async apply(transform: Transform, j: number): Promise<void> {
    await this.makeRoom(1, j + 1);
    const { scope, degree, rank, work, V } = this;
    const { workspace, problem, monitor } = this.task;
    const { terms, lowRank } = this.linearization;
    const small = scope.allocate(rank, degree + terms.length);
    const [blocks, mixed] = [small.columns(0, degree), small.columns(degree, terms.length)];
    for (let i = 0; i < degree; i++) workspace.copy(this.block(i, j, 1), blocks.columns(i));
    workspace.combine(1, blocks, this.stepWeights, 0, mixed);
    workspace.combine(1, this.long(0, rank), mixed, 0, work.columns(0, terms.length));
    scope.free(small);

    const x = this.long(rank);
    await monitor.pacer.breathe();
    monitor.countMatvecs(problem.field, x);
    if (terms.length === 0) workspace.axpby(0, x, 0, x);
    for (const [k, i] of terms.entries()) problem.form.applyTerm(workspace, i, ONE, work.columns(k), k > 0 ? 1 : 0, x);
    if (lowRank) this.addLowRankTerms(lowRank, j, x);
    await (transform.inverse as Inverse).apply(workspace, x, x);
    workspace.axpby(0, V.columns(j + 1), 0, V.columns(j + 1));
    await this.advance(j, j + 1);
  }

  /** Takes the largest block of each. */
  async form(C: PackedMatrix, X: Block): Promise<number[]> {
    const { workspace, monitor } = this.task;
    const G = product((await workspace.read(this.V.columns(0, C.rows)))[0], C);
    const ratios: number[] = [];
    for (let j = 0; j < C.cols; j++) {
      const blocks = Array.from({ length: this.degree }, (_, i) => G.part(i * this.U.cols, j, this.rank, 1));
      const lengths = blocks.map(frobenius);
      const largest = Math.max(...lengths);
      combineWith(workspace, this.long(0, this.rank), blocks[lengths.indexOf(largest)], X.columns(j));
      ratios.push(Math.hypot(...lengths) / largest);
      await monitor.pacer.breathe();
    }
    return ratios;
  }

  vectors(first: number, count: number): Block {
    const { scope } = this;
    scope.free(this.formed);
    this.formed = scope.allocate(this.work.rows, count);
    scope.workspace.combine(1, this.long(0, this.rank), this.block(0, first, count), 0, this.formed);
    return this.formed;
  }

  /** Of a companion form alone. For the first block x of z, P(λ)x = −(b/μ) Σ Aᵢcᵢ, with c₀ = v₁ and cᵢ = λcᵢ₋₁ − γⁱ⁻¹(λ − σ)vᵢ. */
  async gauge(transform: Transform, j: number, value: Complex): Promise<number> {
    const { scope, degree, rank, U } = this;
    const { unit = 1 } = this.linearization;
    const { workspace, problem, monitor } = this.task;
    const [g] = await workspace.read(this.V.columns(j));
    const blocks = new PackedMatrix(U.cols, degree, g.field, g.data).part(0, 0, rank, degree);
    const coordinates = [blocks.columns(0)];
    for (let i = 0; i < degree; i++) {
      const weight = scale(sub(value, transform.pole as Complex), unit ** i);
      coordinates.push(minus(scaled(value, coordinates[i]), weight, blocks.columns(i)));
    }
    const pair = workspace.allocate(this.work.rows, 2, coordinates[degree].field, scope.precision);
    const [x, residual] = [pair.columns(0), pair.columns(1)];
    monitor.countMatvecs(problem.field, x);
    for (let i = 0; i <= degree; i++) {
      combineWith(workspace, this.long(0, rank), coordinates[i], x);
      problem.form.applyTerm(workspace, i, ONE, x, i > 0 ? 1 : 0, residual);
    }
    const length = await norm(workspace, residual);
    workspace.free(pair);
    return length * Math.hypot(...powersOf(scale(value, 1 / unit), degree - 1).map(abs));
  }

  /** Block i of some columns of V, without the rows that are not in use. */
  private block(i: number, first: number, count: number): Block {
    return this.V.part(i * this.U.cols, first, this.rank, count);
  }

  /** Where block i of column j goes once U has one more column. */
  private coordinatesOf(i: number, j: number): Block {
    return this.V.part(i * this.U.cols, j, this.rank + 1, 1);
  }

  private tailOf(j: number): Block {
    return this.V.part(this.V.rows - this.tail, j, this.tail, 1);
  }

  /** The part of low rank of column j, valid until the next allocation. */
  private lowRankPart({ rows, K }: LowRank, j: number): PackedMatrix {
    return new PackedMatrix(rows.length, K.rows, 'complex', this.task.problem.form.host.view(this.tailOf(j), 0));
  }

  /** x ← x + Σ AᵢZwᵢ over the terms of low rank, for the Z of column j. */
  private addLowRankTerms(lowRank: LowRank, j: number, x: Block): void {
    const { workspace, problem } = this.task;
    const mixed = product(this.lowRankPart(lowRank, j).clone(), lowRank.W);
    const spread = this.work.columns(0);
    workspace.axpby(0, spread, 0, spread);
    for (const [k, i] of lowRank.terms.entries()) {
      const entries = new PackedMatrix(x.rows, 1, 'complex', problem.form.host.view(spread, 0));
      for (const [place, row] of lowRank.rows.entries()) entries.set(row, 0, mixed.get(place, k));
      problem.form.applyTerm(workspace, i, ONE, spread, 1, x);
    }
  }

  /** Column `to` ← ybᵀ + ZKᵀ, with y the next column of U, and Z column `from` or else zero. */
  private async advance(from: number | undefined, to: number): Promise<void> {
    const { scope, degree, rank } = this;
    const { workspace, problem } = this.task;
    const { lowRank } = this.linearization;
    if (lowRank) {
      const y = new PackedMatrix(problem.size, 1, 'complex', problem.form.host.view(this.long(rank), 0));
      const both = new PackedMatrix(lowRank.rows.length, lowRank.K.rows + 1, 'complex');
      if (from !== undefined) both.place(0, 0, this.lowRankPart(lowRank, from));
      for (const [place, row] of lowRank.rows.entries()) both.set(place, lowRank.K.rows, y.get(row));
      const { data } = product(both, beside(lowRank.K, lowRank.b), 'none', 'transpose');
      workspace.write(this.tailOf(to), new PackedMatrix(this.tail, 1, 'complex', data));
    }
    const small = scope.allocate(rank + 1, 2 * degree + 1);
    await this.append(small.columns(degree));
    for (let i = 0; from !== undefined && i < degree; i++) workspace.copy(this.block(i, from, 1), small.columns(i));
    workspace.combine(1, small.columns(0, degree + 1), this.recurrence, 0, small.columns(degree + 1, degree));
    for (let i = 0; i < degree; i++) workspace.copy(small.columns(degree + 1 + i), this.block(i, to, 1));
    scope.free(small);
  }

  /** Takes the next column of U into use. `g` gets the coordinates of the vector that it held. */
  private append(g: Block): void | Promise<void> {
    const { U, longSketch, scope } = this;
    return longSketch
      ? longSketch.append(U, this.rank++, g, scope.roundoff)
      : this.orthonormalizer.append(U, this.rank++, g);
  }

  /** Columns of U, without their sketches. */
  private long(first: number, count: number = 1): Block {
    return this.U.part(0, first, this.work.rows, count);
  }

  private async makeRoom(more: number, used: number): Promise<void> {
    if (this.rank + more > this.U.cols) await this.repack(this.V.cols, used);
  }

  /**
   * Cuts U down to the span of the first `used` vectors' blocks, and leaves room for `cols` vectors. The rank is
   * measured, not assumed: locking and fresh start vectors raise it above that of a Krylov sequence.
   */
  private async repack(cols: number, used: number): Promise<void> {
    const { scope, degree, rank, tail } = this;
    const { workspace, monitor } = this.task;
    const [G, rest] = await workspace.read(
      this.V.part(0, 0, this.V.rows - tail, used),
      this.V.part(this.V.rows - tail, 0, tail, used),
    );
    let blocks = new PackedMatrix(this.U.cols, degree * used, G.field, G.data).part(0, 0, rank, degree * used);
    if (rank > used + this.slack) {
      const Q = rangeOf(blocks, NEGLIGIBLE * scope.roundoff);
      await monitor.pacer.run(transformWith(workspace, this.U.columns(0, rank), Q));
      [this.rank, blocks] = [Q.cols, product(Q, blocks, 'adjoint')];
    }
    const room = this.rank + cols - used + Math.min(degree, MOST_RANDOM_BLOCKS);
    this.U = await monitor.pacer.run(scope.widen(this.U, room, this.rank));
    const rows = degree * this.U.cols;
    scope.free(this.V);
    this.V = scope.allocate(rows + tail, cols);
    upload(
      workspace,
      this.V.part(0, 0, rows, used),
      new PackedMatrix(rows, used, G.field, padded(blocks, this.U.cols).data),
    );
    upload(workspace, this.V.part(rows, 0, tail, used), rest);
  }
}
