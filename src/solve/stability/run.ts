// One call of lyapunov, findHopf or trackHopf: owns its memory and its device, and keeps its counts.
import type { Backend } from '../../backend/backend.js';
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { selectDevice } from '../../backend/select.js';
import type { GpuStats } from '../../backend/workspace.js';
import { DeviceFault, type Workspace } from '../../backend/workspace.js';
import { Monitor } from '../../call/monitor.js';
import type { RunOptions } from '../../call/options.js';
import type { Stats } from '../../call/result.js';
import { type Matrix, toSparse, toSquareMatrix } from '../../matrix/matrix-like.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { EigenError, invalidInput } from '../../run/error.js';
import { Random } from '../../run/random.js';
import type { Triple } from '../../stability/combinations.js';
import type { Context } from '../../stability/context.js';
import type { Work } from '../../stability/factor-store.js';
import { Family } from '../../stability/family.js';

export interface StabilityStats extends Stats {
  /** Right-hand sides solved with sparse factors. A complex one counts twice. */
  linearSolves: number;
  factorizations: number;
}

export function checkReal(matrix: Matrix, name: string): void {
  if (matrix.isComplex) {
    throw new EigenError(
      'unsupported',
      `${name} must be real. Write a complex system in real form, with the blocks [Re, −Im; Im, Re].`,
    );
  }
}

/** A caller's real square matrix, of the `order` of A if that is given. */
export function toRealSquare(value: unknown, name: string, order?: number): SparseMatrix {
  const matrix = toSquareMatrix(value, name);
  checkReal(matrix, name);
  if (order !== undefined && matrix.rows !== order) {
    throw invalidInput(`A and ${name} must have the same size, but their orders are ${order} and ${matrix.rows}.`);
  }
  return toSparse(matrix);
}

export class StabilityRun {
  readonly monitor: Monitor;
  private readonly started: number = performance.now();
  private readonly work: Work = { linearSolves: 0, factorizations: 0 };
  private readonly random: Random;
  private device: Backend | undefined;
  private gpu: GpuStats | undefined;

  private constructor(private readonly options: RunOptions) {
    this.monitor = new Monitor(options);
    this.random = new Random(options.seed);
  }

  static async start(options: RunOptions): Promise<StabilityRun> {
    const run = new StabilityRun(options);
    await run.monitor.pacer.breathe();
    // Every step needs a solve on the host, so 'auto' stays there.
    run.device = await selectDevice(options.backend, 0);
    return run;
  }

  /** Runs `work` on these matrices and frees everything. If the device fails, `work` runs again on the CPU. */
  async with<T>(matrices: Triple<SparseMatrix>, work: (context: Context) => Promise<T>): Promise<T> {
    const heap = Heap.acquire();
    let device: Workspace | undefined;
    try {
      const host = new CpuWorkspace(heap);
      const family = await this.monitor.pacer.run(
        Family.of(matrices, host, this.monitor, this.work, this.options.threads),
      );
      device = await this.device?.open(this.monitor.pacer);
      if (device && !device.hasWide) throw new DeviceFault('it has no double-float arithmetic');
      return await work({ family, workspace: device ?? host, random: this.random });
    } catch (error) {
      if (!(error instanceof DeviceFault && this.device)) throw error;
      this.leaveDevice(`The WebGPU device failed (${error.message})`);
    } finally {
      if (device?.traffic) this.addTraffic(device.traffic);
      device?.release();
      heap.release();
    }
    return this.with(matrices, work);
  }

  /** Goes on without a device, saying why. False if there was none. */
  leaveDevice(reason: string): boolean {
    if (!this.device) return false;
    this.monitor.warn('backend-fallback', `${reason}, so the solve was repeated on the CPU.`);
    this.device = undefined;
    return true;
  }

  stats(method: string): StabilityStats {
    const { iterations: outerIterations, matvecs, realMatvecs } = this.monitor;
    return {
      ...{ method, backend: this.device ? 'webgpu' : 'cpu', seconds: (performance.now() - this.started) / 1000 },
      ...{ outerIterations, matvecs, realMatvecs, preconditionerCalls: 0, ...this.work },
      ...(this.gpu && { gpu: this.gpu }),
    };
  }

  private addTraffic(traffic: GpuStats): void {
    const before = this.gpu;
    this.gpu = { ...traffic };
    for (const key of Object.keys(traffic) as (keyof GpuStats)[]) this.gpu[key] += before?.[key] ?? 0;
  }
}
