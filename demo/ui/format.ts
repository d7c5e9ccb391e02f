import type { Complex } from 'ritzkit';

/** Hyphens become true minus signs. */
export const typeset = (number: string): string => number.replaceAll('-', '−');

export function formatComplex({ re, im }: Complex, digits: number): string {
  return typeset(`${re.toPrecision(digits)} ${im < 0 ? '-' : '+'} ${Math.abs(im).toPrecision(digits)}i`);
}

export const formatResidual = (residual: number): string => typeset(residual.toExponential(1));
export const formatCount = (count: number): string => count.toLocaleString('en');
