// The judge of the unitary methods: backward errors and condition numbers, in f64, from the caller's own matrices.
// Vectors are laid out as eigenvectors.ts says, and have a norm that is not far from 1.

import { gemm, type Op } from '../backend/cpu/gemm.js';
import { abs, type Complex, ONE, scale } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Steps } from '../run/pacer.js';
import { readVector } from './eigenvectors.js';
import { unscale } from './form.js';
import { type HeapMatrix, type Scope, scoped } from './heap-matrix.js';

/** A x = λ B x, or A x = λ x. */
export interface Pencil {
  A: DenseMatrix;
  B?: DenseMatrix;
}

/** The vectors that are multiplied at once. */
const PANEL = 256;

/** One of the caller's matrices times a power of two, or the identity, ready to multiply the vectors X. */
class Operand {
  readonly factor: number = 1;
  /** The 1-norm, after scaling. */
  readonly norm: number = 1;
  private readonly matrix?: HeapMatrix;
  private readonly panel: HeapMatrix;
  private readonly image: Float64Array;
  /** The vectors whose products are in `panel`. */
  private first: number = 0;
  private end: number = 0;

  constructor(
    scope: Scope,
    source: DenseMatrix | undefined,
    private readonly op: Op,
    private readonly X: HeapMatrix,
    private readonly values: readonly Complex[],
  ) {
    this.image = new Float64Array(2 * X.rows);
    this.panel = X;
    if (!source) return;
    this.panel = scope.zeros(X.rows, Math.min(X.cols, PANEL + 1));
    this.matrix = scope.loadDense(source);
    this.factor = this.matrix.normalize();
    this.norm = this.matrix.oneNorm;
  }

  /** The product with vector j, interleaved. The vectors must be asked for in order. */
  *times(j: number): Steps<Float64Array> {
    const { matrix, panel, X, values, op } = this;
    if (matrix && j >= this.end) {
      const { rows: n, field, heap } = X;
      this.first = j;
      this.end = Math.min(values.length, j + PANEL);
      if (field === 'real' && values[this.end - 1].im > 0) this.end++;
      yield* gemm(heap, { field, m: n, n: this.end - j, k: n, A: matrix.at, opA: op, B: X.cell(0, j), C: panel.at });
      yield;
    }
    return readVector(panel, j - this.first, values[j], this.image);
  }
}

function norm(x: Float64Array): number {
  let sum = 0;
  for (let p = 0; p < x.length; p++) sum += x[p] * x[p];
  return Math.sqrt(sum);
}

/** x ← β x − α y. */
function subtract(beta: number, x: Float64Array, { re, im }: Complex, y: Float64Array): Float64Array {
  for (let p = 0; p < x.length; p += 2) {
    x[p] = beta * x[p] - (re * y[p] - im * y[p + 1]);
    x[p + 1] = beta * x[p + 1] - (re * y[p + 1] + im * y[p]);
  }
  return x;
}

/**
 * ‖Ax − λBx‖₂ / ((‖A‖₁ + |λ|‖B‖₁)‖x‖₂) for each value and its column of X, or for left vectors the same of xᴴA − λxᴴB.
 * An infinite λ gives the limit ‖Bx‖₂ / (‖B‖₁‖x‖₂). A pair that holds a NaN, or a zero vector, gives Infinity.
 */
export function backwardErrors(
  pencil: Pencil,
  values: readonly Complex[],
  X: HeapMatrix,
  side: 'right' | 'left' = 'right',
): Steps<number[]> {
  return scoped(X, function* (scope) {
    const op = side === 'left' ? 'adjoint' : 'none';
    const A = new Operand(scope, pencil.A, op, X, values);
    yield;
    const B = new Operand(scope, pencil.B, op, X, values);
    const x = new Float64Array(2 * X.rows);
    const errors: number[] = [];
    for (const [j, value] of values.entries()) {
      // λ = α / β for the scaled matrices, with neither part above 1.
      const lambda = unscale(value, B.factor, A.factor);
      const beta = 1 / Math.max(1, abs(lambda));
      const alpha = beta === 0 ? { ...ONE } : scale(lambda, beta);
      if (side === 'left') alpha.im = -alpha.im;
      const r = subtract(beta, yield* A.times(j), alpha, yield* B.times(j));
      const residual = norm(r) / norm(readVector(X, j, value, x));
      const error = residual === 0 ? 0 : residual / (beta * A.norm + abs(alpha) * B.norm);
      errors.push(Number.isNaN(error) ? Infinity : error);
    }
    return errors;
  });
}

/**
 * ‖x‖₂‖y‖₂ / |yᴴBx| for each value, with its right vector in X and its left vector in Y; Infinity if it is infinite.
 */
export function conditionNumbers(
  pencil: Pencil,
  values: readonly Complex[],
  X: HeapMatrix,
  Y: HeapMatrix,
): Steps<number[]> {
  return scoped(X, function* (scope) {
    const B = new Operand(scope, pencil.B, 'none', X, values);
    const [x, y] = [new Float64Array(2 * X.rows), new Float64Array(2 * X.rows)];
    const conditions: number[] = [];
    for (const [j, value] of values.entries()) {
      const image = yield* B.times(j);
      const norms = norm(readVector(X, j, value, x)) * norm(readVector(Y, j, value, y));
      conditions.push(value.re === Infinity ? Infinity : (norms / overlap(y, image)) * B.factor);
      yield;
    }
    return conditions;
  });
}

/** |xᴴy|. */
function overlap(x: Float64Array, y: Float64Array): number {
  let [re, im] = [0, 0];
  for (let p = 0; p < x.length; p += 2) {
    re += x[p] * y[p] + x[p + 1] * y[p + 1];
    im += x[p] * y[p + 1] - x[p + 1] * y[p];
  }
  return Math.hypot(re, im);
}
