// All eigenvalues of a dense matrix or pencil.
import type { Backend } from '../../backend/backend.js';
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import { Heap, withHeap } from '../../backend/cpu/heap.js';
import { selectDevice } from '../../backend/select.js';
import { DeviceFault } from '../../backend/workspace.js';
import { RUN_OPTIONS } from '../../call/options.js';
import { despiteTrap } from '../../call/trap.js';
import { solveComplexSymmetric, solveComplexSymmetricOnDevice } from '../../dense/htdqls/solve.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { finish, Pacer } from '../../run/pacer.js';
import { type DenseOptions, DenseSolve, denseSteps, startDenseThreads } from './dispatch.js';
import { checkEigOptions, type EigOptions, type EigResult, type EigSyncOptions, toDenseProblem } from './input.js';

export type { EigMethod, EigOptions, EigResult, EigSyncOptions } from './input.js';

/**
 * All eigenvalues of A, or of the pencil (A, B), ascending by real and then imaginary part; infinite ones come last.
 * The work is cut into short steps, so that a page stays responsive.
 */
export async function eig(A: MatrixLike, options: EigOptions = {}): Promise<EigResult> {
  checkEigOptions('eig', options, RUN_OPTIONS);
  return runDense(A, options);
}

/** The same as `eig`, at once and on the calling thread. */
export function eigSync(A: MatrixLike, options: EigSyncOptions = {}): EigResult {
  checkEigOptions('eigSync', options, []);
  const solve = new DenseSolve(finish(toDenseProblem(A, options)), options);
  return withHeap((heap) => finish(denseSteps(solve, heap)));
}

/** HTDQLS, on the device if there is one. Gives nothing where the unitary methods must take over. */
async function runHtdqls(
  solve: DenseSolve,
  heap: Heap,
  pacer: Pacer,
  device?: Backend,
): Promise<EigResult | undefined> {
  const { problem, htdqlsOptions } = solve;
  try {
    const workspace = await device?.open(pacer);
    try {
      const found = await (workspace
        ? solveComplexSymmetricOnDevice(heap, problem.A, htdqlsOptions, workspace, pacer)
        : pacer.run(solveComplexSymmetric(heap, problem.A, htdqlsOptions)));
      const result = found && (await pacer.run(solve.fromHtdqls(heap, found)));
      if (result && workspace) result.stats = { ...result.stats, backend: 'webgpu', gpu: workspace.traffic };
      return result;
    } finally {
      workspace?.release();
    }
  } catch (error) {
    if (!(device && error instanceof DeviceFault)) throw error;
    solve.warnings.push({
      code: 'backend-fallback',
      message: `The device failed, so the CPU took over. ${error.message}`,
    });
    return runHtdqls(solve, heap, pacer);
  }
}

/** @internal `eig` with options that have been checked. */
export function runDense(A: MatrixLike, options: DenseOptions): Promise<EigResult> {
  return despiteTrap(options, (given) => solveDense(A, given));
}

async function solveDense(A: MatrixLike, options: DenseOptions): Promise<EigResult> {
  const pacer = new Pacer(options.signal);
  const problem = await pacer.run(toDenseProblem(A, options));
  const solve = new DenseSolve(problem, options);
  // Inverse iteration on the CPU takes O(n²) operations for the O(n³) that a device would take over, so 'auto' stays
  // here.
  const device = await selectDevice(options.backend);
  const heap = Heap.acquire();
  try {
    if (problem.method === 'htdqls') {
      await startDenseThreads(heap, problem.A.rows, options.threads, [htdqlsModule]);
      const result = await runHtdqls(solve, heap, pacer, device);
      if (result) return result;
    }
    if (device && solve.warnings.length === 0) {
      const message = 'Only HTDQLS uses WebGPU, and this problem needed another method, which ran on the CPU.';
      solve.warnings.push({ code: 'backend-fallback', message });
    }
    await startDenseThreads(heap, problem.A.rows, options.threads);
    return await pacer.run(solve.unitarySteps(heap));
  } finally {
    heap.release();
  }
}
