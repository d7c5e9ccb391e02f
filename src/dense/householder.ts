// Reductions by Householder reflectors: QR, and Hessenberg or tridiagonal form.
import { abs } from '../matrix/complex.js';
import type { Steps } from '../run/pacer.js';
import { type HeapMatrix, type Scope, scoped } from './heap-matrix.js';

/** Overwrites A with R and returns the reflectors. With `pivoted`, these matrices follow A's exchanges of columns. */
function* reflectColumns(scope: Scope, A: HeapMatrix, pivoted?: HeapMatrix[]): Steps<HeapMatrix> {
  const { rows, cols, bytes } = A;
  const V = scope.zeros(rows, cols);
  const norms = pivoted ? scope.allocate(8 * cols) : 0;
  for (let k = 0; k < cols; k++) {
    const pivot = scope.kernels.qrColumn(bytes, rows, cols, A.at, V.at, k, norms);
    for (const follower of pivoted ?? []) follower.exchangeColumns(k, pivot);
    scope.spread((rows - k) * (cols - k) * bytes, 'qrUpdate', bytes, rows, cols, A.at, V.at, k, norms);
    yield;
  }
  return V;
}

/** Multiplies a diagonal Q by the reflectors V, of which number k starts in row k + offset. */
export function expandReflectors(scope: Scope, V: HeapMatrix, offset: number, Q: HeapMatrix): Steps {
  return scope.spreadColumns(Q, 'expandReflectors', Q.bytes, Q.rows, V.at, offset, Q.at);
}

/**
 * A P = Q R, for a scaled A with no more columns than rows. Overwrites A with R, and a zero Q of A's shape, if one is
 * given, with Q. P is the identity unless `pivoted` lists matrices to multiply by it.
 */
export function factorQr(A: HeapMatrix, Q?: HeapMatrix, pivoted?: HeapMatrix[]): Steps {
  return scoped(A, function* (scope) {
    const V = yield* reflectColumns(scope, A, pivoted);
    if (Q) yield* expandReflectors(scope, V, 0, Q.withUnitDiagonal());
  });
}

/** The number of pivots above `floor` in the triangular factor of a pivoted QR. The other rows are made zero. */
export function truncateRank(R: HeapMatrix, floor: number): number {
  const { packed, data, rows, cols, bytes } = R;
  let rank = 0;
  while (rank < cols && abs(packed.get(rank, rank)) > floor) rank++;
  for (let j = rank; j < cols; j++) data.fill(0, ((rank + j * rows) * bytes) / 8, ((j + 1) * rows * bytes) / 8);
  return rank;
}

/**
 * Overwrites a scaled A with Qᴴ A Q in Hessenberg form, and returns the reflectors of Q. Of a Hermitian matrix only the
 * lower triangle is used, and it becomes tridiagonal.
 */
export function* reduceBySimilarity(scope: Scope, A: HeapMatrix, hermitian: boolean): Steps<HeapMatrix> {
  const { rows: n, bytes } = A;
  const { threads } = scope.heap;
  const V = scope.zeros(n);
  const Y = scope.zeros(n, threads + 1);
  for (let k = 0; k < n; k++) {
    scope.kernels.similarityColumn(bytes, hermitian, n, A.at, V.at, k, Y.at, threads);
    const touched = (hermitian ? n - k : 2 * n) * (n - k) * bytes;
    scope.spread(touched, 'similarityUpdate', bytes, Number(hermitian), n, A.at, V.at, k, Y.at);
    yield;
  }
  return V;
}
