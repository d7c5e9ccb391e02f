// A matrix of eigenvectors stays in its problem's field. In a real one, a conjugate pair has two adjacent columns: the
// real and the imaginary part of the first vector, whose eigenvalue has the positive imaginary part.
import type { Complex } from '../matrix/complex.js';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { HeapMatrix } from './heap-matrix.js';

/** Copies vector j, whose eigenvalue is `value`, to x as interleaved complex entries. */
export function readVector(X: HeapMatrix, j: number, value: Complex, x: Float64Array): Float64Array {
  const { rows: n, data } = X;
  if (X.field === 'complex') {
    x.set(data.subarray(2 * n * j, 2 * n * (j + 1)));
    return x;
  }
  const sign = Math.sign(value.im);
  const first = n * (sign < 0 ? j - 1 : j);
  for (let i = 0; i < n; i++) {
    x[2 * i] = data[first + i];
    x[2 * i + 1] = sign === 0 ? 0 : sign * data[first + n + i];
  }
  return x;
}

function writeVector(X: HeapMatrix, j: number, value: Complex, x: Float64Array): void {
  const { rows: n, data } = X;
  if (X.field === 'complex') {
    data.set(x, 2 * n * j);
    return;
  }
  for (let i = 0; i < n; i++) data[n * j + i] = x[2 * i];
  if (value.im > 0) for (let i = 0; i < n; i++) data[n * (j + 1) + i] = x[2 * i + 1];
}

/** Scales x to 2-norm 1, with its largest entry real and positive. */
function normalize(x: Float64Array): void {
  let largest = 0;
  for (let p = 0; p < x.length; p++) if (Math.abs(x[p]) > largest) largest = Math.abs(x[p]);
  const unit = 1 / largest;
  let [sum, peak, at] = [0, 0, 0];
  for (let p = 0; p < x.length; p += 2) {
    const square = (unit * x[p]) ** 2 + (unit * x[p + 1]) ** 2;
    sum += square;
    if (square <= peak) continue;
    peak = square;
    at = p;
  }
  const factor = unit / Math.sqrt(sum * peak);
  const [c, s] = [unit * x[at] * factor, -unit * x[at + 1] * factor];
  for (let p = 0; p < x.length; p += 2) {
    const re = x[p];
    x[p] = c * re - s * x[p + 1];
    x[p + 1] = c * x[p + 1] + s * re;
  }
  x[at + 1] = 0;
}

/** Says that entry i of a vector of a balanced problem, times `scales[i]`, is entry `order[i]` of the caller's. */
export interface RowMap {
  order: Int32Array;
  scales: Float64Array;
}

function unbalance({ order, scales }: RowMap, balanced: Float64Array, x: Float64Array): void {
  for (let i = 0; i < order.length; i++) {
    x[2 * order[i]] = balanced[2 * i] * scales[i];
    x[2 * order[i] + 1] = balanced[2 * i + 1] * scales[i];
  }
}

/** Gives each vector 2-norm 1 and a real, positive largest entry, after undoing a balancing. */
export function* normalizeVectors(X: HeapMatrix, values: readonly Complex[], map?: RowMap): Steps {
  const [x, balanced] = [new Float64Array(2 * X.rows), new Float64Array(2 * X.rows)];
  for (const [j, value] of values.entries()) {
    if (X.field === 'real' && value.im < 0) continue;
    readVector(X, j, value, map ? balanced : x);
    if (map) unbalance(map, balanced, x);
    normalize(x);
    writeVector(X, j, value, x);
    yield;
  }
}

/** Copies the real (0) or imaginary (1) parts of x to column j. Adding 0 removes negative zeros. */
function copyParts(x: Float64Array, part: 0 | 1, target: Float64Array, j: number): void {
  for (let p = part, q = (j * x.length) / 2; p < x.length; p += 2) target[q++] = x[p] + 0;
}

/** The vectors that `order` lists, outside the heap. */
export function* exportVectors(
  X: HeapMatrix,
  values: readonly Complex[],
  order: readonly number[],
): Steps<DenseMatrix> {
  const n = X.rows;
  const re = new Float64Array(n * order.length);
  const im = X.field === 'complex' || values.some((value) => value.im !== 0) ? new Float64Array(re.length) : undefined;
  const x = new Float64Array(2 * n);
  for (const [j, source] of order.entries()) {
    readVector(X, source, values[source], x);
    copyParts(x, 0, re, j);
    if (im) copyParts(x, 1, im, j);
    yield;
  }
  return DenseMatrix.adopt(n, order.length, re, im);
}
