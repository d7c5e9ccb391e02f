import { checkChoice } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import { finish, inSteps, STEP, type Steps } from '../run/pacer.js';
import { type Complex, type ComplexVector, isFiniteScalar, type Scalar } from './complex.js';
import {
  checkArray,
  checkDenseShape,
  checkPosition,
  notFinite,
  rowIndices,
  type Triplets,
  unlessZero,
} from './entries.js';
import type { Csr } from './sparse-matrix.js';

export interface DenseArrays {
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
  /** Whether the arrays run row by row (the default) or column by column. */
  order?: 'row' | 'column';
}

/** An immutable real or complex matrix with every entry stored. Its entries are finite. */
export class DenseMatrix {
  readonly rows: number;
  readonly cols: number;
  /** @internal Column by column. */
  readonly re: Float64Array;
  /** @internal */
  readonly im: Float64Array | undefined;

  private constructor(rows: number, cols: number, re: Float64Array, im?: Float64Array) {
    this.rows = rows;
    this.cols = cols;
    this.re = re;
    this.im = unlessZero(im);
  }

  /** @internal Takes over column-major arrays of finite numbers, with no copy and no check. */
  static adopt(rows: number, cols: number, re: Float64Array, im?: Float64Array): DenseMatrix {
    return new DenseMatrix(rows, cols, re, im);
  }

  /** From an array of rows, whose entries are numbers or `{ re, im }`. */
  static from(rows: readonly ArrayLike<Scalar>[]): DenseMatrix {
    if (!Array.isArray(rows)) throw invalidInput(`A matrix must be an array of rows, but it is ${describe(rows)}.`);
    const m = rows.length;
    if (m > 0) checkArray('Row 0', rows[0]);
    const n = m > 0 ? rows[0].length : 0;
    checkDenseShape(m, n);
    const re = new Float64Array(m * n);
    let im: Float64Array | undefined;
    for (let i = 0; i < m; i++) {
      checkArray(`Row ${i}`, rows[i], n);
      for (let j = 0; j < n; j++) {
        const entry: unknown = rows[i][j];
        if (!isFiniteScalar(entry)) throw notFinite(i, j, entry);
        if (typeof entry === 'number') {
          re[i + j * m] = entry;
        } else {
          im ??= new Float64Array(m * n);
          re[i + j * m] = entry.re;
          im[i + j * m] = entry.im;
        }
      }
    }
    return new DenseMatrix(m, n, re, im);
  }

  /** From flat arrays, which are copied. */
  static fromArrays(rows: number, cols: number, arrays: DenseArrays): DenseMatrix {
    checkDenseShape(rows, cols);
    checkChoice('order', arrays?.order, ['row', 'column']);
    const [rowStep, colStep] = arrays?.order === 'column' ? [1, rows] : [cols, 1];
    const copy = (name: string, source: ArrayLike<number>): Float64Array => {
      checkArray(name, source, rows * cols);
      const target = new Float64Array(rows * cols);
      for (let j = 0; j < cols; j++) {
        for (let i = 0; i < rows; i++) {
          const value = source[i * rowStep + j * colStep];
          if (!Number.isFinite(value)) throw notFinite(i, j, value);
          target[i + j * rows] = value;
        }
      }
      return target;
    };
    return new DenseMatrix(rows, cols, copy('re', arrays?.re), arrays.im ? copy('im', arrays.im) : undefined);
  }

  /** Whether any entry has an imaginary part other than zero. */
  get isComplex(): boolean {
    return this.im !== undefined;
  }

  get(i: number, j: number): Complex {
    checkPosition(this, i, j);
    return { re: this.re[i + j * this.rows], im: this.im?.[i + j * this.rows] ?? 0 };
  }

  /** A copy of column j. */
  column(j: number): ComplexVector {
    if (!(Number.isInteger(j) && j >= 0 && j < this.cols)) {
      throw invalidInput(`Column ${describe(j)} is outside a matrix of ${this.cols} columns. Indices start at 0.`);
    }
    const [start, end] = [j * this.rows, (j + 1) * this.rows];
    return { re: this.re.slice(start, end), im: this.im?.slice(start, end) ?? new Float64Array(this.rows) };
  }

  /** The entries other than zero, row by row. */
  toTriplets(): Triplets {
    const { rowPtr, colIndex, ...values } = finish(this.compress());
    return { row: rowIndices(rowPtr), col: colIndex, ...values };
  }

  /** @internal The same as compressed rows. */
  *compress(): Steps<Csr> {
    const { rows, cols, re, im } = this;
    const isEntry = (p: number): boolean => re[p] !== 0 || (im !== undefined && im[p] !== 0);
    let count = 0;
    yield* inSteps(re.length, (start, end) => {
      for (let p = start; p < end; p++) if (isEntry(p)) count++;
    });
    const out: Csr = { rowPtr: new Int32Array(rows + 1), colIndex: new Int32Array(count), re: new Float64Array(count) };
    if (im) out.im = new Float64Array(count);
    const compressRows = (first: number, end: number): void => {
      for (let i = first, q = out.rowPtr[first]; i < end; out.rowPtr[++i] = q) {
        for (let j = 0, p = i; j < cols; j++, p += rows) {
          if (!isEntry(p)) continue;
          out.colIndex[q] = j;
          if (im && out.im) out.im[q] = im[p];
          out.re[q++] = re[p];
        }
      }
    };
    yield* inSteps(rows, compressRows, Math.ceil(STEP / (cols + 1)));
    return out;
  }
}
