// Eigenpairs from a Schur form that an iteration has computed only to its tolerance.
import { abs, type Complex, complex, div, mul, ONE, sub, ZERO } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { product } from './gemm.js';
import { frobenius, minus, projectOut, scaled } from './packed-algebra.js';
import { generalizedSchur, type SchurForm, schur, schurValues } from './projected.js';

export interface Eigenpairs {
  values: Complex[];
  /** Unit columns. Real if the form and all the values are. */
  vectors: PackedMatrix;
}

/** The size, 1 or 2, of the diagonal block that starts at position i. */
export function blockSize({ S }: Pick<SchurForm, 'S'>, i: number): number {
  return S.field === 'real' && i + 1 < S.rows && S.get(i + 1, i).re !== 0 ? 2 : 1;
}

/** `count`, or one more where that would cut a 2 × 2 block. */
export function wholeBlocks(form: SchurForm, count: number): number {
  return count > 0 ? count - 1 + blockSize(form, count - 1) : 0;
}

/** Solves (S − λT)y = 0 upwards from y[j] = 1, for triangular S and T. */
function backSubstitute(M: PackedMatrix, j: number, noise: number): PackedMatrix {
  const y = new PackedMatrix(M.rows, 1, M.field);
  const tiny = Number.EPSILON ** 2 * frobenius(M) || Number.MIN_VALUE;
  y.set(j, 0, ONE);
  let largest = 1;
  for (let i = j - 1; i >= 0; i--) {
    let sum = ZERO;
    for (let l = i + 1; l <= j; l++) sum = sub(sum, mul(M.get(i, l), y.get(l)));
    const pivot = M.get(i, i);
    // Copies of a multiple eigenvalue are coupled by the iteration's error. Taken at face value, that coupling would
    // make their vectors nearly parallel; dropping it keeps them independent, and the residual within `noise`.
    if (abs(sum) <= noise * largest && abs(pivot) * largest <= 10 * abs(sum)) continue;
    const entry = div(sum, abs(pivot) > tiny ? pivot : complex(tiny));
    y.set(i, 0, entry);
    largest = Math.max(largest, abs(entry));
    if (largest > 1e100) {
      y.data.set(scaled(1 / largest, y).data);
      largest = 1;
    }
  }
  return scaled(1 / frobenius(y), y);
}

/** What y has outside the vectors of its value's other copies, if that is as good a null vector of M. In a Jordan chain it is not. */
function apartFrom(copies: PackedMatrix[], y: PackedMatrix, M: PackedMatrix, noise: number): PackedMatrix {
  if (copies.length === 0) return y;
  const rest = copies.reduce((x, copy) => projectOut(copy, x), y);
  const apart = scaled(1 / frobenius(rest), rest);
  return frobenius(product(M, apart)) <= Math.max(noise, frobenius(product(M, y))) ? apart : y;
}

/** The finite eigenpairs of the small pencil (A, B). `noise(λ)` is the residual that is not worth removing. */
export function eigenpairsWithin(
  A: PackedMatrix,
  B: PackedMatrix | undefined,
  noise: (value: Complex) => number,
): Eigenpairs {
  let form = B ? generalizedSchur(A, B) : schur(A);
  if (A.field === 'real' && schurValues(form).some((value) => value.im !== 0)) {
    form = B ? generalizedSchur(A.toComplex(), B.toComplex()) : schur(A.toComplex());
  }
  const T = form.T ?? PackedMatrix.identity(A.rows, form.S.field);
  const finite = [...schurValues(form).entries()].filter(([, value]) => Number.isFinite(value.re));
  const Y = new PackedMatrix(A.rows, finite.length, form.S.field);
  for (const [column, [j, value]] of finite.entries()) {
    const [M, slack] = [minus(form.S, value, T), noise(value)];
    const copies = finite.slice(0, column).flatMap(([i], c) => (abs(M.get(i, i)) <= slack ? [Y.columns(c)] : []));
    Y.place(0, column, apartFrom(copies, backSubstitute(M, j, slack), M, slack));
  }
  return { values: finite.map(([, value]) => value), vectors: product(form.Q, Y) };
}
