// Turns a `backend` option that names a device into its back end. What `'auto'` means is in choice.ts.
// WebGPU's code is not imported lazily: Vite's default format for workers cannot hold a dynamic import.

import { EigenError } from '../run/error.js';
import type { Backend, BackendOption } from './backend.js';
import { sharedWebGpuBackend } from './gpu/default-device.js';

/** The device that the caller asks for, if any. */
export async function selectDevice(option: BackendOption | undefined): Promise<Backend | undefined> {
  if (typeof option === 'object') return option;
  if (option !== 'webgpu') return undefined;
  const gpu = await sharedWebGpuBackend();
  if (gpu) return gpu;
  throw new EigenError(
    'backend-unavailable',
    "backend: 'webgpu' was asked for, but there is no WebGPU adapter here. Use 'auto' or 'cpu'.",
  );
}
