// The matrices aA + bB + mM, applied and factored on the host. A, B and M are scaled by powers of two so that their
// typical rows are alike: whatever the caller's units, rates and parameters near 1 are then the natural ones.
import type { CpuBlock } from '../backend/cpu/block.js';
import { vectorModule } from '../backend/cpu/generated/vector.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { hostOperator, type Operator } from '../backend/operator.js';
import type { Block, StoredMatrix, Workspace } from '../backend/workspace.js';
import { type Analysis, analyze } from '../factor/analysis.js';
import { DIRECT_MODULES, factorize } from '../factor/direct.js';
import type { Factorization } from '../factor/factorization.js';
import { abs, type Complex, complex, ONE, reciprocalPowerOfTwo, scale, ZERO } from '../matrix/complex.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { linearCombination, symmetryOf } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Monitor } from '../problem/monitor.js';
import { largestRatio, type RowSizes, rowSizes, typicalRatio } from './row-sizes.js';

export interface Triple<T> {
  A: T;
  B: T;
  M: T;
}

/** The weights of A, B and M. */
export interface Weights {
  a: number;
  b: number;
  m: Complex;
}

/** The operator S for the pole 0, and (I − σS)⁻¹ for any other pole σ. */
export type Resolvents = (pole: number) => Operator;

export interface Work {
  /** Real right-hand sides: a complex one counts twice. */
  linearSolves: number;
  factorizations: number;
}

/** A + pB − μM. */
export const pencilAt = (p: number, value: Complex = ZERO): Weights => ({ a: 1, b: p, m: scale(value, -1) });
export const ONLY_A: Weights = { a: 1, b: 0, m: ZERO };
export const ONLY_B: Weights = { a: 0, b: 1, m: ZERO };
export const ONLY_M: Weights = { a: 0, b: 0, m: ONE };

const NAMES = ['A', 'B', 'M'] as const;
/** The columns that are brought into the heap at once. */
const PANEL = 16;
/** Factors are kept for reuse within this many bytes, and the last two in any case. */
const KEPT_BYTES: number = 2 ** 26;
/** About 10 ms of factoring: less does not repay starting the threads. */
const THREADED_FLOPS = 2e8;

const keyOf = ({ a, b, m }: Weights): string => `${a} ${b} ${m.re} ${m.im}`;
const bytesOf = (factors: Factorization): number => 8 * widthOf(factors.field) * factors.nonzeros;

/** factor · matrix on a pattern that holds its own. */
function onPattern({ rows, rowPtr, colIndex }: SparseMatrix, matrix: SparseMatrix, factor: number): SparseMatrix {
  const re = new Float64Array(colIndex.length);
  for (let i = 0; i < rows; i++) {
    for (let p = matrix.rowPtr[i], q = rowPtr[i]; p < matrix.rowPtr[i + 1]; q++) {
      if (colIndex[q] === matrix.colIndex[p]) re[q] = factor * matrix.re[p++];
    }
  }
  return SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re });
}

export class Family {
  readonly size: number;
  readonly scales: Triple<number>;
  /** Whether M has a row of zeros, and so the pencil has infinite eigenvalues. */
  readonly hasConstraints: boolean;
  private readonly sizes: Triple<RowSizes>;
  private readonly norms: Triple<number>;
  private readonly stored: Triple<StoredMatrix>;
  private readonly isSymmetric: boolean;
  /** The three on the union of their patterns, so that one analysis serves every combination. */
  private readonly aligned: Triple<SparseMatrix>;
  private readonly analyses: Analysis[] = [];
  /** The least recently used comes first. */
  private readonly factors: Map<string, Factorization> = new Map();

