// Schwarz preconditioning and whole polynomial solves, on a device with default limits.
import { polyeigs, WebGpuBackend } from 'ritzkit';
import { quantumDot } from 'ritzkit/models';
import { Heap } from '../../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../../src/backend/cpu/workspace.js';
import { DeviceState } from '../../../src/backend/gpu/device-state.js';
import { GpuWorkspace } from '../../../src/backend/gpu/workspace.js';
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';
import { Schwarz } from '../../../src/precond/schwarz/preconditioner.js';
import { SplitForm } from '../../../src/problem/split-form.js';
import { Pacer } from '../../../src/run/pacer.js';
import { Random } from '../../../src/run/random.js';
import { defaultLimitsDevice } from './devices.js';

let shared: GPUDevice | undefined;

/** The relative difference of two-level Schwarz on the device from that on the CPU, and the readbacks that it took. */
export async function compareSchwarz({ im, field, precision, bindingBytes }) {
  shared ??= await defaultLimitsDevice();
  const { coefficients, grid } = quantumDot({ cells: 8 });
  const heap = Heap.acquire();
  const host = new CpuWorkspace(heap);
  const device = new GpuWorkspace(DeviceState.of(shared), true, bindingBytes);
  const polynomial = new SplitForm(coefficients, [1, 1, 1, 1, 1, 1], host);
  const setting = { spec: { subdomains: 6 }, shift: { re: 0.3, im }, usesDevice: true, pacer: new Pacer() };
  const schwarz = await Schwarz.build(polynomial, { grid: grid.shape }, setting);
  const b = new PackedMatrix(polynomial.size, 1, field);
  new Random().fill(b.data);
  const results = [];
  for (const workspace of [host, device]) {
    // With a small binding, a block this broad is cut into slabs.
    const block = workspace.allocate(b.rows, 20, field, precision);
    workspace.write(block.columns(3), b);
    await schwarz.apply(workspace, block.columns(3), block.columns(5));
    results.push((await workspace.read(block.columns(5)))[0].data);
  }
  device.release();
  heap.release();
  const difference = Math.hypot(...results[0].map((entry, p) => entry - results[1][p])) / Math.hypot(...results[0]);
  return { difference, readbacks: device.traffic.readbacks };
}

export async function solveDot(cells, k, destroyAt) {
  shared ??= await defaultLimitsDevice();
  const device = destroyAt ? await defaultLimitsDevice() : shared;
  const backend = await WebGpuBackend.create({ device });
  const dot = quantumDot({ cells });
  const onProgress = ({ iteration }) => iteration === destroyAt && device.destroy();
  const { values, residuals, warnings, stats } = await polyeigs(dot.coefficients, {
    ...dot.options,
    k,
    backend,
    onProgress,
  });
  return { values, residuals, warnings: warnings.map(({ code }) => code), stats };
}

/** With complete factors. */
export async function solveDotDirectly(cells, target) {
  shared ??= await defaultLimitsDevice();
  const backend = await WebGpuBackend.create({ device: shared });
  const { values, stats } = await polyeigs(quantumDot({ cells }).coefficients, { k: 2, target, backend });
  return { values, stats };
}
