// Blocks on the device. One that outgrows a binding is cut into slabs of whole rows, a buffer each: nearly every
// operation treats rows independently, and so runs slab by slab.
import type { Field } from '../../matrix/packed-matrix.js';
import { EigenError } from '../../run/error.js';
import type { Block, Precision } from '../workspace.js';
import type { Region } from './command-queue.js';
import type { Operand } from './dispatch.js';
import { entryBytes, type Format } from './format.js';

interface Allocation extends Format {
  readonly rows: number;
  /** The rows of each slab but the last, which may have fewer. */
  readonly slabRows: number;
  readonly slabs: readonly GPUBuffer[];
}

export class GpuBlock implements Block {
  readonly field: Field;
  readonly precision: Precision;

  constructor(
    readonly allocation: Allocation,
    readonly rows: number,
    readonly cols: number,
    private readonly row: number = 0,
    private readonly col: number = 0,
  ) {
    this.field = allocation.field;
    this.precision = allocation.precision;
  }

  get isEmpty(): boolean {
    return this.rows === 0 || this.cols === 0;
  }

  isSameAs({ allocation, row, col, rows, cols }: GpuBlock): boolean {
    return (
      allocation === this.allocation && row === this.row && col === this.col && rows === this.rows && cols === this.cols
    );
  }

  columns(first: number, count: number = 1): GpuBlock {
    return this.part(0, first, this.rows, count);
  }

  part(row: number, col: number, rows: number, cols: number): GpuBlock {
    if (!(Math.min(row, col, rows, cols) >= 0 && row + rows <= this.rows && col + cols <= this.cols)) {
      throw new RangeError(`A ${this.rows} × ${this.cols} block has no ${rows} × ${cols} part at (${row}, ${col}).`);
    }
    return new GpuBlock(this.allocation, rows, cols, this.row + row, this.col + col);
  }

  /** A view of `count` rows. */
  band(first: number, count: number): GpuBlock {
    return this.part(first, 0, count, this.cols);
  }

  /** How many rows, from row `first` on, lie in one slab. */
  rowsInSlab(first: number): number {
    const { slabRows } = this.allocation;
    return Math.min(this.rows - first, slabRows - ((this.row + first) % slabRows));
  }

  /** This view for a kernel. It must not be empty, and must lie in one slab. */
  get operand(): Operand {
    if (this.rowsInSlab(0) < this.rows) throw tooLarge(`${this.rows} × ${this.cols} matrix of coefficients`);
    const { rows, slabRows, slabs } = this.allocation;
    const slab = Math.floor(this.row / slabRows);
    const stride = Math.min(slabRows, rows - slab * slabRows);
    const offset = this.row - slab * slabRows + this.col * stride;
    return { buffer: slabs[slab], offset, stride, format: this.allocation };
  }

  /** The same in bytes, for a transfer. */
  get region(): Region {
    const { buffer, offset, stride } = this.operand;
    const size = entryBytes(this);
    return { buffer, offset: offset * size, stride: stride * size, runBytes: this.rows * size, runs: this.cols };
  }
}

export function tooLarge(what: string): EigenError {
  return new EigenError('too-large', `A ${what} does not fit one WebGPU binding. Try backend: 'cpu'.`);
}

/** Cuts blocks of equal height into bands of at most `maxRows` that each lie in one slab, and visits them in order. */
export function forEachBand(
  blocks: GpuBlock[],
  visit: (bands: GpuBlock[], first: number) => void,
  maxRows: number = Number.POSITIVE_INFINITY,
): void {
  const { rows } = blocks[0];
  if (blocks.some((block) => block.rows !== rows)) {
    throw new RangeError(`Blocks of ${blocks.map((block) => block.rows).join(', ')} rows do not match.`);
  }
  if (blocks.some((block) => block.isEmpty)) return;
  for (let first = 0; first < rows; ) {
    const count = Math.min(maxRows, ...blocks.map((block) => block.rowsInSlab(first)));
    visit(count === rows ? blocks : blocks.map((block) => block.band(first, count)), first);
    first += count;
  }
}

/** Visits 0, …, total − 1 in runs of at most `size`. */
export function forEachRun(total: number, size: number, visit: (first: number, count: number) => void): void {
  for (let first = 0; first < total; first += size) visit(first, Math.min(size, total - first));
}
