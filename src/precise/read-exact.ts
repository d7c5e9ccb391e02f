// readExact: a file's entries as the decimals that it spells, which rounding to double precision would spoil.

import { mirrorSigns } from '../io/assemble.js';
import type { MatrixSource, SpelledEntry } from '../io/input-file.js';
import { type ReadOptions, readSource } from '../io/read-matrix.js';
import { type PreciseScalar, parseReal, sum } from './exact.js';
import { checkOrder } from './problem.js';

const signed = (sign: number, text: string): string =>
  sign > 0 ? text : `-${text.replace(/^\+/, '')}`.replace('--', '');

function added(a: string, b: string): string {
  const [x, y] = [a, b].map((text) => parseReal(text, () => 'An entry'));
  const { num, den } = sum(x, y);
  return `${num}/${den}`;
}

/**
 * Reads what `readMatrix` reads, as rows for `eigPrecise`. The entries of a text file are its own decimal strings, and
 * those of a binary file are numbers.
 */
export async function readExact(source: MatrixSource, options: ReadOptions = {}): Promise<PreciseScalar[][]> {
  const spelled: { re: string; im: string }[][] = [];
  const place = (row: number, col: number, re: string, im: string): void => {
    spelled[row] ??= [];
    const before = spelled[row][col];
    spelled[row][col] = before ? { re: added(before.re, re), im: added(before.im, im) } : { re, im };
  };
  const onEntry = ({ row, col, re, im, symmetry }: SpelledEntry): void => {
    checkOrder('The matrix', Math.max(row, col) + 1);
    place(row, col, re, symmetry === 'hermitian' && row === col ? '0' : im);
    const [reSign, imSign] = mirrorSigns(symmetry);
    if (symmetry !== 'general' && row !== col) place(col, row, signed(reSign, re), signed(imSign, im));
  };
  const matrix = await readSource(source, options, onEntry);
  checkOrder('The matrix', Math.max(matrix.rows, matrix.cols));
  return Array.from({ length: matrix.rows }, (_, i) =>
    Array.from({ length: matrix.cols }, (_, j) => spelled[i]?.[j] ?? matrix.get(i, j)),
  );
}
