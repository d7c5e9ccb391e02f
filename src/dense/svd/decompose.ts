// The thin singular value decomposition of a matrix with no more columns than rows: a QR step if it is tall, a reduction to
// bidiagonal form, and divide and conquer.

import { gemm } from '../../backend/cpu/gemm.js';
import { svdModule } from '../../backend/cpu/generated/svd.js';
import { type Heap, type Pointer, withHeap } from '../../backend/cpu/heap.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { finish, inSteps, type Steps } from '../../run/pacer.js';
import { notConverged } from '../form.js';
import { Arena, HeapMatrix, inArena, THREADED_BYTES } from '../heap-matrix.js';
import { applyReflectors, reflectColumns } from '../householder.js';
import { inPass } from '../passes.js';
import { divideBidiagonal } from './divide-conquer.js';

/** The steps whose updates of the matrix are one product. */
const PANEL = 16;
/** From this many rows for each column, the QR step saves more in the reduction than it costs. */
const TALL = 1.8;
/** The rows that the QR iteration sweeps over in one step, twice for each value: about 20 ms. */
const STEP_ROWS: number = 2 ** 17;

/** A = P diag(left) bidiagonal(d, e) diag(right)ᴴ Qᴴ, where P and Q hold reflectors and the diagonals are phases. */
type Reduction = Record<'P' | 'Q', HeapMatrix> & Record<'d' | 'e' | 'left' | 'right', Pointer>;

/** Destroys A. kernels/svd/bidiagonalize.ts gives the method. */
function* bidiagonalize(arena: Arena, A: HeapMatrix): Steps<Reduction> {
  const { heap, field, rows: m, cols: n, bytes } = A;
  const kernels = heap.kernels(svdModule);
  const [P, Q] = [arena.zeros(m, n), arena.zeros(n)];
  const [L, R] = [m, n].map((rows) => arena.zeros(rows, 2 * Math.min(n, PANEL)));
  const [row, left, right, d, e] = [bytes, bytes, bytes, 8, 8].map((size) => arena.allocate(size * n));
  const sums = arena.zeros(m, heap.threads).at;
  for (let first = 0; first < n; first += PANEL) {
    const end = Math.min(n, first + PANEL);
    for (let k = first, used = 0; k < end; k++, used += 2) {
      kernels.reflectColumn(bytes, m, n, A.at, L.at, R.at, used, k, P.at, row);
      if (k === n - 1) break;
      const sweep = [bytes, m, n, A.at, k, P.cell(k, k), R.cell(0, used), row, sums] as const;
      if ((m - k) * (n - k) * bytes >= THREADED_BYTES) heap.share(svdModule, 'sweepColumns', ...sweep);
      else kernels.sweepColumns(0, 1, ...sweep);
      kernels.finishRow(bytes, m, n, A.at, L.at, R.at, used, k, Q.at, row, sums, heap.threads);
      yield;
    }
    const operands = { A: L.cell(end, 0), lda: m, B: R.cell(end, 0), ldb: n, C: A.cell(end, end), ldc: m };
    yield* gemm(heap, { field, m: m - end, n: n - end, k: L.cols, ...operands, opB: 'adjoint', alpha: -1, beta: 1 });
  }
  kernels.extractBidiagonal(bytes, m, n, A.at, row, d, e, left, right);
  return { P, Q, d, e, left, right };
}

function* valuesOf(heap: Heap, n: number, { d, e }: Reduction): Steps<Float64Array> {
  const iterate = (from: number, to: number): void => {
    if (!heap.kernels(svdModule).bidiagonalQr(n, 0, d, e, 0, 0, 0, n - to, n - from))
      throw notConverged('bidiagonal QR');
  };
  yield* inSteps(n, iterate, Math.ceil(STEP_ROWS / n));
  return heap.f64(d, n).slice().sort().reverse();
}

/** `decompose` with no QR step. */
function decomposeDirectly(A: HeapMatrix, vectors?: Vectors): Steps<Float64Array> {
  return inArena(A, function* (arena) {
    const { heap, cols: n, bytes } = A;
    const reduction = yield* bidiagonalize(arena, A);
    if (!vectors) return yield* valuesOf(heap, n, reduction);
    const { P, Q, d, e, left, right } = reduction;
    const [U, V, spare] = [arena.allocate(8 * n * n), arena.allocate(8 * n * n), A.at].map(
      (at) => new HeapMatrix(heap, at, n, n, 'real'),
    );
    yield* divideBidiagonal({ d, e, U, V, spare });
    const values = heap.f64(d, n).slice();
    const order = [...values.keys()].sort((i, j) => values[j] - values[i]);
    yield* inPass(n, 2 * n, (from, to) => {
      for (let j = from; j < to; j++) {
        arena.kernels.restorePhases(bytes, n, 1, left, U.cell(0, order[j]), vectors.U.cell(0, j));
        arena.kernels.restorePhases(bytes, n, 1, right, V.cell(0, order[j]), vectors.V.cell(0, j));
      }
    });
    yield* applyReflectors(arena, P, 0, vectors.U, false);
    yield* applyReflectors(arena, Q, 1, vectors.V, false);
    return Float64Array.from(order, (j) => values[j]);
  });
}

/** A = U diag(σ) Vᴴ. */
export type Vectors = Record<'U' | 'V', HeapMatrix>;

/** The descending singular values of a scaled A, which is destroyed. `vectors` start as zeros, and U has A's shape. */
export function decompose(A: HeapMatrix, vectors?: Vectors): Steps<Float64Array> {
  const { rows: m, cols: n } = A;
  if (m < TALL * n) return decomposeDirectly(A, vectors);
  return inArena(A, function* (arena) {
    const reflectors = yield* reflectColumns(arena, A);
    const R = arena.zeros(n);
    R.copy(R.at, A, A.at, n, n);
    const ofR = vectors && { U: new HeapMatrix(A.heap, A.at, n, n, A.field), V: vectors.V };
    const values = yield* decomposeDirectly(R, ofR);
    if (!ofR) return values;
    vectors.U.copy(vectors.U.at, ofR.U, ofR.U.at, n, n);
    yield* applyReflectors(arena, reflectors, 0, vectors.U, false);
    return values;
  });
}

/** The same at once, for a small matrix outside a heap. */
export function singularTriplets(A: PackedMatrix): { values: Float64Array; U: PackedMatrix; V: PackedMatrix } {
  return withHeap((heap) => {
    const arena = new Arena(heap, A.field);
    const [M, U, V] = [arena.load(A), arena.zeros(A.rows, A.cols), arena.zeros(A.cols)];
    const factor = M.normalize();
    const values = finish(decompose(M, { U, V }));
    return { values: values.map((value) => value / factor), U: U.read(), V: V.read() };
  });
}
