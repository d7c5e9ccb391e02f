// All eigenpairs of a dense matrix polynomial, by QZ on its first companion form. That is backward stable for the
// polynomial only near the |λ| that it was scaled for (Higham, Li and Tisseur 2007), so where one scaling does not
// serve all eigenvalues, as under heavy damping, several are solved and each gives the range of moduli that it does best.
import { Heap } from '../../backend/cpu/heap.js';
import type { RunOptions } from '../../call/options.js';
import type { EigenResult } from '../../call/result.js';
import { normalizeVectors } from '../../dense/eigenvectors.js';
import { type Arena, inArena } from '../../dense/heap-matrix.js';
import { inPass } from '../../dense/passes.js';
import { polynomialBackwardErrors } from '../../dense/residual.js';
import { abs, type Complex, complex } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { deinterleave, interleave, type PackedMatrix } from '../../matrix/packed-matrix.js';
import { scalingAt, tropicalRoots } from '../../problem/tropical.js';
import { EigenError } from '../../run/error.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import { eig } from '../eig/eig.js';

export interface DensePair {
  value: Complex;
  /** Complex, of 2-norm 1. */
  vector: PackedMatrix;
  error: number;
}

export interface DensePolynomial {
  coefficients: DenseMatrix[];
  norms: number[];
}

/** A backward error above this is more than rounding explains, and another scaling is tried. */
const SOUND_ERROR = 3e-14;
const MOST_SCALINGS = 8;
/** Moduli this far apart, relatively, are in the same order in every solution that has a few digits right. */
const CLEAR_GAP = 1e-3;
/** The vectors that are checked at once. */
const PANEL = 512;

/** Lends a complex arena on a heap of its own. */
function* withArena<T>(work: (arena: Arena) => Steps<T>): Steps<T> {
  const heap = Heap.acquire();
  try {
    return yield* inArena({ heap, field: 'complex' }, work);
  } finally {
    heap.release();
  }
}

/** The coefficients with their 1-norms, which only guide the scalings and so may stop at the largest double. */
export function* densePolynomial(coefficients: DenseMatrix[]): Steps<DensePolynomial> {
  const norms: number[] = [];
  for (const A of coefficients) {
    yield* withArena(function* (arena) {
      const copy = yield* arena.loadDense(A);
      const factor = yield* copy.normalizeInSteps();
      norms.push(Math.min(Number.MAX_VALUE, copy.oneNorm / factor));
    });
  }
  return { coefficients, norms };
}

/** [−A_{d−1} … −A₀; I 0] − λ·diag(A_d, I), whose eigenvectors are (λᵈ⁻¹x, …, λx, x). */
function* companion(coefficients: readonly DenseMatrix[], scales: readonly number[]): Steps<DenseMatrix[]> {
  const [n, degree] = [coefficients[0].rows, coefficients.length - 1];
  const order = n * degree;
  const isComplex = coefficients.some((A) => A.isComplex);
  const [A, B] = [0, 1].map(() => Array.from({ length: isComplex ? 2 : 1 }, () => new Float64Array(order * order)));
  for (const [i, { re, im }] of coefficients.entries()) {
    const [parts, factor, first] = i === degree ? [B, scales[i], 0] : [A, -scales[i], n * (degree - 1 - i)];
    for (const [part, values] of (im ? [re, im] : [re]).entries()) {
      yield* inPass(n, order, (from, to) => {
        for (let j = from; j < to; j++) {
          for (let r = 0; r < n; r++) parts[part][r + (first + j) * order] = factor * values[r + j * n];
        }
      });
    }
  }
  for (let r = n; r < order; r++) A[0][r + (r - n) * order] = B[0][r + r * order] = 1;
  return [A, B].map(([re, im]) => DenseMatrix.adopt(order, order, re, im));
}

/** The pairs that the values make with the block of Z whose first entry is (row, first), each with its error. */
function checkedPairs(
  coefficients: readonly DenseMatrix[],
  values: Complex[],
  Z: DenseMatrix,
  row: number,
  first: number,
): Steps<DensePair[]> {
  return withArena(function* (arena) {
    const n = coefficients[0].rows;
    const X = arena.zeros(n, values.length);
    for (let j = 0, start = row + first * Z.rows; j < X.cols; j++, start += Z.rows) {
      interleave(Z.re.subarray(start, start + n), Z.im?.subarray(start, start + n), X.packed.columns(j).data);
      yield;
    }
    yield* normalizeVectors(X, values);
    const errors = yield* polynomialBackwardErrors(coefficients, values, X);
    const vectors = X.read();
    return values.map((value, j) => ({ value, vector: vectors.columns(j), error: errors[j] }));
  });
}

export class DensePolynomialSolve {
  iterations: number = 0;
  /** Products of the polynomial with a vector, made to check the pairs. */
  matvecs: number = 0;
  isNearDefective: boolean = false;

  constructor(
    private readonly polynomial: DensePolynomial,
    private readonly options: RunOptions,
    private readonly pacer: Pacer,
  ) {}

