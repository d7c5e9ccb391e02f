// Orthonormal columns for U diag(values) Uᵀ where the rows of U have very different sizes.
//
// Write it as ZJZᵀ with signs J. Rotations of the columns of Z, hyperbolic between those of opposite sign, keep that
// product (Veselić 1993), and they treat each row alone, so a small row keeps its digits. Jacobi's method finds them
// from the triangular factor of Z. That is only as good as its columns are independent, so it is repeated on the result.
import { frobenius } from '../dense/packed-algebra.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { LowRank } from './ritz.js';
import { shortForm, tallProduct } from './tall.js';

/** A round resolves at least 12 orders of magnitude, and Jacobi's method takes about ten sweeps. */
const MOST_ROUNDS = 12;
const MOST_SWEEPS = 40;
/** A round that starts from cosines below this ends at rounding error. */
const NEARLY_ORTHOGONAL = 1e-3;

function inner(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let p = 0; p < x.length; p++) sum += x[p] * y[p];
  return sum;
}

/** Makes the columns of R orthogonal. Gives the product of the rotations, and the largest cosine that it met. */
function* jacobi(R: PackedMatrix, signs: number[]): Steps<{ W: PackedMatrix; cosine: number }> {
  const W = PackedMatrix.identity(R.cols, 'real');
  const [r, w] = [R, W].map((M) => signs.map((_, j) => M.columns(j).data));
  let cosine = 0;
  for (let sweep = 0, isDone = false; !isDone && sweep < MOST_SWEEPS; sweep++) {
    isDone = true;
    for (let j = 1; j < R.cols; j++) {
      for (let i = 0; i < j; i++) {
        const [a, b, g] = [inner(r[i], r[i]), inner(r[j], r[j]), inner(r[i], r[j])];
        const own = Math.abs(g) / Math.sqrt(a) / Math.sqrt(b);
        if (!(own > Number.EPSILON * Math.sqrt(R.rows))) continue;
        [cosine, isDone] = [Math.max(cosine, own), false];
        // (x, y) ← c(x + ty, y − σtx), where σ is 1 for equal signs and −1 for opposite ones.
        const sign = signs[i] * signs[j];
        const half = (sign * a - b) / 2;
        const root = sign > 0 ? Math.hypot(half, g) : Math.sqrt(Math.abs(half - g)) * Math.sqrt(Math.abs(half + g));
        const t = g / (half + (half < 0 ? -root : root));
        const c = 1 / Math.sqrt(1 + sign * t * t);
        if (!(c < Infinity)) continue;
        for (const [x, y] of [r, w].map((columns) => [columns[i], columns[j]])) {
          for (let p = 0; p < x.length; p++) {
            const first = x[p];
            x[p] = c * (first + t * y[p]);
            y[p] = c * (y[p] - sign * t * first);
          }
        }
      }
      yield;
    }
  }
  return { W, cosine };
}

function timesColumns(U: PackedMatrix, order: number[], factor: (j: number) => number): PackedMatrix {
  const result = new PackedMatrix(U.rows, order.length, 'real');
  for (const [k, j] of order.entries()) {
    const own = factor(j);
    result.columns(k).data.set(U.columns(j).data.map((entry) => entry * own));
  }
  return result;
}

/** The same matrix with orthonormal columns, by descending modulus, for a U of any independent columns. */
export function* orthogonalFactor({ U, values }: LowRank): Steps<LowRank> {
  const [all, signs] = [[...values.keys()], values.map((value) => (value < 0 ? -1 : 1))];
  let Z = timesColumns(U, all, (j) => Math.sqrt(Math.abs(values[j])));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { W, cosine } = yield* jacobi(yield* shortForm([Z]), signs);
    Z = yield* tallProduct(Z, W);
    if (cosine < NEARLY_ORTHOGONAL) break;
  }
  const lengths = all.map((j) => frobenius(Z.columns(j)));
  const order = all.filter((j) => lengths[j] > 0).sort((i, j) => lengths[j] - lengths[i]);
  return { U: timesColumns(Z, order, (j) => 1 / lengths[j]), values: order.map((j) => signs[j] * lengths[j] ** 2) };
}
