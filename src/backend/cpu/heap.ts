// One WebAssembly memory, with an allocator and the kernel modules instantiated on it. A solve borrows a heap for
// itself and gives it back whole, so nothing that it allocated can outlive it.
import { EigenError } from '../../run/error.js';
import { compile, type KernelModule } from './kernel-module.js';
import { createMemory, MAX_PAGES, PAGE } from './memory.js';
import { ThreadPool } from './thread-pool.js';
import { CONTROL_WORDS } from './thread-protocol.js';

/** A byte address in a heap, from 0 to 2³². Never shift it or mask it: above 2 GiB that turns it negative. */
export type Pointer = number;

/** A cache line. Every allocation starts on one, and may be read up to the end of its last. */
const ALIGNMENT = 64;
/** A memory cannot shrink, so a heap that grew past this is left to the garbage collector. */
const KEPT_BYTES: number = 2 ** 27;
const KEPT_HEAPS = 3;
/** The threads' control words lie below this address. */
const FIRST_ADDRESS = 256;

const idle: Heap[] = [];
/** The last large heap, until it is collected. The first touch of a page is slow, so a sweep gains by reusing it. */
let spare: WeakRef<Heap> | undefined;

export class Heap {
  private readonly memory: WebAssembly.Memory = createMemory();
  private readonly shared: boolean = !(this.memory.buffer instanceof ArrayBuffer);
  private readonly instances: Map<string, unknown> = new Map();
  /** The live allocations, by ascending address. */
  private live: { start: Pointer; end: Pointer }[] = [];
  /** Memory from here on has never been handed out, so it is zero and need not be touched. */
  private untouched: Pointer = FIRST_ADDRESS;
  private readonly control: Int32Array | undefined = this.shared ? this.i32(0, CONTROL_WORDS) : undefined;
  private pool: ThreadPool | undefined;
  /** How many threads `share` and `spread` use. */
  threads: number = 1;

  static acquire(isForLargeWork: boolean = false): Heap {
    const large = isForLargeWork ? spare?.deref() : undefined;
    if (large) spare = undefined;
    return large ?? idle.pop() ?? new Heap();
  }

  /** Frees everything. The heap must not be used afterwards. */
  release(): void {
    this.live = [];
    this.threads = 1;
    const isLarge = this.memory.buffer.byteLength > KEPT_BYTES;
    if (!isLarge && idle.length < KEPT_HEAPS) {
      idle.push(this);
      return;
    }
    this.pool?.close();
    this.pool = undefined;
    if (isLarge) spare = new WeakRef(this);
  }

  /** The bytes in use. */
  get allocated(): number {
    return this.live.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /**
   * Zeroed bytes, in the first gap that fits. Any view taken before is invalid afterwards. With `clear`, zeroing the
   * part that was in use before is left to that function.
   */
  allocate(bytes: number, clear?: (start: Pointer, bytes: number) => void): Pointer {
    const size = Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
    let start = FIRST_ADDRESS;
    let index = 0;
    for (; index < this.live.length && this.live[index].start - start < size; index++) start = this.live[index].end;
    const end = start + size;
    this.reserve(end, bytes);
    const stale = Math.min(end, this.untouched) - start;
    if (stale > 0 && clear) clear(start, stale);
    else if (stale > 0) this.f64(start, stale / 8).fill(0);
    this.untouched = Math.max(this.untouched, end);
    this.live.splice(index, 0, { start, end });
    return start;
  }

  /** Allocates a copy of an array. */
  copyIn(array: Float64Array | Int32Array): Pointer {
    const pointer = this.allocate(array.byteLength, (start, stale) => {
      const filled = array.byteLength;
      if (stale > filled) this.i32(start + filled, (stale - filled) / 4).fill(0);
    });
    (array instanceof Float64Array ? this.f64(pointer, array.length) : this.i32(pointer, array.length)).set(array);
    return pointer;
  }

  free(...pointers: Pointer[]): void {
    for (const pointer of pointers) {
      const index = this.live.findLastIndex(({ start }) => start === pointer);
      if (index < 0) throw new RangeError(`No allocation starts at address ${pointer}.`);
      this.live.splice(index, 1);
    }
  }

  /** A view, valid until the next allocation. */
  f64(pointer: Pointer, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, pointer, length);
  }

