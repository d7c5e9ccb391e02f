// Scenes with devices: owned, borrowed, lost and absent. Each returns what it saw.
import { hasHardwareAdapter, sharedWebGpuBackend } from '../../../src/backend/gpu/default-device.js';
import { passesWideTest } from '../../../src/backend/gpu/self-test.js';
import { WebGpuBackend } from '../../../src/backend/gpu/webgpu-backend.js';
import { DeviceFault } from '../../../src/backend/workspace.js';
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';
import { SparseMatrix } from '../../../src/matrix/sparse-matrix.js';
import { defaultLimitsDevice, record } from './devices.js';
import { overflowingResults } from './overflow.js';

const ONE = { re: 1, im: 0 };

/** 'fine', or the kind and the message of the rejection. */
const outcome = (promise) =>
  promise.then(
    () => 'fine',
    (error) => `${error instanceof DeviceFault ? 'DeviceFault' : error.code}: ${error.message}`,
  );

function column(ws, values) {
  const x = ws.allocate(values.length, 1, 'real', 'narrow');
  ws.write(x, new PackedMatrix(values.length, 1, 'real', Float64Array.from(values)));
  return x;
}

/** Twice (1, 2, 3), by a kernel. */
async function doubled(ws) {
  const x = column(ws, [1, 2, 3]);
  ws.axpby(1, x, 1, x);
  return [...(await ws.read(x))[0].data];
}

const diagonal = (re) =>
  SparseMatrix.fromTriplets(re.length, re.length, { row: [...re.keys()], col: [...re.keys()], re });

let lasting: Promise<{ device: GPUDevice; backend: WebGpuBackend }> | undefined;

/** One device for the scenes that leave it alive, so that its pipelines are compiled once. */
function lastingDevice() {
  lasting ??= defaultLimitsDevice().then(async (device) => ({
    device,
    backend: await WebGpuBackend.create({ device }),
  }));
  return lasting;
}

export async function withoutAdapter() {
  const [created, shared] = [await outcome(WebGpuBackend.create()), await sharedWebGpuBackend()];
  return { created, hasShared: shared !== undefined, hasHardware: await hasHardwareAdapter() };
}

export async function badOptions() {
  const { device } = await lastingDevice();
  const options = [device, { device: null }, { device: await navigator.gpu.requestAdapter() }, 'webgpu'];
  return Promise.all(options.map((option) => outcome(WebGpuBackend.create(option))));
}

export async function borrowedDevice() {
  const { device, backend: other } = await lastingDevice();
  const backend = await WebGpuBackend.create({ device });
  device.pushErrorScope('validation');
  const before = await doubled(await backend.open());
  backend.dispose();
  const pipelines = record(device, 'createComputePipelineAsync');
  const after = await doubled(await other.open());
  return {
    before,
    after,
    isSoftware: backend.isSoftware,
    reopened: await outcome(backend.open()),
    recompiled: pipelines.length,
    callersScope: await device.popErrorScope(),
  };
}

export async function sharedDevice() {
  const [first, second] = await Promise.all([sharedWebGpuBackend(), sharedWebGpuBackend()]);
  const ws = await first.open();
  const before = await doubled(ws);
  first.dispose();
  const afterDisposal = await outcome(doubled(ws));
  const renewed = await sharedWebGpuBackend();
  const result = { isShared: first === second, isRenewed: renewed !== first && !renewed.isLost };
  return { ...result, before, afterDisposal, hasHardware: await hasHardwareAdapter() };
}

export async function lostDevice() {
  const device = await defaultLimitsDevice();
  const backend = await WebGpuBackend.create({ device });
  const ws = await backend.open();
  await doubled(ws);
  const underWay = outcome(doubled(ws));
  device.destroy();
  const reads = [await underWay, await outcome(doubled(ws)), await outcome(doubled(await backend.open()))];
  ws.release();
  await device.lost;
  return { reads, isLost: backend.isLost };
}

export async function deviceLostBeforeUse() {
  const device = await defaultLimitsDevice();
  device.destroy();
  return outcome(doubled(await (await WebGpuBackend.create({ device })).open()));
}

/** The software adapter of Chromium 143 to 156 advertises a largest buffer that it cannot allocate. */
export async function outOfMemory() {
  const adapter = await navigator.gpu.requestAdapter();
  const size = adapter.limits.maxStorageBufferBindingSize;
  const device = await adapter.requestDevice({
    requiredLimits: { maxBufferSize: size, maxStorageBufferBindingSize: size },
  });
  device.pushErrorScope('out-of-memory');
  device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC }).destroy();
  const isTooLarge = (await device.popErrorScope()) !== null;

  const backend = await WebGpuBackend.create({ device });
  const ws = await backend.open();
  const huge = ws.allocate(size / 4, 1, 'real', 'narrow');
  const read = await outcome(ws.read(huge.part(0, 0, 1, 1)));
  ws.release();
  const next = await doubled(await backend.open());
  device.destroy();
  return { isTooLarge, read, next };
}

