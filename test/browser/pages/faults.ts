import { eigs, SparseMatrix, WebGpuBackend } from 'ritzkit';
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
  return { backend: await WebGpuBackend.create({ device }), live };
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
