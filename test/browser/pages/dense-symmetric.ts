// HTDQLS and the thread pool, in a page.
import { gemmModule } from '../../../src/backend/cpu/generated/gemm.js';
import { Heap } from '../../../src/backend/cpu/heap.js';
import { eig } from '../../../src/solve/eig/eig.js';
import { randomSymmetric, worstError } from '../../support/symmetric.js';

export async function solveRandom(n, options) {
  const A = randomSymmetric(n, 1);
  const result = await eig(A.toDense(), options);
  return { error: worstError(A, undefined, result), stats: result.stats };
}

export async function countThreads(count) {
  const heap = Heap.acquire();
  await heap.startThreads(count, [gemmModule]);
  const { threads } = heap;
  heap.release();
  return threads;
}

/** Calls an export of this module in a worker. */
export function inWorker(name, ...args) {
  const source = `postMessage(await (await import('${new URL('entry.js', String(import.meta.url))}')).${name}(...${JSON.stringify(args)}))`;
  const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })), { type: 'module' });
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
  });
}

export function forbidWorkers() {
  const policy = { httpEquiv: 'Content-Security-Policy', content: "worker-src 'none'" };
  document.head.append(Object.assign(document.createElement('meta'), policy));
}
