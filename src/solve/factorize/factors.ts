// The factors that a caller holds: solves in turn, and the life of their heap.
import type { Heap } from '../../backend/cpu/heap.js';
import { checkRunOptions } from '../../call/options.js';
import type { CompleteFactorization, Inertia } from '../../factor/factorization.js';
import { solvePacked } from '../../factor/singular.js';
import { toColumns, type VectorLike } from '../../matrix/columns.js';
import type { ComplexVector } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type MatrixLike, toDense } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { largestModulus } from '../../matrix/sparse-algebra.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';
import { Pacer, type Steps } from '../../run/pacer.js';

export interface FactorsSolveOptions {
  /** Solve with Aᴴ, the conjugate transpose. Default `false`. */
  adjoint?: boolean;
  /** Aborting it rejects this solve with `signal.reason`. The factors stay usable. */
  signal?: AbortSignal;
}

/** The factors of a square matrix A, as `factorize` gives them. */
export interface Factors {
  /** The order of A. */
  readonly size: number;
  /** How many eigenvalues of A have each sign, if A is Hermitian. */
  readonly inertia: Inertia | undefined;
  /** A⁻¹X. Many columns at once are much faster than one at a time. */
  solve(X: VectorLike, options?: FactorsSolveOptions): Promise<ComplexVector>;
  solve(X: MatrixLike, options?: FactorsSolveOptions): Promise<DenseMatrix>;
  /** Frees the memory and the threads, once the solves that were begun are done. The garbage collector does so too. */
  dispose(): void;
}

/** The columns that are copied into the heap at a time: a whole number of the solver's blocks. */
const BATCH = 16;

/** Workers keep a heap alive, so one that has them is released when its factors are collected. */
let abandoned: FinalizationRegistry<Heap> | undefined;

export function singularMatrix(): EigenError {
  return new EigenError(
    'singular-pencil',
    'The matrix is singular to working precision, so systems with it have no unique solution. Look for a missing constraint or a repeated equation, or factor A − σI for a small σ.',
  );
}

export class HeapFactors implements Factors {
  readonly size: number;
  readonly inertia: Inertia | undefined;
  private held: { heap: Heap; factors: CompleteFactorization } | undefined;
  /** Solves share the factors' working vectors, so each waits for the one before. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    heap: Heap,
    factors: CompleteFactorization,
    private readonly isSingular: boolean,
  ) {
    this.size = factors.size;
    this.inertia = factors.inertia();
    this.held = { heap, factors };
    if (heap.threads === 1) return;
    abandoned ??= new FinalizationRegistry((unused) => unused.release());
    abandoned.register(this, heap, this);
  }

  solve(X: VectorLike, options?: FactorsSolveOptions): Promise<ComplexVector>;
  solve(X: MatrixLike, options?: FactorsSolveOptions): Promise<DenseMatrix>;
  async solve(X: VectorLike | MatrixLike, options: FactorsSolveOptions = {}): Promise<ComplexVector | DenseMatrix> {
    checkKeys('solve', options, ['adjoint', 'signal']);
    const { adjoint = false, signal } = options;
    checkChoice('adjoint', adjoint, [false, true]);
    checkRunOptions({ signal });
    if (!this.held) throw invalidInput('These factors have been disposed. Call factorize again.');
    const { columns, isVector } = toColumns(X, 'X');
    if (columns.rows !== this.size) {
      const unit = isVector ? 'entries' : 'rows';
      throw invalidInput(`X must have ${this.size} ${unit}, the order of the matrix, but it has ${columns.rows}.`);
    }
    if (this.isSingular) throw singularMatrix();
    const { heap, factors } = this.held;
    const packed = PackedMatrix.fromDense(toDense(columns), columns.isComplex ? 'complex' : factors.field);
    const solved = this.queue.then(() => new Pacer(signal).run(this.solveBatches(heap, factors, packed, adjoint)));
    this.queue = solved.catch(() => {});
    await solved;
    return isVector ? packed.toDense().column(0) : packed.toDense();
  }

  dispose(): void {
    const heap = this.held?.heap;
    this.held = undefined;
    abandoned?.unregister(this);
    this.queue.then(() => heap?.release());
  }

  /** A method, so that a solve under way keeps the factors from being collected. */
  private *solveBatches(heap: Heap, factors: CompleteFactorization, X: PackedMatrix, adjoint: boolean): Steps {
    for (let first = 0; first < X.cols && this.size > 0; first += BATCH) {
      const batch = X.columns(first, Math.min(BATCH, X.cols - first));
      yield* solvePacked(heap, factors, batch, adjoint);
      if (!Number.isFinite(yield* largestModulus(batch.data))) {
        throw invalidInput('The solution overflows. Scale the right-hand side down.');
      }
    }
  }
}
