// Counts what the dispatches of an inner solve read and write, as they are queued on a real device.
import { FixedSteps, Jdcs, WebGpuBackend } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { DeviceState } from '../../../src/backend/gpu/device-state.js';
import { workOf } from '../../../src/backend/gpu/dispatch.js';
import { InnerSolver } from '../../../src/krylov/inner-solver.js';
import { defaultLimitsDevice } from './devices.js';

let shared: GPUDevice | undefined;

/** The totals of the first inner solve on the resonator, with Jacobi preconditioning. */
export async function countInnerSolve(innerSolver, points, steps) {
  const { A, B, options } = resonator({ points });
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
