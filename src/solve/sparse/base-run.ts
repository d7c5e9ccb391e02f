// What one call of an iterative solver owns: its memory, its device and its counts. It repeats an iteration until the
// answer passes, and goes on on the CPU if the device fails.
import type { Backend } from '../../backend/backend.js';
import { transfer } from '../../backend/blocks.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { GpuStats } from '../../backend/workspace.js';
import { type Block, DeviceFault, type Workspace } from '../../backend/workspace.js';
import { Monitor } from '../../call/monitor.js';
import type { RunOptions } from '../../call/options.js';
import type { Stats } from '../../call/result.js';
import { beside } from '../../dense/packed-algebra.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { PreconditionerFactory } from '../../precond/factory.js';
import type { Task } from '../../problem/problem.js';
import { Random } from '../../run/random.js';
import type { Attempt } from './conclusion.js';

/** When a pair fails its check, the iteration goes on from its vectors with a tolerance this much tighter. */
const TIGHTENING = 0.03;
const MOST_TIGHTENINGS = 3;
/** Below this many stored entries, no kernel runs long enough to repay starting the threads. */
export const THREADED_ENTRIES = 100_000;

/** One pass of an iteration. */
export interface Pass {
  places: Pick<Task, 'workspace' | 'innerWorkspace' | 'random' | 'monitor' | 'checkpoint'>;
  /** Freed when the pass ends. */
  host: CpuWorkspace;
  /** A block of `places.workspace`, or a copy of it in `host`. */
  onHost(block: Block): Promise<Block>;
  /** What the tolerance is to be multiplied by. */
  tightening: number;
  initial: PackedMatrix | undefined;
}

/** `retry` holds the vectors to go on from, if some failed their check. 'again' repeats the pass as it was. */
export type PassResult = { attempt: Attempt; retry?: PackedMatrix } | 'again';

export abstract class BaseRun {
  readonly monitor: Monitor;
  factory!: PreconditionerFactory;
  protected readonly random: Random;
  readonly host: CpuWorkspace;
  protected device: Backend | undefined;
  private readonly started: number = performance.now();
  private gpu: GpuStats | undefined;

  protected constructor(
    options: RunOptions,
    protected readonly heap: Heap,
  ) {
    this.host = new CpuWorkspace(heap);
    this.monitor = new Monitor(options);
    this.random = new Random(options.seed);
  }

  get usesDevice(): boolean {
    return this.device !== undefined;
  }

  /** Goes on without a device, saying why. */
  leaveDevice(reason: string): void {
    if (this.device) this.monitor.warn('backend-fallback', `${reason}, so the solve went on on the CPU.`);
    this.device = undefined;
  }

  protected statsOf(method: string): Stats {
    const { monitor, gpu } = this;
    const { iterations: outerIterations, matvecs, realMatvecs, preconditionerCalls } = monitor;
    return {
      method,
      backend: this.device ? 'webgpu' : 'cpu',
      seconds: (performance.now() - this.started) / 1000,
      ...{ outerIterations, matvecs, realMatvecs, preconditionerCalls, preconditioner: this.factory.lastName },
      ...(gpu && { gpu }),
    };
  }

  /** Runs passes until the pairs pass, or there is no hope that they will. */
  protected async persist(
    start: PackedMatrix | undefined,
    iterationLimit: number,
    iterate: (pass: Pass) => Promise<PassResult>,
  ): Promise<Attempt> {
    for (let tightenings = 0, initial = start; ; ) {
      await this.monitor.pacer.breathe();
      const saved: PackedMatrix[] = [];
      try {
        const result = await this.inWorkspaces({ initial, tightening: TIGHTENING ** tightenings }, saved, iterate);
        if (result === 'again') continue;
        const mayRetry = tightenings < MOST_TIGHTENINGS && this.monitor.iterations < iterationLimit;
        if (!(result.retry && mayRetry)) return result.attempt;
        initial = result.retry;
        if (++tightenings > 1) this.leaveDevice('Double-float arithmetic did not reach the tolerance');
      } catch (error) {
        if (!(error instanceof DeviceFault)) throw error;
        this.leaveDevice(`The WebGPU device failed (${error.message})`);
        if (saved.length > 0) initial = [...saved, ...(initial ? [initial] : [])].reduce(beside);
      }
    }
  }

  private async inWorkspaces(
    settings: Pick<Pass, 'initial' | 'tightening'>,
    saved: PackedMatrix[],
    iterate: (pass: Pass) => Promise<PassResult>,
  ): Promise<PassResult> {
    const { monitor, random } = this;
    const host = new CpuWorkspace(this.heap);
    let device: Workspace | undefined;
    try {
      device = await this.device?.open(monitor.pacer);
      const workspace: Workspace = device?.hasWide ? device : host;
      const checkpoint: Task['checkpoint'] = async (form, cols, field) => {
        if (workspace === host) return;
        const X = workspace.allocate(this.size, cols, field, 'wide');
        form(X);
        saved.push(...(await workspace.read(X)));
        workspace.free(X);
      };
      const onHost = async (block: Block): Promise<Block> => {
        if (workspace === host) return block;
        const copy = host.allocate(block.rows, block.cols, block.field, 'wide');
        await transfer(workspace, block, host, copy);
        return copy;
      };
      const places = { workspace, innerWorkspace: device ?? host, random, monitor, checkpoint };
      return await iterate({ ...settings, places, host, onHost });
    } finally {
      this.addTraffic(device?.traffic);
      device?.release();
      host.release();
    }
  }

  protected abstract get size(): number;

  private addTraffic(traffic: GpuStats | undefined): void {
    if (!traffic) return;
    const total = { ...traffic };
    for (const key of Object.keys(total) as (keyof GpuStats)[]) total[key] += this.gpu?.[key] ?? 0;
    this.gpu = total;
  }
}
