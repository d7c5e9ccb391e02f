// Whole solves by the unitary methods, from the caller's matrices to normalised eigenvectors in a heap. The results are
// in no order and have not been checked.
import { type Complex, complex, conj } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { type Balance, isScaled, loadBalanced } from './balance.js';
import { orthogonalizeClusters } from './definite-clusters.js';
import { normalizeVectors } from './eigenvectors.js';
import { formValues, type Monitor, unscale } from './form.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';
import { diagonalizeDefinite, diagonalizeHermitian } from './hermitian.js';
import { inPass } from './passes.js';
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
  /** Whether to throw a `SingularPencil` if the pencil is singular. */
  diagnose: boolean;
  /** The matrices are Hermitian, so the vectors of a multiple eigenvalue can be B-orthogonal. */
  isHermitian?: boolean;
  /** The eigenvalues are known to be real, so their imaginary parts are rounding errors. */
  isDefinite?: boolean;
  monitor?: Monitor;
}

/** Imaginary parts up to this, with entries near 1, can be dropped within the backward error of a sound pair. */
const NEGLIGIBLE_PART = 2e-14;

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
    // Of a real pair u ± iv with a negligible imaginary part, u and v are both eigenvectors.
    const isReal = ({ re, im }: Complex): boolean =>
      !!options.isDefinite || (!!options.isHermitian && Math.abs(im) <= NEGLIGIBLE_PART * (1 + Math.abs(re)));
    const found = scaledValues.map((value) => (isReal(value) ? complex(value.re) : value));
    const values = unscaleAll(found, factorA, factorB);
    const [right, left] = [arena.zeros(S.rows), arena.zeros(S.rows)];
    yield* rightVectors(form, scaledValues, right);
    yield* leftVectors(form, scaledValues, left);
    if (options.isHermitian && pencil.B) {
      // The form has served, and B takes its place.
      yield* loadBalanced(inner, pencil.B, { left: balance.right, right: balance.right }, S);
      yield* orthogonalizeClusters(S, found, right);
    }
    yield* normalizeVectors(right, values, balance.right);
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

/** Overwrites a Hermitian pencil (S, T) with (T, ±S + σT), with the sign of the trace of S. Gives the map back to λ. */
function* invertAt(S: HeapMatrix, T: HeapMatrix, shift: number): Steps<(inverse: number) => number> {
  const { packed, data } = S;
  let trace = 0;
  for (let i = 0; i < S.rows; i++) trace += packed.get(i, i).re;
  const [sign, t] = [trace < 0 ? -1 : 1, T.data];
  yield* inPass(data.length, 1, (from, to) => {
    for (let p = from; p < to; p++) [data[p], t[p]] = [t[p], sign * data[p] + shift * t[p]];
  });
  return (inverse) => (inverse === 0 ? Infinity : sign * (1 / inverse - shift));
}

/**
 * For Hermitian A and B, with a balance that keeps them so. The vectors belong to `arena`. Returns nothing if B is not
 * positive definite. With a `shift` σ it solves Bx = θ(±A + σB)x, for which ±A + σB must be definite: the errors of the
 * eigenvalues up to σ are then those of σ, however large the others are.
 */
export function solveHermitian(
  arena: Arena,
  pencil: Pencil,
  { balance, shift, monitor }: { balance: Balance; shift?: number; monitor?: Monitor },
): Steps<Eigensystem | undefined> {
  const X = arena.zeros(pencil.A.rows);
  const map = isScaled(balance) ? balance.right : undefined;
  return inArena(arena, function* (inner) {
    const load = (M: DenseMatrix): Steps<HeapMatrix> => (map ? loadBalanced(inner, M, balance) : inner.loadDense(M));
    const { S, T, factorA, factorB } = yield* loadScaled(pencil, load);
    const toValue = T && shift ? yield* invertAt(S, T, unscale(complex(shift), factorB, factorA).re) : Number;
    const found = yield* T ? diagonalizeDefinite(S, T, X, monitor) : diagonalizeHermitian(S, X, monitor);
    if (!found) return undefined;
    const scaledValues = Array.from(found, (value) => complex(toValue(value)));
    const values = unscaleAll(scaledValues, factorA, factorB);
    yield* normalizeVectors(X, values, map);
    return { values, right: X, left: X };
  });
}
