// Turns the `backend` option into a device's back end, or nothing for the CPU.
// WebGPU's code is not imported lazily: Vite's default format for workers cannot hold a dynamic import.

import { EigenError } from '../run/error.js';
import type { Backend, BackendOption } from './backend.js';
import { hasHardwareAdapter, sharedWebGpuBackend } from './gpu/default-device.js';

/** What a core streams through the CPU kernels in a second (`npm run bench -- kernels`, rounded down). */
const CPU_BYTES_PER_SECOND = 2e10;
/** No device returns a readback faster than this, so less work than this between two reads never pays. */
const LEAST_ROUND_TRIP_SECONDS = 1e-3;
/** The device must save several round trips: its own work is not free, and setting it up is not either. */
const MARGIN = 4;

const roundTrips: WeakMap<Backend, number> = new WeakMap();

/** The time of the quickest of a few readbacks, measured once a device: about 1 ms in Chrome, 100 ms in Firefox. */
async function roundTripSeconds(backend: Backend): Promise<number> {
  let best = roundTrips.get(backend);
  if (best !== undefined) return best;
  const workspace = await backend.open();
  try {
    const probe = workspace.allocate(1, 1, 'real', 'narrow');
    best = Number.POSITIVE_INFINITY;
    for (let trial = 0; trial < 3; trial++) {
      const start = performance.now();
      await workspace.read(probe);
      best = Math.min(best, (performance.now() - start) / 1000);
    }
  } finally {
    workspace.release();
  }
  roundTrips.set(backend, best);
  return best;
}

async function autoBackend(bytesPerRead: number): Promise<Backend | undefined> {
  const cpuSeconds = bytesPerRead / CPU_BYTES_PER_SECOND;
  if (cpuSeconds < MARGIN * LEAST_ROUND_TRIP_SECONDS || !globalThis.navigator?.gpu) return undefined;
  try {
    const gpu = (await hasHardwareAdapter()) ? await sharedWebGpuBackend() : undefined;
    return gpu && cpuSeconds >= MARGIN * (await roundTripSeconds(gpu)) ? gpu : undefined;
  } catch {
    // A device that fails before the work starts is as good as none, and 'auto' falls back quietly.
    return undefined;
  }
}

/**
 * `bytesPerRead` is the memory traffic that the work could keep on a device between two readbacks; 0 if it needs the
 * host at every step. `'auto'` takes a hardware adapter when that much work outweighs a round trip.
 */
export async function selectDevice(
  option: BackendOption | undefined,
  bytesPerRead: number,
): Promise<Backend | undefined> {
  if (typeof option === 'object') return option;
  if (option === 'cpu') return undefined;
  if (option !== 'webgpu') return autoBackend(bytesPerRead);
  const gpu = await sharedWebGpuBackend();
  if (gpu) return gpu;
  throw new EigenError(
    'backend-unavailable',
    "backend: 'webgpu' was asked for, but there is no WebGPU adapter here. Use 'auto' or 'cpu'.",
  );
}
