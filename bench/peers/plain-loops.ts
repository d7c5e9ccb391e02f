// What a careful programmer would write in JavaScript: typed arrays, unit strides, sums in local variables.
// Complex vectors are interleaved.
import type { Complex } from '../../src/matrix/complex.js';
import type { Field, PackedMatrix } from '../../src/matrix/packed-matrix.js';
import type { SparseMatrix } from '../../src/matrix/sparse-matrix.js';

export function realMatvec({ rows, rowPtr, colIndex, re }: SparseMatrix, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += re[p] * x[colIndex[p]];
    y[i] = sum;
  }
}

export function complexMatvec(M: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { rows, rowPtr, colIndex, re, im = re } = M;
  for (let i = 0; i < rows; i++) {
    let sumRe = 0;
    let sumIm = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = 2 * colIndex[p];
      sumRe += re[p] * x[j] - im[p] * x[j + 1];
      sumIm += re[p] * x[j + 1] + im[p] * x[j];
    }
    y[2 * i] = sumRe;
    y[2 * i + 1] = sumIm;
  }
}

function realDot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let p = 0; p < x.length; p++) sum += x[p] * y[p];
  return sum;
}

export const normSquared = (x: Float64Array): number => realDot(x, x);

export function complexDot(x: Float64Array, y: Float64Array): Complex {
  let re = 0;
  let im = 0;
  for (let p = 0; p < x.length; p += 2) {
    re += x[p] * y[p] + x[p + 1] * y[p + 1];
    im += x[p] * y[p + 1] - x[p + 1] * y[p];
  }
  return { re, im };
}

function realAxpy(a: number, x: Float64Array, y: Float64Array): void {
  for (let p = 0; p < x.length; p++) y[p] += a * x[p];
}

export function complexAxpy({ re, im }: Complex, x: Float64Array, y: Float64Array): void {
  for (let p = 0; p < x.length; p += 2) {
    const u = x[p];
    const v = x[p + 1];
    y[p] += re * u - im * v;
    y[p + 1] += re * v + im * u;
  }
}

export function gramSchmidt(V: Float64Array[], w: Float64Array, field: Field): void {
  for (const v of [...V, ...V]) {
    if (field === 'real') {
      realAxpy(-realDot(v, w), v, w);
    } else {
      const { re, im } = complexDot(v, w);
      complexAxpy({ re: -re, im: -im }, v, w);
    }
  }
}

export function rotate(c: number, s: number, x: Float64Array, y: Float64Array): void {
  for (let p = 0; p < x.length; p++) {
    const old = x[p];
    x[p] = c * old + s * y[p];
    y[p] = c * y[p] - s * old;
  }
}

/** W ← VC. */
export function complexProduct(V: Float64Array[], C: PackedMatrix, W: Float64Array[]): void {
  for (const [j, w] of W.entries()) {
    w.fill(0);
    for (const [k, v] of V.entries()) complexAxpy(C.get(k, j), v, w);
  }
}
