// ILU(0) for a device: M ≈ (I + L)D(I + U), with each triangular solve replaced by a few Jacobi sweeps, which are
// sparse products (Anzt, Chow and Dongarra 2015). Both triangles get the same number, which keeps M's symmetry.
// The elimination is not that of factor/incomplete.ts, which leaves equilibrated columns in a heap, and keeps pivots
// that only f64 can divide by. A device needs plain rows of M's own factors, with pivots that f32 can bear.
import type { Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { abs, complex, div, ONE } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import { diagonalOf } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { columnwise, heldDiagonal, heldMatrix } from './held.js';

/** A pivot below this share of its row's largest entry is noise in f32, and that entry's size takes its place. */
const LEAST_PIVOT = 1e-6;

/** The entries of M strictly below (side −1) or above (side 1) its diagonal, in a copy that may be overwritten. */
function* triangleOf(M: SparseMatrix, side: 1 | -1): Steps<Triangle> {
  const rowPtr = new Int32Array(M.rows + 1);
  const kept = new Int32Array(M.nnz);
  let count = 0;
  yield* inSlices(M.rows, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++) {
        // A stored zero need not have a mirror image, and fill there would break the symmetry.
        if (side * (M.colIndex[p] - i) > 0 && (M.re[p] !== 0 || M.im?.[p])) kept[count++] = p;
      }
      rowPtr[i + 1] = count;
    }
  });
  const [colIndex, re, im] = [new Int32Array(count), new Float64Array(count), new Float64Array(count)];
  yield* inSlices(count, (from, to) => {
    for (let q = from; q < to; q++) {
      colIndex[q] = M.colIndex[kept[q]];
      re[q] = M.re[kept[q]];
      if (M.im) im[q] = M.im[kept[q]];
    }
  });
  return { rowPtr, colIndex, re, im };
}

interface Triangle {
  rowPtr: Int32Array;
  colIndex: Int32Array;
  re: Float64Array;
  im: Float64Array;
}

/** L, D⁻¹ and U, a row at a time. */
function* factorsOf(M: SparseMatrix): Steps<{ L: Triangle; inverse: PackedMatrix; U: Triangle }> {
  const [L, U] = [yield* triangleOf(M, -1), yield* triangleOf(M, 1)];
  const inverse = yield* diagonalOf(M);
  // The row being eliminated. Fill outside its pattern lands here too, and is never read.
  const [re, im] = [new Float64Array(M.rows), new Float64Array(M.rows)];

  function eliminate(i: number): void {
    ({ re: re[i], im: im[i] } = inverse.get(i));
    let largest = Math.abs(re[i]) + Math.abs(im[i]);
    for (const T of [L, U]) {
      for (let p = T.rowPtr[i]; p < T.rowPtr[i + 1]; p++) {
        re[T.colIndex[p]] = T.re[p];
        im[T.colIndex[p]] = T.im[p];
        largest = Math.max(largest, Math.abs(T.re[p]) + Math.abs(T.im[p]));
      }
    }
    for (let p = L.rowPtr[i]; p < L.rowPtr[i + 1]; p++) {
      const k = L.colIndex[p];
      for (let q = U.rowPtr[k]; q < U.rowPtr[k + 1]; q++) {
        re[U.colIndex[q]] -= re[k] * U.re[q] - im[k] * U.im[q];
        im[U.colIndex[q]] -= re[k] * U.im[q] + im[k] * U.re[q];
      }
    }
    const pivot = complex(re[i], im[i]);
    inverse.set(i, 0, div(ONE, abs(pivot) > LEAST_PIVOT * largest ? pivot : complex(largest || 1)));
    for (const T of [L, U]) {
      for (let p = T.rowPtr[i]; p < T.rowPtr[i + 1]; p++) {
        const j = T.colIndex[p];
        const d = inverse.get(Math.min(i, j));
        T.re[p] = re[j] * d.re - im[j] * d.im;
        T.im[p] = re[j] * d.im + im[j] * d.re;
      }
    }
  }

  yield* inSlices(M.rows, (from, to) => {
    for (let i = from; i < to; i++) eliminate(i);
  });
  return { L, inverse, U };
}

export function* sweptIlu(M: SparseMatrix, sweeps: number): Steps<Operator> {
  const { L, inverse, U } = yield* factorsOf(M);
  const [lower, upper] = [L, U].map((T) => heldMatrix(SparseMatrix.adopt(M.rows, M.cols, T)));
  const divide = heldDiagonal(inverse);

  /** y ← (I − T + T² − …)x by Horner's rule. The sums alternate between y and `spare`, and end in y. */
  function sweep(workspace: Workspace, T: typeof lower, x: Block, y: Block, spare: Block): void {
    for (let left = sweeps, last = x; left > 0; left--) {
      const next = left % 2 === 1 ? y : spare;
      workspace.copy(x, next);
      T(workspace, complex(-1), last, 1, next);
      last = next;
    }
  }

  return columnwise(inverse.field, (workspace, x, y, [middle, spare]) => {
    sweep(workspace, lower, x, middle, spare);
    divide(workspace, middle, middle);
    sweep(workspace, upper, middle, y, spare);
  });
}
