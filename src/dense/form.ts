// A Schur form in a heap, finished or in the making, and what can be read from it.
import { denseModule, type Kernels } from '../backend/cpu/generated/dense.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { Complex } from '../matrix/complex.js';
import { EigenError } from '../run/error.js';
import type { HeapMatrix } from './heap-matrix.js';

/** A Q = Z S and B Q = Z T. A standard problem has no T, and its Z is Q. S and T are scaled to a norm near 1. */
export interface Form {
  S: HeapMatrix;
  T?: HeapMatrix;
  Q: HeapMatrix;
  Z: HeapMatrix;
  /** Frobenius norms, against which entries are negligible. That of an absent T is 0. */
  normS: number;
  normT: number;
}

/** Hears of each round of an iteration, with the eigenvalues found so far and the coupling of the next to the rest. */
export type Monitor = (converged: number, residual: number) => void;

/**
 * As in kernels/dense: the bytes of a logged rotation, of a column of `replay`'s strip, and of `moveBlock`'s work
 * space.
 */
export const RECORD_BYTES = 32;
export const STRIP_BYTES = 256;
export const SWAP_BYTES = 1024;

export function formOf(S: HeapMatrix, T: HeapMatrix | undefined, Q: HeapMatrix, Z: HeapMatrix = Q): Form {
  return { S, T, Q, Z, normS: S.norm, normT: T?.norm ?? 0 };
}

/** The kernels, set to work on this form until another is selected. */
export function select({ S, T, Q, Z, normS, normT }: Form): Kernels {
  const kernels = S.heap.kernels(denseModule);
  kernels.selectForm(S.bytes, S.rows, S.at, T?.at ?? 0, Q.at, Z.at, normS, normT);
  return kernels;
}

export function readComplex(like: HeapMatrix, pointer: Pointer, count: number): Complex[] {
  const parts = like.heap.f64(pointer, 2 * count);
  const values: Complex[] = [];
  for (let k = 0; k < count; k++) values.push({ re: parts[2 * k], im: parts[2 * k + 1] });
  return values;
}

/**
 * The eigenvalues in diagonal order, for matrices that were multiplied by `factorS` and `factorT`. A conjugate pair is
 * exact and has its positive imaginary part first. An infinite or undetermined value is { re: Infinity, im: 0 }.
 */
export function formValues(form: Form, factorS: number = 1, factorT: number = 1): Complex[] {
  const { S } = form;
  const pointer = S.heap.allocate(16 * S.rows);
  select(form).diagonalValues(pointer);
  const values = readComplex(S, pointer, S.rows);
  S.heap.free(pointer);
  return values.map((value) => unscale(value, factorS, factorT));
}

/** value · factorB / factorA, for powers of two whose quotient may be out of range. It has no negative zeros. */
export function unscale({ re, im }: Complex, factorA: number, factorB: number): Complex {
  if (re === Infinity) return { re, im: 0 };
  const ratio = factorB / factorA;
  const apply = (x: number): number => (ratio > 0 && ratio < Infinity ? x * ratio : (x * factorB) / factorA) + 0;
  return { re: apply(re), im: apply(im) };
}

export function notConverged(method: string): EigenError {
  return new EigenError(
    'not-converged',
    `The ${method} iteration did not converge. Try scaling the rows and columns, or eigPrecise.`,
  );
}
