// QZ gives any basis for a multiple eigenvalue. A Hermitian pencil has a B-orthogonal one, which modal analysis needs.
import { gemm } from '../backend/cpu/gemm.js';
import type { Complex } from '../matrix/complex.js';
import type { Steps } from '../run/pacer.js';
import { type HeapMatrix, inArena } from './heap-matrix.js';

/** Vectors of values that are farther apart than this, with entries near 1, overlap by about ε over it: 2e-12. */
const CLUSTER_GAP = 1e-4;
/** A vector of which less than this share is new, in the norm of B, belongs to a defective eigenvalue. */
const LEAST_PIVOT = 1e-3;

/** The runs of several real values that are close together, as indices. */
function clustersOf(values: readonly Complex[]): number[][] {
  const real = [...values.keys()].filter((j) => values[j].im === 0 && Number.isFinite(values[j].re));
  const runs: number[][] = [];
  let previous = -Infinity;
  for (const j of real.sort((a, b) => values[a].re - values[b].re)) {
    const { re } = values[j];
    if (re - previous > CLUSTER_GAP * (1 + Math.abs(re))) runs.push([]);
    runs[runs.length - 1].push(j);
    previous = re;
  }
  return runs.filter((run) => run.length > 1);
}

/** X ← X R⁻¹ with XᴴBX = RᴴR, for the columns of each cluster on which B is definite. */
export function* orthogonalizeClusters(B: HeapMatrix, values: readonly Complex[], X: HeapMatrix): Steps {
  const { rows: n, field, heap, bytes } = X;
  yield* B.normalizeInSteps();
  for (const cluster of clustersOf(values)) {
    yield* inArena(X, function* (arena) {
      const m = cluster.length;
      const [V, W, R, inverse] = [arena.zeros(n, m), arena.zeros(n, m), arena.zeros(m), arena.identity(m)];
      for (const [k, j] of cluster.entries()) V.copy(V.cell(0, k), X, X.cell(0, j), n, 1);
      yield* gemm(heap, { field, m: n, n: m, k: n, A: B.at, B: V.at, C: W.at });
      yield* gemm(heap, { field, m, n: m, k: n, A: V.at, opA: 'adjoint', B: W.at, C: R.at });
      for (let k = 0; k < m; k++) {
        const least = LEAST_PIVOT * Math.sqrt(R.packed.get(k, k).re);
        if (!(arena.kernels.choleskyColumn(bytes, m, R.at, k) && R.packed.get(k, k).re > least)) return;
        yield;
      }
      for (let k = 0; k < m; k++) {
        arena.spread(0, 'solveTriangular', bytes, m, R.at, 0, inverse.at, k, k + 1);
        yield;
      }
      yield* gemm(heap, { field, m: n, n: m, k: m, A: V.at, B: inverse.at, C: W.at });
      for (const [k, j] of cluster.entries()) X.copy(X.cell(0, j), W, W.cell(0, k), n, 1);
    });
  }
}
