// What `digits` promises, and the printing of numbers that keep the promise.
import { checkInteger } from '../run/checks.js';
import { EigenError, invalidInput } from '../run/error.js';
import { type Exact, exactSize, type Rational, sizeOf, timesPowerOfTen } from './exact.js';

/** A complex number as two decimal strings. */
export interface PreciseValue {
  re: string;
  im: string;
}

export const BITS_PER_DIGIT: number = Math.LN10 / Math.LN2;
/** Plain notation may start with this many zeros after the point, as in JavaScript's own numbers. */
const LEADING_ZEROS = 5;

export function checkDigits(digits: unknown, limit: number): void {
  if (digits === undefined) throw invalidInput('Say how many significant digits are wanted, as in { digits: 40 }.');
  checkInteger('digits', digits, 1);
  if ((digits as number) > limit) throw new EigenError('too-large', `digits is ${digits}, past the limit of ${limit}.`);
}

/** The bits that leave the error under a tenth of a unit in the last digit. */
export const bitsFor = (digits: number): number => (digits + 1) * BITS_PER_DIGIT;

/** A part that lies wholly beyond the last digit of the other part is printed as 0. */
function isNegligible(part: Rational, value: Exact, digits: number): boolean {
  return sizeOf(part) <= exactSize(value) - bitsFor(digits);
}

/** The bits by which an error of this size is too large to print each part of the value to `digits` digits. */
export function shortfall(value: Exact, error: number, digits: number): number {
  const printed = [value.re, value.im].filter((part) => !isNegligible(part, value, digits));
  // A part that does not stand out from the error may yet turn out to be negligible, so it asks for no more than that.
  const sizes = printed.map(sizeOf).map((size) => (size > error ? size : exactSize(value)));
  return error - (Math.min(exactSize(value), ...sizes) - bitsFor(digits));
}

/** The digits of |value| · 10^power, rounded to a whole number. */
function roundedDigits(value: Rational, power: number): string {
  const { num, den } = timesPowerOfTen(value, power);
  return String((2n * (num < 0n ? -num : num) + den) / (2n * den));
}

/** ±d.ddd · 10^exponent, in plain notation where that shows the same digits. */
function spell(isNegative: boolean, digits: string, exponent: number): string {
  const sign = isNegative ? '-' : '';
  const withPoint = (at: number): string =>
    at < digits.length ? `${digits.slice(0, at)}.${digits.slice(at)}` : digits;
  if (exponent >= digits.length || exponent < -LEADING_ZEROS - 1) return `${sign}${withPoint(1)}e${exponent}`;
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : withPoint(exponent + 1));
}

function significant(part: Rational, digits: number): string {
  for (let exponent = Math.floor(sizeOf(part) / BITS_PER_DIGIT - 1e-6); ; exponent++) {
    const rounded = roundedDigits(part, digits - 1 - exponent);
    if (rounded.length === digits) return spell(part.num < 0n, rounded, exponent);
  }
}

export function printValue(value: Exact, digits: number): PreciseValue {
  const print = (part: Rational): string => (isNegligible(part, value, digits) ? '0' : significant(part, digits));
  return { re: print(value.re), im: print(value.im) };
}

export function printDecimals(value: Exact, decimals: number): PreciseValue {
  const print = (part: Rational): string => {
    const rounded = roundedDigits(part, decimals);
    return rounded === '0' ? rounded : spell(part.num < 0n, rounded, rounded.length - 1 - decimals);
  };
  return { re: print(value.re), im: print(value.im) };
}
