// Frequencies in hertz. A pencil of stiffness and mass has the eigenvalues λ = (2πf)².
import type { Complex } from '../index.js';

const TURN: number = 2 * Math.PI;

/** √λ/2π, with the principal root. So a negative λ, as rounding makes of a rigid mode, has an imaginary frequency. */
export function frequencyOf({ re, im }: Complex): Complex {
  const larger = Math.sqrt(Math.hypot(re, im) / 2 + Math.abs(re) / 2);
  const smaller = im === 0 ? 0 : Math.abs(im) / (2 * larger);
  const [x, y] = re >= 0 ? [larger, smaller] : [smaller, larger];
  return { re: x / TURN, im: (im < 0 ? -y : y) / TURN };
}

/** How far the frequency may be off if λ is by `error`. To first order that is error/(4π√|λ|), which fails near 0. */
export function frequencyError({ re, im }: Complex, error: number): number {
  if (error === 0 || !Number.isFinite(error)) return error;
  return error / Math.max(2 * Math.sqrt(Math.hypot(re, im)), Math.sqrt(error)) / TURN;
}

/** (2πf)². A negative real f stands for −(2πf)², so that an interval can reach below a rigid mode. */
export function eigenvalueOf({ re, im }: Complex): Complex {
  return { re: TURN ** 2 * (im === 0 ? re * Math.abs(re) : re * re - im * im), im: TURN ** 2 * 2 * re * im + 0 };
}
