// Complex numbers as objects, for interfaces and for work on a handful of values. Hot loops use packed arrays.
import { describe, invalidInput } from '../run/error.js';

export type Complex = { re: number; im: number };
export type Scalar = number | Complex;

export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export const complex = (re: number, im: number = 0): Complex => ({ re, im });
export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const sub = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const scale = (a: Complex, factor: number): Complex => ({ re: a.re * factor, im: a.im * factor });
export const conj = (a: Complex): Complex => ({ re: a.re, im: -a.im });
export const abs = (a: Complex): number => Math.hypot(a.re, a.im);

export function mul(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** a / b, without squaring b's parts, which could overflow. */
export function div(a: Complex, b: Complex): Complex {
  const size = abs(b);
  const rotated = mul(a, { re: b.re / size, im: -b.im / size });
  return { re: rotated.re / size, im: rotated.im / size };
}

export function isFiniteScalar(value: unknown): value is Scalar {
  if (typeof value !== 'object' || value === null) return Number.isFinite(value);
  return Number.isFinite((value as Complex).re) && Number.isFinite((value as Complex).im);
}

/** A caller's scalar as a fresh `Complex`; `name` is what an error calls it. */
export function toComplex(value: unknown, name: string): Complex {
  if (!isFiniteScalar(value)) {
    throw invalidInput(`${name} must be a finite number or { re, im }, but it is ${describe(value)}.`);
  }
  return typeof value === 'number' ? complex(value) : complex(value.re, value.im);
}

/** The power of two nearest to 1 / size, or 1 for size 0. Scaling by it rounds nothing. */
export function reciprocalPowerOfTwo(size: number): number {
  return size > 0 ? 2 ** Math.max(-1022, Math.min(1022, -Math.round(Math.log2(size)))) : 1;
}
