// Finding an adapter, and telling what it is.

let dawn: Promise<GPU | undefined> | undefined;

/** Dawn, if the optional `webgpu` package is installed. It lives as long as the object that `create` gives is held. */
async function loadDawn(): Promise<GPU | undefined> {
  try {
    // A bundler would try to resolve an `import` that it can see.
    const { create } = await new Function('name', 'return import(name)')('webgpu');
    return create([]);
  } catch {
    return undefined;
  }
}

/** The platform's own WebGPU, as in a browser or Deno; or else in Node, Dawn's. */
async function findGpu(): Promise<GPU | undefined> {
  if (globalThis.navigator?.gpu || !globalThis.process?.versions?.node) return globalThis.navigator?.gpu;
  dawn ??= loadDawn();
  return dawn;
}

/** Undefined where there is no WebGPU, or it has no adapter. */
export async function requestAdapter(): Promise<GPUAdapter | undefined> {
  try {
    return (await (await findGpu())?.requestAdapter({ powerPreference: 'high-performance' })) ?? undefined;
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
