// The device that solves share when the caller names a back end by a string.
import { isSoftwareAdapter, requestAdapter } from './adapter.js';
import { WebGpuBackend } from './webgpu-backend.js';

let shared: Promise<WebGpuBackend | undefined> | undefined;

async function keepOrRenew(previous: typeof shared): Promise<WebGpuBackend | undefined> {
  const backend = await previous;
  if (backend && !backend.isLost) return backend;
  return WebGpuBackend.create().catch(() => undefined);
}

/** @internal One back end for all callers, replaced once its device is lost. Undefined if there is no adapter. */
export function sharedWebGpuBackend(): Promise<WebGpuBackend | undefined> {
  shared = keepOrRenew(shared);
  return shared;
}

/** @internal Whether there is a real GPU. It makes no device. */
export async function hasHardwareAdapter(): Promise<boolean> {
  const adapter = await requestAdapter();
  return adapter !== undefined && !isSoftwareAdapter(adapter.info);
}
