// What the merges of divide and conquer share, for eigenvalues and for singular values: the roots of the secular equation,
// which kernels/dense/secular.ts finds, and the product that joins the vectors of two halves.
import { gemm } from '../backend/cpu/gemm.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import type { Arena, HeapMatrix } from './heap-matrix.js';
import { inPass } from './passes.js';

export const UPPER = 0;
export const BOTH = 1;
export const LOWER = 2;

/** A value of one half. Its vector, a column, is zero in the other half unless deflation has mixed two. */
export interface Pole {
  column: number;
  value: number;
  /** Its entry of the vector that couples the halves. */
  weight: number;
  support: typeof UPPER | typeof BOTH | typeof LOWER;
}

/** The poles of the secular equation, and those that are values of the whole already. */
export interface Deflated {
  active: Pole[];
  settled: Pole[];
}

/**
 * Writes the eigenvalues λ of diag(d) + z zᵀ to `roots`. Gives the gaps dᵢ − λⱼ, in columns of even length, and the z for
 * which the roots are exact.
 */
export function* solveSecular(
  arena: Arena,
  poles: number[],
  weights: number[],
  roots: Pointer,
): Steps<{ gaps: HeapMatrix; exact: Pointer }> {
  const { heap, kernels } = arena;
  const k = poles.length;
  const rows = k + (k % 2);
  const [gaps, work] = [arena.zeros(rows, k), arena.zeros(rows, 3)];
  const [d, z, exact] = [work.cell(0, 0), work.cell(0, 1), work.cell(0, 2)];
  heap.f64(d, rows).fill(Infinity).set(poles);
  heap.f64(z, rows).set(weights);
  yield* inPass(k, k, (from, to) =>
    arena.spread(64 * k * (to - from), 'secularRoots', k, d, z, roots, gaps.at, from, to),
  );
  yield* inPass(k, k, (from, to) => kernels.secularWeights(k, d, z, gaps.at, exact, from, to));
  return { gaps, exact };
}

/**
 * Replaces the columns of Z from `first` on, whose halves are the rows first…middle − 1 and middle…end − 1, by the active
 * ones times C and then the settled ones. The active poles must ascend in their support.
 */
export function* joinVectors(
  Z: HeapMatrix,
  spare: HeapMatrix,
  { first, middle, end }: Record<'first' | 'middle' | 'end', number>,
  { active, settled }: Deflated,
  C: HeapMatrix,
): Steps {
  const { heap, field, rows: n } = Z;
  const [k, rows, arranged] = [active.length, end - first, [...active, ...settled]];
  yield* inPass(arranged.length, rows, (from, to) => {
    for (let j = from; j < to; j++) spare.copy(spare.cell(first, j), Z, Z.cell(first, arranged[j].column), rows, 1);
  });
  Z.copy(Z.cell(first, first + k), spare, spare.cell(first, k), rows, settled.length);

  // Each half of the rows needs only the columns that are not zero there.
  const count = (support: number): number => active.filter((pole) => pole.support === support).length;
  for (const [row, m, skipped, depth] of [
    [first, middle - first, 0, k - count(LOWER)],
    [middle, end - middle, count(UPPER), k - count(UPPER)],
  ]) {
    const operands = { A: spare.cell(row, skipped), lda: n, B: C.cell(skipped, 0), ldb: C.rows };
    yield* gemm(heap, { field, m, n: k, k: depth, ...operands, C: Z.cell(row, first), ldc: n });
  }
}
