// Eigenvalues that lie within each other's error bounds. Perturbation theory cannot tell their vectors apart, so they
// are kept independent by Gram–Schmidt and separated by a Rayleigh–Ritz step, both in the form xᵀBy.
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Steps } from '../../run/pacer.js';
import { inPass, largestMagnitude } from '../passes.js';
import { type Context, copyEntries, type DeviceSteps, ENTRY, multiply, scoped } from './context.js';
import { diagonalize } from './diagonalize.js';
import type { Eigenpairs } from './eigenpairs.js';

/** The columns from `first` up to `end`. */
export interface Cluster {
  first: number;
  end: number;
}

/** Pairs are apart if their gap is this many times the bound ‖xᵢ‖‖rⱼ‖ on their coupling. */
const SEPARATION = 4;
/** No backward error counts as smaller than this, since a residual at rounding level may be lucky. */
const LEAST_ERROR = 1e-15;

/** Partitions the pairs into the connected sets of those that are not apart. */
export function* findClusters(heap: Heap, pairs: Eigenpairs): Steps<number[][]> {
  const { n } = pairs;
  const values = heap.f64(pairs.values, 2 * n);
  const { lengths, scales, errors } = pairs.sizes();
  const reach = errors.map((error, j) => SEPARATION * Math.max(error, LEAST_ERROR) * scales[j] * lengths[j]);
  const widest = largestMagnitude(reach) * largestMagnitude(lengths);
  const parent = Array.from({ length: n }, (_, j) => j);
  const rootOf = (j: number): number => {
    for (; parent[j] !== j; j = parent[j]) parent[j] = parent[parent[j]];
    return j;
  };
  const byRealPart = parent.slice().sort((i, j) => values[2 * i] - values[2 * j]);
  const joinNeighbours = (place: number): void => {
    const i = byRealPart[place];
    for (let next = place + 1; next < n; next++) {
      const j = byRealPart[next];
      const gap = values[2 * j] - values[2 * i];
      if (gap > widest) break;
      const bound = Math.max(lengths[i] * reach[j], lengths[j] * reach[i]);
      const rise = values[2 * j + 1] - values[2 * i + 1];
      if (gap * gap + rise * rise <= bound * bound) parent[rootOf(j)] = rootOf(i);
    }
  };
  yield* inPass(n, n, (from, to) => {
    for (let place = from; place < to; place++) joinNeighbours(place);
  });
  const members: number[][] = parent.map(() => []);
  for (let j = 0; j < n; j++) members[rootOf(j)].push(j);
  return members.filter((cluster) => cluster.length > 0);
}

/** C ← XᵀM on the cluster's columns, lower triangle only. */
function project(heap: Heap, pairs: Eigenpairs, { first, end }: Cluster, M: Pointer, C: Pointer): Steps {
  const [A, B] = [pairs.column(pairs.X, first), pairs.column(M, first)];
  return multiply(heap, { m: end - first, n: end - first, k: pairs.n, A, opA: 'transpose', B, C, lower: true });
}

/** ‖XᵀBX − I‖₁ on the cluster, with |Re| + |Im| for each entry's modulus. Below 1, the vectors are independent. */
export function skewOf(heap: Heap, pairs: Eigenpairs, cluster: Cluster): Steps<number> {
  const m = cluster.end - cluster.first;
  return scoped(heap, function* (allocate) {
    const G = allocate(ENTRY * m * m);
    yield* project(heap, pairs, cluster, pairs.BX, G);
    const [parts, sums] = [heap.f64(G, 2 * m * m), new Float64Array(m)];
    for (let j = 0; j < m; j++) {
      for (let i = j + 1, p = 2 * (i + j * m); i < m; i++, p += 2) {
        const size = Math.abs(parts[p]) + Math.abs(parts[p + 1]);
        sums[i] += size;
        sums[j] += size;
      }
    }
    return largestMagnitude(sums);
  });
}