  /** All pairs, by ascending modulus. Each has its backward error, which the caller must judge. */
  async pairs(): Promise<DensePair[]> {
    const roots = tropicalRoots(this.polynomial.norms);
    const { norms } = this.polynomial;
    const [low, high] = [norms.findIndex((norm) => norm > 0), norms.findLastIndex((norm) => norm > 0)];
    const tried = [high > low ? 2 ** ((Math.log2(norms[low]) - Math.log2(norms[high])) / (high - low)) : 1];
    let best = await this.scaledFor(tried[0], true);
    while (tried.length < MOST_SCALINGS) {
      const isNew = (size: number): boolean =>
        size > 0 && size < Infinity && tried.every((other) => Math.abs(Math.log2(size / other)) > 1);
      const unsound = best.filter(({ error }) => error > SOUND_ERROR).sort((a, b) => b.error - a.error);
      const size = unsound.length > 0 ? [...roots, ...unsound.map(({ value }) => abs(value))].find(isNew) : undefined;
      if (size === undefined) break;
      tried.push(size);
      // Far from its own scale, a regular polynomial can look singular or defeat QZ.
      const other = await this.scaledFor(size).catch((error) => {
        if (error instanceof EigenError) return undefined;
        throw error;
      });
      if (other) best = merged(best, other);
    }
    return best;
  }

  private async scaledFor(size: number, isFirst: boolean = false): Promise<DensePair[]> {
    const { coefficients } = this.polynomial;
    const [n, degree] = [coefficients[0].rows, coefficients.length - 1];
    const { norms } = this.polynomial;
    const { unit, scales } = scalingAt(norms, size);
    const [A, B] = await this.pacer.run(companion(coefficients, scales));
    const linear = await this.linearSolve(A, B);
    this.iterations += linear.stats.outerIterations;
    // Later scalings suit only a part of the spectrum, and make the rest look worse than it is.
    if (isFirst) this.isNearDefective = linear.warnings.some(({ code }) => code === 'near-defective');
    // What is checked is the value as it is returned, which may have overflowed or underflowed.
    const values = linear.values
      .map(({ re, im }) => complex(re * unit + 0, im * unit + 0))
      .map((value) => (Number.isFinite(value.re) && Number.isFinite(value.im) ? value : complex(Infinity)));
    const pairs: DensePair[] = [];
    for (let first = 0; first < values.length; first += PANEL) {
      const some = values.slice(first, first + PANEL);
      // In theory the first block is the best for a large |λ| and the last for a small one. Trying both costs little.
      for (const row of new Set([0, n * (degree - 1)])) {
        const checked = await this.pacer.run(
          checkedPairs(coefficients, some, linear.vectors as DenseMatrix, row, first),
        );
        this.matvecs += some.length;
        for (const [j, pair] of checked.entries()) {
          if (row === 0 || pair.error < pairs[first + j].error) pairs[first + j] = pair;
        }
      }
    }
    return pairs.sort((a, b) => abs(a.value) - abs(b.value) || 0);
  }

  private async linearSolve(A: DenseMatrix, B: DenseMatrix): Promise<EigenResult> {
    const { signal, threads, onProgress } = this.options;
    try {
      return await eig(A, { B, signal, threads, onProgress, backend: 'cpu' });
    } catch (error) {
      if (!(error instanceof EigenError && error.code === 'singular-pencil')) throw error;
      throw new EigenError(
        'singular-pencil',
        'The matrix polynomial is singular for every λ, so its eigenvalues are not determined. Look for a redundant equation, or an unknown that appears in no coefficient, and remove it.',
      );
    }
  }
}

/** Cuts both lists, which ascend in modulus, wherever both have a gap, and takes each piece from the better. */
function merged(a: DensePair[], b: DensePair[]): DensePair[] {
  const result: DensePair[] = [];
  const worst = (pairs: DensePair[]): number => pairs.reduce((most, { error }) => Math.max(most, error), 0);
  for (let start = 0, end = 1; end <= a.length; end++) {
    const below = Math.max(abs(a[end - 1].value), abs(b[end - 1].value));
    const isCut = end === a.length || (1 + CLEAR_GAP) * below < Math.min(abs(a[end].value), abs(b[end].value));
    if (!isCut) continue;
    const [own, other] = [a.slice(start, end), b.slice(start, end)];
    result.push(...(worst(own) > SOUND_ERROR && worst(other) < worst(own) ? other : own));
    start = end;
  }
  return result;
}

/** The pairs' vectors as the columns of a matrix. */
export function* gatherVectors(pairs: readonly DensePair[], rows: number): Steps<DenseMatrix> {
  const [re, im] = [new Float64Array(rows * pairs.length), new Float64Array(rows * pairs.length)];
  yield* inPass(pairs.length, rows, (from, to) => {
    for (let j = from; j < to; j++) {
      const [start, end] = [j * rows, (j + 1) * rows];
      deinterleave(pairs[j].vector.data, re.subarray(start, end), im.subarray(start, end));
    }
  });
  return DenseMatrix.adopt(rows, pairs.length, re, im);
}
