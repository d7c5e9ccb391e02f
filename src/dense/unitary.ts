// Whole solves by the unitary methods, from the caller's matrices to normalised eigenvectors in a heap. The results are
// in no order and have not been checked.
import { type Complex, conj } from '../matrix/complex.js';
import { invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { type Balance, loadBalanced } from './balance.js';
import { normalizeVectors } from './eigenvectors.js';
import { formValues, type Monitor, unscale } from './form.js';
import { type HeapMatrix, type Scope, scoped } from './heap-matrix.js';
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

function unscaleAll(values: Complex[], factorA: number, factorB: number = 1): Complex[] {
  return values.map((value) => {
    const { re, im } = unscale(value, factorA, factorB);
    if (Number.isFinite(value.re) && Math.max(Math.abs(re), Math.abs(im)) === Infinity) {
      throw invalidInput('An eigenvalue is finite but too large for a double. Divide A by a constant.');
    }
    return { re, im };
  });
}

/** By QR, or by QZ if there is a B. The vectors belong to `scope`. */
export function solveBySchur(scope: Scope, { A, B }: Pencil, options: SchurOptions): Steps<Eigensystem> {
  const { balance, monitor } = options;
  return scoped(scope, function* (inner) {
    const S = loadBalanced(inner, A, balance);
    const factorA = S.normalize();
    yield;
    const T = B && loadBalanced(inner, B, balance);
    const factorB = T?.normalize();
    const form = yield* T ? triangularForm(inner, S, T) : hessenbergForm(inner, S);
    if (options.diagnose) yield* checkRegular(form);
    yield* completeSchur(form, monitor);

    const scaledValues = formValues(form);
    const values = unscaleAll(scaledValues, factorA, factorB);
    // Of a real pair u ± iv with a negligible imaginary part, u and v are both eigenvectors.
    if (options.isDefinite) for (const value of values) value.im = 0;
    const [right, left] = [scope.zeros(A.rows), scope.zeros(A.rows)];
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
  { A, B }: Pencil,
  { values, right, left }: Eigensystem,
  isSpoilt: (side: 'right' | 'left', j: number) => boolean,
): Steps {
  return scoped(right, function* (scope) {
    const [S, T] = [scope.loadDense(A), B && scope.loadDense(B)];
    const [factorA, factorB] = [S.normalize(), T?.normalize() ?? 1];
    let form = yield* T ? triangularForm(scope, S, T) : hessenbergForm(scope, S);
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

/** For Hermitian A and B. The vectors belong to `scope`. Returns nothing if B is not positive definite. */
export function solveHermitian(scope: Scope, { A, B }: Pencil, monitor?: Monitor): Steps<Eigensystem | undefined> {
  const X = scope.zeros(A.rows);
  return scoped(scope, function* (inner) {
    const [H, M] = [inner.loadDense(A), B && inner.loadDense(B)];
    yield;
    const [factorA, factorB] = [H.normalize(), M?.normalize()];
    const found = yield* M ? diagonalizeDefinite(H, M, X, monitor) : diagonalizeHermitian(H, X, monitor);
    if (!found) return undefined;
    const scaledValues = Array.from(found, (re) => ({ re, im: 0 }));
    const values = unscaleAll(scaledValues, factorA, factorB);
    yield* normalizeVectors(X, values);
    return { values, right: X, left: X };
  });
}
