// What one call of an iterative solver owns, through all the methods that it tries: its device and its counts.
import type { Backend, GpuStats } from '../backend/backend.js';
import { isThreadedTrap } from '../backend/cpu/thread-pool.js';
import { selectDevice } from '../backend/select.js';
import { DeviceFault, type Workspace } from '../backend/workspace.js';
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
  private gpu: GpuStats | undefined;

  private constructor(readonly options: RunOptions) {
    this.monitor = new Monitor(options);
    this.random = new Random(options.seed);
  }

  /** `bytesPerRead` is as for `selectDevice`. */
  static async start(options: RunOptions, bytesPerRead: number = 0): Promise<Run> {
    const run = new Run(options);
    await run.monitor.pacer.breathe();
    run.device = await run.monitor.pacer.race(selectDevice(options.backend, bytesPerRead));
    return run;
  }

  get usesDevice(): boolean {
    return this.device !== undefined;
  }

  /** Goes on without a device, saying why. False if there was none. */
  leaveDevice(reason: string): boolean {
    if (!this.device) return false;
    this.monitor.warn('backend-fallback', `${reason}, so the solve went on on the CPU.`);
    this.device = undefined;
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
      ...(this.gpu && { gpu: this.gpu }),
    };
  }

  private addTraffic(traffic: GpuStats): void {
    const before = this.gpu;
    this.gpu = { ...traffic };
    for (const key of Object.keys(traffic) as (keyof GpuStats)[]) this.gpu[key] += before?.[key] ?? 0;
  }
}
