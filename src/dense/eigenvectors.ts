// A matrix of eigenvectors stays in its problem's field. In a real one, a conjugate pair has two adjacent columns: the
// real and the imaginary part of the first vector, whose eigenvalue has the positive imaginary part.
import { denseModule } from '../backend/cpu/generated/dense.js';
import type { Complex } from '../matrix/complex.js';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { HeapMatrix } from './heap-matrix.js';
import { inPass } from './passes.js';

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

/** `work` for each value. The second of a conjugate pair takes the result of the first. */
export function* mapVectors<Result>(
  X: HeapMatrix,
  values: readonly Complex[],
  work: (j: number, isPair: boolean) => Steps<Result>,
): Steps<Result[]> {
  const results: Result[] = [];
  for (const [j, { im }] of values.entries()) {
    results.push(X.field === 'real' && im < 0 ? results[j - 1] : yield* work(j, X.field === 'real' && im > 0));
    yield;
  }
  return results;
}

/** Says that entry i of a vector of a balanced problem, times `scales[i]`, is entry `order[i]` of the caller's. */
export interface RowMap {
  order: Int32Array;
  scales: Float64Array;
}

/** Moves the entries of one column, which have `width` doubles each, to the caller's rows. */
function unbalance({ order, scales }: RowMap, width: number, balanced: Float64Array, x: Float64Array): void {
  for (let i = 0; i < order.length; i++) {
    x[width * order[i]] = balanced[width * i] * scales[i];
    if (width === 2) x[2 * order[i] + 1] = balanced[2 * i + 1] * scales[i];
  }
}

/** Gives each vector 2-norm 1 and a real, positive largest entry, after undoing a balancing. */
export function* normalizeVectors(X: HeapMatrix, values: readonly Complex[], map?: RowMap): Steps {
  if (map) {
    const { packed } = X;
    const balanced = new Float64Array((X.rows * X.bytes) / 8);
    yield* inPass(X.cols, X.rows, (from, to) => {
      for (let j = from; j < to; j++) {
        const x = packed.columns(j).data;
        balanced.set(x);
        unbalance(map, X.bytes / 8, balanced, x);
      }
    });
  }
  const { normalizeVector } = X.heap.kernels(denseModule);
  yield* inPass(values.length, X.rows, (from, to) => {
    for (let j = from; j < to; j++) {
      const im = X.field === 'real' ? values[j].im : 0;
      if (!(im < 0)) normalizeVector(X.bytes, X.rows, im > 0, X.cell(0, j));
    }
  });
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
  const { data } = X;
  yield* inPass(order.length, n, (from, to) => {
    for (let j = from; j < to; j++) {
      if (im) {
        readVector(X, order[j], values[order[j]], x);
        copyParts(x, 0, re, j);
        copyParts(x, 1, im, j);
      } else re.set(data.subarray(n * order[j], n * (order[j] + 1)), n * j);
    }
  });
  return DenseMatrix.adopt(n, order.length, re, im);
}
