// What the block diagonal D of P R M C Q = L D U says of M: its inertia, by Sylvester's law, and its determinant.
import type { Heap } from '../backend/cpu/heap.js';
import { abs, type Complex, complex, conj, mul, ONE, scale, sub } from '../matrix/complex.js';
import type { Determinant, Inertia } from './factorization.js';
import { type Format, type Layout, PANEL_WORDS, STRIP } from './layout.js';
import type { Scaling } from './scaling.js';

/**
 * A pivot under this times the order is rounding error. The last pivot of a singular matrix is vᴴEv, for the backward
 * error E and a null vector v that ends in 1, so it grows with the order. On grids of up to 90,000 points with free
 * ends it was at most 16ε, or 0.06ε times the order.
 */
const DOUBTFUL: number = 16 * Number.EPSILON;

/** Visits each block of D⁻¹: [a], or [a b; b c], in which a Hermitian matrix conjugates the upper b. */
function eachInverseBlock(
  heap: Heap,
  { entry }: Format,
  { panels, tasks }: Layout,
  visit: (a: Complex, b?: Complex, c?: Complex) => void,
): void {
  const words = heap.i32(panels.lower, PANEL_WORDS * (tasks.at(-1)?.end ?? 0));
  for (let p = 0; p < words.length; p += PANEL_WORDS) {
    const [pivots, size, paired] = [words[p], words[p + 1], words[p + 4]];
    const before = (j: number): number => (j * (2 * size - j + 1)) / 2;
    const values = heap.f64(words[p + 3] >>> 0, (entry / 8) * (before(pivots) + 2 * paired * pivots));
    const at = (k: number): Complex => (entry === 8 ? complex(values[k]) : complex(values[2 * k], values[2 * k + 1]));
    for (let j = 0; j < pivots; j++) {
      const i = j % STRIP;
      const k = paired ? before(pivots) + 2 * j : before(j - i) + (i * (i + 3)) / 2;
      if (!paired || abs(at(k + 1)) === 0) visit(at(k));
      else {
        visit(at(k), at(k + 1), at(k + 2));
        j++;
      }
    }
  }
}

export function inertiaOf(heap: Heap, format: Format, layout: Layout, perturbedPivots: number): Inertia {
  const size = layout.lower.order.length;
  let [negative, positive, smallPositive] = [0, 0, 0];
  const count = (inverse: number): void => {
    const isSure = Math.abs(inverse) * DOUBTFUL * size < 1;
    if (inverse < 0) negative += Number(isSure);
    else if (isSure) positive++;
    else smallPositive++;
  };
  eachInverseBlock(heap, format, layout, (a, b, c) => {
    if (!b || !c) return count(a.re);
    const mean = (a.re + c.re) / 2;
    const larger = mean + (mean < 0 ? -1 : 1) * Math.hypot((a.re - c.re) / 2, b.re, b.im);
    count(larger);
    count((a.re * c.re - abs(b) ** 2) / larger);
  });
  // A pivot is only ever raised, to a positive value, so each replacement has made at most one eigenvalue positive.
  positive -= Math.max(0, perturbedPivots - smallPositive);
  return { negative, zero: size - negative - positive, positive };
}

/** The sign of the permutation that takes one order to the other. */
function signBetween(rows: Int32Array, columns: Int32Array): number {
  const image = new Int32Array(rows.length);
  for (let j = 0; j < rows.length; j++) image[rows[j]] = columns[j];
  let sign = 1;
  for (let i = 0; i < image.length; i++) {
    for (let j = image[i]; j !== i; j = image[i], sign = -sign) [image[i], image[j]] = [image[j], j];
  }
  return sign;
}

export function determinantOf(heap: Heap, format: Format, layout: Layout, { row, column }: Scaling): Determinant {
  let phase = scale(ONE, signBetween(layout.lower.order, layout.upper.order));
  let exponent = 0;
  for (let i = 0; i < row.length; i++) exponent += Math.log2(row[i]) + Math.log2(column[i]);
  let logarithm = 0;
  eachInverseBlock(heap, format, layout, (a, b, c) => {
    const inverse = b && c ? sub(mul(a, c), mul(b, format.hermitian ? conj(b) : b)) : a;
    const product = mul(phase, conj(inverse));
    const size = abs(product);
    phase = complex(product.re / size, product.im / size + 0);
    logarithm -= Math.log(size);
  });
  return { phase, logarithm: logarithm - exponent * Math.LN2 };
}
