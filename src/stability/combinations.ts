// The entries of aA + bB + mM. The three lie on the union of their patterns, so that one analysis serves every sum.

import { type Complex, complex, ONE, scale, ZERO } from '../matrix/complex.js';
import { combinationSteps } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';

export interface Triple<T> {
  A: T;
  B: T;
  M: T;
}

/** The weights of A, B and M. */
export interface Weights {
  a: number;
  b: number;
  m: Complex;
}

export const NAMES = ['A', 'B', 'M'] as const;

export const each = <T>(make: (name: keyof Triple<T>) => T): Triple<T> => ({
  A: make('A'),
  B: make('B'),
  M: make('M'),
});

export function* eachInSteps<T>(make: (name: keyof Triple<T>) => Steps<T>): Steps<Triple<T>> {
  return { A: yield* make('A'), B: yield* make('B'), M: yield* make('M') };
}

/** A + pB − μM. */
export const pencilAt = (p: number, value: Complex = ZERO): Weights => ({ a: 1, b: p, m: scale(value, -1) });
export const ONLY_A: Weights = { a: 1, b: 0, m: ZERO };
export const ONLY_B: Weights = { a: 0, b: 1, m: ZERO };
export const ONLY_M: Weights = { a: 0, b: 0, m: ONE };

export const keyOf = ({ a, b, m }: Weights): string => `${a} ${b} ${m.re} ${m.im}`;

/** The matrices whose weight is not zero, with that weight. */
export function termsOf({ a, b, m }: Weights): [name: keyof Triple<unknown>, weight: Complex][] {
  const weights = { A: complex(a), B: complex(b), M: m };
  return NAMES.filter((name) => weights[name].re !== 0 || weights[name].im !== 0).map((name) => [name, weights[name]]);
}

/** factor · matrix, less the zeros that it stores. Finite element codes give M the whole pattern of A. */
export function* withoutZeros(matrix: SparseMatrix, factor: number): Steps<SparseMatrix> {
  const { rows, nnz } = matrix;
  const kept = { rowPtr: new Int32Array(rows + 1), colIndex: new Int32Array(nnz), re: new Float64Array(nnz) };
  yield* inSlices(rows, (from, to) => {
    const [{ rowPtr, colIndex, re }, columns, values] = [matrix, kept.colIndex, kept.re];
    for (let i = from, q = kept.rowPtr[from]; i < to; i++) {
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
        if (re[p] === 0) continue;
        columns[q] = colIndex[p];
        values[q++] = factor * re[p];
      }
      kept.rowPtr[i + 1] = q;
    }
  });
  const count = kept.rowPtr[rows];
  return SparseMatrix.adopt(rows, rows, {
    ...kept,
    colIndex: kept.colIndex.subarray(0, count),
    re: kept.re.subarray(0, count),
  });
}

/** The values of a matrix on a pattern that holds its own. */
function* onPattern(pattern: SparseMatrix, matrix: SparseMatrix): Steps<Float64Array> {
  if (matrix.nnz === pattern.nnz) return matrix.re;
  const values = new Float64Array(pattern.nnz);
  yield* inSlices(pattern.rows, (from, to) => {
    const [{ rowPtr, colIndex, re }, columns] = [matrix, pattern.colIndex];
    for (let i = from; i < to; i++) {
      for (let p = rowPtr[i], end = rowPtr[i + 1], q = pattern.rowPtr[i]; p < end; q++) {
        if (columns[q] === colIndex[p]) values[q] = re[p++];
      }
    }
  });
  return values;
}

function addUp(
  { A, B, M }: Triple<Float64Array>,
  a: number,
  b: number,
  m: number,
  sum: Float64Array,
  from: number,
  to: number,
): void {
  for (let p = from; p < to; p++) sum[p] = a * A[p] + b * B[p] + m * M[p];
}

export class Combinations {
  /** Every sum goes into this and the values of `union`: the first touch of a new array takes longer than the sum. */
  private imaginary: Float64Array | undefined;

  private constructor(
    private readonly union: SparseMatrix,
    private readonly values: Triple<Float64Array>,
  ) {}

  static *of(matrices: Triple<SparseMatrix>): Steps<Combinations> {
    const { A, B, M } = matrices;
    const union = yield* combinationSteps(ZERO, yield* combinationSteps(ZERO, A, ZERO, B), ZERO, M);
    return new Combinations(union, yield* eachInSteps((name) => onPattern(union, matrices[name])));
  }

  /** Valid until the next call. */
  *sum({ a, b, m }: Weights): Steps<SparseMatrix> {
    const { rows, rowPtr, colIndex, re, nnz } = this.union;
    if (m.im !== 0) this.imaginary ??= new Float64Array(nnz);
    const im = m.im === 0 ? undefined : this.imaginary;
    yield* inSlices(nnz, (from, to) => {
      addUp(this.values, a, b, m.re, re, from, to);
      if (im) addUp(this.values, 0, 0, m.im, im, from, to);
    });
    return SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re, im });
  }
}
