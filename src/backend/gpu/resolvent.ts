// Lanczos's method at many points of a pseudospectrum, side by side in f32. shaders/resolvent.wgsl has the layouts.
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Workspace } from '../workspace.js';
import type { GpuBlock } from './block.js';
import { type Dispatch, type Kernel, LANES, type Operand, workOf } from './dispatch.js';
import type { Format } from './format.js';
import * as shaders from './generated/shaders.js';
import { dispatchSeconds, MODEL_MACHINES, type Work } from './model.js';
import type { GpuWorkspace } from './workspace.js';

const KERNEL: Kernel = { name: 'resolvent', sources: [shaders.resolvent] };
/** The format whose entry is four floats. The kernel gives them its own meanings, and does no wide arithmetic. */
const QUADS: Format = { field: 'complex', precision: 'wide' };
const QUAD_BYTES = 16;
/** As in the shader. */
const STRIP = 4;
const MAX_BLOCKS: number = 2 ** 12;
/** A larger team is through a solve sooner, and more of its threads wait while one has the diagonal. */
const TEAMS = [2, 4, 8, 16];
/** The operations of a real 2 × 2 block on two complex numbers, of their product with z, and of a diagonal block with its updates. */
const FLOPS = { block: 16, factor: 12, diagonal: 130 };
/** The work of one dispatch: 12 ms on the integrated model machine, and far within a watchdog's patience on a slow one. */
const DISPATCH_FLOPS: number = 2 ** 33;
/** The points at a time: enough to fill a device with the largest teams, and no more than hide the readbacks. */
const CAPACITY = { least: 256, most: 16_384 };

/** A Schur form with diagonal blocks of order 2. */
export interface FormShape {
  blocks: number;
  isComplex: boolean;
  isPencil: boolean;
}

/** As the shader's operands. `entries` are those for the solve with Mᴴ and with M. */
export interface FormWords {
  diagonal: Float32Array<ArrayBuffer>;
  entries: Float32Array<ArrayBuffer>[];
  start: Float64Array;
}

const termsOf = ({ isComplex, isPencil }: FormShape): number => (isComplex ? 2 : 1) * (isPencil ? 2 : 1);

/** Those of the entries for one direction. */
export const entryBytesOf = (shape: FormShape): number =>
  (QUAD_BYTES * termsOf(shape) * shape.blocks * (shape.blocks - 1)) / 2;

/** Half a step without its operands. Threads that wait are counted as if they worked. */
function halfStep(shape: FormShape, count: number, team: number, conjugate: boolean): Dispatch {
  const { blocks, isComplex, isPencil } = shape;
  const [terms, width, groups] = [termsOf(shape), STRIP * team, Math.ceil((count * team) / LANES)];
  const panels = Math.ceil(blocks / width);
  // What a thread gathers from earlier panels, from its own panel, and within a strip.
  const earlier = (panels - 1) * (blocks - (width * panels) / 2);
  const products = STRIP * (earlier + blocks - panels * STRIP) + (blocks * (STRIP - 1)) / 2;
  const factors = isPencil ? (terms / 2) * (earlier + 2 * blocks) : 0;
  const flops = groups * LANES * (FLOPS.block * terms * products + FLOPS.factor * factors + FLOPS.diagonal * blocks);
  const quads = count * (earlier + (conjugate ? 3 : 6) * blocks + 4) + groups * 4 * blocks;
  return {
    ...{ kernel: KERNEL, format: QUADS, constants: { TERMS: terms, IS_COMPLEX: Number(isComplex) } },
    ...{ reads: {}, writes: {}, rows: blocks, cols: count, depth: team, conjugate, groups: [groups] },
    ...{ work: flops / 2, flops, bytes: QUAD_BYTES * quads + groups * entryBytesOf(shape) },
  };
}

/** The two halves of a step at so many points, with the teams that are quickest on the integrated model machine. */
function stepOf(shape: FormShape, count: number): { halves: Dispatch[]; seconds: number } {
  const steps = TEAMS.map((team) => {
    const halves = [true, false].map((conjugate) => halfStep(shape, count, team, conjugate));
    const [first, second] = halves.map((half) => dispatchSeconds(MODEL_MACHINES.integrated, workOf(half)));
    return { halves, seconds: first + second };
  });
  return steps.reduce((best, step) => (step.seconds < best.seconds ? step : best));
}

