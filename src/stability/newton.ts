// Newton's method on (A + pB − μM)x = 0, Re μ = 0, x₀ᴴ(x − x₀) = 0. One factorisation of the matrix serves for as long as
// the steps shrink fast. A real start stays real, and so finds a steady crossing.
import { innerProducts, norm } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import { frobenius, realParts, scaled } from '../dense/packed-algebra.js';
import { abs, add, type Complex, complex, div, scale } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Family } from './family.js';
import { ONLY_B, ONLY_M, pencilAt } from './weights.js';

/** (A + pB)x ≈ μMx in the family's units, with Im μ ≥ 0 and a complex x of norm 1. At a true crossing Re μ = 0. */
export interface Crossing {
  parameter: number;
  value: Complex;
  vector: PackedMatrix;
  /** Re dμ/dp, if Newton's method has found it. */
  slope?: number;
}

const MOST_STEPS = 40;
const MOST_FACTORIZATIONS = 8;
/** A step that shrinks by less than this asks for new factors. */
const SLOW = 0.25;
/** The iteration ends at this backward error, with a relative step of p and μ this small. */
const ROUNDING = 1e-14;
const CONVERGED = 1e-13;
/** Steps that no longer shrink are rounding errors if they are under this. A crossing less sharp than that is none. */
const NOISE = 1e-6;
/** Parameters and rates below this, in the family's units, are measured against it rather than against themselves. */
const LEAST_SCALE = 1e-7;
/** Past this parameter, in the family's units, A is lost in the rounding errors of pB. */
const MOST_PARAMETER = 1e11;
/** An eigenvector whose imaginary part is this small, in its best phase, belongs to a real eigenvalue. */
const NEARLY_REAL = 1e-7;

/** x in the phase that makes its real part largest, which is then orthogonal to its imaginary part. */
function inBestPhase(x: PackedMatrix): PackedMatrix {
  let [re, im] = [0, 0];
  for (let p = 0; p < x.data.length; p += 2) {
    re += x.data[p] ** 2 - x.data[p + 1] ** 2;
    im += 2 * x.data[p] * x.data[p + 1];
  }
  const [angle, size] = [Math.atan2(im, re) / 2, frobenius(x)];
  return scaled(complex(Math.cos(angle) / size, -Math.sin(angle) / size), x);
}

const realPart = (x: PackedMatrix): PackedMatrix => realParts(inBestPhase(x)).columns(0).toComplex();

/**
 * (δp, δμ) with δμ·m − δp·b = r, where b, m and r are x₀ᴴC⁻¹ times Bx, Mx and the residual. Either δp is 0, or
 * Re(μ + δμ) is.
 */
function scalarSteps([b, m, r]: Complex[], value: Complex, holdsParameter: boolean): [number, Complex] {
  const [slope, offset] = [div(b, m), div(r, m)];
  if (holdsParameter) return [0, offset];
  const dp = -(value.re + offset.re) / slope.re;
  return [dp, complex(-value.re, add(offset, scale(slope, dp)).im)];
}

async function iterate(family: Family, start: Crossing, holdsParameter: boolean): Promise<Crossing | undefined> {
  const { host, size } = family;
  const scope = new Scope(host, 'complex', 'wide');
  try {
    let { parameter, value } = start;
    const x = scope.upload(start.vector);
    const W = scope.allocate(size, 3);
    const [b, m, r] = [0, 1, 2].map((j) => W.columns(j));
    let factored = pencilAt(parameter, value);
    let [previous, factorizations] = [Number.POSITIVE_INFINITY, 1];
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      host.axpby(1 / (await norm(host, x)), x, 0, x);
      family.multiply(ONLY_B, x, b);
      family.multiply(ONLY_M, x, m);
      family.multiply(pencilAt(parameter, value), x, r);
      const residual = (await norm(host, r)) / (family.magnitude(pencilAt(parameter, value)) || 1);
      await family.solve(factored, W);
      const along = await innerProducts(host, x, W, 'sesquilinear');
      const [dp, dValue] = scalarSteps(
        [0, 1, 2].map((j) => along.get(0, j)),
        value,
        holdsParameter,
      );
      // δx = δμ·m − δp·b − r.
      host.axpby(dValue, m, -1, r);
      host.axpby(-dp, b, 1, r);
      host.axpby(1, r, 1, x);
      parameter += dp;
      value = add(value, dValue);
      const scalars = Math.max(
        Math.abs(dp) / Math.max(Math.abs(parameter), LEAST_SCALE),
        abs(dValue) / Math.max(abs(value), LEAST_SCALE),
      );
      // δx is no guide: within the eigenspace of a multiple eigenvalue x never comes to rest.
      const change = Math.max(scalars, residual);
      if (!(change < Number.POSITIVE_INFINITY && Math.abs(parameter) < MOST_PARAMETER)) return undefined;
      const isSlow = change > SLOW * previous;
      const isSettled = residual < ROUNDING && scalars < (isSlow ? NOISE : CONVERGED);
      const slope = div(along.get(0, 0), along.get(0, 1)).re;
      if (isSettled) return { parameter, value, vector: (await host.read(x))[0], slope };
      previous = change;
      if (!isSlow) continue;
      if (++factorizations > MOST_FACTORIZATIONS) break;
      [factored, previous] = [pencilAt(parameter, value), Number.POSITIVE_INFINITY];
    }
    return undefined;
  } finally {
    scope.release();
  }
}

/**
 * The crossing that Newton's method reaches from `start`, if any. With `holdsParameter` it is the eigenpair at the
 * start's own parameter instead, wherever its value lies.
 */
export async function polish(
  family: Family,
  start: Crossing,
  holdsParameter: boolean = false,
): Promise<Crossing | undefined> {
  const isReal = start.value.im === 0;
  const found = await iterate(family, isReal ? { ...start, vector: realPart(start.vector) } : start, holdsParameter);
  if (!found) return undefined;
  const vector = inBestPhase(found.vector);
  // A multiple real eigenvalue has complex eigenvectors too, so the frequency is looked at as well.
  if (!isReal && (frobenius(realParts(vector).columns(1)) < NEARLY_REAL || Math.abs(found.value.im) < ROUNDING)) {
    const steady = await polish(family, { ...found, value: complex(found.value.re) }, holdsParameter);
    if (steady) return steady;
  }
  if (found.value.im < 0) for (let p = 1; p < vector.data.length; p += 2) vector.data[p] *= -1;
  return { ...found, value: complex(found.value.re, Math.abs(found.value.im)), vector };
}
