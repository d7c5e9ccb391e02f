// What WebGPU has to offer on this machine.
import { WebGpuBackend } from 'ritzkit';

export interface Adapter {
  name: string;
  isSoftware: boolean;
}

let adapter: Promise<Adapter | undefined> | undefined;

async function probe(): Promise<Adapter | undefined> {
  const found = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!found) return undefined;
  const device = await found.requestDevice();
  const { isSoftware } = await WebGpuBackend.create({ device });
  device.destroy();
  const { vendor, architecture, description } = found.info;
  return { name: [vendor, architecture, description].filter(Boolean).join(' ') || 'unnamed', isSoftware };
}

/** Undefined if there is none that gives a device. */
export function findAdapter(): Promise<Adapter | undefined> {
  adapter ??= probe().catch(() => undefined);
  return adapter;
}
