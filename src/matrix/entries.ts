// The arrays from which matrices are built, and their checks.
import { describe, EigenError, invalidInput } from '../run/error.js';
import { isFiniteScalar } from './complex.js';

/** A matrix as a list of its entries. Indices start at 0; `im` is absent for a real matrix. */
export interface Triplets {
  row: Int32Array;
  col: Int32Array;
  re: Float64Array;
  im?: Float64Array;
}

/** The row of each entry of compressed rows. */
export function rowIndices(rowPtr: ArrayLike<number>): Int32Array {
  const row = new Int32Array(rowPtr[rowPtr.length - 1]);
  for (let i = 0; i + 1 < rowPtr.length; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) row[p] = i;
  return row;
}

/** An entry and its mirror image count as equal up to this relative gap, which rounding in assembly can leave. */
export const MIRROR_TOLERANCE: number = 4 * Number.EPSILON;

/** Beyond this, one complex vector fills the 4 GiB that WebAssembly can address. */
const MAX_DIMENSION: number = 2 ** 28;
/** 2 GiB of doubles: the largest typed array that every engine allows. */
export const MAX_ENTRIES: number = 2 ** 28 - 1;

export function checkShape(rows: number, cols: number): void {
  if (!(Number.isInteger(rows) && Number.isInteger(cols) && rows >= 0 && cols >= 0)) {
    throw invalidInput(`A matrix's sizes must be integers from 0, but they are ${describe(rows)} × ${describe(cols)}.`);
  }
  if (Math.max(rows, cols) > MAX_DIMENSION) {
    throw new EigenError('too-large', `A ${rows} × ${cols} matrix is past the limit of ${MAX_DIMENSION} a side.`);
  }
}

export function checkDenseShape(rows: number, cols: number): void {
  checkShape(rows, cols);
  if (rows * cols > MAX_ENTRIES) {
    throw new EigenError(
      'too-large',
      `A dense ${rows} × ${cols} matrix is past the limit of ${MAX_ENTRIES} entries. Use a SparseMatrix.`,
    );
  }
}

export function checkArray(name: string, array: unknown, length?: number): asserts array is ArrayLike<number> {
  if (typeof array !== 'object' || array === null || !Number.isInteger((array as ArrayLike<number>).length)) {
    throw invalidInput(`${name} must be an array of numbers, but it is ${describe(array)}.`);
  }
  const actual = (array as ArrayLike<number>).length;
  if (length !== undefined && actual !== length) {
    throw invalidInput(`${name} must have ${length} entries, but it has ${actual}.`);
  }
}

/** The real and imaginary parts of a caller's list of numbers. */
export function splitScalars(name: string, values: unknown): [re: Float64Array, im: Float64Array | undefined] {
  checkArray(name, values);
  const re = new Float64Array(values.length);
  let im: Float64Array | undefined;
  for (let i = 0; i < re.length; i++) {
    const value: unknown = values[i];
    if (!isFiniteScalar(value))
      throw invalidInput(`${name}[${i}] must be a finite number, but it is ${describe(value)}.`);
    if (typeof value === 'number') re[i] = value;
    else {
      im ??= new Float64Array(re.length);
      [re[i], im[i]] = [value.re, value.im];
    }
  }
  return [re, im];
}

export function checkPosition(matrix: { rows: number; cols: number }, i: number, j: number): void {
  if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 0 && j >= 0 && i < matrix.rows && j < matrix.cols)) {
    throw invalidInput(
      `Entry (${describe(i)}, ${describe(j)}) is outside a ${matrix.rows} × ${matrix.cols} matrix. Indices start at 0.`,
    );
  }
}

export function notFinite(i: number, j: number, value: unknown): EigenError {
  return invalidInput(`Entry (${i}, ${j}) is ${describe(value)}: every entry of a matrix must be a finite number.`);
}

/** The imaginary parts, or nothing if all are zero: such a matrix is real. */
export function unlessZero(im: Float64Array | undefined): Float64Array | undefined {
  if (im) for (let p = 0; p < im.length; p++) if (im[p] !== 0) return im;
  return undefined;
}
