// A structure's eigenvalues as frequencies and damping ratios. A mode moves as exp(st), where s = λ for the damped
// equation, and s = i√λ for Kx = λMx. Its natural frequency is |s|/2π, and its damping ratio is −Re s/|s|.
import type { Complex } from 'ritzkit';
import { abs } from '../math/complex.js';

export interface Mode {
  hertz: number;
  dampingRatio: number;
  /** The error of s, relative to |s|. It bounds the relative error of the frequency, and the error of the ratio. */
  relativeError: number;
}

/** The λ of a mode of that frequency that has no damping. */
export function eigenvalueAt(hertz: number, isDamped: boolean): Complex {
  const omega = 2 * Math.PI * hertz;
  return isDamped ? { re: 0, im: omega } : { re: omega * Math.abs(omega), im: 0 };
}

/** The inverse of `eigenvalueAt` with no damping. A negative ω² gives a negative number. */
export const hertzAt = (value: number): number => (Math.sign(value) * Math.sqrt(Math.abs(value))) / (2 * Math.PI);

/** A rigid motion has no damping ratio, and a negative ω², which is a static instability, has no frequency either. */
export function modeOf(value: Complex, error: number, isDamped: boolean): Mode {
  const { re, im } = value;
  const size = abs(value);
  if (size === Number.POSITIVE_INFINITY) return { hertz: size, dampingRatio: Number.NaN, relativeError: 0 };
  if (size === 0 || size <= error) return { hertz: 0, dampingRatio: Number.NaN, relativeError: 0 };
  if (isDamped) return { hertz: size / (2 * Math.PI), dampingRatio: -re / size, relativeError: error / size };
  if (re < 0 && im === 0) return { hertz: Number.NaN, dampingRatio: Number.NaN, relativeError: 0 };
  const dampingRatio = Math.sin(Math.atan2(im, re) / 2);
  return { hertz: Math.sqrt(size) / (2 * Math.PI), dampingRatio, relativeError: error / (2 * size) };
}