export const stepWork = (shape: FormShape, count: number): Work[] => stepOf(shape, count).halves.map(workOf);

/** The steps to take before the next readback. Over N steps a stride s costs N/s readbacks and s/2 steps too many. */
export function strideAfter(steps: number, shape: FormShape, count: number): number {
  const best = Math.sqrt((2 * steps * MODEL_MACHINES.integrated.readbackSeconds) / stepOf(shape, count).seconds);
  return Math.max(2, Math.min(steps, Math.round(best)));
}

/** The points that a device takes at a time. */
export function capacityOf(shape: FormShape): number {
  const flops = (FLOPS.block * entryBytesOf(shape)) / QUAD_BYTES;
  return Math.max(CAPACITY.least, Math.min(CAPACITY.most, Math.floor(DISPATCH_FLOPS / flops)));
}

/** Whether the form is within the shader's range, and fits a binding. The vectors of `capacityOf` points then do too. */
export function fitsDevice(shape: FormShape, workspace: Workspace): boolean {
  return shape.blocks <= MAX_BLOCKS && entryBytesOf(shape) <= (workspace as GpuWorkspace).memory.bindingBytes;
}

/** Two rows of a narrow complex block as one entry. */
function inQuads({ operand: { buffer, offset, stride } }: GpuBlock): Operand {
  return { buffer, offset: offset / 2, stride: stride / 2, format: QUADS };
}

/** What it allocates stays until the workspace is released. */
export class LanczosOnDevice {
  private readonly device: GpuWorkspace;
  private readonly diagonal: Operand;
  private readonly entries: Operand[];
  private readonly start: GpuBlock;
  /** Q, Before and X. */
  private vectors: GpuBlock[] = [];

  constructor(
    workspace: Workspace,
    private readonly shape: FormShape,
    { diagonal, entries, start }: FormWords,
  ) {
    this.device = workspace as GpuWorkspace;
    const upload = (words: Float32Array<ArrayBuffer>): Operand => ({
      ...{ buffer: this.device.memory.queue.upload(words), offset: 0, stride: 4, format: QUADS },
    });
    [this.diagonal, this.entries] = [upload(diagonal), entries.map(upload)];
    this.start = this.device.allocate(2 * shape.blocks, 1, 'complex', 'narrow');
    this.device.write(this.start, new PackedMatrix(2 * shape.blocks, 1, 'complex', start));
  }

  /** Gives so many slots the start vector. */
  begin(slots: number): void {
    const { device, start } = this;
    for (const block of this.vectors) device.free(block);
    this.vectors = [0, 1, 2].map(() => device.allocate(start.rows, slots, 'complex', 'narrow'));
    const ones = device.allocate(1, slots, 'complex', 'narrow');
    device.write(ones, new PackedMatrix(1, slots, 'real', new Float64Array(slots).fill(1)));
    device.combine(1, start, ones, 0, this.vectors[0]);
    device.free(ones);
  }

  /** `state` is the shader's Points and then the last column of its Steps. `consume` is lent so many further columns. */
  async advance(
    state: Float32Array<ArrayBuffer>,
    steps: number,
    consume: (words: Float32Array) => void,
  ): Promise<void> {
    const { memory } = this.device;
    const count = state.length / 8;
    const table = memory.allocate(count, 2 + steps, QUADS);
    memory.queue.write(table.columns(0, 2).region, state);
    const { halves } = stepOf(this.shape, count);
    for (let step = 0; step < steps; step++) {
      const [Q, Before, X] = this.vectors;
      const writes = { X: inQuads(X), Before: inQuads(Before), Steps: table.columns(1 + step, 2).operand };
      const reads = { Q: inQuads(Q), Diagonal: this.diagonal, Points: table.operand };
      for (const [k, half] of halves.entries())
        memory.queue.dispatch({ ...half, writes, reads: { ...reads, Entries: this.entries[k] } });
      this.vectors = [Before, Q, X];
    }
    await memory.queue.read([table.columns(2, steps).region], consume);
    memory.free(table);
  }
}
