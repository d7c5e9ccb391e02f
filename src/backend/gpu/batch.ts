// Eigenvectors of many small symmetric or Hermitian matrices: found in f32, and refined to double-float.
import type { Field } from '../../matrix/packed-matrix.js';
import type { Form, Workspace } from '../workspace.js';
import { type Dispatch, type Kernel, LANES, workOf } from './dispatch.js';
import { entryBytes, type Format, productFlops } from './format.js';
import * as shaders from './generated/shaders.js';
import type { Load } from './model.js';
import type { GpuWorkspace } from './workspace.js';

const SOLVE: Kernel = { name: 'batch-solve', sources: [shaders.batchMatrices, shaders.batchSolve] };
const REFINE: Kernel = { name: 'batch-refine', sources: [shaders.batchMatrices, shaders.batchRefine] };

/**
 * Counted on 200 random complex symmetric matrices of order 16, for the slowest thread of a workgroup: the rotations for
 * each entry of a matrix, and the steps of refinement, with those among them that form a residual in double-float.
 */
const COUNTED = { rotations: 1.46, steps: 4.06, wideSteps: 1.14 };
/** A thread's multiply-adds: for a rotation, for an entry in all the reflections, and for an entry in a step of refinement. */
const WORK = { rotation: 20, reflections: 2.5, step: 3 };

/** Matrices of one order, each equal to its transpose in the form. */
export interface BatchShape {
  count: number;
  order: number;
  field: Field;
  form: Form;
}

/** The bytes of one matrix on its way to the device, and of its eigenvectors on their way back. */
export function transferBytes({ order, field }: BatchShape): { up: number; down: number } {
  const entry = entryBytes({ field, precision: 'wide' });
  return { up: (entry * order * (order + 1)) / 2, down: entry * order * order };
}

/** The two dispatches, without their operands. */
function dispatchesOf(shape: BatchShape): Dispatch[] {
  const { count, order: n, field, form } = shape;
  const [narrow, wide] = (['narrow', 'wide'] as const).map((precision): Format => ({ field, precision }));
  const { up, down } = transferBytes(shape);
  const groups = [Math.ceil(count / Math.floor(LANES / n))] as const;
  const shared = {
    constants: { ORDER: n },
    reads: {},
    writes: {},
    rows: n,
    cols: count,
    conjugate: form === 'sesquilinear',
    groups,
  };
  // Threads that have no matrix take their time too.
  const entries = groups[0] * LANES * n * (n + 1);
  const solving = entries * (WORK.reflections + COUNTED.rotations * WORK.rotation);
  const [inWide, inNarrow] = [COUNTED.wideSteps * entries, COUNTED.steps * WORK.step * entries];
  return [
    { ...shared, kernel: SOLVE, format: narrow, work: solving, bytes: count * (up + down / 2) },
    {
      ...{ ...shared, kernel: REFINE, format: wide, work: inWide + inNarrow },
      flops: inWide * productFlops(wide) + inNarrow * productFlops({ field: 'complex', precision: 'narrow' }),
      bytes: count * (COUNTED.steps * (up + down / 2) + down),
    },
  ];
}

/** What `findBatchVectors` asks of a device in so many calls. */
export function batchLoad(shape: BatchShape, calls: number): Load {
  const { up, down } = transferBytes(shape);
  const dispatches = dispatchesOf(shape).map((dispatch) => ({ ...workOf(dispatch), times: calls }));
  return { dispatches, readbacks: calls, transferred: calls * shape.count * (up + down) };
}

/**
 * `triangles` holds the matrices in double-float, as shaders/batch-matrices.wgsl takes them. `consume` is lent their
 * eigenvectors, unchecked, as shaders/batch-refine.wgsl leaves them. Each of the two must fit a binding.
 */
export async function findBatchVectors(
  workspace: Workspace,
  shape: BatchShape,
  triangles: Float32Array<ArrayBuffer>,
  consume: (words: Float32Array) => void,
): Promise<void> {
  const device = workspace as GpuWorkspace;
  const { queue } = device.memory;
  const { count, order: n, field } = shape;
  const A = device.allocate((n * (n + 1)) / 2, count, field, 'wide');
  const Start = device.allocate(n * (n + 1), count, field, 'narrow');
  const X = device.allocate(n * n, count, field, 'wide');
  queue.write(A.region, triangles);
  const [solve, refine] = dispatchesOf(shape);
  queue.dispatch({ ...solve, reads: { A: A.operand }, writes: { Start: Start.operand } });
  queue.dispatch({ ...refine, reads: { A: A.operand, Start: Start.operand }, writes: { X: X.operand } });
  await queue.read([X.region], consume);
  for (const block of [A, Start, X]) device.free(block);
}
