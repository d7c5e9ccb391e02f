// A real sparse matrix with more rows than columns, held for products of blocks with it and with its transpose. For scattered
// entries kernels/tall takes two vectors in about the time that compressed rows take one.
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import type { CpuBlock } from './block.js';
import { tallModule } from './generated/tall.js';
import type { Heap, Pointer } from './heap.js';

/** As in kernels/tall, whose places of 32 bits hold a column and a row of a window. */
const WINDOW = 1024;
export const MAX_COLUMNS: number = 2 ** 32 / WINDOW;
export const LANES = 2;
/** The entries that are arranged in one step: about 3 ms. */
const STEP_ENTRIES: number = 2 ** 18;
/** Below this many entries, about 30 µs, waking other threads costs more than it saves. */
const THREADED_ENTRIES = 30_000;
/** Each part of a transposed product has short vectors of its own to clear and add, which takes as long as this many entries a column. */
const ENTRIES_A_SUM = 4;

/** Columns j and j + 1 of a block as the kernels take them. A last column by itself is taken twice. */
const pairAt = (block: CpuBlock, j: number): [Pointer, number] => [block.at(j), j + 1 < block.cols ? block.stride : 0];

/** It stays until the heap is released. */
export class TallMatrix {
  private readonly record: Pointer;
  private readonly packed: Pointer;
  private readonly sums: Pointer;
  private readonly parts: Record<'gather' | 'scatter', number>;

  constructor(
    private readonly heap: Heap,
    private readonly M: SparseMatrix,
  ) {
    const { rows, cols, nnz } = M;
    const threads = nnz < THREADED_ENTRIES ? 1 : heap.threads;
    this.parts = { gather: threads, scatter: Math.min(threads, 1 + Math.floor(nnz / (ENTRIES_A_SUM * cols || 1))) };
    const reserve = (bytes: number): Pointer => heap.allocate(bytes, () => {});
    const [packed, windows, sums] = [cols, threads * WINDOW, this.parts.scatter * cols].map((length) =>
      reserve(8 * LANES * length),
    );
    const starts = heap.allocate(4 * (Math.ceil(rows / WINDOW) + 1));
    this.record = heap.copyIn(
      Int32Array.of(rows, cols, starts, reserve(4 * nnz), reserve(8 * nnz), packed, windows, sums),
    );
    [this.packed, this.sums] = [packed, sums];
  }

  /** Fills in the entries, times `scale`. It must come before any product. */
  *load(scale: number): Steps<this> {
    const { heap } = this;
    const { rows, rowPtr, colIndex, re } = this.M;
    for (let from = 0, to = 0; from < rows; from = to) {
      while (to < rows && rowPtr[to] - rowPtr[from] + to - from < STEP_ENTRIES) to = Math.min(rows, to + WINDOW);
      const entries = [colIndex, re].map((array) => array.subarray(rowPtr[from], rowPtr[to]));
      const [starts, columns, values] = [rowPtr.subarray(from, to + 1), ...entries].map((array) => heap.copyIn(array));
      heap.kernels(tallModule).arrange(this.record, from, to, starts, columns, values, scale);
      heap.free(starts, columns, values);
      yield;
    }
    return this;
  }

  /** Y ← MX, or MᵀX, for real blocks. */
  *multiply(isTransposed: boolean, X: CpuBlock, Y: CpuBlock): Steps {
    for (let j = 0; j < X.cols; j += LANES) {
      if (isTransposed) {
        this.run('scatter', this.parts.scatter, ...pairAt(X, j));
        this.collect(Y, j);
      } else {
        this.pack(X, j);
        this.run('gather', this.parts.gather, ...pairAt(Y, j));
      }
      yield;
    }
  }

  /** W ← MX − WK and Z ← MᵀW in one pass over M, for real blocks of two columns. It gives WᵀW. Z may be X. */
  roundTrip(X: CpuBlock, K: PackedMatrix, W: CpuBlock, Z: CpuBlock): PackedMatrix {
    const { heap } = this;
    const numbers = new Float64Array(4 + 4 * this.parts.scatter);
    numbers.set([0, 2, 1, 3].map((p) => K.data[p]));
    const small = heap.copyIn(numbers);
    this.pack(X, 0);
    this.run('roundTrip', this.parts.scatter, ...pairAt(W, 0), small);
    this.collect(Z, 0);
    const [gram, shares] = [new PackedMatrix(LANES, LANES, 'real'), heap.f64(small, numbers.length)];
    for (let p = 4; p < shares.length; p++) gram.data[[0, 3, 1, 2][p % 4]] += shares[p];
    heap.free(small);
    return gram;
  }

  private pack(X: CpuBlock, j: number): void {
    this.heap.kernels(tallModule).interleave(this.M.cols, ...pairAt(X, j), this.packed);
  }

  private collect(Y: CpuBlock, j: number): void {
    this.heap.kernels(tallModule).collect(this.M.cols, this.parts.scatter, this.sums, ...pairAt(Y, j));
  }

  private run(
    name: 'gather' | 'scatter' | 'roundTrip',
    parts: number,
    long: Pointer,
    second: number,
    small: Pointer = 0,
  ): void {
    const { heap, record } = this;
    if (parts === 1) heap.kernels(tallModule)[name](0, 1, record, long, second, small);
    else heap.spread(tallModule, name, parts, record, long, second, small);
  }
}
