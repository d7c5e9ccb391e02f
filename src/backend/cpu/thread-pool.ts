// The workers of one heap. The calling thread is thread 0, and works too.
import { compile, type KernelModule } from './kernel-module.js';
import { type Thread, threadHost } from './thread-host.js';
import {
  FAILED,
  IDLE,
  JOB_HEADER,
  LEAVE,
  MAX_THREADS,
  MUST_SPIN,
  NEXT_PART,
  POSTED,
  SPINS,
  stateIndex,
} from './thread-protocol.js';

/** All pools together have the workers of this many. Solves beyond that run on fewer threads. */
const FULL_POOLS = 4;

let liveWorkers = 0;

const threadedTraps: WeakSet<object> = /* @__PURE__ */ new WeakSet();

function onThreads(trap: WebAssembly.RuntimeError): WebAssembly.RuntimeError {
  threadedTraps.add(trap);
  return trap;
}

/** Whether the error is a trap of a kernel that was running on several threads. */
export function isThreadedTrap(error: unknown): boolean {
  return threadedTraps.has(error as object);
}

/** A page's main thread may not. */
function maySleep(words: Int32Array): boolean {
  try {
    Atomics.wait(words, 0, ~words[0], 0);
    return true;
  } catch {
    return false;
  }
}

export class ThreadPool {
  private readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(4 * stateIndex(MAX_THREADS));
  private readonly job: Float64Array = new Float64Array(this.buffer);
  private readonly words: Int32Array = new Int32Array(this.buffer);
  private readonly maySleep: boolean = maySleep(this.words);
  private readonly workers: Thread[] = [];
  /** The modules that the workers have, each with the numbers of its functions. */
  private readonly modules: Map<KernelModule<unknown>, Map<string, number>> = new Map();
  private functions: number = 0;
  private isClosed: boolean = false;
  private lastStart: Promise<number> = Promise.resolve(1);
  /** How many workers have every module and wait for jobs. */
  private serving: number = 0;

  /** `control` views the control words of `memory`. */
  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly control: Int32Array,
  ) {}

  /** Resolves to the number of threads to use: `count` if all goes well, and 1 if workers cannot start. */
  start(count: number | undefined, modules: readonly KernelModule<unknown>[]): Promise<number> {
    const next = (): Promise<number> => this.extend(count, modules);
    this.lastStart = this.lastStart.then(next, next);
    return this.lastStart;
  }

  /** The number by which `threads` threads can call this function now, if they can. */
  find(module: KernelModule<unknown>, name: string, threads: number): number | undefined {
    return threads - 1 <= this.serving ? this.modules.get(module)?.get(name) : undefined;
  }

  /** Runs function number `id` on the workers and `kernel` here: as `Heap.spread` in so many parts, or for 0 as `Heap.share`. */
  run(id: number, kernel: (...args: number[]) => void, threads: number, args: number[], parts: number): void {
    const { job, words, control } = this;
    job[0] = id;
    job[1] = threads;
    job[2] = this.memory.buffer.byteLength;
    job[3] = args.length;
    job[4] = parts;
    job.set(args, JOB_HEADER);
    words[NEXT_PART] = threads;
    control[MUST_SPIN] = this.maySleep ? 0 : 1;
    for (let thread = 1; thread < threads; thread++) this.signal(thread, POSTED);
    try {
      kernel(0, parts || threads, ...args);
      const nextPart = (): number => Atomics.add(words, NEXT_PART, 1);
      for (let part = nextPart(); part < parts; part = nextPart()) kernel(part, parts, ...args);
      for (let thread = 1; thread < threads; thread++) {
        const isLate = Atomics.compareExchange(words, stateIndex(thread), POSTED, IDLE) === POSTED;
        if (isLate && parts > 0) kernel(thread, parts, ...args);
      }
    } catch (error) {
      Atomics.store(control, FAILED, 1);
      throw error instanceof WebAssembly.RuntimeError ? onThreads(error) : error;
    } finally {
      for (let thread = 1; thread < threads; thread++) this.join(thread);
    }
    if (control[FAILED]) throw onThreads(new WebAssembly.RuntimeError('A kernel trapped on a worker thread.'));
  }

  /** Ends the workers for good. */
  close(): void {
    this.isClosed = true;
    this.serving = 0;
    liveWorkers -= this.workers.length;
    this.workers.splice(0).forEach((worker, index) => {
      this.signal(index + 1, LEAVE);
      worker.end();
    });
  }

  private signal(thread: number, state: number): void {
    Atomics.store(this.words, stateIndex(thread), state);
    Atomics.notify(this.words, stateIndex(thread));
  }

  private join(thread: number): void {
    for (let spins = 0; ; spins++) {
      const state = Atomics.load(this.words, stateIndex(thread));
      if (state === IDLE) return;
      if (spins > SPINS && this.maySleep) Atomics.wait(this.words, stateIndex(thread), state);
    }
  }

  private register(module: KernelModule<unknown>): void {
    if (this.modules.has(module)) return;
    for (const needed of module.needs) this.register(needed);
    const exports = WebAssembly.Module.exports(compile(module, true));
    this.modules.set(module, new Map(exports.map(({ name }) => [name, this.functions++])));
    this.serving = 0;
  }

  private async extend(count: number | undefined, wanted: readonly KernelModule<unknown>[]): Promise<number> {
    const host = await threadHost();
    if (!host || this.isClosed) return 1;
    const threads = Math.min(count ?? host.cores, MAX_THREADS);
    if (threads === 1) return 1;
    for (const module of wanted) this.register(module);
    try {
      const mostWorkers = FULL_POOLS * (Math.max(threads, host.cores) - 1);
      for (; this.workers.length < threads - 1 && liveWorkers < mostWorkers; liveWorkers++) {
        this.workers.push(host.spawn());
      }
      const { memory, buffer, serving } = this;
      const modules = Array.from(this.modules.keys(), (module) => ({ name: module.name, code: compile(module, true) }));
      const answers = this.workers.slice(serving).map((worker, index) => {
        const thread = serving + index + 1;
        this.signal(thread, LEAVE);
        return worker.prepare({ memory, buffer, thread, state: stateIndex(thread), modules });
      });
      if ((await Promise.all(answers)).includes(false)) this.close();
    } catch {
      this.close();
    }
    this.serving = this.workers.length;
    return Math.min(threads, this.serving + 1);
  }
}