  /** A view, valid until the next allocation. */
  f32(pointer: Pointer, length: number): Float32Array {
    return new Float32Array(this.memory.buffer, pointer, length);
  }

  /** A view, valid until the next allocation. */
  i32(pointer: Pointer, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, pointer, length);
  }

  /** The functions of a kernel module, working on this heap. */
  kernels<Kernels>(module: KernelModule<Kernels>): Kernels {
    if (!this.instances.has(module.name)) {
      const imports = Object.fromEntries(module.needs.map((needed) => [needed.name, this.kernels(needed)]));
      const instance = new WebAssembly.Instance(compile(module, this.shared), {
        ...imports,
        env: {
          memory: this.memory,
          sleep: (word: number, value: number, ms: number) => Atomics.wait(this.i32(word >>> 0, 1), 0, value, ms),
        },
      });
      this.instances.set(module.name, instance.exports);
    }
    return this.instances.get(module.name) as Kernels;
  }

  /**
   * Lets these modules, and those they import, run on up to `count` threads (default: the cores on offer). It may be
   * called again with more modules. Where workers or shared memory are not allowed, `threads` stays 1.
   */
  async startThreads(count: number | undefined, modules: readonly KernelModule<unknown>[]): Promise<void> {
    this.threads = 1;
    if (!this.control || count === 1) return;
    this.pool ??= new ThreadPool(this.memory, this.control);
    this.threads = await this.pool.start(count, modules);
  }

  /**
   * Calls `name(thread, threads, ...args)` on each thread, for a kernel that takes all its work from `nextTask` of
   * kernels/shared/threads.ts. A worker that has not begun when thread 0 is done is not waited for, so a busy machine
   * costs little. A module that `startThreads` was not given runs as thread 0 of 1.
   */
  share<Kernels>(module: KernelModule<Kernels>, name: keyof Kernels & string, ...args: number[]): void {
    this.dispatch(module, name, args, 0);
  }

  /**
   * Calls `name(part, parts, ...args)` once for each part, of which there are at least as many as threads. A thread
   * starts with the part of its own number, which keeps small data in its cache, and then takes any that is left.
   */
  spread<Kernels>(module: KernelModule<Kernels>, name: keyof Kernels & string, parts: number, ...args: number[]): void {
    this.dispatch(module, name, args, parts);
  }

  private dispatch<Kernels>(
    module: KernelModule<Kernels>,
    name: keyof Kernels & string,
    args: number[],
    parts: number,
  ): void {
    const kernel = this.kernels(module)[name] as (...args: number[]) => void;
    (this.control ?? this.i32(0, CONTROL_WORDS)).fill(0);
    const id = this.threads > 1 ? this.pool?.find(module, name, this.threads) : undefined;
    if (id !== undefined) this.pool?.run(id, kernel, this.threads, args, parts);
    else if (parts === 0) kernel(0, 1, ...args);
    else for (let part = 0; part < parts; part++) kernel(part, parts, ...args);
  }

  private reserve(end: Pointer, requested: number): void {
    const pages = this.memory.buffer.byteLength / PAGE;
    const needed = Math.ceil(end / PAGE);
    if (needed <= pages) return;
    // Growing is slow and pages cost nothing until they are touched, so first try for half as much again.
    for (const total of [Math.max(needed, Math.min(MAX_PAGES, Math.ceil(1.5 * pages))), needed]) {
      try {
        this.memory.grow(total - pages);
        return;
      } catch {
        // Past 4 GiB, or the engine has no more.
      }
    }
    const megabytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;
    throw new EigenError(
      'too-large',
      `Out of WebAssembly memory (4 GiB at most, and less under a limit such as ulimit -v): ${megabytes(requested)} more was needed with ${megabytes(this.allocated)} in use. Try a smaller problem, fewer eigenvalues, an incomplete preconditioner or, for eigs and polyeigs, the SLEPc engine of ritzkit/node (--engine slepc).`,
    );
  }
}

/** Lends a heap for a synchronous piece of work. */
export function withHeap<T>(work: (heap: Heap) => T): T {
  const heap = Heap.acquire();
  try {
    return work(heap);
  } finally {
    heap.release();
  }
}
