import { describe, EigenError, invalidInput } from '../../run/error.js';
import { Pacer } from '../../run/pacer.js';
import type { Backend } from '../backend.js';
import { DeviceFault, type Workspace } from '../workspace.js';
import { isSoftwareAdapter, requestAdapter } from './adapter.js';
import { DeviceState } from './device-state.js';
import type { Machine } from './model.js';
import { measureMachine, measureReadback } from './rates.js';
import { passesWideTest } from './self-test.js';
import { GpuWorkspace } from './workspace.js';

declare global {
  /** Merges with WebGPU's own type, and lets the package's types compile without it. */
  interface GPUDevice {
    label: string;
  }
}

export interface WebGpuOptions {
  /** A device of your own. It is never destroyed or reconfigured, and its default limits are enough. */
  device?: GPUDevice;
}

const ADVICE = "Use backend: 'auto' or 'cpu', or a browser with WebGPU on a secure (https or localhost) page.";

/** Runs the long vectors of a solve on a WebGPU device. Pass it as the `backend` option. */
export class WebGpuBackend implements Backend {
  readonly name = 'webgpu';
  private disposed: boolean = false;

  private constructor(
    private readonly state: DeviceState,
    private readonly ownsDevice: boolean,
    /** Whether the device emulates a GPU on the CPU. If so, `backend: 'cpu'` is much faster. */
    readonly isSoftware: boolean,
  ) {}

  /** On the given device, or else on a new one. Rejects with `'backend-unavailable'` if there is none to be had. */
  static async create(options: WebGpuOptions = {}): Promise<WebGpuBackend> {
    if (typeof options !== 'object' || options === null || 'createBuffer' in options) {
      throw invalidInput('WebGpuBackend.create takes its device as an option: create({ device }).');
    }
    const { device } = options;
    if (device !== undefined) {
      if (typeof device?.createComputePipeline !== 'function') {
        throw invalidInput(`device must be a GPUDevice, from adapter.requestDevice(), but it is ${describe(device)}.`);
      }
      return new WebGpuBackend(DeviceState.of(device), false, isSoftwareAdapter(device.adapterInfo));
    }
    const adapter = await requestAdapter();
    if (!adapter) throw new EigenError('backend-unavailable', `There is no WebGPU adapter here. ${ADVICE}`);
    // The only limits from which the kernels gain.
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    try {
      const created = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
      return new WebGpuBackend(DeviceState.of(created), true, isSoftwareAdapter(adapter.info));
    } catch (cause) {
      throw new EigenError('backend-unavailable', `The WebGPU adapter gave no device (${cause}). ${ADVICE}`, { cause });
    }
  }

  /** Whether the device is lost or this back end disposed of. Either is final: create another. */
  get isLost(): boolean {
    return this.disposed || this.state.lostBecause !== undefined;
  }

  /** Ends this back end, and destroys its device unless that is the caller's. */
  dispose(): void {
    this.disposed = true;
    if (this.ownsDevice) this.state.device.destroy();
  }

  /** @internal On a lost device this still succeeds: the first read reports it, as it would a later loss. */
  async open(pacer: Pacer = new Pacer()): Promise<Workspace> {
    if (this.disposed) {
      throw new EigenError('backend-unavailable', 'This WebGpuBackend has been disposed of. Create another.');
    }
    this.state.hasWide ??= testWide(this.state);
    return new GpuWorkspace(this.state, await pacer.race(this.state.hasWide), undefined, pacer);
  }

  /**
   * The rates by which `'auto'` would judge this device. They are measured once, in some tenths of a second. From then on, a
   * call that runs on it gives the model's times in `stats.forecast`.
   */
  measureRates(): Promise<Machine> {
    this.state.rates ??= this.readbackSeconds().then((seconds) =>
      this.measuring((workspace) => measureMachine(workspace, seconds)),
    );
    return this.state.rates;
  }

  /** @internal */
  get hasRates(): boolean {
    return this.state.rates !== undefined;
  }

  /** @internal */
  readbackSeconds(): Promise<number> {
    this.state.readbackSeconds ??= this.measuring(measureReadback);
    return this.state.readbackSeconds;
  }

  private async measuring<T>(measure: (workspace: GpuWorkspace) => Promise<T>): Promise<T> {
    const workspace = (await this.open()) as GpuWorkspace;
    try {
      if (!workspace.hasWide) throw new Error('It has no double-float arithmetic.');
      return await measure(workspace);
    } catch (cause) {
      const message = `The WebGPU device could not be measured. ${(cause as Error).message}`;
      throw new EigenError('backend-unavailable', message, { cause });
    } finally {
      workspace.release();
    }
  }
}

async function testWide(state: DeviceState): Promise<boolean> {
  const workspace = new GpuWorkspace(state, true);
  try {
    return await passesWideTest(workspace);
  } catch (error) {
    // No verdict on the arithmetic: the next solve tries again.
    state.hasWide = undefined;
    if (error instanceof DeviceFault) return false;
    throw error;
  } finally {
    workspace.release();
  }
}
