// What lyapunov, findHopf and trackHopf share: their checks of a matrix, their memory and their counts.
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { DeviceFault, type Workspace } from '../../backend/workspace.js';
import type { Stats } from '../../call/result.js';
import type { Run } from '../../call/run.js';
import { type Matrix, toSparse, toSquareMatrix } from '../../matrix/matrix-like.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { EigenError, invalidInput } from '../../run/error.js';
import type { Context } from '../../stability/context.js';
import { Family } from '../../stability/family.js';
import type { Triple } from '../../stability/weights.js';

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

/** Runs `work` on these matrices and frees everything. If the device fails, `work` runs again on the CPU, and after a trap on one thread. */
export async function withFamily<T>(
  run: Run,
  matrices: Triple<SparseMatrix>,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  const heap = Heap.acquire();
  let device: Workspace | undefined;
  try {
    const host = new CpuWorkspace(heap);
    const family = await run.monitor.pacer.run(Family.of(matrices, host, run.monitor));
    device = await run.open();
    if (device && !device.hasWide) throw new DeviceFault('it has no double-float arithmetic');
    return await work({ family, workspace: device ?? host, random: run.random });
  } catch (error) {
    if (!(run.survives(error) || run.leavesThreads(error))) throw error;
  } finally {
    run.close(device);
    heap.release();
  }
  return withFamily(run, matrices, work);
}

export function statsOf(run: Run, method: string): StabilityStats {
  const { preconditionerCalls: linearSolves, factorizations } = run.monitor;
  return { ...run.stats(method), preconditionerCalls: 0, linearSolves, factorizations };
}
