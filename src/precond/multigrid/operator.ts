// The matrix of one level, seen with a diagonal of modulus 1: N = DMD. That brings it into the range of f32, and lets
// the smoother be a polynomial in N alone. Only the real part of a complex matrix guides the coarsening.

import { hermitianEigen } from '../../dense/projected.js';
import { complex } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { inRowSteps, modulus } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { Random } from '../../run/random.js';
import { turned, turnsOf } from './phases.js';

export interface LevelOperator {
  /** The level's matrix as it is, the factors that turn its rows, and the matrix with them. */
  plain: SparseMatrix;
  turns: PackedMatrix | undefined;
  M: SparseMatrix;
  /** The diagonal of D. */
  scales: Float64Array;
  /** No eigenvalue of N is larger, or much larger, in modulus. */
  radius: number;
}

/** A diagonal entry below this share of its row is taken for the rounding of a zero. */
const NULL_DIAGONAL = 1e-10;
/** Gershgorin's bound for a matrix that is diagonally dominant, which is then near the truth. */
const DOMINANT_RADIUS = 2.001;
/** So many Lanczos steps come within 5% of the largest eigenvalue on the steel block and the composite. */
const LANCZOS = { steps: 10, safety: 1.08 };

function multiplyRows(
  { M, scales }: LevelOperator,
  x: Float64Array,
  y: Float64Array,
  first: number,
  end: number,
): void {
  const { rowPtr, colIndex, re } = M;
  for (let i = first; i < end; i++) {
    let sum = 0;
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) sum += re[p] * x[colIndex[p]];
    y[i] = scales[i] * sum;
  }
}

/** y ← Re(N)x. */
export function* multiplyScaled(operator: LevelOperator, x: Float64Array, y: Float64Array): Steps {
  const scaled = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) scaled[i] = operator.scales[i] * x[i];
  yield* inRowSteps([operator.M], (first, end) => multiplyRows(operator, scaled, y, first, end));
}

export function dotOf(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

function* largestRitzValue(operator: LevelOperator): Steps<number> {
  const [size, random] = [operator.M.rows, new Random()];
  const T = new PackedMatrix(LANCZOS.steps, LANCZOS.steps, 'real');
  let [previous, v, w] = [0, 1, 2].map(() => new Float64Array(size));
  for (let i = 0; i < size; i++) v[i] = random.next();
  for (let j = 0, beta = Math.sqrt(dotOf(v, v)); j < LANCZOS.steps && beta > Math.sqrt(Number.EPSILON); j++) {
    for (let i = 0; i < size; i++) v[i] /= beta;
    yield* multiplyScaled(operator, v, w);
    const alpha = dotOf(v, w);
    for (let i = 0; i < size; i++) w[i] -= alpha * v[i] + beta * previous[i];
    T.set(j, j, complex(alpha));
    if (j > 0) T.set(j, j - 1, complex(beta));
    [previous, v, w] = [v, w, previous];
    beta = Math.sqrt(dotOf(v, v));
  }
  return Math.max(...hermitianEigen(T).values.map(Math.abs));
}

/** `unit` is the least size of a row: 1 where the interpolation that led to M was normalised, and else 0. */
export function* levelOperator(plain: SparseMatrix, isHermitian: boolean, unit: number): Steps<LevelOperator> {
  const turns = yield* turnsOf(plain, isHermitian);
  const M = yield* turned(plain, turns);
  const { rowPtr, colIndex, re, im } = M;
  const scales = new Float64Array(M.rows);
  let radius = 1;
  yield* inRowSteps([M], (first, end) => {
    let most = radius;
    for (let i = first; i < end; i++) {
      let diagonal = 0;
      let sum = 0;
      for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
        const size = im ? modulus(re[p], im[p]) : Math.abs(re[p]);
        sum += size;
        if (colIndex[p] === i) diagonal = size;
      }
      const reference = Math.max(sum, unit) || 1;
      if (!(diagonal > NULL_DIAGONAL * reference)) diagonal = reference;
      scales[i] = 1 / Math.sqrt(diagonal);
      most = Math.max(most, sum / diagonal);
    }
    radius = most;
  });
  const operator = { plain, turns, M, scales, radius };
  if (!isHermitian || M.isComplex || radius <= DOMINANT_RADIUS) return operator;
  return { ...operator, radius: Math.max(1, Math.min(radius, LANCZOS.safety * (yield* largestRitzValue(operator)))) };
}
