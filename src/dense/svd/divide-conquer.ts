// The singular triplets of a real upper bidiagonal matrix by divide and conquer (Gu and Eisenstat 1995). Without its middle
// row the matrix falls into two halves, of which the upper has a column more than rows. In their singular vectors it is
// diag(d) + e zᵀ, where z is that row, and d is 0 at its axis e. So the σ² are the eigenvalues of diag(d²) + z zᵀ.
// Rounding d² changes d only in its last bit, and the differences of the rounded squares are exact where they cancel. The
// secular solver of the symmetric problem therefore serves as it is, and the small σ lose nothing by the squares.

import { svdModule } from '../../backend/cpu/generated/svd.js';
import type { Pointer } from '../../backend/cpu/heap.js';
import { reciprocalPowerOfTwo } from '../../matrix/complex.js';
import type { Steps } from '../../run/pacer.js';
import { notConverged } from '../form.js';
import { type Arena, type HeapMatrix, inArena } from '../heap-matrix.js';
import { inPass } from '../passes.js';
import { BOTH, type Deflated, joinVectors, LOWER, type Pole, solveSecular, UPPER } from '../secular.js';

/** Up to this order the QR iteration is faster. */
const LEAF_ORDER = 32;

/** The diagonal d and the superdiagonal e of a scaled matrix, its vectors, and work space of their size. */
export interface Bidiagonal {
  d: Pointer;
  e: Pointer;
  U: HeapMatrix;
  V: HeapMatrix;
  spare: HeapMatrix;
}

/** Rows first…end − 1, which are cut at row `middle`, and as many columns and `extra` more. */
type Range = Record<'first' | 'middle' | 'end' | 'extra', number>;

/** Gives `to` the weight of both poles, by a rotation of their vectors. */
type Absorb = (to: Pole, from: Pole) => void;

/** Separates the poles that are singular values already: those with a negligible weight, and one of two that are close. */
function deflate(axis: Pole, poles: Pole[], tolerance: number, absorb: Absorb): Deflated {
  poles.sort((a, b) => a.value - b.value);
  const [active, settled]: Pole[][] = [[axis], []];
  for (const pole of poles) {
    const previous = active[active.length - 1];
    if (Math.abs(pole.weight) <= tolerance) settled.push(pole);
    else if (pole.value - previous.value > tolerance) active.push(pole);
    else {
      absorb(previous, pole);
      settled.push(pole);
    }
  }
  if (Math.abs(axis.weight) < tolerance) axis.weight = tolerance;
  return { active, settled };
}

function* merge(arena: Arena, matrix: Bidiagonal, { first, middle, end, extra }: Range): Steps {
  const { heap, kernels } = arena;
  const { U, V, spare } = matrix;
  const n = U.rows;
  const [d, right] = [heap.f64(matrix.d, n), V.data];
  const [alpha, beta] = [d[middle], heap.f64(matrix.e, n)[middle]];
  U.data[middle * (n + 1)] = 1;
  const largest = d.subarray(first, end).reduce((most, value) => Math.max(most, value), beta);
  if (largest === 0) return;
  const factor = reciprocalPowerOfTwo(largest);
  const poleAt = (column: number): Pole => ({
    column,
    value: column === middle || column === end ? 0 : factor * d[column],
    weight: factor * (column <= middle ? alpha * right[middle + column * n] : beta * right[middle + 1 + column * n]),
    support: column <= middle ? UPPER : LOWER,
  });
  const axis = poleAt(middle);
  const absorb: Absorb = (to, from) => {
    const length = Math.hypot(to.weight, from.weight);
    if (length === 0) return;
    const turn = [to.weight / length, from.weight / length] as const;
    kernels.rotateReal(end + extra - first, V.cell(first, to.column), V.cell(first, from.column), ...turn);
    // The row of the axis is z itself, and a pole that is close to it is as good as zero.
    if (to === axis) from.value = 0;
    else kernels.rotateReal(end - first, U.cell(first, to.column), U.cell(first, from.column), ...turn);
    to.weight = length;
    if (to.support !== from.support) to.support = BOTH;
  };
  // What is left of the null vectors of the halves is that of the whole.
  if (extra) absorb(axis, poleAt(end));
  const poles: Pole[] = [];
  for (let column = first; column < end; column++) if (column !== middle) poles.push(poleAt(column));
  const deflated = deflate(axis, poles, 2 * Number.EPSILON * factor * largest, absorb);
  const active = deflated.active.sort((a, b) => a.support - b.support);
  const k = active.length;
  for (const [j, { value }] of deflated.settled.entries()) d[first + k + j] = value / factor;

  const [values, weights] = [active.map(({ value }) => value), active.map(({ weight }) => weight)];
  const squares = values.map((value) => value * value);
  const { gaps, exact } = yield* solveSecular(arena, squares, weights, matrix.d + 8 * first);
  const roots = heap.f64(matrix.d + 8 * first, k);
  for (let j = 0; j < k; j++) roots[j] = Math.sqrt(roots[j]) / factor;
  const [left, diagonal] = [arena.zeros(gaps.rows, k), arena.loadReal(values, gaps.rows)];
  const { singularVectors } = heap.kernels(svdModule);
  yield* inPass(k, k, (from, to) =>
    singularVectors(k, diagonal, exact, active.indexOf(axis), left.at, gaps.at, from, to),
  );
  yield* joinVectors(U, spare, { first, middle: middle + 1, end }, deflated, left);
  yield* joinVectors(V, spare, { first, middle: middle + 1, end: end + extra }, deflated, gaps);
}

/** Overwrites d ≥ 0 with the singular values, in no order, and the zero U and V with the vectors. */
export function* divideBidiagonal(matrix: Bidiagonal): Steps {
  const { d, e, U, V } = matrix;
  const { heap, rows: n } = U;
  function* solve(first: number, end: number, extra: number): Steps {
    const order = end - first;
    if (order <= LEAF_ORDER) {
      const operands = [d + 8 * first, e + 8 * first, U.cell(first, first), V.cell(first, first)] as const;
      if (!heap.kernels(svdModule).bidiagonalQr(order, extra, ...operands, n, 0, order))
        throw notConverged('bidiagonal QR');
      return;
    }
    const middle = (first + end) >> 1;
    yield* solve(first, middle, 1);
    yield* solve(middle + 1, end, extra);
    yield* inArena(U, (arena) => merge(arena, matrix, { first, middle, end, extra }));
  }
  // Blocks that are not coupled are solved apart, so that a small one keeps its digits beside a large one.
  for (let first = 0, end = 1; end <= n; end++) {
    if (end < n && heap.f64(e, n)[end - 1] !== 0) continue;
    yield* solve(first, end, 0);
    first = end;
  }
}
