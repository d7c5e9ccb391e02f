// How far each eigenvalue of a dense pencil may be off, in a way that units and penalty rows do not mislead.
//
// Let T = A − λB be balanced, and let t and c be the row and column sums of |A| + |λ||B|. To first order the error of λ
// is at most (|y|ᵀ|r| + ε|y|ᵀ|T||x|) / |yᴴBx|. By the inequalities of Cauchy and Schwarz that is at most
//
//   (η + ε) ‖t^½ y‖ ‖c^½ x‖ / |yᴴBx|,   with the backward error η = ‖t^-½ r‖ / ‖c^½ x‖,
//
// in which each row counts by its own size at this λ. It takes O(n) a pair, and it also sees a residual that lies where
// the computed y is zero, as it does when a solver has dropped small entries.
import type { Pointer } from '../backend/cpu/heap.js';
import { abs, type Complex, scale, sub } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Steps } from '../run/pacer.js';
import { type Balance, inOrder, isScaled } from './balance.js';
import { type Arena, inArena } from './heap-matrix.js';
import { inPass } from './passes.js';
import { lengthOf, mapResiduals, type Operand, operandOf, type Pencil, type Residual } from './residual.js';
import type { Eigensystem } from './unitary.js';

/** What the sizes of the balanced matrices say of their eigenvalues. */
export interface Scales {
  /** ‖A‖ / ‖B‖, or Infinity for a standard problem: far above it, an eigenvalue is as good as infinite. */
  large: number;
  /** The least ratio of a row of A to its row of B: far below it, an eigenvalue is as good as zero. */
  small: number;
  /** For A and for B, the largest ratio of two rows, or of two columns, that are not zero. */
  spreads: [number, number];
}

export interface Estimate {
  value: Complex;
  /** The normwise backward error, for the caller's matrices. */
  residual: number;
  /** η above. */
  balancedResidual: number;
  /** Infinity for an infinite value, and for one that may be infinite. */
  error: number;
  /** ‖x‖₂‖y‖₂ / |yᴴBx|. */
  condition: number;
  /** The same in the balanced problem and, for a pencil, in the chordal metric. */
  balancedCondition: number;
  scales: Scales;
}

/** The sums of the rows and columns of a balanced matrix, and its largest entry. */
export interface Sizes {
  rows: Float64Array;
  columns: Float64Array;
  largest: number;
}

/** A pencil's value whose error is this share of its size, and of the pencil's, may be anywhere up to infinity. */
const UNRESOLVED = 0.1;

/** Rows within this factor of each other are level: a better scaling would gain under two digits. */
export const LEVEL_SPREAD = 64;

export function spreadOf(sizes: Float64Array): number {
  const least = sizes.reduce((low, size) => (size > 0 && size < low ? size : low), Infinity);
  return sizes.reduce((high, size) => Math.max(high, size / least), 1);
}

/** `unit` turns a ratio of these sizes into an eigenvalue. */
export function scalesOf(A: Sizes, B: Sizes, isPencil: boolean, unit: number = 1): Scales {
  const spreads = [A, B].map(({ rows, columns }) => Math.max(spreadOf(rows), spreadOf(columns))) as [number, number];
  const small = A.rows.reduce((low, size, i) => (size > 0 ? Math.min(low, size / B.rows[i]) : low), Infinity);
  const large = isPencil || spreads[1] > 1 ? (A.largest || 1) / B.largest : Infinity;
  return { large: large * unit, small: small * unit, spreads };
}

function* sizesOf(arena: Arena, { matrix }: Operand, left: Float64Array, right: Float64Array): Steps<Sizes> {
  const n = left.length;
  if (!matrix) {
    const diagonal = left.map((value, i) => value * right[i]);
    return { rows: diagonal, columns: diagonal, largest: diagonal.reduce((most, x) => Math.max(most, x), 0) };
  }
  const [L, R, rows, columns] = [left, right, [], []].map((values) => arena.loadReal(values, n));
  let largest = 0;
  yield* inPass(n, n, (from, to) => {
    largest = Math.max(largest, arena.kernels.addSizes(matrix.bytes, n, matrix.at, L, R, rows, columns, from, to));
  });
  return { rows: arena.heap.f64(rows, n).slice(), columns: arena.heap.f64(columns, n).slice(), largest };
}

