// The compact Krylov basis of a matrix polynomial (TOAR: Lu, Su and Bai 2016; Kressner and Roman 2014).
//
// The companion form of P has the eigenvectors (x, τx, …, τᵈ⁻¹x), where τ = λ/γ for a scale γ. With s = σ/γ, its
// shift-and-invert operator, whose eigenvalues are μ = 1/(λ − σ), takes z to the y with
//
//   y₁ = −P(σ)⁻¹ Σᵢ γⁱ⁻¹Aᵢ Σₗ sⁱ⁻ˡzₗ  (1 ≤ l ≤ i ≤ d),     yᵢ₊₁ = syᵢ + zᵢ/γ.
//
// A step brings only one new vector of length n, so all the blocks of m Krylov vectors lie in the span of about m + d
// orthonormal columns U. A Krylov vector is held as its coordinates (g₁, …, g_d), with zᵢ = Ugᵢ.
import { combineWith, norm, randomize, transformWith, upload } from '../backend/blocks.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { minus, padded, scaled } from '../dense/packed-algebra.js';
import { rangeOf } from '../dense/range.js';
import { abs, type Complex, ONE, scale, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Inverse } from '../problem/factors.js';
import { powersOf } from '../problem/split-form.js';
import type { Task } from '../problem/task.js';
import type { KrylovBasis } from './basis.js';
import type { Transform } from './transform.js';

/**
 * In units of round-off: a direction of U that holds less than this of every Krylov vector is dropped. On NLEVP's
 * damped_gyro rounding leaves about 10 in such directions, and a cutoff at that level doubles U within 100 restarts.
 */
const NEGLIGIBLE = 64;

export class TwoLevelBasis implements KrylovBasis {
  /** The coordinates: d blocks, one under another, each with a row for every column of U. */
  V: Block;
  private U: Block;
  /** The columns of U in use. One that brought nothing new is zero, and has no coordinates. */
  private rank: number = 0;
  private readonly degree: number;
  private readonly orthonormalizer: Orthonormalizer;
  /** Column i − 1 holds the weights of z₁, …, z_d in what Aᵢ multiplies in a step. */
  private readonly stepWeights: Block;
  /** d long vectors. */
  private readonly work: Block;
  private formed: Block;

  /** `unit` is γ. The transform that it is used with must have this pole. */
  constructor(
    private readonly task: Task,
    private readonly scope: Scope,
    private readonly pole: Complex,
    private readonly unit: number,
  ) {
    const { size, degree } = task.problem;
    this.degree = degree;
    [this.V, this.U, this.formed] = [0, size, size].map((rows) => scope.allocate(rows, 0));
    this.work = scope.reserve(size, degree);
    this.orthonormalizer = new Orthonormalizer(scope, scope.roundoff);
    const weights = new PackedMatrix(degree, degree, scope.field);
    const powers = powersOf(pole, degree - 1);
    for (let i = 0; i < degree; i++) for (let l = 0; l <= i; l++) weights.set(l, i, scale(powers[i - l], -(unit ** l)));
    this.stepWeights = scope.upload(weights);
  }

  async reserve(cols: number, used: number): Promise<void> {
    if (cols > this.V.cols) await this.repack(cols, Math.min(used, this.V.cols));
  }

  async start(_: Transform, j: number, fill?: (x: Block) => void): Promise<void> {
    const { workspace, random } = this.task;
    await this.makeRoom(fill ? 1 : this.degree, j);
    workspace.axpby(0, this.V.columns(j), 0, this.V.columns(j));
    for (let i = 0; i < (fill ? 1 : this.degree); i++) {
      const x = this.U.columns(this.rank);
      if (fill) fill(x);
      else randomize(workspace, x, random);
      this.append(i, j);
    }
  }

