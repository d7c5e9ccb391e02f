// Finding an adapter, and telling what it is.

/** Undefined where there is no WebGPU, or it has no adapter. */
export async function requestAdapter(): Promise<GPUAdapter | undefined> {
  try {
    return (await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' })) ?? undefined;
  } catch {
    // A sandboxed frame may throw instead of answering null.
    return undefined;
  }
}

/** Whether the adapter emulates a GPU on the CPU. Not every browser sets the flag, so names count too. */
export function isSoftwareAdapter(info: GPUAdapterInfo | undefined): boolean {
  if (!info) return false;
  const names = `${info.vendor} ${info.architecture} ${info.description}`;
  return info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b|software/i.test(names);
}
