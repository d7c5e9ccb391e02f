import { DenseMatrix, eigs, SparseMatrix, WebGpuBackend } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { defaultLimitsDevice } from './devices.js';

export async function solveResonator(points, threads) {
  const { A, options } = resonator({ points });
  return (await eigs(A, { ...options, k: 1, threads })).values[0];
}

export const canStartWorker = () =>
  new Promise((resolve) => {
    const worker = new Worker(URL.createObjectURL(new Blob(['postMessage(0)'])));
    worker.onmessage = () => resolve(true);
    worker.onerror = () => resolve(false);
  });

/** A real device whose buffers are counted. */
async function watchedDevice() {
  const device = await defaultLimitsDevice();
  const live = new Set();
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    live.add(buffer);
    buffer.destroy = () => live.delete(buffer) && destroy();
    return buffer;
  };
  return { device, backend: await WebGpuBackend.create({ device }), live };
}

const A = SparseMatrix.fromTriplets(2, 2, { row: [0, 0, 1, 1], col: [0, 1, 0, 1], re: [2, 1, 1, 2] });

/** The buffers that are alive after each solve. Every third solve is aborted at its first iteration. */
export async function solveRepeatedly(count) {
  const { backend, live } = await watchedDevice();
  const [counts, outcomes] = [new Set(), new Set()];
  for (let i = 0; i < count; i++) {
    const controller = new AbortController();
    const onProgress = () => i % 3 === 1 && controller.abort('aborted');
    const solve = eigs(A, { k: 1, backend, onProgress, signal: controller.signal });
    outcomes.add(await solve.then(({ values, stats }) => `${values[0].re.toFixed(10)} on ${stats.backend}`, String));
    counts.add(live.size);
  }
  return { counts: [...counts], outcomes: [...outcomes] };
}

/** Aborts when `interfere` says so, and gives the outcome, the buffers left, and the outcome of the next solve. */
async function aborted(matrix, interfere) {
  const { device, backend, live } = await watchedDevice();
  await eigs(A, { k: 1, backend });
  const controller = new AbortController();
  const restore = interfere(device, () => controller.abort('aborted'));
  const outcome = await eigs(matrix, { k: 1, backend, signal: controller.signal }).then(() => 'solved', String);
  restore();
  const left = live.size;
  return { outcome, left, next: (await eigs(A, { k: 1, backend })).stats.backend };
}

/** The device never answers a readback. */
export const abortWhileWaiting = () =>
  aborted(A, (_, abort) => {
    const { mapAsync } = GPUBuffer.prototype;
    GPUBuffer.prototype.mapAsync = () => new Promise(() => setTimeout(abort));
    return () => Object.assign(GPUBuffer.prototype, { mapAsync });
  });

/** Aborts once a megabyte of a 12 MB matrix has gone to the device, and counts the bytes that follow. */
export async function abortWhileStoring() {
  const order = 1000;
  const full = DenseMatrix.fromArrays(order, order, {
    re: Float64Array.from({ length: order ** 2 }, (_, p) => 2 + Math.sin(p)),
  });
  let [sent, packed] = [0, 0];
  const result = await aborted(full, ({ queue }, abort) => {
    const { writeBuffer } = queue;
    queue.writeBuffer = (...args) => {
      sent += args[4];
      packed = Math.max(packed, args[2].byteLength);
      if (sent > 1e6) abort();
      writeBuffer.apply(queue, args);
    };
    return () => Object.assign(queue, { writeBuffer });
  });
  return { ...result, sent, packed };
}