  async apply(transform: Transform, j: number): Promise<void> {
    await this.makeRoom(1, j + 1);
    const { scope, degree, rank, work, U, V } = this;
    const { workspace, problem, monitor } = this.task;
    const small = scope.allocate(rank, 2 * degree);
    const [blocks, mixed] = [small.columns(0, degree), small.columns(degree, degree)];
    for (let i = 0; i < degree; i++) workspace.copy(this.block(i, j, 1), blocks.columns(i));
    workspace.combine(1, blocks, this.stepWeights, 0, mixed);
    workspace.combine(1, U.columns(0, rank), mixed, 0, work);
    scope.free(small);

    const x = U.columns(rank);
    await monitor.pacer.breathe();
    monitor.countMatvecs(problem.field, x);
    for (let i = 0; i < degree; i++) problem.form.applyTerm(workspace, i + 1, ONE, work.columns(i), i > 0 ? 1 : 0, x);
    await (transform.inverse as Inverse).apply(workspace, x, x);

    workspace.axpby(0, V.columns(j + 1), 0, V.columns(j + 1));
    this.append(0, j + 1);
    for (let i = 1; i < degree; i++) {
      const y = this.block(i, j + 1, 1);
      workspace.axpby(1 / this.unit, this.block(i - 1, j, 1), 0, y);
      workspace.axpby(scale(this.pole, 1 / this.unit), this.block(i - 1, j + 1, 1), 1, y);
    }
  }

  vectors(first: number, count: number): Block {
    const { scope, U } = this;
    scope.free(this.formed);
    this.formed = scope.allocate(U.rows, count);
    scope.workspace.combine(1, U.columns(0, this.rank), this.block(0, first, count), 0, this.formed);
    return this.formed;
  }

  /** For the first block x of z, P(λ)x = −(b/μ) Σ Aᵢcᵢ, with c₀ = v₁ and cᵢ = λcᵢ₋₁ − γⁱ⁻¹(λ − σ)vᵢ. */
  async gauge(_: Transform, j: number, value: Complex): Promise<number> {
    const { scope, degree, rank, U } = this;
    const { workspace, problem, monitor } = this.task;
    const [g] = await workspace.read(this.V.columns(j));
    const blocks = new PackedMatrix(U.cols, degree, g.field, g.data).part(0, 0, rank, degree);
    const coordinates = [blocks.columns(0)];
    for (let i = 0; i < degree; i++) {
      const weight = scale(sub(value, this.pole), this.unit ** i);
      coordinates.push(minus(scaled(value, coordinates[i]), weight, blocks.columns(i)));
    }
    const pair = workspace.allocate(U.rows, 2, coordinates[degree].field, scope.precision);
    const [x, residual] = [pair.columns(0), pair.columns(1)];
    monitor.countMatvecs(problem.field, x);
    for (let i = 0; i <= degree; i++) {
      combineWith(workspace, U.columns(0, rank), coordinates[i], x);
      problem.form.applyTerm(workspace, i, ONE, x, i > 0 ? 1 : 0, residual);
    }
    const length = await norm(workspace, residual);
    workspace.free(pair);
    return length * Math.hypot(...powersOf(scale(value, 1 / this.unit), degree - 1).map(abs));
  }

  /** Block i of some columns of V, without the rows that are not in use. */
  private block(i: number, first: number, count: number): Block {
    return this.V.part(i * this.U.cols, first, this.rank, count);
  }

  /** Takes the next column of U into use, and makes the vector that it held block i of column j. */
  private append(i: number, j: number): void {
    this.rank++;
    this.orthonormalizer.append(this.U, this.rank - 1, this.block(i, j, 1));
  }

  private async makeRoom(more: number, used: number): Promise<void> {
    if (this.rank + more > this.U.cols) await this.repack(this.V.cols, used);
  }

  /**
   * Cuts U down to the span of the first `used` vectors' blocks, and leaves room for `cols` vectors. The rank is
   * measured, not assumed: locking and fresh start vectors raise it above that of a Krylov sequence.
   */
  private async repack(cols: number, used: number): Promise<void> {
    const { scope, degree, rank } = this;
    const { workspace, monitor } = this.task;
    const [G] = await workspace.read(this.V.columns(0, used));
    const blocks = new PackedMatrix(this.U.cols, degree * used, G.field, G.data).part(0, 0, rank, degree * used);
    const Q = rangeOf(blocks, NEGLIGIBLE * scope.roundoff);
    await monitor.pacer.run(transformWith(workspace, this.U.columns(0, rank), Q));
    this.rank = Q.cols;
    this.U = await monitor.pacer.run(scope.widen(this.U, this.rank + cols - used + degree, this.rank));
    const { data } = padded(product(Q, blocks, 'adjoint'), this.U.cols);
    scope.free(this.V);
    this.V = scope.allocate(degree * this.U.cols, cols);
    upload(workspace, this.V.columns(0, used), new PackedMatrix(this.V.rows, used, G.field, data));
  }
}
