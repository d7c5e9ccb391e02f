// The numbers of arguments, which may be written in any way that those of a file may.
import type { Complex } from '../index.js';
import { plainComplex, plainDecimal, toDouble } from './internals.js';

/** NaN if the text is no real number. */
export const parseReal = (text: string): number => Number(plainDecimal(text.trim()));

export function parseComplex(text: string): Complex | undefined {
  const parts = plainComplex(text);
  return parts && { re: toDouble(parts[0]), im: toDouble(parts[1]) };
}
