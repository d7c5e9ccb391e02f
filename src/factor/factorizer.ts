// Complete factors of one matrix after another, with one analysis for each pattern.
import type { Heap } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { type Analysis, analyze } from './analysis.js';
import { factorize } from './direct.js';
import type { CompleteFactorization, FactorSymmetry, Ordering } from './factorization.js';

/** It holds nothing in a heap, so it can outlive a call. */
export class Factorizer {
  constructor(private readonly known: { ordering: Ordering; analysis: Analysis }[] = []) {}

  /** Another, which knows only the last two patterns, so that a long chain of calls gathers no memory. */
  latest(): Factorizer {
    return new Factorizer(this.known.slice(-2));
  }

  *analysisOf(heap: Heap, M: SparseMatrix, ordering: Ordering = 'auto'): Steps<Analysis> {
    const entry = this.known.find((known) => known.ordering === ordering && known.analysis.matches(M));
    if (entry) return entry.analysis;
    const analysis = yield* analyze(heap, M, { ordering });
    this.known.push({ ordering, analysis });
    return analysis;
  }

  *factor(heap: Heap, M: SparseMatrix, symmetry: FactorSymmetry, ordering?: Ordering): Steps<CompleteFactorization> {
    return yield* factorize(heap, M, yield* this.analysisOf(heap, M, ordering), symmetry);
  }
}
