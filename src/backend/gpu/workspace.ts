// The Workspace on a WebGPU device. The interface says what each operation computes.
import type { Complex } from '../../matrix/complex.js';
import type { Field, PackedMatrix } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { Pacer } from '../../run/pacer.js';
import type { GpuStats } from '../backend.js';
import type { Recurrence } from '../recurrence.js';
import type { Form, FusedSteps, Precision, Rotations, SubdomainFactors, Workspace } from '../workspace.js';
import type { GpuBlock } from './block.js';
import { CommandQueue } from './command-queue.js';
import { DeviceMemory } from './device-memory.js';
import type { DeviceState } from './device-state.js';
import { backSubstitute, leastSquaresStep, rotate } from './givens.js';
import { combine, type GpuExtras, inner, orthogonalize, transform } from './gram-schmidt.js';
import { recurrenceStep } from './small-steps.js';
import { type GpuMatrix, storeMatrix } from './stored-matrix.js';
import { GpuSubdomains } from './subdomains.js';
import { advance, axpby, blend, copy, type GpuCoefficient, type GpuCombination, scaleRows } from './vector-steps.js';

/** Some devices bind 4 GiB. One this large already amortises everything, and is easier to find room for. */
const MAX_BINDING_BYTES: number = 2 ** 30;

export class GpuWorkspace implements Workspace {
  readonly name = 'webgpu';
  /** Double-float has 48 bits, but its operations are not correctly rounded. */
  readonly roundoff: Readonly<Record<Precision, number>> = { narrow: 2 ** -24, wide: 2 ** -46 };
  readonly stepsPerRead: number = 8;
  readonly traffic: GpuStats;
  readonly fused: FusedSteps = {
    inner: (V: GpuBlock, u: GpuBlock, w: GpuBlock, c: GpuBlock, form: Form, extras?: Omit<GpuExtras, 'u'>) =>
      inner(this.memory, V, w, c, form, { ...extras, u }),
    blend: (a: GpuBlock, x: GpuBlock[], b: GpuBlock, y: GpuBlock[], sum: GpuBlock) =>
      blend(this.memory, a, x, b, y, sum),
    recur: (alpha: number, M: GpuMatrix, gamma: number, X: GpuBlock, beta: number, B: GpuBlock, Y: GpuBlock) =>
      M.recur(alpha, gamma, X, beta, B, Y),
    direct: (z: GpuBlock, less: GpuCombination | undefined, beta: GpuBlock, p: GpuBlock) =>
      axpby(this.memory, 1, z, beta, p, less),
    advance: (
      alpha: GpuBlock,
      p: GpuBlock,
      q: GpuBlock,
      less: GpuCombination,
      x: GpuBlock,
      r: GpuBlock,
      sum: GpuBlock,
    ) => advance(this.memory, alpha, [p, q, x, r], sum, less),
  };
  readonly memory: DeviceMemory;

  /** `bindingBytes` (16 KiB or more) lowers the size at which blocks and matrices are cut. */
  constructor(
    state: DeviceState,
    readonly hasWide: boolean,
    bindingBytes: number = MAX_BINDING_BYTES,
    pacer: Pacer = new Pacer(),
  ) {
    const { maxStorageBufferBindingSize, maxBufferSize } = state.device.limits;
    const queue = new CommandQueue(state, pacer);
    this.traffic = queue.traffic;
    this.memory = new DeviceMemory(queue, Math.min(bindingBytes, maxStorageBufferBindingSize, maxBufferSize));
  }

  allocate(rows: number, cols: number, field: Field, precision: Precision): GpuBlock {
    if (precision === 'wide' && !this.hasWide) throw new RangeError('This device has no double-float arithmetic.');
    return this.memory.allocate(rows, cols, { field, precision });
  }

  free(block: GpuBlock): void {
    this.memory.free(block);
  }

  store(matrix: SparseMatrix, scale: number): GpuMatrix {
    return storeMatrix(this.memory, matrix, scale);
  }

  storeNarrow(matrix: SparseMatrix, left: Float64Array, right: Float64Array): GpuMatrix {
    return storeMatrix(this.memory, matrix, { left, right });
  }

  storeSubdomains(factors: SubdomainFactors): GpuSubdomains {
    return new GpuSubdomains(this.memory, factors);
  }

  release(): void {
    this.memory.queue.release();
  }

  write(target: GpuBlock, values: PackedMatrix): void {
    this.memory.write(target, values);
  }

  read(...blocks: GpuBlock[]): Promise<PackedMatrix[]> {
    return this.memory.read(blocks);
  }

  copy(X: GpuBlock, Y: GpuBlock, scale: number = 1): void {
    copy(this.memory, X, Y, scale);
  }

  split(Z: GpuBlock, re: GpuBlock, im: GpuBlock): void {
    copy(this.memory, Z, re, 1, im);
  }

  axpby(a: GpuCoefficient, X: GpuBlock, b: GpuCoefficient, Y: GpuBlock): void {
    axpby(this.memory, a, X, b, Y);
  }

  advance(alpha: GpuCoefficient, p: GpuBlock, q: GpuBlock, x: GpuBlock, r: GpuBlock, normSquared: GpuBlock): void {
    advance(this.memory, alpha, [p, q, x, r], normSquared);
  }

  scaleRows(d: GpuBlock, X: GpuBlock, Y: GpuBlock): void {
    scaleRows(this.memory, d, X, Y);
  }

  multiply(alpha: Complex, M: GpuMatrix, X: GpuBlock, beta: number, Y: GpuBlock): void {
    M.multiply(alpha, X, beta, Y);
  }

  inner(V: GpuBlock, W: GpuBlock, C: GpuBlock, form: Form): void {
    inner(this.memory, V, W, C, form);
  }

  combine(alpha: number, V: GpuBlock, C: GpuBlock, beta: number, W: GpuBlock): void {
    combine(this.memory, alpha, V, C, beta, W);
  }

  orthogonalize(V: GpuBlock, dual: GpuBlock, W: GpuBlock, H: GpuBlock, form: Form): void {
    orthogonalize(this.memory, V, dual, W, H, form);
  }

  transform(V: GpuBlock, C: GpuBlock): void {
    transform(this.memory, V, C);
  }

  rotate(X: GpuBlock, rotations: Rotations, form: Form): void {
    rotate(this.memory, X, rotations, form);
  }

  leastSquaresStep(column: GpuBlock, givens: GpuBlock, g: GpuBlock): void {
    leastSquaresStep(this.memory, column, givens, g);
  }

  backSubstitute(R: GpuBlock, g: GpuBlock, y: GpuBlock): void {
    backSubstitute(this.memory, R, g, y);
  }

  evaluate(recurrence: Recurrence, registers: GpuBlock): void {
    if (recurrence.code.length > 0) this.memory.queue.dispatch(recurrenceStep(recurrence, registers));
  }
}
