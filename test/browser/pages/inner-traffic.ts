// Counts what the dispatches of an inner solve read and write, as they are queued on a real device.
import { FixedSteps, Jdcs } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { CommandQueue } from '../../../src/backend/gpu/command-queue.js';
import { PARAMETER_BYTES } from '../../../src/backend/gpu/dispatch.js';
import { entryBytes } from '../../../src/backend/gpu/format.js';
import { InnerSolver } from '../../../src/krylov/inner-solver.js';

/** What a dispatch moves if a cache serves only its own repeated reads of one operand by one tile. */
function bytesOf({ kernel, format, constants, reads, b, rows = 0, cols = 1, depth = 0, groups, work }) {
  const entry = entryBytes(format);
  const readsTarget = Number(Boolean(reads.B || b?.re || b?.im));
  const vectors = (count) => count * rows * entry;
  switch (kernel.name) {
    case 'copy':
      return vectors(2 * cols);
    case 'scale-rows':
      return vectors(3 * cols);
    case 'blend':
      return vectors(3) + groups[0] * entry;
    case 'axpby':
      return vectors(cols * (Number(Boolean(reads.X)) + depth + readsTarget + 1));
    case 'advance':
      return vectors(6 + depth) + groups[0] * entry;
    case 'combine':
      return vectors(depth * Math.ceil(cols / constants.TILE) + cols * (readsTarget + 1));
    case 'inner': {
      const isNorm = reads.V.buffer === reads.W.buffer && reads.V.offset === reads.W.offset;
      return vectors(isNorm ? 1 : depth * groups[2] + cols * groups[1]) + groups[0] * depth * cols * entry;
    }
    case 'sparse-rows':
      return 8 * rows + (work / cols) * (4 + entryBytes(reads.Heads.format)) + vectors(cols * (2 + readsTarget));
    case 'sum-partials':
    case 'recurrence':
    case 'least-squares-step':
    case 'back-substitute':
      return 2 * work * entry;
    default:
      throw new Error(`The traffic of ${kernel.name} is not known.`);
  }
}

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
      totals.bytes += PARAMETER_BYTES + bytesOf(one);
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
