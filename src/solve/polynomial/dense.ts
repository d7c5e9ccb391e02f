// All eigenpairs of a dense matrix polynomial, by QZ on its first companion form. That is backward stable for the
// polynomial only near the |λ| that it was scaled for (Higham, Li and Tisseur 2007), so where one scaling does not
// serve all eigenvalues, as under heavy damping, several are solved and each gives the range of moduli that it does best.
import { product } from '../../dense/gemm.js';
import { frobenius, scaled } from '../../dense/packed-algebra.js';
import { abs, type Complex, complex, div, ONE, scale } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { powersOf } from '../../problem/matrix-polynomial.js';
import { EigenError } from '../../run/error.js';
import type { Pacer } from '../../run/pacer.js';
import type { EigenResult, RunOptions } from '../../run/types.js';
import { eig } from '../eig.js';
import { scalingAt, tropicalRoots } from './scaling.js';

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
/** Multiply-adds between two breaths. */
const STEP_WORK = 2e7;

/** [−A_{d−1} … −A₀; I 0] − λ·diag(A_d, I), whose eigenvectors are (λᵈ⁻¹x, …, λx, x). */
function companion(coefficients: readonly DenseMatrix[], scales: readonly number[]): [A: DenseMatrix, B: DenseMatrix] {
  const [n, degree] = [coefficients[0].rows, coefficients.length - 1];
  const order = n * degree;
  const isComplex = coefficients.some((A) => A.isComplex);
  const [A, B] = [0, 1].map(() => [0, 1].map((part) => new Float64Array(part && !isComplex ? 0 : order * order)));
  for (const [i, { re, im }] of coefficients.entries()) {
    const [parts, factor, first] = i === degree ? [B, scales[i], 0] : [A, -scales[i], n * (degree - 1 - i)];
    for (const [part, values] of (im ? [re, im] : [re]).entries()) {
      for (let j = 0; j < n; j++)
        for (let r = 0; r < n; r++) parts[part][r + (first + j) * order] = factor * values[r + j * n];
    }
  }
  for (let r = n; r < order; r++) A[0][r + (r - n) * order] = B[0][r + r * order] = 1;
  return [A, B].map(([re, im]) => DenseMatrix.adopt(order, order, re, isComplex ? im : undefined)) as [
    DenseMatrix,
    DenseMatrix,
  ];
}

/** The powers of μ, divided by the largest, so that they serve an infinite μ too. */
function homogeneousPowers(mu: Complex, degree: number): Complex[] {
  if (abs(mu) <= 1) return powersOf(mu, degree);
  return powersOf(Number.isFinite(abs(mu)) ? div(ONE, mu) : complex(0), degree).reverse();
}

/** The backward errors of the unit columns of X. */
function backwardErrors(
  terms: readonly PackedMatrix[],
  norms: readonly number[],
  values: readonly Complex[],
  X: PackedMatrix,
): number[] {
  const images = terms.map((A) => product(A, X));
  return values.map((mu, j) => {
    const weights = homogeneousPowers(mu, terms.length - 1);
    const magnitude = weights.reduce((sum, weight, i) => sum + abs(weight) * norms[i], 0);
    const residual = new PackedMatrix(X.rows, 1, 'complex');
    for (const [i, weight] of weights.entries()) {
      const { data } = scaled(scale(weight, 1 / (magnitude || 1)), images[i].columns(j));
      for (let p = 0; p < data.length; p++) residual.data[p] += data[p];
    }
    const error = frobenius(residual);
    return Number.isNaN(error) ? Number.POSITIVE_INFINITY : error;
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
    const { unit, scales } = scalingAt(this.polynomial.norms, size);
    const [A, B] = companion(coefficients, scales);
    const { values, vectors, warnings, stats } = await this.linearSolve(A, B);
    this.iterations += stats.outerIterations;
    this.isNearDefective ||= this.matvecs === 0 && warnings.some(({ code }) => code === 'near-defective');
    const terms = coefficients.map((M, i) => scaled(scales[i], PackedMatrix.fromDense(M, 'complex')));
    const norms = this.polynomial.norms.map((norm, i) => norm * scales[i]);
    const Z = PackedMatrix.fromDense(vectors as DenseMatrix, 'complex');
    const pairs: DensePair[] = [];
    const width = Math.max(8, Math.ceil(STEP_WORK / (n * n * (degree + 1))));
    for (let first = 0; first < values.length; first += width) {
      const some = values.slice(first, first + width);
      // In theory the first block is the best for a large |λ| and the last for a small one. Trying both costs little.
      for (const row of new Set([0, n * (degree - 1)])) {
        await this.pacer.breathe();
        const X = Z.part(row, first, n, some.length);
        for (let j = 0; j < X.cols; j++) X.place(0, j, scaled(1 / frobenius(X.columns(j)), X.columns(j)));
        this.matvecs += X.cols;
        for (const [j, error] of backwardErrors(terms, norms, some, X).entries()) {
          if (row > 0 && !(error < pairs[first + j].error)) continue;
          pairs[first + j] = {
            value: complex(some[j].re * unit + 0, some[j].im * unit + 0),
            vector: X.columns(j),
            error,
          };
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
export function vectorsOf(pairs: readonly DensePair[], rows: number): DenseMatrix {
  const X = new PackedMatrix(rows, pairs.length, 'complex');
  for (const [j, { vector }] of pairs.entries()) X.place(0, j, vector);
  return X.toDense();
}
