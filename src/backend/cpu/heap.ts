// One WebAssembly memory, with an allocator and the kernel modules instantiated on it. A solve borrows a heap for
// itself and gives it back whole, so nothing that it allocated can outlive it.
import { EigenError } from '../../run/error.js';
import { compile, type KernelModule } from './kernel-module.js';

/** A byte address in a heap, from 0 to 2³². Never shift it or mask it: above 2 GiB that turns it negative. */
export type Pointer = number;

const PAGE = 65536;
const MAX_PAGES = 65536;
/** A cache line. Every allocation starts on one, and may be read up to the end of its last. */
const ALIGNMENT = 64;
/** A memory cannot shrink, so a heap that grew past this is left to the garbage collector. */
const KEPT_BYTES: number = 2 ** 27;
const KEPT_HEAPS = 3;
/** The threads' control words lie below this address. */
const FIRST_ADDRESS = 1024;

const idle: Heap[] = [];

function createMemory(): WebAssembly.Memory {
  if (typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false) {
    try {
      return new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true });
    } catch {
      // A shared memory reserves its maximum at once, which phones refuse.
    }
  }
  return new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES });
}

export class Heap {
  private readonly memory: WebAssembly.Memory = createMemory();
  private readonly shared: boolean = !(this.memory.buffer instanceof ArrayBuffer);
  private readonly instances: Map<string, unknown> = new Map();
  /** The live allocations, by ascending address. */
  private live: { start: Pointer; end: Pointer }[] = [];
  /** Memory from here on has never been handed out, so it is zero and need not be touched. */
  private untouched: Pointer = FIRST_ADDRESS;
  /** How many threads `parallel` uses. */
  threads: number = 1;

  static acquire(): Heap {
    return idle.pop() ?? new Heap();
  }

  /** Frees everything. The heap must not be used afterwards. */
  release(): void {
    this.live = [];
    this.threads = 1;
    if (this.memory.buffer.byteLength <= KEPT_BYTES && idle.length < KEPT_HEAPS) idle.push(this);
  }

  /** The bytes in use. */
  get allocated(): number {
    return this.live.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** Zeroed bytes, in the first gap that fits. Any view taken before is invalid afterwards. */
  allocate(bytes: number): Pointer {
    const size = Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
    let start = FIRST_ADDRESS;
    let index = 0;
    for (; index < this.live.length && this.live[index].start - start < size; index++) start = this.live[index].end;
    const end = start + size;
    this.reserve(end, bytes);
    if (start < this.untouched) this.f64(start, (Math.min(end, this.untouched) - start) / 8).fill(0);
    this.untouched = Math.max(this.untouched, end);
    this.live.splice(index, 0, { start, end });
    return start;
  }

  /** Allocates a copy of an array. */
  copyIn(array: Float64Array | Int32Array): Pointer {
    const pointer = this.allocate(array.byteLength);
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
  i32(pointer: Pointer, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, pointer, length);
  }

  /** The functions of a kernel module, working on this heap. */
  kernels<Kernels>(module: KernelModule<Kernels>): Kernels {
    if (!this.instances.has(module.name)) {
      const imports = Object.fromEntries(module.needs.map((needed) => [needed.name, this.kernels(needed)]));
      const instance = new WebAssembly.Instance(compile(module, this.shared), {
        ...imports,
        env: { memory: this.memory },
      });
      this.instances.set(module.name, instance.exports);
    }
    return this.instances.get(module.name) as Kernels;
  }

  /** Makes `parallel` use up to `count` threads (default: the cores on offer) for these modules. */
  async startThreads(_count: number | undefined, _modules: readonly KernelModule<unknown>[]): Promise<void> {}

  /** Calls `name(thread, threads, ...args)` once on each thread, and returns when all are done. */
  parallel<Kernels>(module: KernelModule<Kernels>, name: keyof Kernels & string, ...args: number[]): void {
    this.i32(64, 36).fill(0);
    (this.kernels(module)[name] as (...args: number[]) => void)(0, 1, ...args);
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
      `Out of WebAssembly memory (4 GiB at most): ${megabytes(requested)} more was needed with ${megabytes(this.allocated)} in use. Try a smaller problem, fewer eigenvalues or an incomplete preconditioner.`,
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
