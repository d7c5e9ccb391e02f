// The matrices aA + bB + mM, applied and factored on the host. A, B and M are scaled by powers of two so that their
// typical rows are alike: whatever the caller's units, rates and parameters near 1 are then the natural ones.
import type { CpuBlock } from '../backend/cpu/block.js';
import type { CpuMatrix, CpuWorkspace } from '../backend/cpu/workspace.js';
import { hostOperator, type Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { abs, complex, ONE, reciprocalPowerOfTwo } from '../matrix/complex.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { largestModulus, symmetrySteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import {
  Combinations,
  each,
  eachInSteps,
  keyOf,
  NAMES,
  ONLY_A,
  type Triple,
  termsOf,
  type Weights,
  withoutZeros,
} from './combinations.js';
import { FactorStore, type Work } from './factor-store.js';
import { largestRatio, type RowSizes, rowSizes, typicalRatio } from './row-sizes.js';

/** The operator S for the pole 0, and (I − σS)⁻¹ for any other pole σ. */
export type Resolvents = (pole: number) => Operator;

type Host = Pick<CpuWorkspace, 'heap' | 'storeSteps'> & Workspace;

/** The columns that are brought into the heap at once, and the entries in them if they are long. */
const PANEL = 16;
const PANEL_ENTRIES: number = 2 ** 20;

export class Family {
  size!: number;
  scales!: Triple<number>;
  /** Whether M has a row of zeros, and so the pencil has infinite eigenvalues. */
  hasConstraints!: boolean;
  private sizes!: Triple<RowSizes>;
  private norms!: Triple<number>;
  private stored!: Triple<CpuMatrix>;
  private combinations!: Combinations;
  private factors!: FactorStore;
  /** The last sum of several that was multiplied by, as one matrix. */
  private assembled: { key: string; matrix: CpuMatrix } | undefined;

  private constructor(
    readonly host: Host,
    readonly monitor: Monitor,
    private readonly work: Work,
  ) {}

  static *of(
    matrices: Triple<SparseMatrix>,
    host: Host,
    monitor: Monitor,
    work: Work,
    threads?: number,
  ): Steps<Family> {
    const family = new Family(host, monitor, work);
    yield* family.measure(matrices);
    const scaled = yield* eachInSteps((name) => withoutZeros(matrices[name], family.scales[name]));
    family.stored = yield* eachInSteps((name) => host.storeSteps(scaled[name], 1));
    family.combinations = yield* Combinations.of(scaled);
    const symmetries = yield* eachInSteps((name) => symmetrySteps(scaled[name]));
    const symmetry = NAMES.every((name) => symmetries[name].symmetric) ? 'symmetric' : 'general';
    // M alone keeps its own pattern, which is often far sparser than the union.
    const { M } = scaled;
    const matrixOf = (weights: Weights): Steps<SparseMatrix> =>
      weights.a === 0 && weights.b === 0 ? withoutZeros(M, weights.m.re) : family.combinations.sum(weights);
    family.factors = new FactorStore({ heap: host.heap, threads, pacer: monitor.pacer, work, symmetry, matrixOf });
    return family;
  }

  /** What turns a parameter of this family into the caller's. */
  get parameterUnit(): number {
    return this.scales.B / this.scales.A;
  }

  /** What turns an eigenvalue of this family into the caller's. */
  get rateUnit(): number {
    return this.scales.M / this.scales.A;
  }

  /** The typical and the largest ratio of a row of |A| + |pB| to its row of |M|. With a diagonal M that bounds |μ|. */
  ratesAt(p: number): { typical: number; fastest: number } {
    const { A, B, M } = this.sizes;
    const rows = A.map((size, i) => size + Math.abs(p) * B[i]);
    return { typical: typicalRatio(rows, M), fastest: largestRatio(rows, M) };
  }

  /** Those of |A| + rate·|M|. */
  rowSizesAt(rate: number): RowSizes {
    return this.sizes.A.map((size, i) => size + rate * this.sizes.M[i]);
  }

  /** A bound on the ∞-norm of aA + bB + mM. */
  magnitude({ a, b, m }: Weights): number {
    return Math.abs(a) * this.norms.A + Math.abs(b) * this.norms.B + abs(m) * this.norms.M;
  }

  /** Y ← (aA + bB + mM)X. */
  multiply(weights: Weights, X: Block, Y: Block): void {
    const { assembled, host } = this;
    if (assembled?.key === keyOf(weights)) host.multiply(ONE, assembled.matrix, X, 0, Y);
    else {
      for (const [t, [name, weight]] of termsOf(weights).entries())
        host.multiply(weight, this.stored[name], X, t ? 1 : 0, Y);
    }
    this.monitor.countMatvecs('real', X);
  }

