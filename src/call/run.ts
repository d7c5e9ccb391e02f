// What one call of an iterative solver owns, through all the methods that it tries: its device and its counts.
import type { Backend, GpuStats } from '../backend/backend.js';
import { chooseDevice, type Foresee, type Grounds } from '../backend/choice.js';
import { isThreadedTrap } from '../backend/cpu/thread-pool.js';
import { selectDevice } from '../backend/select.js';
import { DeviceFault, DeviceUnsuited, type Workspace } from '../backend/workspace.js';
import { Random } from '../run/random.js';
import { Monitor } from './monitor.js';
import type { RunOptions } from './options.js';
import type { Stats } from './result.js';
import { TRAP_MESSAGE } from './trap.js';

export class Run {
  readonly monitor: Monitor;
  readonly random: Random;
  private readonly started: number = performance.now();
  private device: Backend | undefined;
  private grounds: Grounds = {};
  private hasLeftDevice: boolean = false;
  private gpu: GpuStats | undefined;

  private constructor(readonly options: RunOptions) {
    this.monitor = new Monitor(options);
    this.random = new Random(options.seed);
  }

  /** It has a device only if the caller names one. `'auto'` is decided by `weigh`. */
  static async start(options: RunOptions): Promise<Run> {
    const run = new Run(options);
    await run.monitor.pacer.breathe();
    run.device = await run.monitor.pacer.race(selectDevice(options.backend));
    return run;
  }

  get usesDevice(): boolean {
    return this.device !== undefined;
  }

  /** Whether the caller has named the device, so that a plan must suit it. */
  get isBoundToDevice(): boolean {
    return this.usesDevice && !this.isAuto;
  }

  private get isAuto(): boolean {
    return (this.options.backend ?? 'auto') === 'auto';
  }

  /** Chooses where the next work runs, and says whether that is a device. One that the caller has named is kept. */
  async weigh(foresee: Foresee): Promise<boolean> {
    if (this.hasLeftDevice) return false;
    const options = { ...this.monitor.options, ...(this.isBoundToDevice && { backend: this.device }) };
    const { device, ...grounds } = await this.monitor.pacer.race(chooseDevice(options, foresee));
    [this.device, this.grounds] = [device, grounds];
    return this.usesDevice;
  }

  /** Goes on without a device, saying why. False if there was none. */
  leaveDevice(reason: string, isQuiet: boolean = false): boolean {
    if (!this.device) return false;
    if (!isQuiet) this.monitor.warn('backend-fallback', `${reason}, so the solve went on on the CPU.`);
    [this.device, this.hasLeftDevice] = [undefined, true];
    if (this.isAuto) this.grounds.backendReason = `${reason}.`;
    return true;
  }

  /** A workspace on the device, if there is one. It must go back to `close`. */
  async open(): Promise<Workspace | undefined> {
    return this.device?.open(this.monitor.pacer);
  }

  close(workspace: Workspace | undefined): void {
    if (workspace?.traffic) this.addTraffic(workspace.traffic);
    workspace?.release();
  }

  /** Whether the error is a failure of the device. That is then left, so that the work can be done again. */
  survives(error: unknown): boolean {
    if (error instanceof DeviceUnsuited) return this.leaveDevice(error.message, this.isAuto);
    return error instanceof DeviceFault && this.leaveDevice(`The WebGPU device failed (${error.message})`);
  }

  /** Whether the error is a trap on several threads. What reads `monitor.options` afterwards then takes one. */
  leavesThreads(error: unknown): boolean {
    if (!isThreadedTrap(error)) return false;
    this.monitor.options = { ...this.options, threads: 1 };
    this.monitor.warn('backend-fallback', TRAP_MESSAGE);
    return true;
  }

  stats(method: string): Stats {
    const { iterations: outerIterations, matvecs, realMatvecs, preconditionerCalls } = this.monitor;
    return {
      ...{ method, backend: this.device ? 'webgpu' : 'cpu', seconds: (performance.now() - this.started) / 1000 },
      ...{ outerIterations, matvecs, realMatvecs, preconditionerCalls },
      ...this.grounds,
      ...(this.gpu && { gpu: this.gpu }),
    };
  }

  private addTraffic(traffic: GpuStats): void {
    const before = this.gpu;
    this.gpu = { ...traffic };
    for (const key of Object.keys(traffic) as (keyof GpuStats)[]) this.gpu[key] += before?.[key] ?? 0;
  }
}
