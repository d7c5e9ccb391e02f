// What `backend: 'auto'` means for work that a device can take: the model of gpu/model.ts, with the rates of the actual device.
import type { Backend, BackendOption } from './backend.js';
import { offeredThreads } from './cpu/thread-host.js';
import { hasHardwareAdapter, sharedWebGpuBackend } from './gpu/default-device.js';
import { deviceSeconds, type Load, type Machine } from './gpu/model.js';
import { measureMachine, measureReadback } from './gpu/rates.js';
import type { GpuWorkspace } from './gpu/workspace.js';
import { selectDevice } from './select.js';

/** What a job is foreseen to take, before it is begun. */
export interface Forecast {
  /** The whole of it on the CPU. */
  cpuSeconds: number;
  /** With a device: what is left to the host, and what is asked of the device. */
  hostSeconds: number;
  load: Load;
}

export interface Choice {
  /** Undefined for the CPU. */
  device: Backend | undefined;
  /** Why, if the choice was left to `'auto'`. */
  reason?: string;
}

/** A forecast is rough, so the device must promise this share of the CPU's time or less... */
const MOST_SHARE = 0.8;
/** ...and this saving, for which a first solve compiles its shaders. */
const LEAST_SAVING_SECONDS = 0.2;

/** Better than any device: what loses here needs none to be looked for. */
const IDEAL: Machine = {
  ...{ bandwidth: Infinity, flops: Infinity, workgroups: 1, transfers: Infinity },
  ...{ dispatchSeconds: 1e-6, readbackSeconds: 1e-4 },
};

const secondsWith = (machine: Machine, { hostSeconds, load }: Forecast): number =>
  hostSeconds + deviceSeconds(machine, load);

export function pays(machine: Machine, forecast: Forecast): boolean {
  const { cpuSeconds } = forecast;
  return secondsWith(machine, forecast) <= Math.min(MOST_SHARE * cpuSeconds, cpuSeconds - LEAST_SAVING_SECONDS);
}

/** What has been measured, once a device. The rates are left until a job could pay despite the readbacks. */
export const measured: WeakMap<Backend, { readbackSeconds: Promise<number>; machine?: Promise<Machine> }> =
  /* @__PURE__ */ new WeakMap();

async function onWorkspace<T>(device: Backend, measure: (workspace: GpuWorkspace) => Promise<T>): Promise<T> {
  const workspace = (await device.open()) as GpuWorkspace;
  try {
    if (!workspace.hasWide) throw new Error('It has no double-float arithmetic.');
    return await measure(workspace);
  } finally {
    workspace.release();
  }
}

async function weigh(device: Backend, forecast: Forecast): Promise<Choice> {
  const known = measured.get(device) ?? { readbackSeconds: onWorkspace(device, measureReadback) };
  measured.set(device, known);
  const readbackSeconds = await known.readbackSeconds;
  if (!pays({ ...IDEAL, readbackSeconds }, forecast)) {
    const reason = `The device's readbacks, of ${Math.ceil(1000 * readbackSeconds)} ms each, would cost too much.`;
    return { device: undefined, reason };
  }
  known.machine ??= onWorkspace(device, (workspace) => measureMachine(workspace, readbackSeconds));
  const machine = await known.machine;
  const [withDevice, without] = [secondsWith(machine, forecast), forecast.cpuSeconds].map((seconds) =>
    seconds.toPrecision(2),
  );
  const reason = `A model with the device's measured rates foresees ${withDevice} s with it, and ${without} s on the CPU.`;
  return { device: pays(machine, forecast) ? device : undefined, reason };
}

/** `foresee` is asked only for `'auto'`, with the CPU's threads. It gives nothing for work that a device cannot keep. */
export async function chooseDevice(
  { backend = 'auto', threads }: { backend?: BackendOption; threads?: number },
  foresee?: (threads: number) => Forecast | undefined | Promise<Forecast | undefined>,
): Promise<Choice> {
  if (backend !== 'auto') return { device: await selectDevice(backend, 0) };
  const onCpu = (reason: string): Choice => ({ device: undefined, reason });
  const forecast = await foresee?.(await offeredThreads(threads));
  if (!forecast) return onCpu('The method for this problem needs the host at every step.');
  if (!pays(IDEAL, forecast)) return onCpu('The problem is too small for any device to pay.');
  const device = (await hasHardwareAdapter()) ? await sharedWebGpuBackend() : undefined;
  if (!device) return onCpu('There is no hardware WebGPU adapter.');
  // A device that fails before the work starts is as good as none, and 'auto' falls back quietly.
  return weigh(device, forecast).catch(({ message }) => onCpu(`The device could not be measured. ${message}`));
}
