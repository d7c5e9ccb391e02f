// Plane rotations: sweeps over many rows, and GMRES's least-squares problem. Workspace says what each computes.
import type { Form, Rotations } from '../workspace.js';
import { forEachBand, forEachRun, type GpuBlock } from './block.js';
import { MAX_BATCH_WORK } from './command-queue.js';
import type { DeviceMemory } from './device-memory.js';
import { gridOf, type Kernel, type Operand } from './dispatch.js';
import { bytesIn, entryBytes, LARGEST_ENTRY_BYTES } from './format.js';
import * as shaders from './generated/shaders.js';

const ROTATE: Kernel = { name: 'rotate', sources: [shaders.grid, shaders.rotate] };
const LEAST_SQUARES_STEP: Kernel = { name: 'least-squares-step', sources: [shaders.leastSquaresStep] };
const BACK_SUBSTITUTE: Kernel = { name: 'back-substitute', sources: [shaders.backSubstitute] };

/** The rotations of one dispatch. A thread applies them one after another, so few rows do not make it short. */
const MAX_SWEEP = 4096;
const PRODUCTS_PER_ROTATION = 4;

function sweep(memory: DeviceMemory, X: GpuBlock, rotations: Rotations, form: Form): void {
  const { queue } = memory;
  const count = rotations.factors.cols;
  const planes: Operand = { buffer: queue.upload(rotations.planes.slice()), offset: 0, stride: 2, format: 'index' };
  const factors = memory.allocate(2, count, X);
  memory.write(factors, rotations.factors);
  const rowWork = PRODUCTS_PER_ROTATION * count;
  const visit = ([band]: GpuBlock[]): void => {
    queue.dispatch({
      kernel: ROTATE,
      format: X,
      reads: { Planes: planes, Factors: factors.operand },
      writes: { X: band.operand },
      rows: band.rows,
      cols: 1,
      depth: count,
      conjugate: form === 'sesquilinear',
      groups: gridOf(band.rows),
      work: band.rows * rowWork,
      bytes: 2 * count * band.rows * entryBytes(X) + bytesIn(factors),
    });
  };
  forEachBand([X], visit, Math.ceil(MAX_BATCH_WORK / rowWork));
  queue.retire(planes.buffer);
  memory.free(factors);
}

export function rotate(memory: DeviceMemory, X: GpuBlock, { planes, factors }: Rotations, form: Form): void {
  if (X.isEmpty) return;
  const longest = Math.min(MAX_SWEEP, Math.floor(memory.bindingBytes / (2 * LARGEST_ENTRY_BYTES)));
  forEachRun(factors.cols, longest, (first, count) => {
    const run = { planes: planes.subarray(2 * first, 2 * (first + count)), factors: factors.columns(first, count) };
    sweep(memory, X, run, form);
  });
}

export function leastSquaresStep(memory: DeviceMemory, column: GpuBlock, givens: GpuBlock, g: GpuBlock): void {
  if (column.isEmpty) return;
  const j = column.rows - 2;
  memory.queue.dispatch({
    kernel: LEAST_SQUARES_STEP,
    format: column,
    reads: {},
    writes: { Column: column.operand, Givens: givens.columns(0, j + 1).operand, G: g.band(0, j + 2).operand },
    depth: j,
    conjugate: true,
    groups: [1],
    work: PRODUCTS_PER_ROTATION * column.rows,
    bytes: 4 * bytesIn(column),
  });
}

export function backSubstitute(memory: DeviceMemory, R: GpuBlock, g: GpuBlock, y: GpuBlock): void {
  if (R.isEmpty) return;
  memory.queue.dispatch({
    kernel: BACK_SUBSTITUTE,
    format: y,
    reads: { R: R.operand, G: g.operand },
    writes: { Y: y.operand },
    rows: R.rows,
    groups: [1],
    work: R.rows * R.rows,
    bytes: bytesIn(R),
  });
}