/** Classical Gram–Schmidt, twice over. `overlaps` has room for one coefficient a column. */
function* orthogonalize(heap: Heap, pairs: Eigenpairs, { first, end }: Cluster, overlaps: Pointer): Steps {
  const { n, X, R, BX } = pairs;
  for (let j = first + 1; j < end; j++) {
    for (let pass = 0; pass < 2; pass++) {
      const earlier = j - first;
      const [A, B] = [pairs.column(X, first), pairs.column(BX, j)];
      yield* multiply(heap, { m: earlier, n: 1, k: n, A, opA: 'transpose', B, C: overlaps });
      for (const M of pairs.matrices) {
        const [A, C] = [pairs.column(M, first), pairs.column(M, j)];
        yield* multiply(heap, { m: n, n: 1, k: earlier, A, B: overlaps, C, alpha: -1, beta: 1 });
      }
    }
    heap.kernels(htdqlsModule).normalizePair(n, pairs.column(X, j), pairs.column(R, j), pairs.column(BX, j));
    yield;
  }
}

/** The largest backward error that the off-diagonal entries of H = XᵀR cause, given its lower triangle. */
function couplingError(H: Float64Array, pairs: Eigenpairs, { first, end }: Cluster): number {
  const { lengths, scales } = pairs.sizes();
  const m = end - first;
  const squares = new Float64Array(m);
  for (let j = 0; j < m; j++) {
    for (let i = j + 1; i < m; i++) {
      const square = H[2 * (i + j * m)] ** 2 + H[2 * (i + j * m) + 1] ** 2;
      const ratio = (lengths[first + i] / lengths[first + j]) ** 2;
      squares[j] += square * ratio;
      squares[i] += square / ratio;
    }
  }
  return Math.sqrt(largestMagnitude(squares)) / scales[first];
}

/**
 * Replaces the cluster's pairs by its Ritz pairs. A coupling below `goal` is left: it is the noise in a multiple
 * eigenvalue, and diagonalising noise only worsens the basis. Returns false if the small problem breaks down.
 */
export function resolveCluster(
  context: Context,
  pairs: Eigenpairs,
  cluster: Cluster,
  needsOrthogonalizing: boolean,
  goal: number,
): DeviceSteps<boolean> {
  const { heap } = context;
  const { n, R, BX } = pairs;
  const { first, end } = cluster;
  const m = end - first;
  const values = (): Float64Array => heap.f64(pairs.values + ENTRY * first, 2 * m);
  return scoped(heap, function* (allocate) {
    // With one shift μ for all columns, R = (A − μB)X stays true when they are combined.
    const [re, im] = values();
    for (let j = 0; j < m; j++) {
      const [Bx, r] = [pairs.column(BX, first + j), pairs.column(R, first + j)];
      heap.kernels(htdqlsModule).addMultiple(n, values()[2 * j] - re, values()[2 * j + 1] - im, Bx, r);
    }
    const [H, Y, ritzValues] = [m, m, 1].map((columns) => allocate(ENTRY * m * columns));
    if (needsOrthogonalizing) yield* orthogonalize(heap, pairs, cluster, ritzValues);
    yield* project(heap, pairs, cluster, R, H);
    if (couplingError(heap.f64(H, 2 * m * m), pairs, cluster) > goal) {
      const onCpu: Context = { ...context, device: undefined, choices: { eigenvectors: 'rotations' } };
      if (!(yield* diagonalize(onCpu, m, H, ritzValues, Y))) return false;
      const combined = allocate(ENTRY * n * m);
      for (const M of pairs.matrices) {
        yield* multiply(heap, { m: n, n: m, k: m, A: pairs.column(M, first), B: Y, C: combined });
        copyEntries(heap, combined, pairs.column(M, first), n * m);
      }
    }
    values().fill(0);
    yield* pairs.subtractValues(first, end, true);
    values().set(values().map((offset, p) => offset + (p % 2 ? im : re)));
    return true;
  });
}
