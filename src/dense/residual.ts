// The judge of the unitary methods: normwise backward errors, in f64, from the caller's own matrices.
// Vectors are laid out as eigenvectors.ts says, and have a norm that is not far from 1.

import { gemm, type Op } from '../backend/cpu/gemm.js';
import type { Pointer } from '../backend/cpu/heap.js';
import { abs, type Complex, conj, mul, ONE, reciprocalPowerOfTwo, scale, ZERO } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Steps } from '../run/pacer.js';
import { mapVectors } from './eigenvectors.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';

/** A x = λ B x, or A x = λ x. */
export interface Pencil {
  A: DenseMatrix;
  B?: DenseMatrix;
}

/** The vectors that are multiplied at once. */
const PANEL = 256;

/** One of the caller's matrices times a power of two, or the identity, ready to multiply the vectors X. */
export interface Operand {
  matrix?: HeapMatrix;
  factor: number;
  /** The 1-norm, after scaling. */
  norm: number;
  /** The product with vector j. The vectors must be asked for in order. */
  times(j: number, isPair: boolean): Steps<Pointer>;
}

export function* operandOf(arena: Arena, source: DenseMatrix | undefined, op: Op, X: HeapMatrix): Steps<Operand> {
  const { rows: n, field, heap } = X;
  const matrix = source && (yield* arena.loadDense(source));
  const factor = matrix ? yield* matrix.normalizeInSteps() : 1;
  const panel = matrix ? arena.zeros(n, Math.min(X.cols, PANEL)) : X;
  // The vectors whose products are in the panel.
  let [first, end] = [0, 0];
  function* times(j: number, isPair: boolean): Steps<Pointer> {
    if (matrix && j + Number(isPair) >= end) {
      [first, end] = [j, Math.min(X.cols, j + PANEL)];
      yield* gemm(heap, { field, m: n, n: end - j, k: n, A: matrix.at, opA: op, B: X.cell(0, j), C: panel.at });
    }
    return panel.cell(0, j - first);
  }
  return { matrix, factor, norm: matrix?.oneNorm ?? 1, times };
}

const exponentOf = (powerOfTwo: number): number => Math.round(Math.log2(powerOfTwo));

/**
 * λⁱ / factorᵢ for each term, times a power of two that brings the largest near 1; for an infinite λ, their limits.
 * Exponents are summed apart, since a term may count although its λⁱ is out of range.
 */
function weightsOf(value: Complex, terms: readonly Operand[]): Complex[] {
  if (Math.abs(value.re) === Infinity) return terms.map((_, i) => (i === terms.length - 1 ? ONE : ZERO));
  const shrinking = (z: Complex): number => reciprocalPowerOfTwo(Math.max(Math.abs(z.re), Math.abs(z.im)));
  const unit = shrinking(value);
  let [power, exponent] = [ONE, 0];
  const parts = terms.map(({ factor, norm }) => {
    const part = { power, exponent: norm === 0 || abs(power) === 0 ? -Infinity : exponent - exponentOf(factor) };
    const next = mul(power, scale(value, unit));
    power = scale(next, shrinking(next));
    exponent -= exponentOf(unit) + exponentOf(shrinking(next));
    return part;
  });
  const top = parts.reduce((most, part) => Math.max(most, part.exponent), -Number.MAX_VALUE);
  return parts.map((part) => scale(part.power, 2 ** (part.exponent - top)));
}

/** The residual r = Σ weightsᵢ · termᵢ x of vector j, as complex entries, and its normwise backward error. */
export interface Residual {
  j: number;
  isPair: boolean;
  weights: Complex[];
  r: Pointer;
  residual: number;
}

/** `work` on the residual of each vector of X in Σ μⁱ termᵢ, with μ = `variable(λ)`. */
export function mapResiduals<Result>(
  arena: Arena,
  terms: readonly Operand[],
  values: readonly Complex[],
  variable: (value: Complex) => Complex,
  X: HeapMatrix,
  work: (residual: Residual) => Steps<Result>,
): Steps<Result[]> {
  const { kernels, heap } = arena;
  const { rows: n, bytes } = X;
  const r = arena.allocate(16 * n);
  return mapVectors(X, values, function* (j, isPair) {
    const weights = weightsOf(variable(values[j]), terms);
    let magnitude = 0;
    heap.f64(r, 2 * n).fill(0);
    for (const [i, weight] of weights.entries()) {
      kernels.addVector(bytes, n, isPair, weight.re, weight.im, yield* terms[i].times(j, isPair), r);
      magnitude += abs(weight) * terms[i].norm;
    }
    const norm = kernels.euclideanNorm(2 * n, r) / lengthOf(arena, X, j, isPair);
    const error = norm === 0 ? 0 : norm / magnitude;
    return yield* work({ j, isPair, weights, r, residual: Number.isNaN(error) ? Infinity : error });
  });
}

/** For Σ μⁱ op(Aᵢ) with μ = `variable(λ)`. An absent coefficient is the identity. */
function errorsOf(
  coefficients: readonly (DenseMatrix | undefined)[],
  op: Op,
  variable: (value: Complex) => Complex,
  values: readonly Complex[],
  X: HeapMatrix,
): Steps<number[]> {
  return inArena(X, function* (arena) {
    const terms: Operand[] = [];
    for (const A of coefficients) terms.push(yield* operandOf(arena, A, op, X));
    return yield* mapResiduals(arena, terms, values, variable, X, function* ({ residual }) {
      yield;
      return residual;
    });
  });
}

export function lengthOf({ kernels }: Arena, X: HeapMatrix, j: number, isPair: boolean): number {
  return kernels.euclideanNorm(X.rows * (isPair ? 2 : X.bytes / 8), X.cell(0, j));
}

/**
 * ‖Ax − λBx‖₂ / ((‖A‖₁ + |λ|‖B‖₁)‖x‖₂) for each value and its column of X, or for left vectors the same of xᴴA − λxᴴB.
 * An infinite λ gives the limit ‖Bx‖₂ / (‖B‖₁‖x‖₂). A pair that holds a NaN, or a zero vector, gives Infinity.
 */
export function backwardErrors(
  { A, B }: Pencil,
  values: readonly Complex[],
  X: HeapMatrix,
  side: 'right' | 'left' = 'right',
): Steps<number[]> {
  if (side === 'right') return errorsOf([A, B], 'none', (value) => scale(value, -1), values, X);
  return errorsOf([A, B], 'adjoint', (value) => scale(conj(value), -1), values, X);
}

/** The same for Σ λⁱAᵢ x = 0. */
export function polynomialBackwardErrors(
  coefficients: readonly DenseMatrix[],
  values: readonly Complex[],
  X: HeapMatrix,
): Steps<number[]> {
  return errorsOf(coefficients, 'none', (value) => value, values, X);
}
