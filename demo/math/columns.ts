// Vectors as plain arrays, which can pass from a worker to its page, and the little that the pages do with them.
import type { Complex, ComplexVector, DenseMatrix, Triplets } from 'ritzkit';

/** Column by column. */
export interface Columns extends ComplexVector {
  rows: number;
}

export const zeros = (n: number): ComplexVector => ({ re: new Float64Array(n), im: new Float64Array(n) });

/** All of the matrix, or the columns that are `picked`. */
export function toColumns(matrix: DenseMatrix | undefined, picked?: number[]): Columns {
  const [rows, cols] = [matrix?.rows ?? 0, picked?.length ?? matrix?.cols ?? 0];
  const columns = { rows, ...zeros(rows * cols) };
  for (let j = 0; matrix && j < cols; j++) {
    const { re, im } = matrix.column(picked?.[j] ?? j);
    columns.re.set(re, j * rows);
    columns.im.set(im, j * rows);
  }
  return columns;
}

/** A view, not a copy. */
export function column({ rows, re, im }: Columns, j: number): ComplexVector {
  return { re: re.subarray(j * rows, (j + 1) * rows), im: im.subarray(j * rows, (j + 1) * rows) };
}

/** y ← y + ax */
export function addMultiple(y: ComplexVector, a: Complex, { re, im }: ComplexVector): void {
  for (let p = 0; p < re.length; p++) {
    y.re[p] += a.re * re[p] - a.im * im[p];
    y.im[p] += a.re * im[p] + a.im * re[p];
  }
}

/** yᴴx */
export function innerProduct(y: ComplexVector, x: ComplexVector): Complex {
  let [re, im] = [0, 0];
  for (let p = 0; p < x.re.length; p++) {
    re += y.re[p] * x.re[p] + y.im[p] * x.im[p];
    im += y.re[p] * x.im[p] - y.im[p] * x.re[p];
  }
  return { re, im };
}

/** Ax, for a square A. */
export function multiply({ row, col, re, im }: Triplets, x: ComplexVector): ComplexVector {
  const y = zeros(x.re.length);
  for (let p = 0; p < re.length; p++) {
    const imaginary = im ? im[p] : 0;
    y.re[row[p]] += re[p] * x.re[col[p]] - imaginary * x.im[col[p]];
    y.im[row[p]] += re[p] * x.im[col[p]] + imaginary * x.re[col[p]];
  }
  return y;
}

/** The multiple of x whose largest entry is 1. */
export function peakNormalised(x: ComplexVector): ComplexVector {
  let [peak, most] = [0, 0];
  for (let p = 0; p < x.re.length; p++) {
    const square = x.re[p] * x.re[p] + x.im[p] * x.im[p];
    if (square > most) [peak, most] = [p, square];
  }
  const y = zeros(x.re.length);
  if (most > 0) addMultiple(y, { re: x.re[peak] / most, im: -x.im[peak] / most }, x);
  return y;
}
