// `eig` by the unitary methods alone, on the CPU. The sparse solvers take it for what they solve whole, which keeps HTDQLS
// out of a bundle that has only them.
import { Heap, withHeap } from '../../backend/cpu/heap.js';
import { despiteTrap } from '../../call/trap.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { finish, Pacer } from '../../run/pacer.js';
import { type DenseOptions, DenseSolve, startDenseThreads } from './dispatch.js';
import { type EigResult, toDenseProblem } from './input.js';

export function eigUnitary(A: MatrixLike, given: DenseOptions): Promise<EigResult> {
  return despiteTrap(given, async (options) => {
    const pacer = new Pacer(options.signal);
    const solve = new DenseSolve(await pacer.run(toDenseProblem(A, options)), options);
    const heap = Heap.acquire();
    try {
      await startDenseThreads(heap, solve.problem.A.rows, options.threads);
      return await pacer.run(solve.unitarySteps(heap));
    } finally {
      heap.release();
    }
  });
}

export function eigUnitarySync(A: MatrixLike, options: DenseOptions): EigResult {
  const solve = new DenseSolve(finish(toDenseProblem(A, options)), options);
  return withHeap((heap) => finish(solve.unitarySteps(heap)));
}
