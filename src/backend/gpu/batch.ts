// Eigenvectors of many small complex symmetric matrices, one thread a matrix.
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Workspace } from '../workspace.js';
import { forEachBand } from './block.js';
import { MAX_BATCH_WORK } from './command-queue.js';
import { gridOf, type Kernel } from './dispatch.js';
import { bytesIn } from './format.js';
import * as shaders from './generated/shaders.js';
import type { GpuWorkspace } from './workspace.js';

const REFLECT: Kernel = { name: 'batch-reflect', sources: [shaders.batchMatrices, shaders.batchReflect] };
const SWEEP: Kernel = { name: 'batch-sweep', sources: [shaders.batchMatrices, shaders.batchSweep] };

/** Multiply-adds for each entry of a matrix in one step: about three sweeps, of four for each entry. */
const STEP_WORK = 12;

/**
 * Row k of `matrices` is a matrix of order n ≤ 32, column by column and scaled to entries near 1. Row k of the result is
 * its eigenvectors, unchecked. Each column and each eigenvalue is a dispatch of its own, so that none runs long.
 */
export async function findBatchVectors(workspace: Workspace, n: number, matrices: PackedMatrix): Promise<PackedMatrix> {
  const device = workspace as GpuWorkspace;
  const { queue } = device.memory;
  const [A, X] = [0, 1].map(() => device.allocate(matrices.rows, n * n, 'complex', 'wide'));
  device.write(A, matrices);
  const work = STEP_WORK * n * n;
  forEachBand(
    [A, X],
    ([a, x]) => {
      const shared = { format: A, reads: {}, writes: { A: a.operand, X: x.operand }, rows: a.rows, cols: n };
      const run = (kernel: Kernel, depth: number): void =>
        queue.dispatch({
          ...shared,
          kernel,
          depth,
          groups: gridOf(a.rows),
          work: work * a.rows,
          bytes: STEP_WORK * bytesIn(a),
        });
      for (let j = 0; j < Math.max(1, n - 2); j++) run(REFLECT, j);
      for (let j = 0; j < n - 1; j++) run(SWEEP, j);
    },
    Math.floor(MAX_BATCH_WORK / work),
  );
  const [vectors] = await device.read(X);
  device.free(A);
  device.free(X);
  return vectors;
}
