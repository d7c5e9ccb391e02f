// Counts what the dispatches of an inner solve read and write, as they are queued on a real device.
import { FixedSteps, Jdcs } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { CommandQueue } from '../../../src/backend/gpu/command-queue.js';
import { workOf } from '../../../src/backend/gpu/dispatch.js';
import { InnerSolver } from '../../../src/krylov/inner-solver.js';

/** The totals of the first inner solve on the resonator, with Jacobi preconditioning. */
export async function countInnerSolve(innerSolver, points, steps) {
  const { A, B, options } = resonator({ points });
  const [{ dispatch }, { solve }] = [CommandQueue.prototype, InnerSolver.prototype];
  const totals = { size: A.rows, entries: A.nnz + B.nnz, dispatches: 0, readbacks: 0, bytes: 0 };
  const controller = new AbortController();
  InnerSolver.prototype.solve = async function (system, ...rest) {
    const { traffic } = system.scope.workspace;
    const before = traffic.readbacks;
    CommandQueue.prototype.dispatch = function (one) {
      totals.dispatches++;
      totals.bytes += workOf(one).bytes;
      dispatch.call(this, one);
    };
    await solve.call(this, system, ...rest);
    totals.readbacks = traffic.readbacks - before;
    controller.abort();
    throw controller.signal.reason;
  };
  try {
    const solver = new Jdcs({ innerSolver, stopping: new FixedSteps(steps) });
    await solver.solve(A, { ...options, k: 1, preconditioner: 'jacobi', backend: 'webgpu' });
  } catch (error) {
    if (error !== controller.signal.reason) throw error;
  } finally {
    CommandQueue.prototype.dispatch = dispatch;
    InnerSolver.prototype.solve = solve;
  }
  return totals;
}
