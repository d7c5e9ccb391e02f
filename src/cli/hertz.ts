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

/** (2πf)². A negative real f stands for −(2πf)², so that an interval can reach below a rigid mode. */
export function eigenvalueOf({ re, im }: Complex): Complex {
  return { re: TURN ** 2 * (im === 0 ? re * Math.abs(re) : re * re - im * im), im: TURN ** 2 * 2 * re * im + 0 };
}
