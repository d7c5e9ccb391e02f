// How the calling thread hands a kernel call to its workers, and the program that the workers run.
//
// A pool has one SharedArrayBuffer. It starts with the job, as doubles: the number of the function, the number of
// threads, the memory's size, the number of arguments, the number of parts (0 unless the job is `Heap.spread`'s), and
// the arguments. The next free part and each worker's state follow, on cache lines of their own.

export const JOB_HEADER = 5;
const JOB_LENGTH = 64;
export const MAX_THREADS = 64;
/** The index of a worker's state among the buffer's 32-bit words. */
export const stateIndex = (thread: number): number => 2 * JOB_LENGTH + 16 * thread;

/** Thread 0 has no state, so its place holds the counter. */
export const NEXT_PART: number = 2 * JOB_LENGTH;

/** A worker's states. The pool sets POSTED and LEAVE, and may take back a job that is still POSTED. */
export const IDLE = 0;
export const POSTED = 1;
const RUNNING = 2;
/** Return to the event loop, to take a message. */
export const LEAVE = 3;

/** 32-bit words at the start of the WebAssembly memory, as in kernels/shared/threads.ts. */
export const CONTROL_WORDS = 64;
export const FAILED = 50;
export const MUST_SPIN = 51;

/** About 100 µs of polling before a thread sleeps: longer than the gaps between the kernel calls of a solver's loop. */
export const SPINS = 20000;

export interface WorkerSetup {
  memory: WebAssembly.Memory;
  buffer: SharedArrayBuffer;
  thread: number;
  /** The index of this worker's state. */
  state: number;
  /** Each after those that it imports. Their functions are numbered in this order. */
  modules: { name: string; code: WebAssembly.Module }[];
}

/**
 * The body of a worker, given its `port`. It is text, so that no bundler rewrites it and no file has to be served.
 * It answers each `WorkerSetup` and then serves jobs. `grow(0)` makes this thread see that another grew the memory.
 */
export function workerSource(): string {
  return `const imports = {};
port.onmessage = ({ data: { memory, buffer, thread, state, modules } }) => {
  const sleep = (word, value, ms) => Atomics.wait(new Int32Array(memory.buffer, word >>> 0, 1), 0, value, ms);
  imports.env = { memory, sleep };
  const kernels = modules.flatMap(({ name, code }) =>
    Object.values((imports[name] ??= new WebAssembly.Instance(code, imports).exports)));
  const job = new Float64Array(buffer), words = new Int32Array(buffer);
  Atomics.store(words, state, ${IDLE});
  port.postMessage(true);
  for (let size = 0; ; ) {
    for (let spins = 0; Atomics.load(words, state) === ${IDLE}; ) {
      if (++spins > ${SPINS}) Atomics.wait(words, state, ${IDLE});
    }
    const found = Atomics.compareExchange(words, state, ${POSTED}, ${RUNNING});
    if (found === ${LEAVE}) return;
    if (found !== ${POSTED}) continue;
    try {
      if (size !== job[2]) memory.grow(0);
      size = job[2];
      const args = [thread, job[4] || job[1]];
      for (let i = 0; i < job[3]; i++) args.push(job[${JOB_HEADER} + i]);
      do kernels[job[0]](...args);
      while (job[4] && (args[0] = Atomics.add(words, ${NEXT_PART}, 1)) < job[4]);
    } catch {
      Atomics.store(new Int32Array(memory.buffer), ${FAILED}, 1);
    }
    Atomics.store(words, state, ${IDLE});
    Atomics.notify(words, state);
  }
};`;
}
