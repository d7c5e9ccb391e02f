// The Schur form of a matrix or a pencil: a finite reduction, then the QR or QZ iteration.

import { gemm } from '../backend/cpu/gemm.js';
import type { Steps } from '../run/pacer.js';
import { type Form, formOf, type Monitor, RECORD_BYTES, select } from './form.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';
import { applyReflectors, factorQr, reduceBySimilarity, truncateRank } from './householder.js';
import { iterateToSchur } from './multishift.js';

/** A column of B whose remainder is below this share of the Frobenius norm depends on those before it. */
const RANK_TOLERANCE: number = 4 * Number.EPSILON;

/** The Hessenberg form of a scaled A, which becomes its S. */
export function* hessenbergForm(arena: Arena, A: HeapMatrix): Steps<Form> {
  const Q = arena.identity(A.rows);
  yield* inArena(A, function* (inner) {
    yield* applyReflectors(inner, yield* reduceBySimilarity(inner, A, false), 1, Q, true);
  });
  return formOf(A, undefined, Q);
}

/**
 * The form of a scaled pencil, which becomes its S and T, with T triangular. Pivoting reveals the rank of B,
 * so that the infinite eigenvalues start from exact zeros rather than from rounding errors.
 */
export function* triangularForm(arena: Arena, A: HeapMatrix, B: HeapMatrix): Steps<Form> {
  const { rows: n, field, heap } = A;
  const [Q, Z] = [arena.identity(n), arena.zeros(n)];
  yield* factorQr(B, Z, [A, Q]);
  truncateRank(B, RANK_TOLERANCE * B.norm);
  yield* inArena(A, function* (inner) {
    const copy = yield* inner.clone(A);
    yield* gemm(heap, { field, m: n, n, k: n, A: Z.at, opA: 'adjoint', B: copy.at, C: A.at });
  });
  return formOf(A, B, Q, Z);
}

/** Takes a form from `hessenbergForm` or `triangularForm` to Schur form. */
export function* completeSchur(form: Form, monitor?: Monitor): Steps {
  const n = form.S.rows;
  if (form.T) {
    yield* inArena(form.S, function* (arena) {
      const log = arena.allocate(n * RECORD_BYTES);
      for (let j = 0; j < n - 2; j++) {
        select(form).reduceColumn(j, log);
        yield;
      }
    });
  }
  yield* iterateToSchur(form, monitor);
}
