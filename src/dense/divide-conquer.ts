// The eigenpairs of a real symmetric tridiagonal matrix by divide and conquer (Cuppen 1981; Gu and Eisenstat 1995).
// Without its coupling ρ the matrix falls into two halves. In their eigenvectors it is D + z zᵀ, with z = √ρ times the
// two rows that meet at the cut, and kernels/dense/secular.ts solves that.

import type { Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { type Monitor, notConverged } from './form.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';
import { inPass } from './passes.js';
import { BOTH, type Deflated, joinVectors, LOWER, type Pole, solveSecular, UPPER } from './secular.js';

/** Up to this order the QR iteration is faster. */
const LEAF_ORDER = 32;

/** The diagonal d and the subdiagonal e ≥ 0 of a scaled matrix, its vectors Z, and work space of Z's size. */
export interface Tridiagonal {
  d: Pointer;
  e: Pointer;
  Z: HeapMatrix;
  spare: HeapMatrix;
}

/**
 * Separates the poles that are eigenvalues already: those with a negligible weight, and one of any two that are close.
 */
function deflate(poles: Pole[], coupling: number, rotate: (a: Pole, b: Pole, c: number, s: number) => void): Deflated {
  poles.sort((a, b) => a.value - b.value);
  // The last term keeps the squared reciprocal of a gap in range.
  const tolerance = 2 * Number.EPSILON * Math.max(-poles[0].value, poles[poles.length - 1].value, coupling, 1e-30);
  const [active, settled]: Pole[][] = [[], []];
  for (const pole of poles) {
    if (coupling * Math.abs(pole.weight) <= tolerance) {
      settled.push(pole);
      continue;
    }
    const previous = active.at(-1);
    active.push(pole);
    if (!previous) continue;
    const length = Math.sqrt(pole.weight ** 2 + previous.weight ** 2);
    const [c, s, gap] = [pole.weight / length, previous.weight / length, pole.value - previous.value];
    if (Math.abs(gap * c * s) > tolerance) continue;
    // This rotation gives `pole` the weight of both.
    rotate(pole, previous, c, s);
    pole.weight = length;
    pole.value -= gap * s * s;
    previous.value += gap * s * s;
    if (pole.support !== previous.support) pole.support = BOTH;
    settled.push(...active.splice(-2, 1));
  }
  return { active, settled };
}

/** Joins the solved halves first…middle − 1 and middle…end − 1. */
function* merge(
  arena: Arena,
  matrix: Tridiagonal,
  first: number,
  middle: number,
  end: number,
  coupling: number,
): Steps {
  const { heap, kernels } = arena;
  const { Z, spare } = matrix;
  const [n, order] = [Z.rows, end - first];
  const [halves, vectors] = [heap.f64(matrix.d, n), Z.data];
  const poles: Pole[] = [];
  for (let column = first; column < end; column++) {
    const weight = vectors[(column < middle ? middle - 1 : middle) + column * n];
    poles.push({ column, value: halves[column], weight, support: column < middle ? UPPER : LOWER });
  }
  const { active, settled } = deflate(poles, coupling, (a, b, c, s) =>
    kernels.rotateReal(order, Z.cell(first, a.column), Z.cell(first, b.column), c, s),
  );
  active.sort((a, b) => a.support - b.support);
  const k = active.length;
  for (const [j, { value }] of settled.entries()) halves[first + k + j] = value;
  const { gaps, exact } = yield* solveSecular(
    arena,
    active.map(({ value }) => value),
    active.map(({ weight }) => weight * Math.sqrt(coupling)),
    matrix.d + 8 * first,
  );
  yield* inPass(k, k, (from, to) => kernels.secularVectors(k, gaps.at, exact, from, to));
  yield* joinVectors(Z, spare, { first, middle, end }, { active, settled }, gaps);
}

/** Overwrites d with the eigenvalues, in no order, and a zero Z with the vectors. */
export function* divideAndConquer(arena: Arena, matrix: Tridiagonal, monitor?: Monitor): Steps {
  const { d, e, Z } = matrix;
  const n = Z.rows;
  function* solve(first: number, end: number): Steps {
    if (end - first <= LEAF_ORDER) {
      const isDone = arena.kernels.tridiagonalQr(end - first, d + 8 * first, e + 8 * first, Z.cell(first, first), n);
      if (!isDone) throw notConverged('tridiagonal QR');
      return;
    }
    const middle = (first + end) >> 1;
    const [diagonal, coupling] = [arena.heap.f64(d, n), arena.heap.f64(e, n)[middle - 1]];
    diagonal[middle - 1] -= coupling;
    diagonal[middle] -= coupling;
    yield* solve(first, middle);
    yield* solve(middle, end);
    monitor?.(0, coupling);
    yield* inArena(Z, (inner) => merge(inner, matrix, first, middle, end, coupling));
  }
  yield* solve(0, n);
  monitor?.(n, 0);
}
