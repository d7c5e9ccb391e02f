// The Schur form that stands for zB − A at every point z: it has the same singular values, in the caller's norm.

import { gemm } from '../../backend/cpu/gemm.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { type Complex, reciprocalPowerOfTwo } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type Field, type PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { type EigenError, invalidInput } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';
import { cholesky, solveTriangular } from '../cholesky.js';
import { formValues } from '../form.js';
import { type Arena, type HeapMatrix, inArena } from '../heap-matrix.js';
import { inPass } from '../passes.js';
import { completeSchur, hessenbergForm, triangularForm } from '../schur.js';

/** With a weight W = RᴴR the matrix is R(zB − A)R⁻¹, or if `isDual` R⁻ᴴ(zB − A)R⁻¹. */
export interface WeightedPencil<M> {
  A: M;
  B?: M;
  weight?: M;
  isDual: boolean;
}

/** `scale` · (zB − A) is unitarily equivalent to (`pointScale` · z) T − S, whose entries are at most about 1. */
export interface ResolventForm {
  S: PackedMatrix;
  /** The identity, if it is absent. */
  T?: PackedMatrix;
  scale: number;
  pointScale: number;
  /** The Frobenius norms of S and T, over √n. */
  sizeS: number;
  sizeT: number;
  /**
   * The rows of S, two by two, so that no block of a conjugate pair is parted. Where a single row comes before such a block,
   * or last, −1 follows it.
   */
  rows: Int32Array;
  /** The eigenvalues of S, if it is normal and there is no T. */
  normalSpectrum?: Complex[];
}

/** The departure from normality that rounding leaves in the Schur form of a normal matrix, over √n ‖S‖_F. */
const NORMAL: number = 4 * Number.EPSILON;

export function indefiniteWeight(): EigenError {
  return invalidInput(
    'weight must be Hermitian and positive definite, as a mass matrix is, but it has an eigenvalue that is not positive. Remove the unknowns that it does not weigh.',
  );
}

function* loadWeighted(arena: Arena, M: HeapMatrix, R: HeapMatrix, isDual: boolean): Steps {
  const { heap, field, rows: n } = M;
  yield* M.toAdjoint(false);
  yield* solveTriangular(arena, R, true, M);
  yield* M.toAdjoint(false);
  if (isDual) return yield* solveTriangular(arena, R, true, M);
  yield* inArena(M, function* (inner) {
    const copy = yield* inner.clone(M);
    yield* gemm(heap, { field, m: n, n, k: n, A: R.at, B: copy.at, C: M.at });
  });
}

function* factorWeight(arena: Arena, weight: DenseMatrix): Steps<HeapMatrix> {
  const R = yield* arena.loadDense(weight);
  if (!(yield* cholesky(arena, R))) throw indefiniteWeight();
  const { data, rows: n, bytes } = R;
  for (let j = 0; j < n; j++) data.fill(0, ((j * (n + 1) + 1) * bytes) / 8, ((j + 1) * n * bytes) / 8);
  return R;
}

function pairRows(S: PackedMatrix): Int32Array {
  const n = S.rows;
  const opensPair = (i: number): boolean => S.field === 'real' && i + 1 < n && S.get(i + 1, i).re !== 0;
  const rows: number[] = [];
  for (let i = 0; i < n; i++) {
    const isSingle = i + 1 === n || (!opensPair(i) && opensPair(i + 1));
    rows.push(i, isSingle ? -1 : ++i);
  }
  return Int32Array.from(rows);
}

/** Henrici's measure: the norm of what a complex Schur form would have off its diagonal. */
function* departureFromNormality({ rows: n, field, data }: PackedMatrix): Steps<number> {
  const width = widthOf(field);
  let squares = 0;
  yield* inPass(n, n, (from, to) => {
    for (let j = from; j < to; j++) {
      const diagonal = width * j * (n + 1);
      const closesPair = field === 'real' && j > 0 && data[diagonal - n] !== 0;
      for (let p = width * j * n; p < diagonal - Number(closesPair); p++) squares += data[p] ** 2;
      if (closesPair)
        squares += (data[diagonal] - data[diagonal - n - 1]) ** 2 + (data[diagonal - 1] + data[diagonal - n]) ** 2;
    }
  });
  return Math.sqrt(squares);
}

/** `reach` is the largest |z| that will be asked for. The weight's entries are at most about 1. */
export function resolventForm(heap: Heap, pencil: WeightedPencil<DenseMatrix>, reach: number): Steps<ResolventForm> {
  const { A, B, weight, isDual } = pencil;
  const field: Field = A.isComplex || B?.isComplex || weight?.isComplex ? 'complex' : 'real';
  return inArena({ heap, field }, function* (arena) {
    const n = A.rows;
    const R = weight && (yield* factorWeight(arena, weight));
    function* prepare(M: HeapMatrix): Steps<number> {
      const factor = yield* M.normalizeInSteps();
      if (!R) return factor;
      yield* loadWeighted(arena, M, R, isDual);
      return factor * (yield* M.normalizeInSteps());
    }
    const S = yield* arena.loadDense(A);
    const T = B ? yield* arena.loadDense(B) : R && isDual ? arena.identity(n) : undefined;
    const [factorS, factorT] = [yield* prepare(S), T ? yield* prepare(T) : 1];
    const form = yield* T ? triangularForm(arena, S, T) : hessenbergForm(arena, S);
    yield* completeSchur(form);

    const [sizeS, sizeT] = [form.normS / Math.sqrt(n), T ? form.normT / Math.sqrt(n) : 1];
    const scale = reciprocalPowerOfTwo(Math.max(sizeS / factorS, (reach * sizeT) / factorT));
    const isNormal = !T && (yield* departureFromNormality(S.packed)) <= NORMAL * Math.sqrt(n) * form.normS;
    const divisor = sizeS > 0 ? factorS / scale : 1;
    return {
      ...{ S: S.read(divisor), T: T?.read(), rows: pairRows(S.packed) },
      ...{ scale, pointScale: scale / factorT, sizeS: sizeS / divisor, sizeT },
      normalSpectrum: isNormal ? formValues(form, divisor) : undefined,
    };
  });
}

/** The distances from the points, which alternate in their parts, to the nearest of the values. */
export function* distancesTo(values: readonly Complex[], points: Float64Array): Steps<Float64Array> {
  const distances = new Float64Array(points.length / 2);
  yield* inPass(distances.length, values.length, (from, to) => {
    for (let p = from; p < to; p++) {
      let least = Infinity;
      for (const { re, im } of values)
        least = Math.min(least, (points[2 * p] - re) ** 2 + (points[2 * p + 1] - im) ** 2);
      distances[p] = Math.sqrt(least);
    }
  });
  return distances;
}
