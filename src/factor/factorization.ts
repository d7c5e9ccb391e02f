import type { Pointer } from '../backend/cpu/heap.js';
import type { Field } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';

/** A complete or incomplete factorisation of a sparse matrix M, held in a heap. */
export interface Factorization {
  readonly size: number;
  readonly field: Field;
  /** The entries of the triangular factors, diagonal included. LDLᵀ counts L alone. */
  readonly nonzeros: number;
  /** How many pivots were too small to use, and were replaced. If any were, the factors are those of a matrix near M. */
  readonly perturbedPivots: number;
  /**
   * X ← M⁻¹X in place, for `count` columns that start `stride` entries apart. Real factors take either field, and
   * complex factors only complex columns.
   */
  solve(X: Pointer, count: number, stride: number, field: Field): Steps;
  free(): void;
}