/** The estimates for a system of normalised vectors, which was found with this balance. */
export function estimate({ A, B }: Pencil, system: Eigensystem, balance: Balance): Steps<Estimate[]> {
  const { values, right: X, left: Y } = system;
  return inArena(X, function* (arena) {
    const { kernels } = arena;
    const { rows: n, bytes } = X;
    const terms = [yield* operandOf(arena, A, 'none', X), yield* operandOf(arena, B, 'none', X)];
    const [left, right] = [inOrder(balance.left), inOrder(balance.right)];
    const sizes = [yield* sizesOf(arena, terms[0], left, right), yield* sizesOf(arena, terms[1], left, right)];
    const unit = terms[1].factor / terms[0].factor;
    const scales = scalesOf(sizes[0], sizes[1], B !== undefined, unit);
    const isPlain = !isScaled(balance);
    const load = (array: Float64Array): Pointer => arena.loadReal(array, n);
    const [ofR, ofX, ofY] = [left, right.map((x) => 1 / x), left.map((x) => 1 / x)].map(load);
    const [rows, columns] = (['rows', 'columns'] as const).map((side) =>
      sizes.map((own) => load(own[side].map((size) => size / (own.largest || 1) / (2 * n)))),
    );

    // The shares of A and B in the sizes of the rows, for the pair at hand.
    let [alpha, beta] = [0, 0];
    const norm = (
      z: Pointer,
      isPair: boolean,
      factors: Pointer,
      power: number,
      sums: Pointer[],
      width: number = bytes,
    ): number => kernels.weightedNorm(width, n, isPair, z, factors, power, alpha, sums[0], beta, sums[1]);

    function* estimateOf({ j, isPair, r, residual, weights }: Residual): Steps<Estimate> {
      const [x, y, value] = [X.cell(0, j), Y.cell(0, j), values[j]];
      const [size, ofA, ofB] = [abs(value), abs(weights[0]), abs(weights[1])];
      const total = Math.max(ofA * sizes[0].largest, ofB * sizes[1].largest);
      alpha = (ofA * sizes[0].largest) / (total || 1);
      beta = (ofB * sizes[1].largest) / (total || 1);
      const weightedX = norm(x, isPair, ofX, 1, columns);
      const weightedY = X === Y ? weightedX : norm(y, isPair, ofY, 1, rows);
      const remainder = norm(r, false, ofR, -1, rows, 16) / (2 * n * (total || 1));
      const balancedResidual = remainder === 0 ? 0 : remainder / weightedX;
      if (value.re === Infinity) {
        return {
          value,
          residual,
          balancedResidual,
          error: Infinity,
          condition: Infinity,
          balancedCondition: 0,
          scales,
        };
      }
      const overlap = kernels.overlap(bytes, n, isPair, y, yield* terms[1].times(j, isPair));
      // The weights are 1 and −λ, times a common factor and those of the operands.
      const perWeight = ofB > 0 ? size / ofB : unit / (ofA || 1);
      const bound = (remainder + Number.EPSILON * weightedX) * 2 * n * total * weightedY;
      const isExact = balance.isolated?.[j] && isOnDiagonal(A, balance.right.order[j], value);
      const error = bound === 0 || isExact ? 0 : (bound / overlap) * perWeight;
      const lengths = lengthOf(arena, X, j, isPair) * lengthOf(arena, Y, j, isPair);
      const balancedLengths = isPlain ? lengths : norm(x, isPair, ofX, 0, columns) * norm(y, isPair, ofY, 0, rows);
      return {
        value,
        residual,
        balancedResidual,
        error: error <= UNRESOLVED * Math.hypot(scales.large, size) ? error : Infinity,
        condition: (lengths / overlap) * terms[1].factor,
        balancedCondition: ((balancedLengths / overlap) * sizes[1].largest) / Math.hypot(1, size / scales.large),
        scales,
      };
    }
    const found = yield* mapResiduals(arena, terms, values, negated, X, estimateOf);
    return found.map((own, j) => (own.value === values[j] ? own : { ...own, value: values[j] }));
  });
}

const isOnDiagonal = (A: DenseMatrix, i: number, value: Complex): boolean => abs(sub(value, A.get(i, i))) === 0;
const negated = (value: Complex): Complex => scale(value, -1);
