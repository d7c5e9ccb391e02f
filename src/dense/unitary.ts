// Whole solves by the unitary methods, from the caller's matrices to normalised eigenvectors in a heap. The results are
// in no order and have not been checked.
import { type Complex, conj } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { type Balance, loadBalanced } from './balance.js';
import { normalizeVectors } from './eigenvectors.js';
import { formValues, type Monitor, unscale } from './form.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';
import { diagonalizeDefinite, diagonalizeHermitian } from './hermitian.js';
import type { Pencil } from './residual.js';
import { completeSchur, hessenbergForm, triangularForm } from './schur.js';
import { adjointForm, inverseIterate, leftVectors, rightVectors } from './schur-vectors.js';
import { checkRegular } from './singular-pencil.js';

/** The vectors are laid out as eigenvectors.ts says. */
export interface Eigensystem {
  values: Complex[];
  right: HeapMatrix;
  left: HeapMatrix;
}

export interface SchurOptions {
  balance: Balance;
  /** Whether to throw if the pencil is singular. */
  diagnose: boolean;
  /** The eigenvalues are known to be real, so their imaginary parts are rounding errors. */
  isDefinite?: boolean;
  monitor?: Monitor;
}

/** S = factorA · A and T = factorB · B, with largest entries near 1. */
function* loadScaled(
  { A, B }: Pencil,
  load: (M: DenseMatrix) => Steps<HeapMatrix>,
): Steps<{ S: HeapMatrix; T?: HeapMatrix; factorA: number; factorB: number }> {
  const [S, T] = [yield* load(A), B && (yield* load(B))];
  return { S, T, factorA: yield* S.normalizeInSteps(), factorB: T ? yield* T.normalizeInSteps() : 1 };
}

function unscaleAll(values: Complex[], factorA: number, factorB: number): Complex[] {
  return values.map((value) => {
    const { re, im } = unscale(value, factorA, factorB);
    if (Number.isFinite(value.re) && Math.max(Math.abs(re), Math.abs(im)) === Infinity) {
      throw invalidInput('An eigenvalue is finite but too large for a double. Divide A by a constant.');
    }
    return { re, im };
  });
}

/** By QR, or by QZ if there is a B. The vectors belong to `arena`. */
export function solveBySchur(arena: Arena, pencil: Pencil, options: SchurOptions): Steps<Eigensystem> {
  const { balance, monitor } = options;
  return inArena(arena, function* (inner) {
    const { S, T, factorA, factorB } = yield* loadScaled(pencil, (M) => loadBalanced(inner, M, balance));
    const form = yield* T ? triangularForm(inner, S, T) : hessenbergForm(inner, S);
    if (options.diagnose) yield* checkRegular(form);
    yield* completeSchur(form, monitor);

    const scaledValues = formValues(form);
    const values = unscaleAll(scaledValues, factorA, factorB);
    // Of a real pair u ± iv with a negligible imaginary part, u and v are both eigenvectors.
    if (options.isDefinite) for (const value of values) value.im = 0;
    const [right, left] = [arena.zeros(S.rows), arena.zeros(S.rows)];
    yield* rightVectors(form, scaledValues, right);
    yield* normalizeVectors(right, values, balance.right);
    yield* leftVectors(form, scaledValues, left);
    yield* normalizeVectors(left, values, balance.left);
    return { values, right, left };
  });
}

/**
 * Mends the vectors that balancing has spoilt, and keeps its eigenvalues, which are often far better than without it.
 * On the unbalanced problem, one step of inverse iteration from the left vector gives a right vector whose residual is
 * as small as the eigenvalue allows; and the other way round.
 */
export function repairVectors(
  pencil: Pencil,
  { values, right, left }: Eigensystem,
  isSpoilt: (side: 'right' | 'left', j: number) => boolean,
): Steps {
  return inArena(right, function* (arena) {
    const { S, T, factorA, factorB } = yield* loadScaled(pencil, (M) => arena.loadDense(M));
    let form = yield* T ? triangularForm(arena, S, T) : hessenbergForm(arena, S);
    yield* completeSchur(form);
    for (const [side, X, start] of [
      ['right', right, left],
      ['left', left, right],
    ] as const) {
      if (side === 'left') form = yield* adjointForm(form);
      for (const [j, value] of values.entries()) {
        if (!isSpoilt(side, j) || (X.field === 'real' && value.im < 0)) continue;
        yield* inverseIterate(form, unscale(side === 'left' ? conj(value) : value, factorB, factorA), start, j, X);
      }
      yield* normalizeVectors(X, values);
    }
  });
}

/** For Hermitian A and B. The vectors belong to `arena`. Returns nothing if B is not positive definite. */
export function solveHermitian(arena: Arena, pencil: Pencil, monitor?: Monitor): Steps<Eigensystem | undefined> {
  const X = arena.zeros(pencil.A.rows);
  return inArena(arena, function* (inner) {
    const { S, T, factorA, factorB } = yield* loadScaled(pencil, (M) => inner.loadDense(M));
    const found = yield* T ? diagonalizeDefinite(S, T, X, monitor) : diagonalizeHermitian(S, X, monitor);
    if (!found) return undefined;
    const scaledValues = Array.from(found, (re) => ({ re, im: 0 }));
    const values = unscaleAll(scaledValues, factorA, factorB);
    yield* normalizeVectors(X, values);
    return { values, right: X, left: X };
  });
}
