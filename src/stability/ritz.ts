// Eigenpairs of projected matrices, in steps: they can be too large for the functions of dense/projected.ts.
import type { Heap } from '../backend/cpu/heap.js';
import { BartelsStewart } from '../dense/bartels-stewart.js';
import { normalizeVectors, readVector } from '../dense/eigenvectors.js';
import { formValues, unscale } from '../dense/form.js';
import { product } from '../dense/gemm.js';
import { inArena } from '../dense/heap-matrix.js';
import { diagonalizeHermitian } from '../dense/hermitian.js';
import { frobenius } from '../dense/packed-algebra.js';
import { rightVectors } from '../dense/schur-vectors.js';
import type { Complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { KrylovSpace } from './krylov-space.js';

export interface RitzPair {
  value: Complex;
  /** Complex, of norm 1. */
  coordinates: PackedMatrix;
  /** ‖Sx − θx‖. */
  residual: number;
}

/** U diag(values) Uᵀ with orthonormal U, by descending modulus. */
export interface LowRank {
  U: PackedMatrix;
  values: number[];
}

export function ritzPairs(heap: Heap, space: KrylovSpace): Steps<RitzPair[]> {
  return inArena({ heap, field: 'real' }, function* (arena) {
    const { form, factor } = yield* BartelsStewart.of(arena, space.projection);
    const values = formValues(form);
    const X = arena.zeros(space.order);
    yield* rightVectors(form, values, X);
    yield* normalizeVectors(X, values);
    const vectors = new PackedMatrix(X.rows, X.cols, 'complex');
    for (const [j, value] of values.entries()) readVector(X, j, value, vectors.columns(j).data);
    const residuals = product(space.coupling, vectors);
    return values.map((value, j) => ({
      value: unscale(value, factor, 1),
      coordinates: vectors.columns(j),
      residual: frobenius(residuals.columns(j)),
    }));
  });
}

/** The eigenpairs of a real symmetric matrix, the dominant first. */
export function dominantPairs(heap: Heap, Y: PackedMatrix): Steps<LowRank> {
  return inArena({ heap, field: 'real' }, function* (arena) {
    const [copy, X] = [arena.load(Y), arena.zeros(Y.rows)];
    const factor = yield* copy.normalizeInSteps();
    const values = yield* diagonalizeHermitian(copy, X);
    const order = [...values.keys()].sort((i, j) => Math.abs(values[j]) - Math.abs(values[i]));
    const [U, vectors] = [new PackedMatrix(Y.rows, Y.rows, 'real'), X.packed];
    for (const [j, source] of order.entries()) U.place(0, j, vectors.columns(source));
    return { U, values: order.map((j) => values[j] / factor) };
  });
}
