// The Orr–Sommerfeld equation for U = 1 − y², with L = d²/dy² − α² and v = v′ = 0 at y = ±1:
//
//   c Lv = U Lv − U″v − L²v / (iα Re).
//
// Galerkin's method makes it Ax = cBx, with
//
//   B = −∫ ψ Lφ,      A = −∫ ψ (U Lφ + 2φ) − i/(α Re) ∫ Lψ Lφ,
//
// so that xᴴBx is the wave's energy. The kth basis function has the Legendre polynomial P_{k+2} for its second
// derivative, and so meets all four conditions. Every function is a Legendre series, and every integral is exact.
import { type ComplexVector, DenseMatrix } from 'ritzkit';

/** The coefficients of P₀, P₁, …, with room for the products that are formed. */
type Series = Float64Array;

/** From −1, for a series with no P₀: ∫Pₙ = (Pₙ₊₁ − Pₙ₋₁)/(2n + 1). */
const integral = (f: Series): Series => f.map((_, n) => (f[n - 1] ?? 0) / (2 * n - 1) - (f[n + 1] ?? 0) / (2 * n + 3));

/** yPₙ = ((n + 1)Pₙ₊₁ + nPₙ₋₁)/(2n + 1) */
const timesY = (f: Series): Series =>
  f.map((_, n) => (n * (f[n - 1] ?? 0)) / (2 * n - 1) + ((n + 1) * (f[n + 1] ?? 0)) / (2 * n + 3));

/** ∫ fg */
function product(f: Series, g: Series): number {
  let sum = 0;
  for (let n = 0; n < f.length; n++) sum += (2 * f[n] * g[n]) / (2 * n + 1);
  return sum;
}

/** Each is scaled to about unit energy. */
function secondDerivatives(order: number): Series[] {
  return Array.from({ length: order }, (_, k) => new Float64Array(order + 6).fill((k + 2.5) ** 1.5, k + 2, k + 3));
}

export interface Pencil {
  A: DenseMatrix;
  B: DenseMatrix;
}

export function orrSommerfeld(reynolds: number, alpha: number, order: number): Pencil {
  const curvatures = secondDerivatives(order);
  const basis = curvatures.map((f) => integral(integral(f)));
  const laplacians = curvatures.map((f, k) => f.map((part, n) => part - alpha ** 2 * basis[k][n]));
  const advections = laplacians.map((f, k) => timesY(timesY(f)).map((part, n) => f[n] - part + 2 * basis[k][n]));
  const entries = (entry: (i: number, j: number) => number): Float64Array =>
    Float64Array.from({ length: order ** 2 }, (_, p) => entry(Math.floor(p / order), p % order));
  const slopes = curvatures.map(integral);
  return {
    A: DenseMatrix.fromArrays(order, order, {
      re: entries((i, j) => -product(basis[i], advections[j])),
      im: entries((i, j) => -product(laplacians[i], laplacians[j]) / (alpha * reynolds)),
    }),
    B: DenseMatrix.fromArrays(order, order, {
      re: entries((i, j) => product(slopes[i], slopes[j]) + alpha ** 2 * product(basis[i], basis[j])),
    }),
  };
}

/** The matrix that takes coefficients to the values of v at these points. */
export function basisAt(order: number, points: number[]): DenseMatrix {
  const basis = secondDerivatives(order).map((f) => integral(integral(f)));
  const rows = points.map((y) => {
    const P = [1, y];
    for (let n = 1; n < order + 5; n++) P.push(((2 * n + 1) * y * P[n] - n * P[n - 1]) / (n + 1));
    return basis.map((f) => f.reduce((sum, part, n) => sum + part * P[n], 0));
  });
  return DenseMatrix.from(rows);
}

/** The length of the last few coefficients, as a share of that of all. */
export function tailOf({ re, im }: ComplexVector): number {
  const lengthFrom = (first: number): number => Math.hypot(...re.subarray(first), ...im.subarray(first));
  return lengthFrom(re.length - 4) / lengthFrom(0);
}
