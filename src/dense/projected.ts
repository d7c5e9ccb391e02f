// The dense solvers as synchronous functions of small matrices, for the projected problems of the iterative methods.
// Arguments are left unchanged, and real input stays real.
import { withHeap } from '../backend/cpu/heap.js';
import type { Complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { finish } from '../run/pacer.js';
import { normalizeVectors, readVector } from './eigenvectors.js';
import { type Form, formOf, formValues, notConverged, SWAP_BYTES, select } from './form.js';
import { Arena } from './heap-matrix.js';
import { diagonalizeHermitian } from './hermitian.js';
import { factorQr } from './householder.js';
import { completeSchur, hessenbergForm, triangularForm } from './schur.js';
import { rightVectors } from './schur-vectors.js';

/**
 * A Q = Z S and B Q = Z T, with Q and Z unitary and T upper triangular. So is S, but for a 2 × 2 block for each
 * conjugate pair of a real problem. A standard problem has no T, and its Z is Q.
 */
export interface SchurForm {
  S: PackedMatrix;
  T?: PackedMatrix;
  Q: PackedMatrix;
  Z: PackedMatrix;
}

/** Jacobi's method converges quadratically, and takes about ten. */
const MAX_JACOBI_SWEEPS = 60;

/** Lends an arena that is complex if any of the matrices is. */
function withArena<T>(matrices: (PackedMatrix | undefined)[], work: (arena: Arena) => T): T {
  const field = matrices.some((M) => M?.field === 'complex') ? 'complex' : 'real';
  return withHeap((heap) => work(new Arena(heap, field)));
}

function readForm(form: Form, factorS: number, factorT?: number): SchurForm {
  const [S, Q] = [form.S.read(factorS), form.Q.read()];
  return form.T ? { S, T: form.T.read(factorT), Q, Z: form.Z.read() } : { S, Q, Z: Q };
}

/** Lends a scaled copy of a form, with the factors of its S and T. */
function withForm<T>(source: SchurForm, work: (form: Form, factors: [number, number], arena: Arena) => T): T {
  return withArena([source.S, source.T, source.Q], (arena) => {
    const [S, T] = [arena.load(source.S), source.T && arena.load(source.T)];
    const factors: [number, number] = [S.normalize(), T?.normalize() ?? 1];
    return work(formOf(S, T, arena.load(source.Q), T && arena.load(source.Z)), factors, arena);
  });
}

export function pickColumns(M: PackedMatrix, order: readonly number[]): PackedMatrix {
  const picked = new PackedMatrix(M.rows, order.length, M.field);
  for (const [j, source] of order.entries()) picked.place(0, j, M.columns(source));
  return picked;
}

export function schur(A: PackedMatrix): SchurForm {
  return withArena([A], (arena) => {
    const S = arena.load(A);
    const factor = S.normalize();
    const form = finish(hessenbergForm(arena, S));
    finish(completeSchur(form));
    return readForm(form, factor);
  });
}

/** A singular pencil has a form too, with some diagonal entries of both S and T near zero. */
export function generalizedSchur(A: PackedMatrix, B: PackedMatrix): SchurForm {
  return withArena([A, B], (arena) => {
    const [S, T] = [arena.load(A), arena.load(B)];
    const [factorS, factorT] = [S.normalize(), T.normalize()];
    const form = finish(triangularForm(arena, S, T));
    finish(completeSchur(form));
    return readForm(form, factorS, factorT);
  });
}

/**
 * The eigenvalues in diagonal order. A conjugate pair is exact and has its positive imaginary part first. An infinite
 * or undetermined value is { re: Infinity, im: 0 }.
 */
export function schurValues(source: SchurForm): Complex[] {
  return withForm(source, (form, factors) => formValues(form, ...factors));
}

/**
 * The form reordered by ascending key, stably; at least its first `count` positions. A 2 × 2 block moves whole, by the
 * smaller key of its pair, and a key that is NaN goes last. A real block does not pass one whose eigenvalues are too
 * close to its own for a stable swap.
 */
export function sortSchur(source: SchurForm, key: (value: Complex) => number, count: number = Infinity): SchurForm {
  return withForm(source, (form, factors, arena) => {
    const n = form.S.rows;
    const keys = formValues(form, ...factors).map((value) => {
      const rank = key(value);
      return Number.isNaN(rank) ? Infinity : rank;
    });
    const work = arena.allocate(SWAP_BYTES);
    const S = form.S.packed;
    const rowsAt = (k: number): number => (k + 1 < n && S.get(k + 1, k).re !== 0 ? 2 : 1);
    for (let k = 0; k < n; k++) if (rowsAt(k) === 2) keys[k] = keys[k + 1] = Math.min(keys[k], keys[k + 1]);

    const kernels = select(form);
    for (let next = 0; next < Math.min(count, n); ) {
      let best = next;
      for (let k = next + 1; k < n; k++) if (keys[k] < keys[best]) best = k;
      const rows = rowsAt(best);
      const reached = kernels.moveBlock(best, rows, next, work);
      keys.splice(reached, 0, ...keys.splice(best, rows));
      // The block that refused to be passed has nearly the same eigenvalues, and goes first in its stead.
      if (reached > next) keys.fill(keys[reached], reached - (reached > 1 ? rowsAt(reached - 2) : 1), reached);
      else next += rows;
    }
    return readForm(form, ...factors);
  });
}

/** Complex right eigenvectors of 2-norm 1, in diagonal order. Those of a semisimple eigenvalue are independent. */
export function schurVectors(source: SchurForm): PackedMatrix {
  return withForm(source, (form, _, arena) => {
    const X = arena.zeros(form.S.rows);
    const values = formValues(form);
    finish(rightVectors(form, values, X));
    finish(normalizeVectors(X, values));
    const vectors = new PackedMatrix(X.rows, X.cols, 'complex');
    for (const [j, value] of values.entries()) readVector(X, j, value, vectors.columns(j).data);
    return vectors;
  });
}

/** Ascending eigenvalues and orthonormal vectors. Only the lower triangle of A counts. */
export function hermitianEigen(A: PackedMatrix): { values: Float64Array; vectors: PackedMatrix } {
  return withArena([A], (arena) => {
    const [M, X] = [arena.load(A), arena.zeros(A.rows)];
    const { packed } = M;
    for (let j = 0; j < A.rows; j++) packed.set(j, j, { re: packed.get(j, j).re, im: 0 });
    const factor = M.normalize();
    const values = finish(diagonalizeHermitian(M, X));
    const order = [...values.keys()].sort((i, j) => values[i] - values[j]);
    return { values: Float64Array.from(order, (j) => values[j] / factor), vectors: pickColumns(X.packed, order) };
  });
}

/** Descending singular values, accurate to ε‖A‖, and right singular vectors. A has no more columns than rows. */
export function svd(A: PackedMatrix): { values: Float64Array; V: PackedMatrix } {
  return withArena([A], (arena) => {
    const n = A.cols;
    const [M, R, V] = [arena.load(A), arena.zeros(n), arena.identity(n)];
    const factor = M.normalize();
    finish(factorQr(M, undefined, [V]));
    R.copy(R.at, M, M.at, n, n);
    const norms = arena.allocate(8 * n);
    for (let sweeps = 0; arena.kernels.jacobiSweep(R.bytes, n, R.at, V.at, norms); sweeps++) {
      if (sweeps === MAX_JACOBI_SWEEPS) throw notConverged('Jacobi');
    }
    const squares = arena.heap.f64(norms, n);
    const order = [...squares.keys()].sort((i, j) => squares[j] - squares[i]);
    return { values: Float64Array.from(order, (j) => Math.sqrt(squares[j]) / factor), V: pickColumns(V.packed, order) };
  });
}

/** A = Q R, with orthonormal columns in Q and a square upper triangular R. A has no more columns than rows. */
export function qr(A: PackedMatrix): { Q: PackedMatrix; R: PackedMatrix } {
  return withArena([A], (arena) => {
    const [R, Q] = [arena.load(A), arena.zeros(A.rows, A.cols)];
    const factor = R.normalize();
    finish(factorQr(R, Q));
    return { Q: Q.read(), R: R.read(factor).part(0, 0, A.cols, A.cols) };
  });
}

/** The R of `qr` alone, in half the time. */
export function triangularFactor(A: PackedMatrix): PackedMatrix {
  return withArena([A], (arena) => {
    const R = arena.load(A);
    const factor = R.normalize();
    finish(factorQr(R));
    return R.read(factor).part(0, 0, A.cols, A.cols);
  });
}

/** A⁻¹B by elimination with row pivoting; nothing if a pivot is zero or the solution overflows. */
export function solveLinear(A: PackedMatrix, B: PackedMatrix): PackedMatrix | undefined {
  return withArena([A, B], (arena) => {
    const [LU, X] = [arena.load(A), arena.load(B)];
    const ratio = X.normalize() / LU.normalize();
    const smallestPivot = arena.kernels.solveInPlace(X.bytes, X.rows, LU.at, X.cols, X.at, 0);
    const solution = X.read(ratio);
    return smallestPivot > 0 && solution.data.every(Number.isFinite) ? solution : undefined;
  });
}
