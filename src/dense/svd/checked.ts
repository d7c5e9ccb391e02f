// The decomposition of a caller's matrix of any shape, with the measures by which it is checked.

import { gemm } from '../../backend/cpu/gemm.js';
import { svdModule } from '../../backend/cpu/generated/svd.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { deinterleave, widthOf } from '../../matrix/packed-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { Random } from '../../run/random.js';
import { type Arena, HeapMatrix, inArena } from '../heap-matrix.js';
import { inPass } from '../passes.js';
import { decompose, type Vectors } from './decompose.js';

export interface DenseTriplets {
  values: Float64Array;
  left?: DenseMatrix;
  right?: DenseMatrix;
  /** max(‖Av − σu‖, ‖Aᴴu − σv‖) / ‖A‖₂. */
  residuals?: number[];
  /** How far the vectors are from orthonormal; without them, how far Σσ² is from ‖A‖²_F, relatively. */
  defect: number;
}

/** A, or Aᴴ if A is wide. */
function* loadTall(arena: Arena, A: DenseMatrix): Steps<HeapMatrix> {
  const { rows, cols, re, im } = A;
  if (rows >= cols) return yield* arena.loadDense(A);
  const adjoint = arena.zeros(cols, rows);
  const { data } = adjoint;
  yield* inPass(cols, rows, (from, to) => {
    for (let j = from; j < to; j++) {
      for (let i = 0, p = j * rows, q = j; i < rows; i++, p++, q += cols) {
        data[im ? 2 * q : q] = re[p];
        if (im) data[2 * q + 1] = -im[p];
      }
    }
  });
  return adjoint;
}

function* toDenseMatrix({ rows, cols, field, data }: HeapMatrix): Steps<DenseMatrix> {
  const [re, im] = [new Float64Array(rows * cols), field === 'complex' ? new Float64Array(rows * cols) : undefined];
  yield* inPass(re.length, 1, (from, to) => {
    if (im) deinterleave(data.subarray(2 * from), re.subarray(from, to), im.subarray(from, to));
    else re.set(data.subarray(from, to), from);
  });
  return DenseMatrix.adopt(rows, cols, re, im);
}

function* residualsOf(arena: Arena, A: HeapMatrix, values: Float64Array, { U, V }: Vectors): Steps<number[]> {
  const { heap, field } = A;
  const n = values.length;
  const [image, sigma, norms] = [arena.zeros(A.rows, n), arena.loadReal(values, n), arena.allocate(8 * n)];
  for (const [opA, X, Y] of [
    ['none', V, U],
    ['adjoint', U, V],
  ] as const) {
    yield* gemm(heap, { field, m: Y.rows, n, k: X.rows, A: A.at, opA, B: X.at, C: image.at });
    heap.kernels(svdModule).residualNorms(Y.rows * widthOf(field), n, image.at, sigma, Y.at, norms);
  }
  return Array.from(heap.f64(norms, n));
}

/** ‖XᴴXr − r‖ / ‖r‖ for a random r, which shows a loss of orthogonality at the cost of two passes over X. */
function* orthogonalityLoss(arena: Arena, X: HeapMatrix): Steps<number> {
  const { heap, field, rows, cols } = X;
  const [r, image] = [arena.zeros(cols, 1), arena.zeros(rows, 1)];
  new Random().fill(r.data);
  const { norm } = r;
  yield* gemm(heap, { field, m: rows, n: 1, k: cols, A: X.at, B: r.at, C: image.at });
  yield* gemm(heap, { field, m: cols, n: 1, k: rows, A: X.at, opA: 'adjoint', B: image.at, C: r.at, beta: -1 });
  return r.norm / norm;
}

/** Triplets `first` to `end` − 1, in descending order, of a matrix that is not empty. Their values may be infinite. */
export function solveSvd(
  heap: Heap,
  A: DenseMatrix,
  wantsVectors: boolean,
  first: number,
  end: number,
): Steps<DenseTriplets> {
  return inArena({ heap, field: A.isComplex ? 'complex' : 'real' }, function* (arena) {
    const [m, n] = [Math.max(A.rows, A.cols), Math.min(A.rows, A.cols)];
    const all = wantsVectors ? { U: arena.zeros(m, n), V: arena.zeros(n) } : undefined;
    const { spectrum, factor, norm } = yield* inArena(arena, function* (inner) {
      const M = yield* loadTall(inner, A);
      return { factor: yield* M.normalizeInSteps(), norm: M.norm, spectrum: yield* decompose(M, all) };
    });
    const scaled = spectrum.subarray(first, end);
    const values = scaled.map((value) => value / factor);
    if (!all) {
      const squares = spectrum.reduce((sum, value) => sum + value * value, 0);
      return { values, defect: Math.abs(Math.sqrt(squares) - norm) / (norm || 1) };
    }
    const [U, V] = [all.U, all.V].map((X) => new HeapMatrix(heap, X.cell(0, first), X.rows, end - first, X.field));
    const M = yield* loadTall(arena, A);
    yield* M.normalizeInSteps();
    const residuals = (yield* residualsOf(arena, M, scaled, { U, V })).map((size) => size / (spectrum[0] || 1));
    const defect = Math.max(yield* orthogonalityLoss(arena, U), yield* orthogonalityLoss(arena, V));
    const [long, short] = [yield* toDenseMatrix(U), yield* toDenseMatrix(V)];
    return {
      values,
      residuals,
      defect,
      ...(A.rows >= A.cols ? { left: long, right: short } : { left: short, right: long }),
    };
  });
}
