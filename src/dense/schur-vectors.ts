// Eigenvectors from a Schur form. They stay in the form's field: in a real matrix of vectors, the two columns of a
// conjugate pair are the real and the imaginary part of the vector whose eigenvalue has the positive imaginary part.
import type { Complex } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import { type Form, select } from './form.js';
import { gemm } from './gemm.js';
import { type HeapMatrix, scoped } from './heap-matrix.js';

/** The vectors that are solved for, and multiplied by Q, in one step. */
const PANEL = 64;

/** Overwrites X with the right eigenvectors, in diagonal order and not normalised. */
export function rightVectors(form: Form, X: HeapMatrix): Steps {
  return scoped(X, function* (scope) {
    const { S, T, Q, normS, normT } = form;
    const { rows: n, bytes, field, heap } = S;
    const values = scope.allocate(16 * n);
    select(form).diagonalValues(values);
    const work = scope.allocate(16 * n * heap.threads);
    const Y = scope.zeros(n, Math.min(n, PANEL + 1));
    for (let from = 0, to = 0; from < n; from = to) {
      to = Math.min(n, from + Math.max(2, Math.min(PANEL, Math.floor(2 ** 25 / (from + 1) ** 2))));
      if (to < n && S.packed.get(to, to - 1).re !== 0) to++;
      Y.data.fill(0);
      const pencil = [bytes, n, S.at, T?.at ?? 0, normS, normT];
      scope.spread(8 * to * to * (to - from), 'triangularVectors', ...pencil, values, from, to, Y.at, work);
      yield* gemm(heap, { field, m: n, n: to - from, k: to, A: Q.at, B: Y.at, ldb: n, C: X.cell(0, from) });
    }
  });
}

function reverseColumns(M: HeapMatrix): void {
  for (let j = 0; 2 * j < M.cols - 1; j++) M.exchangeColumns(j, M.cols - 1 - j);
}

/**
 * Overwrites Y with the left eigenvectors, and destroys the form. They are the right ones of (Aᴴ, Bᴴ), whose Schur form
 * is (J Sᴴ J, J Tᴴ J) with the basis Z J, where J reverses the order.
 */
export function* leftVectors(form: Form, Y: HeapMatrix): Steps {
  const kernels = select(form);
  for (const M of form.T ? [form.S, form.T] : [form.S]) {
    kernels.adjointInPlace(M.bytes, M.rows, M.at, true);
    yield;
  }
  reverseColumns(form.Z);
  yield* rightVectors({ ...form, Q: form.Z }, Y);
  // A pair u + iv of Aᴴ for λ becomes v + iu = i (u − iv), which is its vector for λ̄, as a left vector must be.
  reverseColumns(Y);
}

/** Complex vectors of 2-norm 1, from those of `rightVectors` or `leftVectors`, whose entries must be at most about 1. */
export function unitVectors(X: PackedMatrix, values: readonly Complex[]): PackedMatrix {
  const { rows: n, data } = X;
  const unit = X.field === 'complex' ? X.clone() : X.toComplex();
  for (let j = 0; j < X.cols; j++) {
    const column = unit.data.subarray(2 * n * j, 2 * n * (j + 1));
    if (X.field === 'real' && values[j].im !== 0) {
      const sign = Math.sign(values[j].im);
      const first = n * (sign > 0 ? j : j - 1);
      for (let i = 0; i < n; i++) {
        column[2 * i] = data[first + i];
        column[2 * i + 1] = sign * data[first + n + i];
      }
    }
    let sum = 0;
    for (let p = 0; p < 2 * n; p++) sum += column[p] * column[p];
    const factor = 1 / Math.sqrt(sum);
    for (let p = 0; p < 2 * n; p++) column[p] *= factor;
  }
  return unit;
}
