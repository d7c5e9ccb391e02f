// The least singular value of M = zB − A for sparse matrices, from the factors of M at each point, with one analysis for all.
// It is Lanczos's method on M⁻¹DM⁻ᴴW, which is self-adjoint in xᴴWy, for the weight W. D is W⁻¹, or W for the dual norm.

import { innerProducts } from '../backend/blocks.js';
import { resolventModule } from '../backend/cpu/generated/resolvent.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Run } from '../call/run.js';
import { largestPart } from '../dense/passes.js';
import { indefiniteWeight } from '../dense/resolvent/form.js';
import { startVector, stepLimit } from '../dense/resolvent/lanczos.js';
import type { Prediction } from '../factor/analysis.js';
import type { CompleteFactorization, FactorSymmetry } from '../factor/factorization.js';
import { Factorizer } from '../factor/factorizer.js';
import { inverseOf } from '../factor/inverse.js';
import { abs, type Complex, complex, ONE, reciprocalPowerOfTwo, scale as times } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { combinationSteps, diagonalOf, identitySteps, symmetrySteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { sparseMap } from './linear-map.js';

/** zB − A at one point after another. */
export class SparsePencil {
  private readonly factorizer: Factorizer = new Factorizer();

  private constructor(
    private readonly A: SparseMatrix,
    private readonly B: SparseMatrix,
    private readonly kind: FactorSymmetry,
    private readonly sizes: number[],
  ) {}

  static *of(A: SparseMatrix, given?: SparseMatrix): Steps<SparsePencil> {
    const B = given ?? (yield* identitySteps(A.rows));
    const isSymmetric = (yield* symmetrySteps(A)).symmetric && (yield* symmetrySteps(B)).symmetric;
    return new SparsePencil(A, B, isSymmetric ? 'symmetric' : 'general', [
      yield* largestPart(A),
      yield* largestPart(B),
    ]);
  }

  /** About the largest entry of zB − A. */
  sizeAt(z: Complex): number {
    return this.sizes[0] + abs(z) * this.sizes[1];
  }

  *predict(host: CpuWorkspace): Steps<Prediction> {
    const M = yield* combinationSteps(ONE, this.A, ONE, this.B);
    return (yield* this.factorizer.analysisOf(host.heap, M)).predict(this.kind, 'complex');
  }

  /** The factors of `scale` · (zB − A). Nothing if its inverse overflows. */
  *factor(host: CpuWorkspace, z: Complex, scale: number): Steps<CompleteFactorization | undefined> {
    const M = yield* combinationSteps(complex(-scale), this.A, times(z, scale), this.B);
    try {
      return yield* this.factorizer.factor(host.heap, M, this.kind);
    } catch (error) {
      // The pattern and the symmetry are known to be right, which leaves that one reason.
      if (error instanceof EigenError && error.code === 'invalid-input') return undefined;
      throw error;
    }
  }
}

/** What it allocates stays until the heap is released. */
export class SparseResolvent {
  /** The Lanczos steps of all points so far. */
  steps: number = 0;
  private readonly vectors: Block;
  private readonly start: Block;
  /** The largest Ritz value, and then α and β of each step. */
  private readonly history: Pointer;
  private readonly maxSteps: number;
  private W: Operator['apply'] | undefined;
  private D: Operator['apply'] | undefined;

  constructor(
    private readonly pencil: SparsePencil,
    private readonly order: number,
    private readonly tolerance: number,
    private readonly host: CpuWorkspace,
    private readonly run: Run,
  ) {
    this.maxSteps = stepLimit(order, tolerance);
    [this.vectors, this.start] = [5, 1].map((cols) => host.allocate(order, cols, 'complex', 'wide'));
    this.history = host.heap.allocate(8 + 16 * this.maxSteps);
    host.write(this.start, new PackedMatrix(order, 1, 'complex', startVector(order, run.random)));
  }

  /** The weight is Hermitian, with a positive diagonal. */
  async weigh(weight: SparseMatrix, isDual: boolean): Promise<void> {
    const { host, order } = this;
    const { monitor } = this.run;
    const factors = await monitor.pacer.run(new Factorizer().factor(host.heap, weight, 'hermitian'));
    if (factors.inertia()?.positive !== order) throw indefiniteWeight();
    if (isDual) factors.free();
    this.W = sparseMap(weight, 1, monitor).apply;
    this.D = isDual ? this.W : inverseOf(factors, host, monitor.pacer).apply;
    // The start must be even in the weighted norm, whatever the units of the unknowns.
    const diagonal = await monitor.pacer.run(diagonalOf(weight));
    const start = host.view(this.start, 0);
    for (let p = 0; p < start.length; p++) start[p] /= Math.sqrt(diagonal.get(p >> 1).re);
  }

  /** Negative if it did not converge. */
  async at(z: Complex): Promise<number> {
    const { host, pencil } = this;
    const { monitor } = this.run;
    const scale = reciprocalPowerOfTwo(pencil.sizeAt(z));
    const factors = await monitor.pacer.run(pencil.factor(host, z, scale));
    if (!factors) return 0;
    try {
      return (await this.iterate(inverseOf(factors, host, monitor.pacer) as Required<Operator>)) / scale;
    } finally {
      factors.free();
    }
  }

  private async iterate(inverse: Required<Operator>): Promise<number> {
    const { host, history, vectors } = this;
    const workspace: Workspace = host;
    const { leastSingularValue } = host.heap.kernels(resolventModule);
    let [q, before, w] = [0, 1, 2].map((j) => vectors.columns(j));
    const [y, spare] = [3, 4].map((j) => vectors.columns(j));
    /** Xx, which is in `spare` unless X is the identity, and xᴴXx. */
    const weighed = async (X: Operator['apply'] | undefined, x: Block): Promise<{ image: Block; square: number }> => {
      await X?.(host, x, spare);
      const image = X ? spare : x;
      return { image, square: (await innerProducts(host, x, image, 'sesquilinear')).data[0] };
    };
    workspace.copy(this.start, w);
    workspace.axpby(0, q, 0, q);
    host.heap.f64(history, 1)[0] = 0;
    for (let steps = 0, alpha = 0; ; steps++, this.steps++) {
      const { image, square } = await weighed(this.W, w);
      const beta = Math.sqrt(Math.max(0, square));
      if (steps > 0) {
        host.heap.f64(history + 16 * steps - 8, 2).set([alpha, beta]);
        const value = leastSingularValue(history + 8, steps, history, this.order, this.tolerance);
        if (value >= 0 || steps === this.maxSteps) return value;
      }
      workspace.copy(image, y, 1 / beta);
      [before, q, w] = [q, w, before];
      workspace.axpby(1 / beta, q, 0, q);
      await inverse.applyAdjoint(host, y, y);
      const inner = await weighed(this.D, y);
      alpha = inner.square;
      await inverse.apply(host, inner.image, w);
      workspace.axpby(-alpha, q, 1, w);
      workspace.axpby(-beta, before, 1, w);
    }
  }
}
