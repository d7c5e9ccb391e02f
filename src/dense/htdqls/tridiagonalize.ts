// Blocked reduction of a complex symmetric matrix to tridiagonal form, T = QᵀAQ with QᵀQ = I (Noble et al. 2017, §3.1).
//
// V has n rows and n + 1 columns: a start vector, then A, of which the lower triangle is used. Reflector j eliminates
// column j of V below row j and takes its place, so Q = H₀H₁⋯ has the start vector as its first column. A start vector
// of zeros gives H₀ = I, which is the paper's reduction.
//
// The updates A ← A − vwᵀ − wvᵀ are held back in two panels, left = [v w v w …] and right = [w v w v …], and applied
// as the one product left · rightᵀ.
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Steps } from '../../run/pacer.js';
import { ENTRY, multiply, scoped } from './context.js';

/** Reflections in one panel. Wider panels add more unthreaded work than they save in the update. */
const PANEL = 16;
/** Reflections applied to the eigenvectors at once. */
const BLOCK = 64;
/** The product with the trailing matrix is cut into one part for each so many rows, and at most MAX_PARTS. */
const PART_ROWS = 100;
const MAX_PARTS = 16;
/**
 * The errors grow as the square of ‖v‖² / |vᵀv|, which reaches 5e3 on ordinary random matrices. Beyond this a new start
 * is cheaper than refinement.
 */
const GROWTH_LIMIT = 1e5;

/** Writes T as its diagonal and then its off-diagonal. Returns false at a nearly isotropic vector. */
export function tridiagonalize(heap: Heap, n: number, V: Pointer, T: Pointer): Steps<boolean> {
  return scoped(heap, function* (allocate) {
    const kernels = heap.kernels(htdqlsModule);
    const [left, right, sums] = [2 * PANEL, 2 * PANEL, MAX_PARTS + 3].map((columns) => allocate(ENTRY * n * columns));
    for (let j = 0, pending = 0; j <= n; j++) {
      if (!(kernels.beginReflection(n, j, V, left, right, pending, T) / 2 < GROWTH_LIMIT)) return false;
      const m = n - j;
      if (m < 2) continue;
      const parts = Math.min(MAX_PARTS, Math.ceil(m / PART_ROWS));
      heap.share(htdqlsModule, 'multiplyTrailing', n, j, V, left, right, pending, parts, sums);
      kernels.endReflection(n, j, V, left, right, pending, parts, sums);
      pending += 2;
      if (pending === 2 * PANEL) {
        const [A, B, C] = [left + ENTRY * j, right + ENTRY * j, V + ENTRY * (j + (j + 1) * n)];
        const layout = { lda: n, ldb: n, ldc: n, opB: 'transpose', lower: true } as const;
        yield* multiply(heap, { m, n: m, k: pending, A, B, C, alpha: -1, beta: 1, ...layout });
        pending = 0;
      }
      if (parts > 1) yield;
    }
    return true;
  });
}

/** Z ← QZ, a block of reflectors at a time: their product is I − YSYᵀ, with Y those columns of V. */
export function backTransform(heap: Heap, n: number, V: Pointer, Z: Pointer): Steps {
  return scoped(heap, function* (allocate) {
    const width = Math.min(BLOCK, n);
    const [G, S, YS, overlaps] = [width, width, n, n].map((length) => allocate(ENTRY * width * length));
    for (let first = BLOCK * Math.floor((n - 2) / BLOCK); first >= 0; first -= BLOCK) {
      const m = n - first;
      const count = Math.min(BLOCK, m - 1);
      const [Y, rows] = [V + ENTRY * first * (n + 1), Z + ENTRY * first];
      const fromY = { A: Y, lda: n, opA: 'transpose', m: count, k: m, ldb: n } as const;
      yield* multiply(heap, { ...fromY, n: count, B: Y, C: G, lower: true });
      heap.kernels(htdqlsModule).combineReflectors(count, G, S);
      yield* multiply(heap, { m, n: count, k: count, A: Y, lda: n, B: S, C: YS });
      yield* multiply(heap, { ...fromY, n, B: rows, C: overlaps });
      yield* multiply(heap, { m, n, k: count, A: YS, B: overlaps, C: rows, ldc: n, alpha: -1, beta: 1 });
    }
  });
}
