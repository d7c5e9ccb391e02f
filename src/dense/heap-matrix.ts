// Dense matrices in a heap, and the arenas that own them.
import { denseModule, type Kernels } from '../backend/cpu/generated/dense.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import { type Complex, reciprocalPowerOfTwo } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { type Field, interleave, PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { finish, type Steps } from '../run/pacer.js';
import { inPass } from './passes.js';

/** Below this many bytes of operands read, about 20 µs, waking other threads costs more than it saves. */
export const THREADED_BYTES: number = 2 ** 19;

/** Laid out as a `PackedMatrix`. */
export class HeapMatrix {
  /** The bytes in an entry. */
  readonly bytes: number;
  private readonly doubles: number;

  constructor(
    readonly heap: Heap,
    readonly at: Pointer,
    readonly rows: number,
    readonly cols: number,
    readonly field: Field,
  ) {
    this.bytes = 8 * widthOf(field);
    this.doubles = rows * cols * widthOf(field);
  }

  /** A view, valid until the next allocation. */
  get data(): Float64Array {
    return this.heap.f64(this.at, this.doubles);
  }

  /** A view, valid until the next allocation. */
  get packed(): PackedMatrix {
    return new PackedMatrix(this.rows, this.cols, this.field, this.data);
  }

  /** The Frobenius norm of a matrix that has been scaled. */
  get norm(): number {
    return this.heap.kernels(denseModule).euclideanNorm(this.doubles, this.at);
  }

  /** The largest column sum of a matrix that has been scaled. */
  get oneNorm(): number {
    return this.heap.kernels(denseModule).oneNorm(this.bytes, this.rows, this.cols, this.at);
  }

  cell(i: number, j: number): Pointer {
    return this.at + (i + j * this.rows) * this.bytes;
  }

  /** Overwrites the rows × cols block at `to`, which is one of this matrix's cells, with that at `from` in `source`. */
  copy(to: Pointer, source: HeapMatrix, from: Pointer, rows: number, cols: number): void {
    const { heap, bytes } = this;
    heap.kernels(denseModule).copyColumns(rows * bytes, cols, from, source.rows * bytes, to, this.rows * bytes);
  }

  exchangeColumns(i: number, j: number): void {
    if (i === j) return;
    const { packed } = this;
    const first = packed.columns(i).clone();
    packed.place(0, i, packed.columns(j));
    packed.place(0, j, first);
  }

  /** Makes the diagonal of a zero matrix 1. */
  withUnitDiagonal(): this {
    const { data, rows, cols, bytes } = this;
    for (let j = 0; j < cols; j++) data[(j * (rows + 1) * bytes) / 8] = 1;
    return this;
  }

  /** Scales the largest entry to about 1, by a power of two, which it returns. */
  *normalizeInSteps(): Steps<number> {
    const { largestPart, scaleParts } = this.heap.kernels(denseModule);
    let largest = 0;
    yield* inPass(this.doubles, 1, (from, to) => {
      largest = Math.max(largest, largestPart(to - from, this.at + 8 * from));
    });
    const factor = reciprocalPowerOfTwo(largest);
    if (factor !== 1) yield* inPass(this.doubles, 1, (from, to) => scaleParts(to - from, factor, this.at + 8 * from));
    return factor;
  }

  /** The same at once, for a small matrix. */
  normalize(): number {
    return finish(this.normalizeInSteps());
  }

  /** A ← Aᴴ, or if `reversed` J Aᴴ J, where J reverses the order. */
  toAdjoint(reversed: boolean): Steps {
    const { adjointInPlace } = this.heap.kernels(denseModule);
    return inPass(this.cols, this.rows, (from, to) =>
      adjointInPlace(this.bytes, this.rows, this.at, reversed, from, to),
    );
  }

  /** A copy outside the heap, divided by `factor`. */
  read(factor: number = 1): PackedMatrix {
    const copy = this.packed.clone();
    if (factor !== 1) for (let p = 0; p < copy.data.length; p++) copy.data[p] /= factor;
    return copy;
  }
}

/** Allocates matrices of one field, and frees them together. */
export class Arena {
  readonly kernels: Kernels;
  private readonly owned: Pointer[] = [];

  constructor(
    readonly heap: Heap,
    readonly field: Field,
  ) {
    this.kernels = heap.kernels(denseModule);
  }

  allocate(bytes: number): Pointer {
    const pointer = this.heap.allocate(bytes);
    this.owned.push(pointer);
    return pointer;
  }

  zeros(rows: number, cols: number = rows): HeapMatrix {
    return new HeapMatrix(this.heap, this.allocate(8 * widthOf(this.field) * rows * cols), rows, cols, this.field);
  }

  identity(order: number): HeapMatrix {
    return this.zeros(order).withUnitDiagonal();
  }

  /** A copy, widened if this arena is complex. */
  load(source: PackedMatrix): HeapMatrix {
    const copy = this.zeros(source.rows, source.cols);
    copy.data.set((this.field === 'complex' ? source.toComplex() : source).data);
    return copy;
  }

  /** The same of one of the caller's matrices. */
  *loadDense({ rows, cols, re, im }: DenseMatrix): Steps<HeapMatrix> {
    const copy = this.zeros(rows, cols);
    const { data } = copy;
    yield* inPass(re.length, 1, (from, to) => {
      if (this.field === 'real') data.set(re.subarray(from, to), from);
      else interleave(re.subarray(from, to), im?.subarray(from, to), data.subarray(2 * from));
    });
    return copy;
  }

  /** `length` doubles, which start with these. */
  loadReal(values: ArrayLike<number>, length: number): Pointer {
    const pointer = this.allocate(8 * length);
    this.heap.f64(pointer, length).set(values);
    return pointer;
  }

  loadComplex(values: readonly Complex[]): Pointer {
    const pointer = this.allocate(16 * values.length);
    const parts = this.heap.f64(pointer, 2 * values.length);
    for (const [k, { re, im }] of values.entries()) {
      parts[2 * k] = re;
      parts[2 * k + 1] = im;
    }
    return pointer;
  }

  *clone(source: HeapMatrix): Steps<HeapMatrix> {
    const { rows, cols } = source;
    const copy = this.zeros(rows, cols);
    yield* inPass(cols, rows, (from, to) =>
      copy.copy(copy.cell(0, from), source, source.cell(0, from), rows, to - from),
    );
    return copy;
  }

  /** Calls a kernel that takes (thread, threads, …args), on all threads if the `bytes` that it reads repay that. */
  spread(bytes: number, name: keyof Kernels, ...args: number[]): void {
    if (bytes >= THREADED_BYTES) this.heap.share(denseModule, name, ...args);
    else (this.kernels[name] as (...args: number[]) => void)(0, 1, ...args);
  }

  release(): void {
    this.heap.free(...this.owned);
  }
}

/** Runs `work` in an arena of its own, on the heap and in the field of `like`. */
export function* inArena<T>(like: { heap: Heap; field: Field }, work: (arena: Arena) => Steps<T>): Steps<T> {
  const arena = new Arena(like.heap, like.field);
  try {
    return yield* work(arena);
  } finally {
    arena.release();
  }
}
