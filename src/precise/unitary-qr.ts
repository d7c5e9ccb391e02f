// The QR algorithm with unitary transformations, for any matrix: Hessenberg form, then single explicit shifts.
// Exact zeros below the diagonal blocks of a block triangular matrix stay exact.
import type { Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import { type Arithmetic, inverseSqrt, sqrt } from './arithmetic.js';
import { clusterShift } from './cluster-shift.js';
import {
  addMultiple,
  conjugate,
  dot,
  type Eigenpairs,
  identity,
  largest,
  matrixTimes,
  type Rotation,
  reflectColumns,
  rotateColumns,
  squaredNorm,
  sweepLimit,
  times,
  wilkinsonShift,
} from './vectors.js';

/**
 * Sweeps without a deflation go in cycles: Wilkinson's shift, then a cluster's shift for a few sweeps, and last a shift
 * that is moved at random, for matrices on which the others make no progress.
 */
const CYCLE = { length: 20, clusterFrom: 8, clusterTo: 12 };

function* reduceToHessenberg<T>(f: Arithmetic<T>, H: T[][], Z: T[][]): Steps {
  for (let k = 1; k + 1 < H.length; k++) {
    const below = H.slice(k);
    const v = below.map((row) => row[k - 1]);
    if (largest(f, v.slice(1)) >= -f.bits) {
      // v = y + a·e₁, where a has the norm of y and the phase of y₁. The reflection is I − 2vvᴴ/vᴴv.
      const hasPhase = f.size(v[0]) > -3 * f.bits;
      const phase = hasPhase ? f.mul(v[0], inverseSqrt(f, yield* squaredNorm(f, [v[0]]))) : f.one;
      const a = f.mul(phase, sqrt(f, yield* squaredNorm(f, v)));
      v[0] = f.add(v[0], a);
      const scaled = yield* times(f, f.scale(f.neg(f.inverse(yield* squaredNorm(f, v))), 1), v);
      const adjoint = conjugate(f, v);
      const combination = v.map(() => f.zero);
      for (const [i, row] of below.entries()) yield* addMultiple(f, combination, adjoint[i], row.slice(k));
      for (const [i, row] of below.entries()) yield* addMultiple(f, row, scaled[i], combination, k);
      yield* reflectColumns(f, [...H, ...Z], scaled, adjoint, k);
      H[k][k - 1] = f.neg(a);
    }
    for (const row of below.slice(1)) row[k - 1] = f.zero;
    yield;
  }
}

/** H − σI = QR, H ← RQ + σI, on the rows from `top` to `bottom`. The rest of H follows only if vectors are wanted. */
function* sweep<T>(f: Arithmetic<T>, H: T[][], Z: T[][], top: number, bottom: number, shift: T): Steps {
  const [firstRow, lastColumn] = Z.length > 0 ? [0, H.length - 1] : [top, bottom];
  const rotations: Rotation<T>[] = [];
  for (let k = top; k <= bottom; k++) H[k][k] = f.sub(H[k][k], shift);
  for (let k = top; k < bottom; k++) {
    const [upper, lower] = [H[k], H[k + 1]];
    const pair = [upper[k], lower[k]];
    const [c, s] = yield* times(f, inverseSqrt(f, yield* squaredNorm(f, pair)), pair);
    const [cBar, sBar, minusS] = [f.conj(c), f.conj(s), f.neg(s)];
    for (let j = k; j <= lastColumn; j++) {
      const x = upper[j];
      upper[j] = f.addProduct(f.mul(cBar, x), sBar, lower[j]);
      lower[j] = f.addProduct(f.mul(minusS, x), c, lower[j]);
      if (f.isPauseDue()) yield;
    }
    lower[k] = f.zero;
    rotations.push([c, s, f.neg(sBar), cBar]);
  }
  for (let k = top; k < bottom; k++) {
    yield* rotateColumns(f, H, k, rotations[k - top], firstRow, k + 1);
    yield* rotateColumns(f, Z, k, rotations[k - top], 0, Z.length - 1);
  }
  for (let k = top; k <= bottom; k++) H[k][k] = f.add(H[k][k], shift);
}

/** The eigenvector of ZRZᴴ for R[j][j], by back substitution. A difference at the level of noise counts as noise. */
function* schurVector<T>(f: Arithmetic<T>, R: T[][], Z: T[][], j: number, noise: number): Steps<T[]> {
  const y = [f.one];
  for (let i = j - 1; i >= 0; i--) {
    const gap = f.sub(R[j][j], R[i][i]);
    const coupling = yield* dot(f, y, R[i], i + 1);
    y.unshift(f.size(gap) > noise ? f.mul(coupling, f.inverse(gap)) : f.scale(coupling, -Math.ceil(noise)));
    yield;
  }
  return yield* matrixTimes(f, Z, y);
}

/** For an A with entries up to about 1, which is left as it is. Gives nothing if the sweeps do not converge. */
export function* unitaryQr<T>(f: Arithmetic<T>, A: T[][], withVectors: boolean): Steps<Eigenpairs<T> | undefined> {
  const H = A.map((row) => [...row]);
  const Z = withVectors ? identity(f, A.length) : [];
  const noise = Math.log2(A.length) - f.bits;
  const random = new Random();
  yield* reduceToHessenberg(f, H, Z);
  for (let bottom = H.length - 1; bottom > 0; bottom--) {
    for (let sweeps = 1, shift = f.zero; !(f.size(H[bottom][bottom - 1]) < noise); sweeps++) {
      if (sweeps > sweepLimit(f.bits)) return undefined;
      let top = bottom - 1;
      while (top > 0 && f.size(H[top][top - 1]) >= noise) top--;
      if (top > 0) H[top][top - 1] = f.zero;
      const [above, last] = [H[bottom - 1], H[bottom]];
      const phase = sweeps % CYCLE.length;
      if (phase === 0) {
        shift = f.addProduct(last[bottom], last[bottom - 1], f.fromDoubles(random.next(), random.next()));
      } else if (phase === CYCLE.clusterFrom) {
        const block = H.slice(top, bottom + 1).map((row) => row.slice(top, bottom + 1));
        shift = yield* clusterShift(f, block, last[bottom]);
      } else if (phase < CYCLE.clusterFrom || phase > CYCLE.clusterTo) {
        shift = wilkinsonShift(f, last[bottom], above[bottom - 1], f.mul(above[bottom], last[bottom - 1]));
      }
      yield* sweep(f, H, Z, top, bottom, shift);
    }
  }
  const values = H.map((row, j) => row[j]);
  if (!withVectors) return { values, noise };
  const vectors: T[][] = [];
  for (let j = 0; j < H.length; j++) vectors.push(yield* schurVector(f, H, Z, j, noise));
  return { values, vectors, noise };
}
