// Condition numbers ‖x‖‖z‖ / |zᵀP′(λ)x|, where z, the conjugate of the left vector, solves the transposed problem.
import type { Complex, ComplexVector, Triplets } from 'ritzkit';
import { addMultiple, type Columns, column, innerProduct, multiply, zeros } from '../math/columns.js';
import { abs, distance, div, mul, scale } from '../math/complex.js';

export interface Pairs {
  values: Complex[];
  vectors: Columns;
}

/** Eigenvalues this near, relatively, count as one. Near 0 the largest that was found sets the scale. */
const SAME = 1e-6;
/** There, they must also be at most this many times as far off as the nearest. */
const CLUSTER = 100;

/** zᵀw */
const dot = (z: ComplexVector, w: ComplexVector): Complex =>
  innerProduct({ re: z.re, im: z.im.map((part) => -part) }, w);

const norm = ({ re, im }: ComplexVector): number =>
  Math.sqrt(re.reduce((sum, _, p) => sum + re[p] ** 2 + im[p] ** 2, 0));

/** P′(λ)x, up to its sign. `rest` holds the coefficients of λ, λ², …, and is empty where B is the identity. */
function derivative(rest: Triplets[], value: Complex, x: ComplexVector): ComplexVector {
  if (rest.length === 0) return x;
  const sum = zeros(x.re.length);
  let power = { re: 1, im: 0 };
  for (const [i, coefficient] of rest.entries()) {
    addMultiple(sum, scale(i + 1, power), multiply(coefficient, x));
    power = mul(power, value);
  }
  return sum;
}

/**
 * NaN where `transposed` lacks the eigenvalue. The vectors of a multiple eigenvalue are paired by Gauss–Jordan
 * elimination, which overwrites those of `transposed`.
 */
export function conditionsOf(right: Pairs, transposed: Pairs, rest: Triplets[]): number[] {
  const reach = SAME * Math.max(...transposed.values.map(abs).filter(Number.isFinite));
  const taken = new Set<number>();
  const z = (i: number): ComplexVector => column(transposed.vectors, i);
  const partners = right.values.map((value, j) => {
    const gaps = transposed.values.map((other) => distance(other, value));
    const radius = Math.min(reach, Math.max(SAME * abs(value), CLUSTER * Math.min(...gaps.filter(Number.isFinite))));
    const near = [...gaps.keys()].filter((i) => gaps[i] <= radius);
    const w = derivative(rest, value, column(right.vectors, j));
    const products = near.map((i) => ({ i, product: dot(z(i), w) }));
    const [pivot] = products.filter(({ i }) => !taken.has(i)).sort((a, b) => abs(b.product) - abs(a.product));
    if (!pivot || abs(pivot.product) === 0) return pivot;
    taken.add(pivot.i);
    for (const { i, product } of products) {
      if (i !== pivot.i) addMultiple(z(i), scale(-1, div(product, pivot.product)), z(pivot.i));
    }
    return pivot;
  });
  return partners.map((partner) => (partner ? norm(z(partner.i)) / abs(partner.product) : Number.NaN));
}
