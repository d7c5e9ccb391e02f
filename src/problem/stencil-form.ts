// The coefficients of a split form by their stencils, on the CPU. A sum Σ wᵢAᵢ is formed on the few distinct stencils
// alone, so any sum is applied in one pass over the vectors, and takes next to no memory.

import type { CpuBlock } from '../backend/cpu/block.js';
import { polynomialModule } from '../backend/cpu/generated/polynomial.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { KernelModule } from '../backend/cpu/kernel-module.js';
import type { Block } from '../backend/workspace.js';
import { Allocations } from '../factor/allocations.js';
import type { Complex } from '../matrix/complex.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { StencilLines } from '../matrix/stencil-lines.js';
import { type Stencils, stencilSum, stencilsOf, transposedStencils } from '../matrix/stencils.js';
import type { Steps } from '../run/pacer.js';

/** The sums that stay in the heap, beside each coefficient alone. */
const KEPT_SUMS = 8;
/** About 10 µs of work: less does not repay waking the other threads. */
const THREADED_ROWS = 8192;
/** About 0.1 ms, so that no thread waits long for one that was held up. */
const PART_ROWS = 65_536;
const MOST_PARTS_A_THREAD = 16;

/**
 * Stencils are used from this order on, if runs are so many rows long on average and the distinct stencils hold so many
 * times fewer entries than the largest matrix. On shorter runs compressed rows are as fast.
 */
const COMPACT = { order: 2000, run: 4, saving: 16 };

/** The stencils of a split form's coefficients, if they are worth having. An empty first or last one may stand for an operator. */
export function* compactStencils(coefficients: readonly SparseMatrix[]): Steps<Stencils | undefined> {
  const [{ rows }, counts] = [coefficients[0], coefficients.map(({ nnz }) => nnz)];
  if (rows < COMPACT.order || counts[0] === 0 || counts.at(-1) === 0) return undefined;
  return yield* stencilsOf(coefficients, { runs: rows / COMPACT.run, places: Math.max(...counts) / COMPACT.saving });
}

/** Runs a kernel `(part, parts, ...args)` that passes over so many rows, on all threads if that pays. */
export function spreadRows<Kernels>(
  heap: Heap,
  module: KernelModule<Kernels>,
  name: keyof Kernels & string,
  rows: number,
  ...args: number[]
): void {
  const { threads } = heap;
  const parts = threads * Math.min(MOST_PARTS_A_THREAD, Math.ceil(rows / (threads * PART_ROWS)));
  if (threads > 1 && rows >= THREADED_ROWS) heap.spread(module, name, parts, ...args);
  else (heap.kernels(module)[name] as (...args: number[]) => void)(0, 1, ...args);
}

export class StencilForm {
  /** The fields of a kernel's `StencilMatrix` that all sums share. */
  readonly runs: Record<'runs' | 'firstRow' | 'stencilOf', number>;
  private readonly kept: Allocations;
  /** The one that was used longest ago comes first. */
  private readonly sums: Map<string, { record: Pointer; owner: Allocations }> = new Map();
  private readonly list: Pointer;
  private adjointForm: StencilForm | undefined;

  constructor(
    readonly stencils: Stencils,
    private readonly heap: Heap,
    private transposed?: Stencils,
  ) {
    const { firstRow, stencilOf, width } = stencils;
    this.kept = new Allocations(heap);
    this.runs = { runs: stencilOf.length, firstRow: this.kept.copy(firstRow), stencilOf: this.kept.copy(stencilOf) };
    this.list = this.kept.ints(width + KEPT_SUMS);
  }

  *lines(): Steps<StencilLines> {
    this.transposed ??= yield* transposedStencils(this.stencils);
    return { rows: this.stencils, columns: this.transposed };
  }

  /** The form of the Aᵢᴴ, for `count` coefficients. */
  *adjoint(count: number): Steps<StencilForm> {
    if (this.adjointForm) return this.adjointForm;
    const stencils = (yield* this.lines()).columns;
    const values = stencils.values.map((value, p) => (p % stencils.width < count ? value : -value));
    this.adjointForm = new StencilForm({ ...stencils, values }, this.heap);
    return this.adjointForm;
  }

  /** Column t of Y ← (Σ sums[t][i]·Aᵢ)x + βY. Y may hold only some rows of that, from `firstRow` on. */
  multiply(sums: readonly (readonly Complex[])[], x: Block, beta: 0 | 1, Y: Block, firstRow: number = 0): void {
    const { heap, list } = this;
    const { pointer, stride, rows, field } = Y as CpuBlock;
    const records = sums.map((weights) => this.recordOf(weights));
    heap.i32(list, sums.length).set(records);
    const vectors = [+(field === 'complex'), (x as CpuBlock).pointer, beta, pointer, stride];
    spreadRows(heap, polynomialModule, 'multiplyStencils', rows, sums.length, list, firstRow, rows, ...vectors);
  }

  free(): void {
    for (const { owner } of this.sums.values()) owner.free();
    this.sums.clear();
    this.kept.free();
    this.adjointForm?.free();
  }

  private recordOf(weights: readonly Complex[]): Pointer {
    const { sums } = this;
    const key = weights.map(({ re, im }) => `${re} ${im}`).join();
    const sum = sums.get(key) ?? this.store(weights);
    sums.delete(key);
    sums.set(key, sum);
    if (sums.size > this.stencils.width + KEPT_SUMS) {
      const [[oldest, { owner }]] = sums;
      owner.free();
      sums.delete(oldest);
    }
    return sum.record;
  }

  private store(weights: readonly Complex[]): { record: Pointer; owner: Allocations } {
    const { start, offsets, re, im } = stencilSum(this.stencils, weights);
    const places = new Float64Array(3 * offsets.length);
    const words = new Int32Array(places.buffer);
    for (let p = 0; p < offsets.length; p++) {
      words[6 * p] = offsets[p];
      places[3 * p + 1] = re[p];
      if (im) places[3 * p + 2] = im[p];
    }
    const owner = new Allocations(this.heap);
    return { owner, record: owner.record({ ...this.runs, start, places: words, isComplex: +(im !== undefined) }) };
  }
}
