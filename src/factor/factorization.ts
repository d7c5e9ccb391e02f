import type { Pointer } from '../backend/cpu/heap.js';
import type { Complex } from '../matrix/complex.js';
import type { Field } from '../matrix/packed-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Scaling } from './scaling.js';

/** LDLᵀ, LDLᴴ or LU, in the order of the kernels' codes for them. */
export const SYMMETRIES = ['symmetric', 'hermitian', 'general'] as const;
export type FactorSymmetry = (typeof SYMMETRIES)[number];

const ORDERINGS = ['auto', 'minimum-degree', 'nested-dissection', 'natural'] as const;
export type Ordering = (typeof ORDERINGS)[number];

/** A complete or incomplete factorisation of a sparse matrix M, held in a heap. */
export interface Factorization {
  readonly size: number;
  readonly field: Field;
  /** The entries of the triangular factors, diagonal included. LDLᵀ counts L alone. */
  readonly nonzeros: number;
  /** How many pivots were too small to use, and were replaced. If any were, the factors are those of a matrix near M. */
  readonly perturbedPivots: number;
  /**
   * X ← M⁻¹X in place, or with `adjoint` M⁻ᴴX, for `count` columns that start `stride` entries apart. Real factors take
   * either field, and complex factors only complex columns.
   */
  solve(X: Pointer, count: number, stride: number, field: Field, adjoint?: boolean): Steps;
  free(): void;
}

/** How many eigenvalues of a Hermitian matrix have each sign. */
export interface Inertia {
  negative: number;
  /** Those whose sign the factors leave in doubt, since their pivots are rounding error or were perturbed. */
  zero: number;
  positive: number;
}

/** det M = phase · exp(logarithm), with |phase| = 1. */
export interface Determinant {
  phase: Complex;
  logarithm: number;
}

/** Each method passes over the pivots, so it must be called before `free`. */
export interface CompleteFactorization extends Factorization {
  /** What equilibrated M before it was factored. */
  readonly scaling: Scaling;
  /** Nothing unless M was factored as Hermitian or real symmetric. */
  inertia(): Inertia | undefined;
  /** If pivots were perturbed, that of the matrix near M. */
  determinant(): Determinant;
}

export function checkSquare(M: SparseMatrix): void {
  if (M.rows !== M.cols) throw invalidInput(`Only a square matrix can be factored, but this is ${M.rows} × ${M.cols}.`);
}

export function checkOrdering(ordering: Ordering): Ordering {
  if (ORDERINGS.includes(ordering)) return ordering;
  throw invalidInput(`ordering must be one of ${ORDERINGS.join(', ')}, but it is ${describe(ordering)}.`);
}
