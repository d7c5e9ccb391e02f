// Counts what the dispatches of an inner solve read and write, as they are queued on a real device.
import { FixedSteps, Jdcs, WebGpuBackend } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { DeviceState } from '../../../src/backend/gpu/device-state.js';
import { workOf } from '../../../src/backend/gpu/dispatch.js';
import { InnerSolver } from '../../../src/krylov/inner-solver.js';
import { defaultLimitsDevice } from './devices.js';

const POINTS = 64;
/** The steps after the first eight, up to the sixteenth, are counted. That leaves out what a solve does only once. */
const [BEFORE, STEPS] = [8, 8];
/** The columns of the projectors. One is the worst case: each more costs 4 vectors, where the least is 3 or 4. */
const PROJECTED = 1;
/** A complex f32, and an index. */
const [ENTRY, INDEX] = [8, 4];
const MEAN_BASIS = BEFORE + (STEPS + 1) / 2;

/** The passes over the vectors that sums over all rows keep apart, and the vectors that they read or write. */
const LEAST = {
  cocg: { passes: 3, vectors: 13 + 3 * PROJECTED },
  qmr: { passes: 3, vectors: 17 + 3 * PROJECTED },
  gmres: { passes: 5, vectors: 12 + 4 * PROJECTED + 3 * MEAN_BASIS },
};

let shared: GPUDevice | undefined;

/** The totals of the first inner solve on the resonator, with Jacobi preconditioning. */
async function countInnerSolve(innerSolver, steps) {
  const { A, B, options } = resonator({ points: POINTS });
  const { solve } = InnerSolver.prototype;
  shared ??= await defaultLimitsDevice();
  const [state, backend] = [DeviceState.of(shared), await WebGpuBackend.create({ device: shared })];
  const totals = { size: A.rows, entries: A.nnz + B.nnz, dispatches: 0, readbacks: 0, bytes: 0 };
  const controller = new AbortController();
  InnerSolver.prototype.solve = async function (system, ...rest) {
    const { workspace } = system.scope;
    await workspace.read();
    const before = workspace.traffic.readbacks;
    state.onDispatch = (dispatch) => {
      totals.dispatches++;
      totals.bytes += workOf(dispatch).bytes;
    };
    await solve.call(this, system, ...rest);
    totals.readbacks = workspace.traffic.readbacks - before;
    await workspace.read();
    controller.abort();
    throw controller.signal.reason;
  };
  try {
    const solver = new Jdcs({ innerSolver, stopping: new FixedSteps(steps) });
    await solver.solve(A, { ...options, k: 1, preconditioner: 'jacobi', backend });
  } catch (error) {
    if (error !== controller.signal.reason) throw error;
  } finally {
    state.onDispatch = undefined;
    InnerSolver.prototype.solve = solve;
  }
  return totals;
}

/** The mean traffic of a step, and the least, which docs/backends.md derives. */
export async function countInnerStep(innerSolver) {
  const [fewer, more] = [
    await countInnerSolve(innerSolver, BEFORE),
    await countInnerSolve(innerSolver, BEFORE + STEPS),
  ];
  const [dispatches, readbacks, bytes] = ['dispatches', 'readbacks', 'bytes'].map(
    (key) => (more[key] - fewer[key]) / STEPS,
  );
  const [{ size, entries }, { passes, vectors }] = [more, LEAST[innerSolver]];
  const least = { dispatches: passes, bytes: entries * (ENTRY + INDEX) + 2 * size * INDEX + vectors * size * ENTRY };
  return { dispatches, readbacks, bytes, least };
}
