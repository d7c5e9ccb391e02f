// Eigenvectors from a Schur form, laid out as eigenvectors.ts says.

import { gemm } from '../backend/cpu/gemm.js';
import { type Complex, conj } from '../matrix/complex.js';
import type { Steps } from '../run/pacer.js';
import { type Form, select } from './form.js';
import { type HeapMatrix, inArena } from './heap-matrix.js';
import { inPass } from './passes.js';

/** The vectors that are multiplied by Q at once. */
const PANEL = 128;
/** The entries of the form that a thread reads in one step: about 10 ms. */
const STEP_ENTRIES: number = 2 ** 23;

/** Overwrites X with the right eigenvectors, not normalised, of the `values` that `formValues` gives. */
export function rightVectors(form: Form, values: readonly Complex[], X: HeapMatrix): Steps {
  return inArena(X, function* (arena) {
    const { S, T, Q, normS, normT } = form;
    const { rows: n, bytes, field, heap } = S;
    const lambdas = arena.loadComplex(values);
    const work = arena.allocate(16 * n * heap.threads);
    const pencil = [bytes, n, S.at, T?.at ?? 0, normS, normT];
    const Y = arena.zeros(n, Math.min(n, PANEL + 1));
    for (let from = 0, to = 0; from < n; from = to) {
      to = Math.min(n, from + PANEL);
      if (to < n && S.packed.get(to, to - 1).re !== 0) to++;
      Y.data.fill(0);
      const count = 2 * heap.threads * Math.ceil(STEP_ENTRIES / to ** 2);
      for (let first = from; first < to; first += count) {
        const end = Math.min(to, first + count);
        arena.spread(
          8 * to * to * (end - first),
          'triangularVectors',
          ...pencil,
          lambdas,
          first,
          end,
          Y.cell(0, first - from),
          work,
        );
        yield;
      }
      yield* gemm(heap, { field, m: n, n: to - from, k: to, A: Q.at, B: Y.at, ldb: n, C: X.cell(0, from) });
    }
  });
}

function reverseColumns(M: HeapMatrix): Steps {
  return inPass(M.cols >> 1, 2 * M.rows, (from, to) => {
    for (let j = from; j < to; j++) M.exchangeColumns(j, M.cols - 1 - j);
  });
}

/**
 * Turns the Schur form of (A, B) into that of (Aᴴ, Bᴴ): J Sᴴ J and J Tᴴ J, with Z J and Q J, where J reverses the
 * order.
 */
export function* adjointForm(form: Form): Steps<Form> {
  const { S, T, Q, Z } = form;
  for (const M of T ? [S, T] : [S]) yield* M.toAdjoint(true);
  for (const basis of T ? [Q, Z] : [Q]) yield* reverseColumns(basis);
  return { ...form, Q: Z, Z: Q };
}

/** Overwrites Y with the left eigenvectors, which are the right ones of (Aᴴ, Bᴴ), and destroys the form. */
export function* leftVectors(form: Form, values: readonly Complex[], Y: HeapMatrix): Steps {
  yield* rightVectors(yield* adjointForm(form), values.map(conj).reverse(), Y);
  // A pair u + iv of Aᴴ for λ becomes v + iu = i (u − iv), which is its vector for λ̄, as a left vector must be.
  yield* reverseColumns(Y);
}

/** One step of inverse iteration: vector j of X becomes a multiple of (A − λB)⁻¹ times vector j of `start`. */
export function inverseIterate(form: Form, value: Complex, start: HeapMatrix, j: number, X: HeapMatrix): Steps {
  return inArena(X, function* (arena) {
    const { rows: n, field, heap } = X;
    const isPair = field === 'real' && value.im !== 0;
    const b = arena.zeros(n, isPair ? 2 : 1);
    const shape = { field, m: n, n: b.cols, k: n };
    yield* gemm(heap, { ...shape, A: form.Z.at, opA: 'adjoint', B: start.cell(0, j), C: b.at });
    select(form).solveShifted(value.re, value.im, b.at, isPair, arena.allocate(16 * n));
    yield* gemm(heap, { ...shape, A: form.Q.at, B: b.at, C: X.cell(0, j) });
    yield;
  });
}
