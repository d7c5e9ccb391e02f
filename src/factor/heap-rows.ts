// The heap's copy of a square matrix that is to be factored.
import { type Kernels, rowsModule } from '../backend/cpu/generated/rows.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { Csr, SparseMatrix } from '../matrix/sparse-matrix.js';
import { accumulate } from '../matrix/starts.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';

/** A square matrix, or without values its pattern. */
type Lines = Pick<Csr, 'rowPtr' | 'colIndex'> & Partial<Csr>;

/** Gives `Rows` of kernels/shared/factor.ts. */
export function* copyRows(owner: Allocations, lines: Lines): Steps<Pointer> {
  const fields: Record<string, Pointer> = {};
  for (const name of ['rowPtr', 'colIndex', 're', 'im'] as const) {
    const array = lines[name];
    fields[name] = array ? owner.copy(array) : 0;
    yield;
  }
  return owner.record(fields);
}

/** The `Rows` of the transpose, given the `record` that `copyRows` made of `lines`. */
export function* transposeRows(
  owner: Allocations,
  { rowPtr, colIndex, re, im }: Lines,
  record: Pointer,
): Steps<Pointer> {
  const { heap } = owner;
  const [size, kernels] = [rowPtr.length - 1, heap.kernels(rowsModule)];
  const like = (array?: Int32Array | Float64Array): Pointer => (array ? owner.unset(array.byteLength) : 0);
  const start = owner.ints(size + 1);
  const transpose = owner.record({ start, column: like(colIndex), re: like(re), im: like(im) });
  yield* inSlices(size, (from, to) => kernels.countColumns(record, start, from, to));
  accumulate(heap.i32(start, size + 1));
  const next = like(rowPtr);
  heap.i32(next, size).set(heap.i32(start, size));
  yield* inSlices(size, (from, to) => kernels.scatterRows(record, transpose, next, from, to));
  return transpose;
}

export class HeapRows {
  readonly heap: Heap;
  private readonly kernels: Kernels;

  private constructor(
    readonly M: SparseMatrix,
    readonly record: Pointer,
    owner: Allocations,
  ) {
    this.heap = owner.heap;
    this.kernels = this.heap.kernels(rowsModule);
  }

  static *copy(owner: Allocations, M: SparseMatrix): Steps<HeapRows> {
    return new HeapRows(M, yield* copyRows(owner, M), owner);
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
  transpose(owner: Allocations): Steps<Pointer> {
    return transposeRows(owner, this.M, this.record);
  }
}
