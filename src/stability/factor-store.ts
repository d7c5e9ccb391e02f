// The factors of one sum aA + bB + mM after another, of which the latest are kept for reuse.
import { vectorModule } from '../backend/cpu/generated/vector.js';
import type { Heap } from '../backend/cpu/heap.js';
import { type Analysis, analyze } from '../factor/analysis.js';
import { DIRECT_MODULES, factorize } from '../factor/direct.js';
import type { Factorization, FactorSymmetry } from '../factor/factorization.js';
import { widthOf } from '../matrix/packed-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Pacer, Steps } from '../run/pacer.js';
import { keyOf, ONLY_A, type Weights } from './combinations.js';

export interface Work {
  /** Real right-hand sides: a complex one counts twice. */
  linearSolves: number;
  factorizations: number;
}

export interface StoreSettings {
  heap: Heap;
  threads: number | undefined;
  pacer: Pacer;
  work: Work;
  symmetry: FactorSymmetry;
  matrixOf(weights: Weights): Steps<SparseMatrix>;
}

/** Factors are kept for reuse within this many bytes, and the last two in any case. */
const KEPT_BYTES: number = 2 ** 26;
/** About 10 ms of factoring: less does not repay starting the threads. */
const THREADED_FLOPS = 2e8;

const bytesOf = (factors: Factorization): number => 8 * widthOf(factors.field) * factors.nonzeros;

export class FactorStore {
  private readonly analyses: Analysis[] = [];
  /** The least recently used comes first. */
  private readonly kept: Map<string, { weights: Weights; factors: Factorization }> = new Map();

  constructor(private readonly settings: StoreSettings) {}

  async get(weights: Weights): Promise<Factorization> {
    const key = keyOf(weights);
    const entry = this.kept.get(key) ?? { weights, factors: await this.factor(weights) };
    this.kept.delete(key);
    this.kept.set(key, entry);
    return entry.factors;
  }

  private async factor(weights: Weights): Promise<Factorization> {
    const { heap, threads, pacer, work, symmetry, matrixOf } = this.settings;
    this.makeRoom(weights);
    const matrix = await pacer.run(matrixOf(weights));
    let analysis = this.analyses.find((known) => known.matches(matrix));
    if (!analysis) {
      analysis = await pacer.run(analyze(heap, matrix));
      this.analyses.push(analysis);
      if (analysis.predict(symmetry, 'real').flops > THREADED_FLOPS) {
        await heap.startThreads(threads, [...DIRECT_MODULES, vectorModule]);
      }
    }
    work.factorizations++;
    return pacer.run(factorize(heap, matrix, analysis, symmetry));
  }

  /**
   * Frees the factors at other parameters than the next, to which no search returns, and then the oldest, apart from
   * the last. Those of A always stay.
   */
  private makeRoom(next: Weights): void {
    let bytes = [...this.kept.values()].reduce((sum, { factors }) => sum + bytesOf(factors), 0);
    const last = [...this.kept.keys()].at(-1);
    for (const [key, { weights, factors }] of this.kept) {
      const isWanted = weights.b === next.b && (bytes <= KEPT_BYTES || key === last);
      if (isWanted || key === keyOf(ONLY_A)) continue;
      bytes -= bytesOf(factors);
      factors.free();
      this.kept.delete(key);
    }
  }
}
