// The matrices of a batch, solved a run at a time and checked on the CPU.

import { batchModule } from '../../backend/cpu/generated/batch.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Form } from '../../backend/workspace.js';
import type { ComplexVector } from '../../matrix/complex.js';

/** `count` matrices of order `size`, one after another and row by row, and the places for their results. */
export interface PackedBatch {
  count: number;
  size: number;
  re: Float64Array;
  im?: Float64Array;
  values: ComplexVector;
  vectors?: ComplexVector;
}

/** The largest order that the kernels take. */
export const MAX_BATCH_ORDER = 32;

/** As in kernels/batch/index.ts. */
export const RUN_METHODS: readonly string[] = ['', 'htdqls', 'qr', 'refined-ql'];
export const BY_DEVICE = 3;
const scratchBytesFor = (n: number): number => 64 * Math.ceil((80 * n * n + 96 * n + 2576) / 64);

/** Roughly the microseconds that one matrix takes on one thread. */
export const microsecondsFor = (n: number): number => 0.2 + 0.06 * n * n + 0.004 * n ** 3;

/** The matrices from `first` up to `end`, sharing the batch's storage. */
export function runOf(batch: PackedBatch, first: number, end: number): PackedBatch {
  const { size, values, vectors } = batch;
  const cut = (array: Float64Array, length: number): Float64Array => array.subarray(first * length, end * length);
  return {
    count: end - first,
    size,
    re: cut(batch.re, size * size),
    im: batch.im && cut(batch.im, size * size),
    values: { re: cut(values.re, size), im: cut(values.im, size) },
    vectors: vectors && { re: cut(vectors.re, size * size), im: cut(vectors.im, size * size) },
  };
}

/** A run whose matrices are in a heap, until `solve` has been called or the heap is released. */
export class HeapRun {
  private readonly matrices: Pointer;
  private readonly scratch: [Pointer, bytes: number];
  private readonly pointers: Pointer[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly run: PackedBatch,
  ) {
    const { size, re, im } = run;
    this.scratch = [this.reserve(scratchBytesFor(size) * heap.threads), scratchBytesFor(size)];
    this.matrices = this.reserve(2 * re.byteLength);
    const parts = heap.f64(this.matrices, 2 * re.length);
    parts.set(re);
    if (im) parts.set(im, re.length);
    else parts.fill(0, re.length);
  }

  /** Fills `words` with the matrices as a device takes them. */
  encode(words: Float32Array<ArrayBuffer>): void {
    const { heap, run } = this;
    const at = this.reserve(words.byteLength);
    heap.share(batchModule, 'encodeBatch', run.count, run.size, this.matrices, run.im ? 1 : 0, at, ...this.scratch);
    new Int32Array(words.buffer, words.byteOffset, words.length).set(heap.i32(at, words.length));
  }

  /** Keeps a copy of a device's eigenvectors, for `solve`. */
  hold({ buffer, byteOffset, byteLength, length }: Float32Array): Pointer {
    const at = this.reserve(byteLength);
    this.heap.i32(at, length).set(new Int32Array(buffer, byteOffset, length));
    return at;
  }

  /**
   * Fills in the results, and returns for each matrix its method's index in `RUN_METHODS`, or 0 if it failed its check.
   * A matrix is solved only if its vectors in `found`, which are orthonormal in `form`, fail that check.
   */
  solve(found: Pointer = 0, form?: Form): Int32Array {
    const { heap } = this;
    const { count, size: n, re, im, values, vectors } = this.run;
    const [valuesAt, vectorsAt] = [this.reserve(16 * count * n), vectors ? this.reserve(16 * re.length) : 0];
    const methods = this.reserve(4 * count);
    heap.i32(methods, count).fill(0);
    const given = [found, im ? 1 : 0, form === 'sesquilinear' ? 2 : 1];
    heap.share(
      batchModule,
      'solveBatch',
      count,
      n,
      this.matrices,
      ...given,
      valuesAt,
      vectorsAt,
      methods,
      ...this.scratch,
    );

    const copyOut = (source: Pointer, target: ComplexVector): void => {
      target.re.set(heap.f64(source, target.re.length));
      target.im.set(heap.f64(source + target.re.byteLength, target.im.length));
    };
    copyOut(valuesAt, values);
    if (vectors) copyOut(vectorsAt, vectors);
    const indices = heap.i32(methods, count).slice();
    heap.free(...this.pointers);
    return indices;
  }

  /** Bytes of any content. */
  private reserve(bytes: number): Pointer {
    this.pointers.push(this.heap.allocate(bytes, () => {}));
    return this.pointers[this.pointers.length - 1];
  }
}
