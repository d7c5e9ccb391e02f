// Real and complex numbers as other programs print them.
import type { Complex } from '../index.js';

const UNSIGNED = '(?:\\d+\\.?\\d*|\\.\\d+)(?:e[+-]?\\d+)?';
const REAL = `[+-]?${UNSIGNED}`;
/** An imaginary part after its sign: 2i, 2j, 2im, 2*I or i. */
const IMAGINARY = `(?:(${UNSIGNED})\\*?)?(?:im|i|j)`;

/** With Unicode's minus, Fortran's D and Mathematica's *^ made plain, and no blanks but those inside a number. */
function normalise(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/(?<=[\d.])(d|\*\^)/g, 'e')
    .replace(/\s*([-+*(),ij])\s*/g, '$1');
}

/** NaN if the text is no real number. */
export function parseReal(text: string): number {
  const plain = normalise(text);
  return new RegExp(`^${REAL}$`).test(plain) ? Number(plain) : Number.NaN;
}

/** 1+2i (MATLAB), (1+2j) (NumPy), 1 + 2im (Julia), 1+2*I (Mathematica), (1,2) (C++), or either part alone. */
export function parseComplex(text: string): Complex | undefined {
  const plain = normalise(text);
  const pair = new RegExp(`^\\((${REAL}),(${REAL})\\)$`).exec(plain);
  if (pair) return { re: Number(pair[1]), im: Number(pair[2]) };
  const bare = plain.replace(/^\((.*)\)$/, '$1');
  if (!Number.isNaN(parseReal(bare))) return { re: Number(bare), im: 0 };
  const sum = new RegExp(`^(?:(${REAL})(?=[+-]))?([+-]?)${IMAGINARY}$`).exec(bare);
  return sum ? { re: Number(sum[1] ?? 0), im: Number(sum[2] + (sum[3] ?? 1)) } : undefined;
}
