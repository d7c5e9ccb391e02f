// The heap's copy of a square matrix that is to be factored.
import { type Kernels, rowsModule } from '../backend/cpu/generated/rows.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import { inSlices } from './slices.js';
import { accumulate } from './starts.js';

export class HeapRows {
  readonly heap: Heap;
  private readonly kernels: Kernels;

  private constructor(
    readonly M: SparseMatrix,
    /** `Rows` of kernels/shared/factor.ts. */
    readonly record: Pointer,
    owner: Allocations,
  ) {
    this.heap = owner.heap;
    this.kernels = this.heap.kernels(rowsModule);
  }

  static *copy(owner: Allocations, M: SparseMatrix): Steps<HeapRows> {
    const fields: Record<string, Pointer> = {};
    for (const name of ['rowPtr', 'colIndex', 're', 'im'] as const) {
      const array = M[name];
      fields[name] = array ? owner.copy(array) : 0;
      yield;
    }
    return new HeapRows(M, owner.record(fields), owner);
  }

  /** The sums of the rows of |MC|, and added to `columnSum` unless that is 0, those of the columns of |RM|. */
  sumModuli(R: Pointer, C: Pointer, rowSum: Pointer, columnSum: Pointer): Steps {
    return inSlices(this.M.rows, (from, to) => this.kernels.addModuli(this.record, R, C, rowSum, columnSum, from, to));
  }

  /** The largest row sum, to within a factor of √2. */
  *norm(): Steps<number> {
    const { heap, M } = this;
    const scratch = new Allocations(heap);
    try {
      const [ones, sums] = [scratch.unset(8 * M.rows), scratch.unset(8 * M.rows)];
      heap.f64(ones, M.rows).fill(1);
      yield* this.sumModuli(ones, ones, sums, 0);
      const values = heap.f64(sums, M.rows);
      let largest = 0;
      for (let i = 0; i < values.length; i++) if (values[i] > largest) largest = values[i];
      return largest;
    } finally {
      scratch.free();
    }
  }

  /** The record of Mᵀ. */
  *transpose(owner: Allocations): Steps<Pointer> {
    const { heap, kernels, record } = this;
    const { rows, nnz, im } = this.M;
    const start = owner.ints(rows + 1);
    const entries = { column: owner.unset(4 * nnz), re: owner.unset(8 * nnz), im: im ? owner.unset(8 * nnz) : 0 };
    const transpose = owner.record({ start, ...entries });
    yield* inSlices(rows, (from, to) => kernels.countColumns(record, start, from, to));
    accumulate(heap.i32(start, rows + 1));
    const next = owner.unset(4 * rows);
    heap.i32(next, rows).set(heap.i32(start, rows));
    yield* inSlices(rows, (from, to) => kernels.scatterRows(record, transpose, next, from, to));
    return transpose;
  }
}