  /** X ← (aA + bB + mM)⁻¹X. A singular matrix is taken for a regular one within rounding error of it. */
  async solve(weights: Weights, X: Block): Promise<void> {
    const { pointer, cols, stride, entry, field } = X as CpuBlock;
    const factors = await this.factors.get(weights);
    this.work.linearSolves += cols * widthOf(field);
    await this.monitor.pacer.run(factors.solve(pointer, cols, stride / entry, field));
  }

  /** X ← C⁻¹DX, for real weights. */
  async divide(C: Weights, D: Weights, X: Block): Promise<void> {
    if (termsOf(D).length > 1 && this.assembled?.key !== keyOf(D)) await this.assemble(D);
    const copy = this.host.allocate(X.rows, X.cols, X.field, 'wide');
    this.host.copy(X, copy);
    this.multiply(D, copy, X);
    this.host.free(copy);
    await this.solve(C, X);
  }

  /** `multiply` for real values outside the heap. */
  times(weights: Weights, X: PackedMatrix): Promise<PackedMatrix> {
    return this.byPanels(X, (block, spare) => {
      this.host.copy(block, spare);
      this.multiply(weights, spare, block);
    });
  }

  /** `solve` for real values outside the heap. */
  over(weights: Weights, X: PackedMatrix): Promise<PackedMatrix> {
    return this.byPanels(X, (block) => this.solve(weights, block));
  }

  /** A⁻¹DX. */
  overA(D: Weights, X: PackedMatrix): Promise<PackedMatrix> {
    return this.byPanels(X, (block) => this.divide(ONLY_A, D, block));
  }

  async isSingular(weights: Weights): Promise<boolean> {
    return (await this.factors.get(weights)).perturbedPivots > 0;
  }

  /** For S = C⁻¹D, with real weights. (I − σS)⁻¹ is (C − σD)⁻¹C. */
  resolvents(C: Weights, D: Weights): Resolvents {
    return (pole) => {
      const shifted = { a: C.a - pole * D.a, b: C.b - pole * D.b, m: complex(C.m.re - pole * D.m.re) };
      return hostOperator(this.host, 'real', (X) => this.divide(shifted, pole === 0 ? D : C, X));
    };
  }

  private async byPanels(X: PackedMatrix, inPlace: (block: Block, spare: Block) => unknown): Promise<PackedMatrix> {
    const { host } = this;
    const result = new PackedMatrix(X.rows, X.cols, 'real');
    const width = Math.min(PANEL, 2 * Math.ceil(PANEL_ENTRIES / (2 * X.rows + 1)));
    for (let first = 0; first < X.cols; first += width) {
      const panel = X.columns(first, Math.min(width, X.cols - first));
      const both = host.allocate(X.rows, 2 * panel.cols, 'real', 'wide');
      const block = both.columns(0, panel.cols);
      host.write(block, panel);
      await inPlace(block, both.columns(panel.cols, panel.cols));
      result.place(0, first, (await host.read(block))[0]);
      host.free(both);
      await this.monitor.pacer.breathe();
    }
    return result;
  }

  private *measure(matrices: Triple<SparseMatrix>): Steps {
    this.size = matrices.A.rows;
    const given = yield* eachInSteps((name) => rowSizes(matrices[name]));
    const scaleOfA = reciprocalPowerOfTwo(typicalRatio(given.A, new Float64Array(this.size).fill(1)));
    this.scales = yield* eachInSteps(function* (name) {
      yield;
      return scaleOfA / reciprocalPowerOfTwo(typicalRatio(given.A, given[name]));
    });
    this.sizes = each((name) => given[name].map((size) => size * this.scales[name]));
    this.norms = yield* eachInSteps((name) => largestModulus(this.sizes[name]));
    this.hasConstraints = given.M.includes(0);
  }

  /** A Krylov space multiplies by one sum many times, and a product is bound by memory. */
  private async assemble(weights: Weights): Promise<void> {
    const sum = await this.monitor.pacer.run(this.combinations.sum(weights));
    const matrix = this.assembled?.matrix ?? (await this.monitor.pacer.run(this.host.storeSteps(sum, 1)));
    if (this.assembled) this.host.heap.f64(matrix.values, sum.nnz).set(sum.re);
    this.assembled = { key: keyOf(weights), matrix };
  }
}
