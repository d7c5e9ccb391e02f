// Long work shares its thread: it is cut into short steps, and hands the thread back to the event loop between them.

/** A computation that yields wherever it can be paused or abandoned, every few tens of milliseconds at most. */
export type Steps<T = void> = Generator<void, T, void>;

/** Runs all the steps at once. */
export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Entries a step: a few milliseconds of work at most. */
export const STEP = 32_768;

/** Calls `work` on successive ranges that cover 0 to count − 1, with a pause after each. */
export function* inSteps(count: number, work: (start: number, end: number) => void, step: number = STEP): Steps {
  for (let start = 0; start < count; start += step) {
    work(start, Math.min(start + step, count));
    yield;
  }
}

/** Short enough for a page to keep drawing; a turn of an idle event loop costs under 1% of it. */
const SLICE_MS = 15;

/** Resolves in a new task. A timer would not do: it is clamped to 4 ms, and to a second in a hidden tab. */
function nextTask(): Promise<void> {
  if (typeof setImmediate === 'function') return new Promise((resolve) => setImmediate(resolve));
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

export class Pacer {
  private sliceStart: number = performance.now();

  constructor(private readonly signal?: AbortSignal) {}

  /** Throws the signal's reason if it was aborted. Lets the event loop run if this slice is used up. */
  breathe(): Promise<void> | undefined {
    this.throwIfAborted();
    if (performance.now() - this.sliceStart < SLICE_MS) return undefined;
    return nextTask().then(() => {
      this.sliceStart = performance.now();
      this.throwIfAborted();
    });
  }

  /** Runs the steps, breathing between them. On abort their `finally` blocks still run. */
  async run<T>(steps: Steps<T>): Promise<T> {
    try {
      for (;;) {
        const pause = this.breathe();
        if (pause) await pause;
        const step = steps.next();
        if (step.done) return step.value;
      }
    } finally {
      steps.return(undefined as T);
    }
  }

  /** What `answer` gives, except that an abort does not wait for it. */
  race<T>(answer: T | Promise<T>): Promise<T> {
    const { signal } = this;
    if (!signal) return Promise.resolve(answer);
    return new Promise((resolve, reject) => {
      const onAbort = (): void => reject(signal.reason);
      if (signal.aborted) onAbort();
      signal.addEventListener('abort', onAbort);
      Promise.resolve(answer)
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', onAbort));
    });
  }

  private throwIfAborted(): void {
    if (this.signal?.aborted) throw this.signal.reason;
  }
}
