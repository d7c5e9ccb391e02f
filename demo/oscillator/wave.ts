// A level's wave function over the complex plane, in double precision, by Taylor steps of ψ″ = (x² + 2gxᵖ − 2E)ψ.
import type { Complex } from 'ritzkit';
import { abs, add, div, mul, scale } from '../math/complex.js';

export interface Wave {
  /** log₁₀|ψ| on a square of cells over [−radius, radius]², from the bottom left. Its largest value near 0 is about 0. */
  values: Float32Array;
  radius: number;
}

interface State {
  x: Complex;
  value: Complex;
  slope: Complex;
}

const SIDE = 160;
const TERMS = 12;
/** ψ changes by about e to this power from the turning point to the picture's edge, and to where the shooting starts. */
const ACTION = { edge: 6, start: 20 };
const SHOOTING_STEPS = 1000;
const ZERO = { re: 0, im: 0 };

/** The state at x + h. `Q` holds the coefficients of the polynomial in ψ″ = Qψ. */
function advance(Q: Complex[], { x, value, slope }: State, h: Complex): State {
  // Horner's rule, repeated, expands Q about x.
  const q = [...Q];
  for (let i = 0; i < q.length; i++) for (let k = q.length - 2; k >= i; k--) q[k] = add(q[k], mul(x, q[k + 1]));
  const c = [value, slope];
  for (let n = 0; n + 2 < TERMS; n++) {
    let sum = ZERO;
    for (let k = 0; k <= n && k < q.length; k++) sum = add(sum, mul(q[k], c[n - k]));
    c.push(scale(1 / ((n + 1) * (n + 2)), sum));
  }
  const next = { x: add(x, h), value: ZERO, slope: ZERO };
  for (let n = TERMS - 1; n >= 0; n--) {
    next.slope = add(next.value, mul(h, next.slope));
    next.value = add(c[n], mul(h, next.value));
  }
  return next;
}

/** The r at which ∫√Q from the turning point reaches `action`, with every coefficient taken by its modulus. */
function radiusFor(Q: Complex[], action: number): number {
  const step = 0.01;
  let r = 0;
  for (let sum = 0; sum < action; r += step) {
    sum +=
      step *
      Math.sqrt(
        Math.max(
          0,
          Q.reduce((total, c, k) => total + (k ? abs(c) * r ** k : -abs(c)), 0),
        ),
      );
  }
  return r;
}

/** Shoots inward along the ray on which ψ decays fastest. Any start will do: the other solution dies on the way. */
function stateAtOrigin(Q: Complex[]): State {
  const leading = Q[Q.length - 1];
  const angle = -Math.atan2(leading.im, leading.re) / (Q.length + 1);
  const far = scale(radiusFor(Q, ACTION.start), { re: Math.cos(angle), im: Math.sin(angle) });
  let state = { x: far, value: { re: 1, im: 0 }, slope: ZERO };
  for (let i = 0; i < SHOOTING_STEPS; i++) state = advance(Q, state, scale(-1 / SHOOTING_STEPS, far));
  const size = { re: Math.hypot(abs(state.value), abs(state.slope) / Math.sqrt(abs(Q[0]))), im: 0 };
  return { x: ZERO, value: div(state.value, size), slope: div(state.slope, size) };
}

/** Visits the centres of SIDE cells on a line, outward in both directions from its middle. */
function sweep(Q: Complex[], middle: State, h: Complex, visit: (cell: number, state: State) => void): void {
  for (const sign of [1, -1]) {
    let state = middle;
    for (let i = 0; i < SIDE / 2; i++) {
      state = advance(Q, state, scale(i === 0 ? sign / 2 : sign, h));
      visit(sign > 0 ? SIDE / 2 + i : SIDE / 2 - 1 - i, state);
    }
  }
}

export function waveOf(power: number, coupling: Complex, energy: Complex): Wave {
  const Q = [scale(-2, energy), ZERO, { re: 1, im: 0 }, ...Array(power - 3).fill(ZERO), scale(2, coupling)];
  const radius = radiusFor(Q, ACTION.edge);
  const cell = (2 * radius) / SIDE;
  const values = new Float32Array(SIDE * SIDE);
  sweep(Q, stateAtOrigin(Q), { re: 0, im: cell }, (j, start) =>
    sweep(Q, start, { re: cell, im: 0 }, (i, { value }) => {
      values[i + SIDE * j] = Math.log10(abs(value));
    }),
  );
  return { values, radius };
}
