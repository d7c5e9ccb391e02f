// Sparse LDLᵀ, LDLᴴ and LU with pivoting. docs/factorizations.md gives the methods and their limits.
import { frontalModule } from '../backend/cpu/generated/frontal.js';
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import { triangularModule } from '../backend/cpu/generated/triangular.js';
import type { Heap } from '../backend/cpu/heap.js';
import type { KernelModule } from '../backend/cpu/kernel-module.js';
import { widthOf } from '../matrix/packed-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { EigenError, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import { type Analysis, analyze } from './analysis.js';
import type { CompleteFactorization, FactorSymmetry } from './factorization.js';
import { MAX_NONZEROS } from './fronts.js';
import { HeapRows } from './heap-rows.js';
import { type Format, formatOf, layOut } from './layout.js';
import { Multifrontal, type Pivoting, type ScaledMatrix, SwollenFront } from './multifrontal.js';
import { ACCURATE, RefinedFactors } from './refinement.js';
import { equilibrate, type Scaling } from './scaling.js';
import { TriangularFactors } from './triangular.js';

/** What `heap.startThreads` needs in order to analyse, factor and solve on several threads. */
export const DIRECT_MODULES: readonly KernelModule<unknown>[] = [orderingModule, frontalModule, triangularModule];

/** With a larger backward error than this, refinement cannot be relied on. */
const HOPELESS = 1e-5;

/** Nothing if too many pivots were delayed. */
function* computeFactors(
  heap: Heap,
  analysis: Analysis,
  format: Format,
  matrix: ScaledMatrix,
  scaling: Scaling,
  pivoting: Pivoting,
): Steps<CompleteFactorization | undefined> {
  const kept = new Allocations(heap);
  const temporary = new Allocations(heap);
  try {
    const multifrontal = new Multifrontal(analysis, format, matrix, pivoting, kept, temporary);
    yield;
    yield* multifrontal.factor();
    temporary.free();
    const layout = yield* layOut(heap, analysis, multifrontal.panels);
    yield;
    return new TriangularFactors(kept, format, layout, scaling, multifrontal.perturbedPivots);
  } catch (error) {
    if (error instanceof SwollenFront) return undefined;
    throw error;
  } finally {
    temporary.free();
    kept.free();
  }
}

/**
 * Factors M, which must have the symmetry stated and the pattern analysed. A singular M gives the factors of a matrix
 * within rounding error of it. One trial solve decides whether later solves need refining.
 */
export function* factorize(
  heap: Heap,
  M: SparseMatrix,
  analysis: Analysis,
  symmetry: FactorSymmetry,
): Steps<CompleteFactorization> {
  const format = formatOf(M, symmetry);
  if (!analysis.matches(M)) throw invalidInput('The analysis is that of another pattern. Analyse this matrix anew.');
  if (analysis.matched && !format.general) {
    // The entries that made the pattern unsymmetric are zeros in this matrix.
    const unmatched = yield* analyze(heap, M, { ordering: analysis.ordering, matching: false });
    return yield* factorize(heap, M, unmatched, symmetry);
  }
  const nonzeros = analysis.nonzeros * (format.general ? 2 : 1);
  if (nonzeros * widthOf(format.field) > MAX_NONZEROS) {
    throw new EigenError(
      'too-large',
      `The factors would have about ${nonzeros} entries, more than 4 GiB of WebAssembly memory holds. Try an incomplete preconditioner, or the SLEPc engine of ritzkit/node (--engine slepc).`,
    );
  }
  const matrixCopy = new Allocations(heap);
  let factors: CompleteFactorization | undefined;
  try {
    const rows = yield* HeapRows.copy(matrixCopy, M);
    const norm = yield* rows.norm();
    const scaling = yield* equilibrate(rows, !format.general, norm);
    const rowScale = matrixCopy.copy(scaling.row);
    const matrix = {
      rows: rows.record,
      columns: format.general ? yield* rows.transpose(matrixCopy) : rows.record,
      rowScale,
      columnScale: format.general ? matrixCopy.copy(scaling.column) : rowScale,
    };
    for (let pivoting: Pivoting | undefined = 'threshold'; pivoting; ) {
      factors?.free();
      factors = yield* computeFactors(heap, analysis, format, matrix, scaling, pivoting);
      if (!factors) {
        pivoting = 'static';
        continue;
      }
      const kept = new Allocations(heap);
      const refined = new RefinedFactors(factors, matrix, format.hermitian, norm, kept);
      const error = yield* refined.probe();
      if (error < HOPELESS) {
        const result = error <= ACCURATE && factors.perturbedPivots === 0 ? factors : refined;
        if (result === refined) matrixCopy.handTo(kept);
        factors = undefined;
        return result;
      }
      pivoting = pivoting === 'threshold' && format.general ? 'rook' : undefined;
    }
    throw invalidInput(
      `The matrix cannot be factored stably as ${symmetry}: it lacks that symmetry, or its inverse overflows. Try another target or an iterative preconditioner.`,
    );
  } finally {
    factors?.free();
    matrixCopy.free();
  }
}
