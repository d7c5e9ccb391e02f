import { requestAdapter } from '../../../src/backend/gpu/adapter.js';

/** A device that asks for nothing, and so has WebGPU's default limits. */
export async function defaultLimitsDevice() {
  return (await requestAdapter()).requestDevice();
}

/** Records the calls of a method of a real WebGPU object, and lets them through. */
export function record(target, method) {
  const calls = [];
  const original = target[method];
  target[method] = (...args) => {
    const result = original.apply(target, args);
    calls.push({ args, result });
    return result;
  };
  return calls;
}
