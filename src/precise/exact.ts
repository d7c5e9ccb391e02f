// Exact rational numbers: what a caller's entries are, and what answers are printed from.
import { describe, EigenError, invalidInput } from '../run/error.js';

/** A decimal string such as "-1.5e-3", a fraction such as "1/3", or a number, which stands for its exact binary value. */
export type PreciseReal = string | number | bigint;
export type PreciseScalar = PreciseReal | { re: PreciseReal; im: PreciseReal };

/** num / den with den > 0, not in lowest terms. */
export interface Rational {
  num: bigint;
  den: bigint;
}

export interface Exact {
  re: Rational;
  im: Rational;
}

const MAX_CHARACTERS = 50_000;
const MAX_EXPONENT = 10_000;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[ed]([+-]?\d+))?$/i;

export const NOUGHT: Rational = { num: 0n, den: 1n };

const powerOfTen = (exponent: number): bigint => 10n ** BigInt(exponent);

/** log₂|value|, at any size. */
export function log2(value: bigint): number {
  const rounded = Math.abs(Number(value));
  if (rounded < Number.POSITIVE_INFINITY) return Math.log2(rounded);
  const excess = 4 * value.toString(16).length - 128;
  return excess + log2(value >> BigInt(excess));
}

/** log₂|value|. */
export const sizeOf = ({ num, den }: Rational): number => log2(num) - log2(den);

/** log₂ of the larger part. */
export const exactSize = ({ re, im }: Exact): number => Math.max(sizeOf(re), sizeOf(im));

export const isZero = ({ re, im }: Exact): boolean => re.num === 0n && im.num === 0n;

export function compare(a: Rational, b: Rational): number {
  return Math.sign(Number(a.den === b.den ? a.num - b.num : a.num * b.den - b.num * a.den));
}

export function sum(a: Rational, b: Rational): Rational {
  if (a.den % b.den === 0n) return { num: a.num + b.num * (a.den / b.den), den: a.den };
  return b.den % a.den === 0n ? sum(b, a) : { num: a.num * b.den + b.num * a.den, den: a.den * b.den };
}

export function timesPowerOfTwo({ num, den }: Rational, power: number): Rational {
  return power < 0 ? { num, den: den << BigInt(-power) } : { num: num << BigInt(power), den };
}

export function timesPowerOfTen({ num, den }: Rational, power: number): Rational {
  return power < 0 ? { num, den: den * powerOfTen(-power) } : { num: num * powerOfTen(power), den };
}

/** The whole part of value · 2^power. */
export function wholePart(value: Rational, power: number): bigint {
  const { num, den } = timesPowerOfTwo(value, power);
  return num / den;
}

export function exactDouble(value: number): Rational {
  let power = 0;
  for (; !Number.isInteger(value); power += 32) value *= 2 ** 32;
  return { num: BigInt(value), den: 1n << BigInt(power) };
}

/** For text that is known to match DECIMAL. */
export function parseDecimalString(text: string): Rational {
  const [, sign, whole, fraction = '', exponent = '0'] = DECIMAL.exec(text) as RegExpExecArray;
  return timesPowerOfTen({ num: BigInt(sign + whole + fraction), den: 1n }, Number(exponent) - fraction.length);
}

function parseDecimal(text: string, name: () => string): Rational | undefined {
  const match = DECIMAL.exec(text.trim());
  if (match && Math.abs(Number(match[4])) > MAX_EXPONENT) {
    throw new EigenError('too-large', `${name()} is ${describe(text)}, past the limit of 1e±${MAX_EXPONENT}.`);
  }
  return match ? parseDecimalString(match[0]) : undefined;
}

function parseText(text: string, name: () => string): Rational | undefined {
  if (text.length > MAX_CHARACTERS) {
    throw new EigenError('too-large', `${name()} is longer than the limit of ${MAX_CHARACTERS} characters.`);
  }
  const plain = text.replaceAll('\u2212', '-');
  const slash = plain.indexOf('/');
  if (slash < 0) return parseDecimal(plain, name);
  const [p, q] = [parseDecimal(plain.slice(0, slash), name), parseDecimal(plain.slice(slash + 1), name)];
  if (!p || !q) return undefined;
  if (q.num === 0n) throw invalidInput(`${name()} is ${describe(text)}, which divides by zero.`);
  const sign = q.num < 0n ? -1n : 1n;
  return { num: sign * p.num * q.den, den: sign * p.den * q.num };
}

/** `name` says what an error calls the value. */
export function parseReal(value: unknown, name: () => string): Rational {
  if (typeof value === 'bigint') return { num: value, den: 1n };
  if (Number.isFinite(value)) return exactDouble(value as number);
  const parsed = typeof value === 'string' && parseText(value, name);
  if (parsed) return parsed;
  throw invalidInput(
    `${name()} is ${describe(value)}, but must be a finite number, a decimal string such as "1.5e-3", a fraction such as "1/3", or { re, im } of those.`,
  );
}

export function parseScalar(value: unknown, name: () => string): Exact {
  if (typeof value !== 'object' || value === null || !('re' in value && 'im' in value)) {
    return { re: parseReal(value, name), im: NOUGHT };
  }
  return { re: parseReal(value.re, () => `${name()}.re`), im: parseReal(value.im, () => `${name()}.im`) };
}
