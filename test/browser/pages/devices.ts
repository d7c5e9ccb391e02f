/** A device that asks for nothing, and so has WebGPU's default limits. */
export async function defaultLimitsDevice() {
  return (await navigator.gpu.requestAdapter()).requestDevice();
}
