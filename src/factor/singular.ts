// Tells a singular matrix by its factors. The pivots cannot: rounding may leave the last of a singular matrix far above
// ε, and static pivoting perturbs those of a regular one.
import type { Heap } from '../backend/cpu/heap.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { sparseTimesDense } from '../matrix/products.js';
import { largestModulus } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import type { CompleteFactorization } from './factorization.js';

/** The relative residual is about 1 or more for a singular matrix, and else at most ε times the condition number. */
const UNSOLVED = 0.25;

/** X ← M⁻¹X or M⁻ᴴX, for columns outside the heap. */
export function* solvePacked(heap: Heap, factors: CompleteFactorization, X: PackedMatrix, adjoint: boolean): Steps {
  const pointer = heap.copyIn(X.data);
  try {
    yield* factors.solve(pointer, X.cols, X.rows, X.field, adjoint);
    X.data.set(heap.f64(pointer, X.data.length));
  } finally {
    heap.free(pointer);
  }
}

/**
 * In the equilibrated system, one solve with Mᴴ turns a random vector towards the left null vector y, if there is one.
 * Then no x brings Mx near y.
 */
export function* isSingular(heap: Heap, M: SparseMatrix, factors: CompleteFactorization): Steps<boolean> {
  const { size, field, scaling } = factors;
  const width = widthOf(field);
  const divided = (values: Float64Array, scale: Float64Array): Float64Array =>
    values.map((value, p) => value / scale[Math.floor(p / width)]);
  const start = new Float64Array(width * size);
  new Random().fill(start);
  const left = new PackedMatrix(size, 1, field, divided(start, scaling.column));
  yield* solvePacked(heap, factors, left, true);
  const grown = divided(left.data, scaling.row);
  const growth = yield* largestModulus(grown);
  const y = grown.map((value) => value / growth);
  const x = new PackedMatrix(size, 1, field, divided(y, scaling.row));
  yield* solvePacked(heap, factors, x, false);
  const image = PackedMatrix.fromDense(sparseTimesDense(M, x.toDense()), field).data;
  const residual = y.map((value, p) => value - image[p] * scaling.row[Math.floor(p / width)]);
  return !((yield* largestModulus(residual)) < UNSOLVED);
}
