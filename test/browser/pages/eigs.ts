// Small problems with known eigenvalues, solved on a device with default limits.
import { eigs, Jdcs, SparseMatrix, WebGpuBackend } from 'ritzkit';
import { DeviceState } from '../../../src/backend/gpu/device-state.js';
import { defaultLimitsDevice } from './devices.js';

let shared: GPUDevice | undefined;

/** `rows` lists each row's entries as [column, re, im]. */
function matrixOf(rows) {
  const entries = rows.flatMap((row, i) => row.map((entry) => [i, ...entry]));
  const [row, col, re, im] = [0, 1, 2, 3].map((k) => entries.map((entry) => entry[k] ?? 0));
  return SparseMatrix.fromTriplets(rows.length, rows.length, { row, col, re, ...(im.some(Boolean) && { im }) });
}

/** The back end on a device that is destroyed at the given outer iteration, or that lacks double-float. */
async function deviceFor({ destroyAt, lacksWide }) {
  shared ??= await defaultLimitsDevice();
  const device = destroyAt ? await defaultLimitsDevice() : shared;
  const backend = await WebGpuBackend.create({ device });
  DeviceState.of(device).hasWide = lacksWide ? Promise.resolve(false) : undefined;
  let iterations = 0;
  return { backend, onProgress: () => ++iterations === destroyAt && device.destroy() };
}

export async function solve(rows, { innerSolver, destroyAt, lacksWide, ...given }) {
  const options = { ...(await deviceFor({ destroyAt, lacksWide })), ...given };
  const A = matrixOf(rows);
  const { values, residuals, warnings, stats } = await (innerSolver
    ? new Jdcs({ innerSolver }).solve(A, options)
    : eigs(A, options));
  return { values, residuals: [...residuals], warnings: warnings.map(({ code }) => code), stats };
}
