import type { Complex } from 'ritzkit';

/** Hyphens become true minus signs. */
export const typeset = (number: string): string => number.replaceAll('-', '−');

/**
 * Up to `most` significant digits, ending at the place before the error's first digit. A number that is smaller than its
 * error is 0. An error that is not known, NaN, cuts nothing.
 */
export function formatWithin(number: number, error: number, most: number): string {
  if (!Number.isFinite(number)) return Number.isNaN(number) ? '–' : '∞';
  if (number === 0 || Math.abs(number) <= error) return '0';
  const placeOf = (size: number): number => Math.floor(Math.log10(size));
  const digits = error > 0 ? placeOf(Math.abs(number)) - placeOf(error) : most;
  const shown = Math.max(1, Math.min(most, digits));
  return typeset(Math.abs(number) < 1e-4 ? number.toExponential(shown - 1) : number.toPrecision(shown));
}

/** The same with up to `most` decimals, for a column of numbers of one scale. */
export const formatDecimals = (number: number, error: number, most: number): string =>
  typeset(number.toFixed(Math.max(0, Math.min(most, -1 - Math.floor(Math.log10(error))))));

/** The real and the imaginary part. A value with no sure digit has one, after a tilde. */
export function formatParts({ re, im }: Complex, error: number, most: number): [string, string] {
  const size = Math.hypot(re, im);
  const isUnsure = size > 0 && size <= error && Number.isFinite(size);
  const format = (part: number): string =>
    isUnsure && part !== 0 ? `~${formatWithin(part, 0, 1)}` : formatWithin(part, error, most);
  return [format(re), format(im)];
}

export function formatComplex(value: Complex, most: number, error: number = 0): string {
  const [re, im] = formatParts({ re: value.re, im: Math.abs(value.im) }, error, most);
  if (im === '0') return re;
  return re === '0' ? `${value.im < 0 ? '−' : ''}${im}i` : `${re} ${value.im < 0 ? '−' : '+'} ${im}i`;
}

export const formatResidual = (residual: number): string => typeset(residual.toExponential(1));
export const formatCount = (count: number): string => count.toLocaleString('en');
export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatSeconds(seconds: number): string {
  const [unit, name] = seconds >= 1 ? [1, 's'] : seconds >= 1e-3 ? [1e-3, 'ms'] : [1e-6, 'µs'];
  return `${Number((seconds / unit).toPrecision(3))} ${name}`;
}

export const superscript = (n: number): string => String(n).replace(/./g, (c) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(c)] ?? '⁻');

/** A number of one digit, as 10⁻³ or 5·10⁻³. */
export function formatPower(number: number): string {
  const [digit, power] = number.toExponential(0).split('e');
  return `${digit === '1' ? '' : `${digit}·`}10${superscript(Number(power))}`;
}

export const subscript = (n: number): string => String(n).replace(/./g, (c) => '₀₁₂₃₄₅₆₇₈₉'[Number(c)]);
