// All eigenpairs of a dense matrix polynomial, from its first companion form. That has the same eigenvalues, so `eig`
// balances it and estimates their errors. But a vector is sound for the polynomial only near the |λ| that the form was
// scaled for (Higham, Li and Tisseur 2007). So where one scaling does not serve all, as at the ends of a double's range,
// several are solved and each gives the range of moduli that it does best.
import { Heap } from '../../backend/cpu/heap.js';
import { singularPencilError } from '../../call/doubts.js';
import type { RunOptions } from '../../call/options.js';
import { normalizeVectors } from '../../dense/eigenvectors.js';
import type { Estimate } from '../../dense/estimates.js';
import { type Arena, inArena } from '../../dense/heap-matrix.js';
import { inPass } from '../../dense/passes.js';
import { polynomialBackwardErrors } from '../../dense/residual.js';
import { type Estimated, splice } from '../../dense/splice.js';
import { abs, type Complex, complex } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { deinterleave, interleave, type PackedMatrix } from '../../matrix/packed-matrix.js';
import { scalingAt, tropicalRoots } from '../../problem/tropical.js';
import { EigenError } from '../../run/error.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import { eigUnitary } from '../eig/unitary.js';
import { isInDoubt, isNearDefective } from '../eig/warnings.js';

interface CheckedVector {
  /** Complex, of 2-norm 1. */
  vector: PackedMatrix;
  /** The normwise backward error. */
  error: number;
}

export interface DensePair extends CheckedVector {
  value: Complex;
  /** An estimate of |value − true eigenvalue|. */
  valueError: number;
  /** Whether the value may have fewer than six good digits, and whether it is defective or nearly so. */
  isInDoubt: boolean;
  isNearDefective: boolean;
}

export interface DensePolynomial {
  coefficients: DenseMatrix[];
  norms: number[];
}

/** A backward error above this is more than rounding explains, and another scaling is tried. */
const SOUND_ERROR = 3e-14;
/** A backward error that no other vector would improve. */
const ROUNDING: number = 2 * Number.EPSILON;
const MOST_SCALINGS = 8;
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

/** The columns of the block of Z whose first entry is (row, first), each with its error as a vector of its value. */
function checkedVectors(
  coefficients: readonly DenseMatrix[],
  values: Complex[],
  Z: DenseMatrix,
  row: number,
  first: number,
): Steps<CheckedVector[]> {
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
    return errors.map((error, j) => ({ vector: vectors.columns(j), error }));
  });
}

export class DensePolynomialSolve {
  iterations: number = 0;
  /** Products of the polynomial with a vector, made to check the pairs. */
  matvecs: number = 0;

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
    let best = await this.scaledFor(tried[0]);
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

  private async scaledFor(size: number): Promise<DensePair[]> {
    const { coefficients } = this.polynomial;
    const [n, degree] = [coefficients[0].rows, coefficients.length - 1];
    const { norms } = this.polynomial;
    const { unit, scales } = scalingAt(norms, size);
    const [A, B] = await this.pacer.run(companion(coefficients, scales));
    const { signal, threads, onProgress } = this.options;
    let estimates: Estimate[] = [];
    const linear = await eigUnitary(A, {
      ...{ B, signal, threads, onProgress },
      singularError: (moduli) => singularError(moduli, n),
      onEstimates: (found) => {
        estimates = found;
      },
    });
    this.iterations += linear.stats.outerIterations;
    // What is checked is the value as it is returned, which may have overflowed or underflowed.
    const values = linear.values
      .map(({ re, im }) => complex(re * unit + 0, im * unit + 0))
      .map((value) => (Number.isFinite(value.re) && Number.isFinite(value.im) ? value : complex(Infinity)));
    const vectors: CheckedVector[] = [];
    for (let first = 0; first < values.length; first += PANEL) {
      const some = values.slice(first, first + PANEL);
      // The last block is x itself. The first is the better for a large |λ|, but is all rounding errors for a small one.
      for (const row of new Set([n * (degree - 1), 0])) {
        const Z = linear.vectors as DenseMatrix;
        const checked = await this.pacer.run(checkedVectors(coefficients, some, Z, row, first));
        this.matvecs += some.length;
        for (const [j, vector] of checked.entries()) {
          const known = vectors[first + j];
          const isBetter = known && (known.error > ROUNDING || some[j].re === Infinity) && vector.error < known.error;
          if (!known || isBetter) vectors[first + j] = vector;
        }
      }
    }
    const pairs = estimates.map((estimate, j) => ({
      ...vectors[j],
      value: values[j],
      valueError: estimate.error * unit,
      isInDoubt: isInDoubt(estimate),
      isNearDefective: isNearDefective(estimate),
    }));
    return pairs.sort((a, b) => abs(a.value) - abs(b.value) || 0);
  }
}

/** A null vector of the companion form has those of the polynomial, of order n, as its blocks. */
function singularError(moduli: Float64Array, n: number): EigenError {
  const folded = new Float64Array(n);
  for (const [i, size] of moduli.entries()) folded[i % n] += size;
  return singularPencilError(folded, 'The matrix polynomial is singular for every λ');
}

/** Takes from `b` the ranges of moduli in which its pairs are sound and those of `a` are not. */
function merged(a: DensePair[], b: DensePair[]): DensePair[] {
  const [first, second] = [a, b].map((pairs) =>
    pairs.map((pair): Estimated & { pair: DensePair } => ({ value: pair.value, error: pair.valueError, pair })),
  );
  // A lost pair outweighs any number that lose a bit or two.
  const cost = ({ pair }: { pair: DensePair }): number =>
    a.length * Math.log2(Math.min(1, Math.max(pair.error, SOUND_ERROR)));
  return splice(first, second, cost).map(({ pair }) => pair);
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
