// The matrices aA + bB + mM, applied and factored on the host. A, B and M are scaled by powers of two so that their
// typical rows are alike: whatever the caller's units, rates and parameters near 1 are then the natural ones.
import type { CpuBlock } from '../backend/cpu/block.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { hostOperator, type Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { abs, complex, reciprocalPowerOfTwo } from '../matrix/complex.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { largestModulus, symmetrySteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { Factors, type Inverse } from '../problem/factors.js';
import { SplitForm } from '../problem/split-form.js';
import type { Steps } from '../run/pacer.js';
import { largestRatio, type RowSizes, rowSizes, typicalRatio, withoutZeros } from './row-sizes.js';
import { ONLY_A, type Triple, type Weights } from './weights.js';

/** The operator S for the pole 0, and (I − σS)⁻¹ for any other pole σ. */
export type Resolvents = (pole: number) => Operator;

/** The columns that are brought into the heap at once, and the entries in them if they are long. */
const PANEL = 16;
const PANEL_ENTRIES: number = 2 ** 20;
/** Factors are kept for reuse within this many bytes, and the last two in any case. */
const KEPT_BYTES: number = 2 ** 26;

const bytesOf = ({ factorization }: Inverse): number => 8 * widthOf(factorization.field) * factorization.nonzeros;

export class Family {
  readonly size: number;
  readonly host: Workspace & Pick<CpuWorkspace, 'heap'>;
  /** Those of A, B and M. */
  readonly scales: readonly number[];
  /** Whether M has a row of zeros, and so the pencil has infinite eigenvalues. */
  readonly hasConstraints: boolean;
  /** The factors that are held, with their weights. The least recently used come first. */
  private readonly kept: Map<Inverse, Weights> = new Map();

  private constructor(
    private readonly form: SplitForm,
    private readonly factors: Factors,
    readonly monitor: Monitor,
    private readonly sizes: RowSizes[],
    private readonly norms: number[],
  ) {
    ({ size: this.size, host: this.host, scales: this.scales } = form);
    this.hasConstraints = sizes[2].includes(0);
  }

  static *of(matrices: Triple<SparseMatrix>, host: CpuWorkspace, monitor: Monitor): Steps<Family> {
    const [terms, given, norms]: [SparseMatrix[], RowSizes[], number[]] = [[], [], []];
    let symmetric = true;
    for (const matrix of matrices) {
      terms.push(yield* withoutZeros(matrix));
      given.push(yield* rowSizes(matrix));
      symmetric &&= (yield* symmetrySteps(terms[terms.length - 1])).symmetric;
    }
    const scaleOfA = reciprocalPowerOfTwo(typicalRatio(given[0], new Float64Array(given[0].length).fill(1)));
    const scales = given.map((rows) => scaleOfA / reciprocalPowerOfTwo(typicalRatio(given[0], rows)));
    const sizes = given.map((rows, i) => rows.map((size) => size * scales[i]));
    for (const rows of sizes) norms.push(yield* largestModulus(rows));
    const form = yield* new SplitForm(terms, scales, host).load();
    const factors = new Factors(form, { symmetric, hermitian: symmetric }, monitor, monitor.options.threads);
    return new Family(form, factors, monitor, sizes, norms);
  }

  /** What turns a parameter of this family into the caller's. */
  get parameterUnit(): number {
    return this.scales[1] / this.scales[0];
  }

  /** What turns an eigenvalue of this family into the caller's. */
  get rateUnit(): number {
    return this.scales[2] / this.scales[0];
  }

  /** The typical and the largest ratio of a row of |A| + |pB| to its row of |M|. With a diagonal M that bounds |μ|. */
  ratesAt(p: number): { typical: number; fastest: number } {
    const [A, B, M] = this.sizes;
    const rows = A.map((size, i) => size + Math.abs(p) * B[i]);
    return { typical: typicalRatio(rows, M), fastest: largestRatio(rows, M) };
  }

  /** Those of |A| + rate·|M|. */
  rowSizesAt(rate: number): RowSizes {
    const [A, , M] = this.sizes;
    return A.map((size, i) => size + rate * M[i]);
  }

  /** A bound on the ∞-norm of aA + bB + mM. */
  magnitude(weights: Weights): number {
    return weights.reduce((sum, weight, i) => sum + abs(weight) * this.norms[i], 0);
  }

  /** Y ← (aA + bB + mM)X. With `isRepeated` the terms are added up first, since a product is bound by memory. */
  multiply(weights: Weights, X: Block, Y: Block, isRepeated: boolean = false): void {
    const { form, host } = this;
    const used = [...weights.keys()].filter((i) => abs(weights[i]) > 0);
    if (isRepeated && used.length > 1) form.multiply(host, weights, 1, X, 0, Y);
    else for (const i of used) form.applyTerm(host, i, weights[i], X, i === used[0] ? 0 : 1, Y);
    this.monitor.countMatvecs('real', X);
  }

  /**
   * X ← (aA + bB + mM)⁻¹X. A singular matrix is taken for a regular one within rounding error of it. The monitor counts
   * the real right-hand sides as uses of a preconditioner.
   */
  async solve(weights: Weights, X: Block): Promise<void> {
    const { pointer, cols, stride, entry, field } = X as CpuBlock;
    const { factorization } = await this.inverseAt(weights);
    this.monitor.preconditionerCalls += cols * widthOf(field);
    await this.monitor.pacer.run(factorization.solve(pointer, cols, stride / entry, field));
  }

  /** X ← C⁻¹DX, for real weights. */
  async divide(C: Weights, D: Weights, X: Block): Promise<void> {
    const copy = this.host.allocate(X.rows, X.cols, X.field, 'wide');
    this.host.copy(X, copy);
    this.multiply(D, copy, X, true);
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
    return !(await this.inverseAt(weights)).isExact;
  }

  /** For S = C⁻¹D, with real weights. (I − σS)⁻¹ is (C − σD)⁻¹C. */
  resolvents(C: Weights, D: Weights): Resolvents {
    return (pole) => {
      const [a, b, m] = C.map(({ re }, i) => complex(re - pole * D[i].re));
      return hostOperator(this.host, 'real', (X) => this.divide([a, b, m], pole === 0 ? D : C, X));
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

  /**
   * Before new factors are made, those at other parameters are freed, to which no search returns, and then the oldest,
   * apart from the last. Those of A always stay.
   */
  private async inverseAt(next: Weights): Promise<Inverse> {
    const { kept, form } = this;
    const keys = [...kept.values()].map((weights) => form.keyOf(weights));
    let bytes = [...kept.keys()].reduce((sum, inverse) => sum + bytesOf(inverse), 0);
    for (const [k, [inverse, weights]] of keys.includes(form.keyOf(next)) ? [] : [...kept].entries()) {
      const isWanted = weights[1].re === next[1].re && (bytes <= KEPT_BYTES || k === keys.length - 1);
      if (isWanted || keys[k] === form.keyOf(ONLY_A)) continue;
      bytes -= bytesOf(inverse);
      inverse.free();
      kept.delete(inverse);
    }
    const inverse = await this.factors.at(next);
    kept.delete(inverse);
    kept.set(inverse, next);
    return inverse;
  }
}
