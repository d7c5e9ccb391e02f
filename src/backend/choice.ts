// What `backend: 'auto'` means for work that a device can take: the model of gpu/model.ts, with the rates of the actual device.
import type { Backend, BackendOption } from './backend.js';
import { offeredThreads } from './cpu/thread-host.js';
import { hasHardwareAdapter, sharedWebGpuBackend } from './gpu/default-device.js';
import { deviceSeconds, type Load, type Machine } from './gpu/model.js';
import { selectDevice } from './select.js';

/** What a job is foreseen to take, before it is begun. */
export interface Forecast {
  /** The whole of it on the CPU. */
  cpuSeconds: number;
  /** With a device: what is left to the host, and what is asked of the device. */
  hostSeconds: number;
  load: Load;
}

/** The forecast with so many threads on the CPU. There is none for work that a device cannot keep. */
export type Foresee = (threads: number) => Forecast | undefined | Promise<Forecast | undefined>;

export interface Grounds {
  /** Why `'auto'` chose the back end that it did. */
  backendReason?: string;
  /** The seconds that a model foresaw on each back end, if the rates of a device were known. */
  forecast?: { cpu: number; webgpu: number };
}

export interface Choice extends Grounds {
  /** Undefined for the CPU. */
  device: Backend | undefined;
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

const timesOf = (machine: Machine, { cpuSeconds, hostSeconds, load }: Forecast): NonNullable<Grounds['forecast']> => ({
  cpu: cpuSeconds,
  webgpu: hostSeconds + deviceSeconds(machine, load),
});

/** Whether the device wins clearly, by these times. */
export const pays = ({ cpu, webgpu }: NonNullable<Grounds['forecast']>): boolean =>
  webgpu <= Math.min(MOST_SHARE * cpu, cpu - LEAST_SAVING_SECONDS);

const onCpu = (backendReason: string): Choice => ({ device: undefined, backendReason });

/** The rates are measured only once a job could pay despite the readbacks. */
async function weigh(device: Backend, job: Forecast): Promise<Choice> {
  const readbackSeconds = await device.readbackSeconds();
  if (!pays(timesOf({ ...IDEAL, readbackSeconds }, job)))
    return onCpu(`The device's readbacks, of ${Math.ceil(1000 * readbackSeconds)} ms each, would cost too much.`);
  const forecast = timesOf(await device.measureRates(), job);
  const [withDevice, without] = [forecast.webgpu, forecast.cpu].map((seconds) => Number(seconds.toPrecision(2)));
  const backendReason = `A model with the device's measured rates foresees ${withDevice} s with it, and ${without} s on the CPU.`;
  return { device: pays(forecast) ? device : undefined, backendReason, forecast };
}

export async function chooseDevice(
  { backend = 'auto', threads }: { backend?: BackendOption; threads?: number },
  foresee: Foresee,
): Promise<Choice> {
  if (backend !== 'auto') {
    const device = await selectDevice(backend);
    const machine = device?.hasRates ? await device.measureRates().catch(() => undefined) : undefined;
    const job = machine && (await foresee(await offeredThreads(threads)));
    return { device, ...(job && { forecast: timesOf(machine, job) }) };
  }
  const job = await foresee(await offeredThreads(threads));
  if (!job) return onCpu('The method for this problem needs the host at every step.');
  if (!pays(timesOf(IDEAL, job))) return onCpu('The problem is too small for any device to pay.');
  const device = (await hasHardwareAdapter()) ? await sharedWebGpuBackend() : undefined;
  if (!device) return onCpu('There is no hardware WebGPU adapter.');
  // A device that fails before the work starts is as good as none, and 'auto' falls back quietly.
  return weigh(device, job).catch(({ message }) => onCpu(message));
}
