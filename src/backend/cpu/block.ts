import { type Field, widthOf } from '../../matrix/packed-matrix.js';
import type { Block, Precision } from '../workspace.js';
import type { Pointer } from './heap.js';

/** A column-major matrix of f64 in a heap, whatever its nominal precision. */
export class CpuBlock implements Block {
  constructor(
    readonly pointer: Pointer,
    /** Bytes from one column to the next. */
    readonly stride: number,
    readonly rows: number,
    readonly cols: number,
    readonly field: Field,
    readonly precision: Precision,
  ) {}

  /** The bytes of one entry. */
  get entry(): number {
    return 8 * widthOf(this.field);
  }

  /** The bytes of one column. */
  get length(): number {
    return this.rows * this.entry;
  }

  /** The address of column j. */
  at(j: number): Pointer {
    return this.pointer + j * this.stride;
  }

  columns(first: number, count: number = 1): CpuBlock {
    return this.part(0, first, this.rows, count);
  }

  part(row: number, col: number, rows: number, cols: number): CpuBlock {
    if (!(Math.min(row, col, rows, cols) >= 0 && row + rows <= this.rows && col + cols <= this.cols)) {
      throw new RangeError(`A ${rows} × ${cols} view at (${row}, ${col}) leaves a ${this.rows} × ${this.cols} block.`);
    }
    return new CpuBlock(this.at(col) + row * this.entry, this.stride, rows, cols, this.field, this.precision);
  }
}
