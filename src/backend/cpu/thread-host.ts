// Workers and the core count, in Node and on the web.
import type { Worker as NodeWorker } from 'node:worker_threads';
import { mayShareMemory } from './memory.js';
import { type WorkerSetup, workerSource } from './thread-protocol.js';

export interface Thread {
  /** Resolves to whether the worker took the setup and is serving. */
  prepare(setup: WorkerSetup): Promise<boolean>;
  end(): void;
}

export interface ThreadHost {
  readonly cores: number;
  /** May throw, as under a content security policy. */
  spawn(): Thread;
}

/** A worker that has not answered by then is given up. */
const START_TIMEOUT_MS = 5000;
/** A worker runs almost no JavaScript. By default Node reserves 512 MiB for its code, and dies if ulimit -v forbids it. */
const WORKER_LIMITS = { codeRangeSizeMb: 16 };

/** `listen` is given the callback for a worker's answer or failure. The timer keeps Node alive until one comes. */
function toThread(worker: Worker | NodeWorker, listen: (settle: (isReady: boolean) => void) => void): Thread {
  let settle = (_isReady: boolean): void => {};
  listen((isReady) => settle(isReady));
  return {
    prepare(setup: WorkerSetup): Promise<boolean> {
      return new Promise((resolve) => {
        worker.postMessage(setup);
        const timer = setTimeout(() => resolve(false), START_TIMEOUT_MS);
        settle = (isReady) => {
          clearTimeout(timer);
          resolve(isReady);
        };
      });
    },
    end: () => void worker.terminate(),
  };
}

async function nodeHost(): Promise<ThreadHost> {
  // A bundler for the web would try to resolve an `import` that it can see. Node has getBuiltinModule from 20.16.
  const load = process.getBuiltinModule ?? new Function('name', 'return import(name)');
  const name = 'node:worker_threads';
  const { Worker } = await load(name);
  return {
    cores: (await load('node:os')).availableParallelism(),
    spawn(): Thread {
      const source = `const { parentPort: port } = require(${JSON.stringify(name)});${workerSource()}`;
      const worker: NodeWorker = new Worker(source, { eval: true, execArgv: [], resourceLimits: WORKER_LIMITS });
      return toThread(worker, (settle) => {
        worker.on('message', settle).on('error', () => settle(false));
        worker.unref();
      });
    },
  };
}

function webHost(): ThreadHost {
  let url: string | undefined;
  return {
    cores: navigator.hardwareConcurrency || 1,
    spawn(): Thread {
      url ??= URL.createObjectURL(new Blob([`const port = self;${workerSource()}`], { type: 'text/javascript' }));
      const worker = new Worker(url);
      return toThread(worker, (settle) => {
        worker.onmessage = () => settle(true);
        worker.onerror = (event) => {
          event.preventDefault();
          settle(false);
        };
      });
    },
  };
}

async function findHost(): Promise<ThreadHost | undefined> {
  try {
    return globalThis.process?.versions?.node && !globalThis.crossOriginIsolated ? await nodeHost() : webHost();
  } catch {
    return undefined;
  }
}

let host: Promise<ThreadHost | undefined> | undefined;

/** Undefined where there are no workers. */
export function threadHost(): Promise<ThreadHost | undefined> {
  host ??= findHost();
  return host;
}

/** How many threads would run at once, for a caller who allows `most`. */
export async function offeredThreads(most: number = Number.POSITIVE_INFINITY): Promise<number> {
  return mayShareMemory() ? Math.min(most, (await threadHost())?.cores ?? 1) : 1;
}
