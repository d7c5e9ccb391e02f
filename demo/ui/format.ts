import type { Complex } from 'ritzkit';

/** Hyphens become true minus signs. */
export const typeset = (number: string): string => number.replaceAll('-', '−');

export function formatComplex({ re, im }: Complex, digits: number): string {
  if (!Number.isFinite(re)) return '∞';
  const imaginary = im === 0 ? '' : ` ${im < 0 ? '-' : '+'} ${Math.abs(im).toPrecision(digits)}i`;
  return typeset(re.toPrecision(digits) + imaginary);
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
export const subscript = (n: number): string => String(n).replace(/./g, (c) => '₀₁₂₃₄₅₆₇₈₉'[Number(c)]);
