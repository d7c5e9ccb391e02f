import type { Complex } from './complex.js';
import { DenseMatrix } from './dense-matrix.js';

export type Field = 'real' | 'complex';

/** The doubles in one entry. */
export const widthOf = (field: Field): 1 | 2 => (field === 'real' ? 1 : 2);

/**
 * The library's mutable working matrix, laid out as the kernels read it: column by column, with the real and
 * imaginary part of a complex entry side by side. It holds projected problems and what is read from a back end.
 */
export class PackedMatrix {
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly field: Field,
    readonly data: Float64Array = new Float64Array(rows * cols * widthOf(field)),
  ) {}

  static identity(order: number, field: Field): PackedMatrix {
    const identity = new PackedMatrix(order, order, field);
    for (let i = 0; i < order; i++) identity.data[i * (order + 1) * widthOf(field)] = 1;
    return identity;
  }

  /** `field` may widen a real matrix. */
  static fromDense(matrix: DenseMatrix, field: Field = matrix.isComplex ? 'complex' : 'real'): PackedMatrix {
    const data = field === 'real' ? matrix.re.slice() : interleave(matrix.re, matrix.im);
    return new PackedMatrix(matrix.rows, matrix.cols, field, data);
  }

  toDense(): DenseMatrix {
    if (this.field === 'real') return DenseMatrix.adopt(this.rows, this.cols, this.data.slice());
    const re = new Float64Array(this.rows * this.cols);
    const im = new Float64Array(re.length);
    deinterleave(this.data, re, im);
    return DenseMatrix.adopt(this.rows, this.cols, re, im);
  }

  /** This matrix if it is complex already, else a complex copy. */
  toComplex(): PackedMatrix {
    return this.field === 'complex' ? this : new PackedMatrix(this.rows, this.cols, 'complex', interleave(this.data));
  }

  get(i: number, j: number = 0): Complex {
    const p = i + j * this.rows;
    return this.field === 'real' ? { re: this.data[p], im: 0 } : { re: this.data[2 * p], im: this.data[2 * p + 1] };
  }

  /** A real matrix takes the real part. */
  set(i: number, j: number, value: Complex): void {
    const p = (i + j * this.rows) * widthOf(this.field);
    this.data[p] = value.re;
    if (this.field === 'complex') this.data[p + 1] = value.im;
  }

  /** Columns first, …, first + count − 1, sharing this matrix's storage. */
  columns(first: number, count: number = 1): PackedMatrix {
    const step = this.rows * widthOf(this.field);
    return new PackedMatrix(this.rows, count, this.field, this.data.subarray(first * step, (first + count) * step));
  }

  /** A copy of the rows × cols submatrix whose first entry is (row, col). */
  part(row: number, col: number, rows: number, cols: number): PackedMatrix {
    const width = widthOf(this.field);
    const part = new PackedMatrix(rows, cols, this.field);
    for (let j = 0; j < cols; j++) {
      const start = (row + (col + j) * this.rows) * width;
      part.data.set(this.data.subarray(start, start + rows * width), j * rows * width);
    }
    return part;
  }

  /** Overwrites the submatrix whose first entry is (row, col) with `part`, of the same field. */
  place(row: number, col: number, part: PackedMatrix): void {
    for (let j = 0; j < part.cols; j++) {
      this.data.set(part.columns(j).data, (row + (col + j) * this.rows) * widthOf(this.field));
    }
  }

  clone(): PackedMatrix {
    return new PackedMatrix(this.rows, this.cols, this.field, this.data.slice());
  }
}

/** Writes re[0], im[0], re[1], … */
export function interleave(
  re: Float64Array,
  im?: Float64Array,
  packed: Float64Array = new Float64Array(2 * re.length),
): Float64Array {
  for (let p = 0; p < re.length; p++) {
    packed[2 * p] = re[p];
    packed[2 * p + 1] = im ? im[p] : 0;
  }
  return packed;
}

export function deinterleave(packed: Float64Array, re: Float64Array, im: Float64Array): void {
  for (let p = 0; p < re.length; p++) {
    re[p] = packed[2 * p];
    im[p] = packed[2 * p + 1];
  }
}
