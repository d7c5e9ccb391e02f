// Hermitian and real symmetric problems: tridiagonalisation and the implicit QR iteration, after a Cholesky reduction
// if there is a positive definite B.
import type { Steps } from '../run/pacer.js';
import { type Monitor, notConverged, RECORD_BYTES, STRIP_BYTES } from './form.js';
import { type HeapMatrix, scoped } from './heap-matrix.js';
import { expandReflectors, reduceBySimilarity } from './householder.js';

/** Wilkinson's shift needs fewer than two for each eigenvalue. */
const MAX_SWEEPS_PER_VALUE = 30;
/** The sweeps that are logged before they are applied to the vectors, at order 1000. It keeps a step near 15 ms. */
const LOGGED_SWEEPS = 32;

/** The eigenvalues, in no order, of a scaled Hermitian A given by its lower triangle. A zero X receives the vectors. */
export function diagonalizeHermitian(A: HeapMatrix, X: HeapMatrix, monitor?: Monitor): Steps<Float64Array> {
  return scoped(A, function* (scope) {
    const { kernels, heap } = scope;
    const { rows: n, bytes } = A;
    const [d, e] = [scope.allocate(8 * n), scope.allocate(8 * n)];
    const V = yield* reduceBySimilarity(scope, A, true);
    kernels.extractTridiagonal(bytes, n, A.at, d, e, X.at);
    yield* expandReflectors(scope, V, 1, X);

    const capacity = n * Math.min(LOGGED_SWEEPS, Math.ceil(LOGGED_SWEEPS * (1000 / n) ** 2));
    const log = scope.allocate((capacity + n) * RECORD_BYTES);
    const strips = scope.allocate(heap.threads * n * STRIP_BYTES);
    for (let last = kernels.lastCoupled(d, e, n - 1), sweeps = 0; last > 0; ) {
      let count = 0;
      for (; last > 0 && count < capacity; last = kernels.lastCoupled(d, e, last)) {
        if (++sweeps > MAX_SWEEPS_PER_VALUE * n) throw notConverged('tridiagonal QR');
        count += kernels.tridiagonalSweep(d, e, last, log + count * RECORD_BYTES);
      }
      scope.spread(count * n * bytes, 'replay', bytes, log, count, n, X.at, n, n, 0, strips);
      monitor?.(last > 0 ? n - 1 - last : n, last > 0 ? Math.abs(heap.f64(e, n)[last - 1]) : 0);
      yield;
    }
    return heap.f64(d, n).slice();
  });
}

/**
 * The same for A x = λ B x, by B = RᴴR and the eigenvectors R x of R⁻ᴴ A R⁻¹. A is given whole, and both are destroyed.
 * Returns nothing unless B is positive definite by more than its rounding errors.
 */
export function diagonalizeDefinite(
  A: HeapMatrix,
  B: HeapMatrix,
  X: HeapMatrix,
  monitor?: Monitor,
): Steps<Float64Array | undefined> {
  return scoped(A, function* (scope) {
    const { rows: n, bytes } = A;
    for (let j = 0; j < n; j++) {
      if (!(scope.kernels.choleskyColumn(bytes, n, B.at, j) > 4 * n * Number.EPSILON)) return undefined;
      yield;
    }
    const solve = (M: HeapMatrix, adjoint: number): Steps =>
      scope.spreadColumns(M, 'solveTriangular', bytes, n, B.at, adjoint, M.at);
    yield* solve(A, 1);
    scope.kernels.adjointInPlace(bytes, n, A.at, false);
    yield* solve(A, 1);
    if (!A.data.every(Number.isFinite)) return undefined;
    const factor = A.normalize();
    const values = yield* diagonalizeHermitian(A, X, monitor);
    yield* solve(X, 0);
    return values.map((value) => value / factor);
  });
}