export async function refusedOperation() {
  const { backend } = await lastingDevice();
  const [faulty, sound] = [await backend.open(), await backend.open()];
  const [freed, y] = [column(faulty, [1]), column(faulty, [2])];
  // A buffer is destroyed only once the queued work is done with it.
  await faulty.read(freed);
  faulty.free(freed);
  faulty.axpby(1, freed, 1, y);
  const [read, other] = await Promise.all([outcome(faulty.read(y)), doubled(sound)]);
  return { read, again: await outcome(faulty.read(y)), other };
}

export async function matrixOutsideRange() {
  const ws = await (await lastingDevice()).backend.open();
  ws.store(diagonal([1, -1e60]), 1);
  return outcome(doubled(ws));
}

export const overflow = async () => overflowingResults(await (await lastingDevice()).backend.open());

export async function selfTest() {
  const ws = await (await lastingDevice()).backend.open();
  const allocate = ws.allocate.bind(ws);
  // The real kernels in f32 are what double-float becomes when a compiler drops its error terms.
  ws.allocate = (rows, cols, field) => allocate(rows, cols, field, 'narrow');
  return { hasWide: ws.hasWide, passesInF32: await passesWideTest(ws) };
}

export async function interleavedWorkspaces() {
  const { backend } = await lastingDevice();
  const spaces = [await backend.open(), await backend.open()];
  const sums = spaces.map((ws) => column(ws, [0]));
  const terms = spaces.map((ws, k) => column(ws, [k + 1]));
  for (let step = 0; step < 300; step++) for (const [k, ws] of spaces.entries()) ws.axpby(1, terms[k], 1, sums[k]);
  const results = await Promise.all(spaces.map((ws, k) => ws.read(sums[k])));
  spaces[0].release();
  return { sums: results.map(([sum]) => sum.data[0]), afterRelease: await doubled(spaces[1]) };
}

export async function buffersFreed() {
  const { device, backend } = await lastingDevice();
  await backend.open();
  const created = record(device, 'createBuffer');
  const ws = await backend.open();
  const V = ws.allocate(5000, 2, 'real', 'narrow');
  const block = created.at(-1).result;
  const blockDestroyed = record(block, 'destroy');
  ws.multiply(ONE, ws.store(diagonal(Array(5000).fill(2)), 1), V.columns(0), 0, V.columns(1));
  const x = column(ws, [0]);
  ws.inner(V.columns(0), V.columns(1), x, 'bilinear');
  ws.free(V);
  const freedWhileQueued = blockDestroyed.length;
  await ws.read(x);
  const freedAfterwards = blockDestroyed.length;
  ws.axpby(1, x, 1, x);
  const destroyed = created.map(({ result }) => (result === block ? blockDestroyed : record(result, 'destroy')));
  ws.release();
  const left = destroyed.filter((calls) => calls.length === 0).length;
  return { freedWhileQueued, freedAfterwards, created: created.length, left };
}

/** `traffic` beside what the device was really asked to do, for 40 steps that each use another column. */
export async function traffic() {
  const { device, backend } = await lastingDevice();
  const ws = await backend.open();
  const [submits, writes] = [record(device.queue, 'submit'), record(device.queue, 'writeBuffer')];
  const bindGroups = record(device, 'createBindGroup');
  const x = column(ws, Array(100).fill(1));
  const V = ws.allocate(100, 40, 'real', 'narrow');
  for (let j = 0; j < 40; j++) ws.axpby(j + 1, x, 0, V.columns(j));
  await ws.read(V, x);
  const bytesUploaded = writes.reduce((sum, { args }) => sum + args[4], 0);
  return { counted: ws.traffic, seen: { submissions: submits.length, bytesUploaded }, bindGroups: bindGroups.length };
}

/** What 40 writes and 40 operations on single numbers take, once their pipeline is compiled. */
export async function smallSteps() {
  const { device, backend } = await lastingDevice();
  const ws = await backend.open();
  const [x, sum] = [column(ws, Array(40).fill(0)), column(ws, [0])];
  await doubled(ws);
  const [scopes, before] = [record(device, 'pushErrorScope'), ws.traffic.dispatches];
  for (let i = 0; i < 40; i++) ws.write(x.part(i, 0, 1, 1), new PackedMatrix(1, 1, 'real', Float64Array.of(i)));
  for (let i = 0; i < 40; i++) ws.axpby(1, x.part(i, 0, 1, 1), 1, sum);
  const [{ data }] = await ws.read(sum);
  return { sum: data[0], dispatches: ws.traffic.dispatches - before, scopes: scopes.map(({ args }) => args[0]) };
}

export async function refusedShader() {
  const { backend } = await lastingDevice();
  const ws = await backend.open();
  const x = column(ws, [1]);
  const kernel = { name: 'broken', sources: ['fn main( {'] };
  ws.memory.queue.dispatch({ kernel, format: x, reads: {}, writes: { X: x.operand }, groups: [1], work: 1, bytes: 0 });
  return { read: await outcome(ws.read(x)), next: await doubled(await backend.open()) };
}
