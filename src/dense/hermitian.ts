// Hermitian and real symmetric problems, by way of a real tridiagonal matrix. A positive definite B is removed first.
import type { Steps } from '../run/pacer.js';
import { cholesky, solveTriangular } from './cholesky.js';
import { divideAndConquer } from './divide-conquer.js';
import type { Monitor } from './form.js';
import { HeapMatrix, inArena } from './heap-matrix.js';
import { applyReflectors, reduceBySimilarity } from './householder.js';
import { inPass } from './passes.js';

/**
 * The eigenvalues, in no order, of a scaled Hermitian A, which is destroyed. Its lower triangle counts. X receives the
 * vectors.
 */
export function diagonalizeHermitian(A: HeapMatrix, X: HeapMatrix, monitor?: Monitor): Steps<Float64Array> {
  return inArena(A, function* (arena) {
    const { kernels, heap } = arena;
    const { rows: n, bytes } = A;
    const [d, e, phases] = [arena.allocate(8 * n), arena.allocate(8 * n), arena.allocate(bytes * n)];
    const V = yield* reduceBySimilarity(arena, A, true);
    kernels.extractTridiagonal(bytes, n, A.at, d, e, phases);
    const [Z, spare] = [A, X].map(({ at }) => new HeapMatrix(heap, at, n, n, 'real'));
    Z.data.fill(0);
    yield* divideAndConquer(arena, { d, e, Z, spare }, monitor);
    yield* inPass(n, n, (from, to) =>
      kernels.restorePhases(bytes, n, to - from, phases, Z.cell(0, from), X.cell(0, from)),
    );
    yield* applyReflectors(arena, V, 1, X, false);
    return heap.f64(d, n).slice();
  });
}

/**
 * The trace of the inverse of B scaled to a unit diagonal, from B⁻¹ = X Xᴴ. It shows a B that is singular but for
 * rounding errors, which the pivots of its factorisation need not.
 */
function* scaledInverseTrace({ data, rows, cols, bytes }: HeapMatrix, diagonal: Float64Array): Steps<number> {
  const width = bytes / 8;
  let trace = 0;
  yield* inPass(cols, rows, (from, to) => {
    let sum = 0;
    for (let j = from, p = from * rows * width; j < to; j++) {
      for (let i = 0; i < rows; i++)
        for (let part = 0; part < width; part++, p++) sum += diagonal[i] * data[p] * data[p];
    }
    trace += sum;
  });
  return trace;
}

/**
 * `diagonalizeHermitian` for A x = λ B x, by B = RᴴR and the eigenvectors R x of R⁻ᴴ A R⁻¹. A is given whole, and both
 * are destroyed. Returns nothing unless B is positive definite by more than its rounding errors.
 */
export function diagonalizeDefinite(
  A: HeapMatrix,
  B: HeapMatrix,
  X: HeapMatrix,
  monitor?: Monitor,
): Steps<Float64Array | undefined> {
  return inArena(A, function* (arena) {
    const n = A.rows;
    const { packed } = B;
    const diagonal = Float64Array.from({ length: n }, (_, i) => packed.get(i, i).re);
    if (!(yield* cholesky(arena, B))) return undefined;
    yield* solveTriangular(arena, B, true, A);
    yield* A.toAdjoint(false);
    yield* solveTriangular(arena, B, true, A);
    const factor = yield* A.normalizeInSteps();
    if (!Number.isFinite(A.norm)) return undefined;
    const values = yield* diagonalizeHermitian(A, X, monitor);
    yield* solveTriangular(arena, B, false, X);
    const isSafe = 4 * n * Number.EPSILON * (yield* scaledInverseTrace(X, diagonal)) < 1;
    return isSafe ? values.map((value) => value / factor) : undefined;
  });
}
