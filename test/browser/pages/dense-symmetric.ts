// HTDQLS, eigBatch and the thread pool, in a page.
import { gemmModule } from '../../../src/backend/cpu/generated/gemm.js';
import { Heap } from '../../../src/backend/cpu/heap.js';
import { WebGpuBackend } from '../../../src/backend/gpu/webgpu-backend.js';
import { eig, eigSync } from '../../../src/solve/eig/eig.js';
import { eigBatch } from '../../../src/solve/eig-batch/eig-batch.js';
import { judgeBatch, toBatch } from '../../support/batches.js';
import { scaled, structures } from '../../support/dense.js';
import { randomSymmetric, symmetric, worstError } from '../../support/symmetric.js';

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

const matrixOfKind = {
  symmetric: (n, k) => scaled(randomSymmetric(n, k), 10 ** (100 * ((k % 3) - 1))),
  general: (n, k) => structures.general(n, 'complex', k),
  isotropic: (n, k) => symmetric(n, (i, j) => (i === j ? i + k : j === 0 && i < 3 ? { re: 2 - i, im: i - 1 } : 0)),
};

export async function solveBatch(kind, n, count, backend = 'webgpu') {
  const matrices = Array.from({ length: count }, (_, k) => matrixOfKind[kind](n, k));
  const result = await eigBatch(toBatch(matrices), { vectors: true, backend });
  const worst = judgeBatch(matrices, result, (M) => eigSync(M.toDense(), { method: 'qr' }).values);
  return { worst, stats: result.stats, warnings: result.warnings.map(({ code }) => code) };
}

export async function solveBatchOnLostDevice() {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const backend = await WebGpuBackend.create({ device });
  (await backend.open()).release();
  device.destroy();
  return solveBatch('symmetric', 4, 10, backend);
}