  constructor(
    private readonly matrices: Triple<SparseMatrix>,
    readonly host: Workspace & Pick<CpuWorkspace, 'heap'>,
    readonly monitor: Monitor,
    private readonly work: Work,
    private readonly threads: number | undefined,
  ) {
    const each = <T>(make: (name: keyof Triple<T>) => T): Triple<T> => ({ A: make('A'), B: make('B'), M: make('M') });
    const { A, B, M } = matrices;
    this.size = A.rows;
    const given = each((name) => rowSizes(matrices[name]));
    const scaleOfA = reciprocalPowerOfTwo(typicalRatio(given.A, new Float64Array(this.size).fill(1)));
    this.scales = each((name) => scaleOfA / reciprocalPowerOfTwo(typicalRatio(given.A, given[name])));
    this.sizes = each((name) => given[name].map((size) => size * this.scales[name]));
    this.norms = each((name) => this.sizes[name].reduce((most, size) => Math.max(most, size), 0));
    this.hasConstraints = given.M.includes(0);
    this.stored = each((name) => host.store(matrices[name], this.scales[name]));
    this.isSymmetric = NAMES.every((name) => symmetryOf(matrices[name]).symmetric);
    const union = linearCombination(ZERO, linearCombination(ZERO, A, ZERO, B), ZERO, M);
    this.aligned = each((name) => onPattern(union, matrices[name], this.scales[name]));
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
  multiply({ a, b, m }: Weights, X: Block, Y: Block): void {
    const weights = { A: complex(a), B: complex(b), M: m };
    const terms = NAMES.filter((name) => weights[name].re !== 0 || weights[name].im !== 0);
    for (const [t, name] of terms.entries()) this.host.multiply(weights[name], this.stored[name], X, t ? 1 : 0, Y);
    this.monitor.countMatvecs('real', X);
  }

  /** X ← (aA + bB + mM)⁻¹X. A singular matrix is taken for a regular one within rounding error of it. */
  async solve(weights: Weights, X: Block): Promise<void> {
    const { pointer, cols, stride, entry, field } = X as CpuBlock;
    const factors = await this.factorsOf(weights);
    this.work.linearSolves += cols * widthOf(field);
    await this.monitor.pacer.run(factors.solve(pointer, cols, stride / entry, field));
  }

  /** X ← C⁻¹DX. */
  async divide(C: Weights, D: Weights, X: Block): Promise<void> {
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
    return (await this.factorsOf(weights)).perturbedPivots > 0;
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
    for (let first = 0; first < X.cols; first += PANEL) {
      const panel = X.columns(first, Math.min(PANEL, X.cols - first));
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

  private async factorsOf(weights: Weights): Promise<Factorization> {
    const key = keyOf(weights);
    const factors = this.factors.get(key) ?? (await this.factor(weights));
    this.factors.delete(key);
    this.factors.set(key, factors);
    return factors;
  }

  private async factor(weights: Weights): Promise<Factorization> {
    const { heap } = this.host;
    const { pacer } = this.monitor;
    this.makeRoom();
    const matrix = this.combine(weights);
    let analysis = this.analyses.find((known) => known.matches(matrix));
    const symmetry = this.isSymmetric ? 'symmetric' : 'general';
    if (!analysis) {
      analysis = await pacer.run(analyze(heap, matrix));
      this.analyses.push(analysis);
      if (analysis.predict(symmetry, 'real').flops > THREADED_FLOPS) {
        await heap.startThreads(this.threads, [...DIRECT_MODULES, vectorModule]);
      }
    }
    this.work.factorizations++;
    return pacer.run(factorize(heap, matrix, analysis, symmetry));
  }

  /** Frees the oldest factors, but never those of A or of the last matrix used. */
  private makeRoom(): void {
    let bytes = [...this.factors.values()].reduce((sum, factors) => sum + bytesOf(factors), 0);
    for (const [key, factors] of [...this.factors].slice(0, -1)) {
      if (bytes <= KEPT_BYTES || key === keyOf(ONLY_A)) continue;
      bytes -= bytesOf(factors);
      factors.free();
      this.factors.delete(key);
    }
  }

  /** M alone keeps its own pattern, which is often far sparser than the union. */
  private combine({ a, b, m }: Weights): SparseMatrix {
    const { A, B, M } = this.aligned;
    if (a === 0 && b === 0) return onPattern(this.matrices.M, this.matrices.M, m.re * this.scales.M);
    const [ofA, ofB, ofM] = [A.re, B.re, M.re];
    const re = new Float64Array(A.nnz);
    const im = m.im === 0 ? undefined : new Float64Array(A.nnz);
    for (let p = 0; p < re.length; p++) {
      re[p] = a * ofA[p] + b * ofB[p] + m.re * ofM[p];
      if (im) im[p] = m.im * ofM[p];
    }
    return SparseMatrix.adopt(this.size, this.size, { rowPtr: A.rowPtr, colIndex: A.colIndex, re, im });
  }
}
