// Real matrices with a row for each unknown, taken a slice of rows at a time so that the work can pause.
import { product } from '../dense/gemm.js';
import { minus } from '../dense/packed-algebra.js';
import { qr } from '../dense/projected.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';

/** The entries in a slice, and its least number of rows for each column. */
const SLICE = 2 ** 18;
const LEAST_ASPECT = 4;

/** Calls `work` with successive rows of each matrix. */
function bySlices(matrices: PackedMatrix[], work: (slices: PackedMatrix[], first: number) => void): Steps {
  const cols = matrices.reduce((sum, X) => sum + X.cols, 1);
  const slicesOf = (first: number, end: number): PackedMatrix[] =>
    matrices.map((X) => X.part(first, 0, end - first, X.cols));
  const height = Math.max(LEAST_ASPECT * cols, Math.ceil(SLICE / cols));
  return inSteps(matrices[0].rows, (first, end) => work(slicesOf(first, end), first), height);
}

/** VᵀW. */
export function* tallInner(V: PackedMatrix, W: PackedMatrix): Steps<PackedMatrix> {
  let sum = new PackedMatrix(V.cols, W.cols, 'real');
  yield* bySlices([V, W], ([v, w]) => {
    sum = minus(sum, -1, product(v, w, 'transpose'));
  });
  return sum;
}

/** VC. */
export function* tallProduct(V: PackedMatrix, C: PackedMatrix): Steps<PackedMatrix> {
  const result = new PackedMatrix(V.rows, C.cols, 'real');
  yield* bySlices([V], ([v], first) => result.place(first, 0, product(v, C)));
  return result;
}

/** An R with [X₁ X₂ …] = QR for some Q with orthonormal columns. It has no more rows than columns. */
export function* shortForm(matrices: PackedMatrix[]): Steps<PackedMatrix> {
  const cols = matrices.reduce((sum, X) => sum + X.cols, 0);
  let R = new PackedMatrix(0, cols, 'real');
  yield* bySlices(matrices, (slices) => {
    const stacked = new PackedMatrix(R.rows + slices[0].rows, cols, 'real');
    stacked.place(0, 0, R);
    for (let s = 0, col = 0; s < slices.length; col += slices[s++].cols) stacked.place(R.rows, col, slices[s]);
    R = stacked.rows > cols ? qr(stacked).R : stacked;
  });
  return R;
}
