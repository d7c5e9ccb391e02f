// readExact: a file's entries as the decimals that it spells, which rounding to double precision would spoil.

import { mirrorSigns } from '../io/assemble.js';
import type { MatrixSource, SpelledEntry } from '../io/input-file.js';
import type { Placement } from '../io/line-up.js';
import { type MatrixFile, type MatrixSet, type ReadMatricesOptions, readPlaced } from '../io/read-matrices.js';
import { type ReadOptions, readSource } from '../io/read-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { type PreciseScalar, parseReal, sum } from './exact.js';
import { checkOrder } from './problem.js';

const signed = (sign: number, text: string): string =>
  sign > 0 ? text : `-${text.replace(/^\+/, '')}`.replace('--', '');

function added(a: string, b: string): string {
  const [x, y] = [a, b].map((text) => parseReal(text, () => 'An entry'));
  const { num, den } = sum(x, y);
  return `${num}/${den}`;
}

/** Hears the entries that a text file spells. */
class Spelling {
  private readonly entries: { re: string; im: string }[][] = [];

  readonly onEntry = ({ row, col, re, im, symmetry }: SpelledEntry): void => {
    checkOrder('The matrix', Math.max(row, col) + 1);
    this.add(row, col, re, symmetry === 'hermitian' && row === col ? '0' : im);
    const [reSign, imSign] = mirrorSigns(symmetry);
    if (symmetry !== 'general' && row !== col) this.add(col, row, signed(reSign, re), signed(imSign, im));
  };

  /** The matrix that was read, with each entry as it was spelled, if it was. */
  rowsOf(matrix: Matrix, placement?: Placement): PreciseScalar[][] {
    const [rows, cols] = [matrix.rows, matrix.cols].map((side) => placement?.order ?? side);
    checkOrder('The matrix', Math.max(rows, cols));
    const place = placement?.place ?? ((i: number): number => i);
    const result = Array.from({ length: rows }, () => new Array<PreciseScalar>(cols).fill(0));
    for (let i = 0; i < matrix.rows; i++) {
      for (let j = 0; j < matrix.cols; j++) result[place(i)][place(j)] = this.entries[i]?.[j] ?? matrix.get(i, j);
    }
    return result;
  }

  private add(row: number, col: number, re: string, im: string): void {
    this.entries[row] ??= [];
    const before = this.entries[row][col];
    this.entries[row][col] = before ? { re: added(before.re, re), im: added(before.im, im) } : { re, im };
  }
}

/**
 * Reads what `readMatrix` reads, as rows for `eigPrecise`. The entries of a text file are its own decimal strings, and
 * those of a binary file are numbers.
 */
export async function readExact(source: MatrixSource, options: ReadOptions = {}): Promise<PreciseScalar[][]> {
  const spelling = new Spelling();
  return spelling.rowsOf((await readSource(source, options, spelling.onEntry)).matrix);
}

/** @internal What `readMatrices` is to `readMatrix`. */
export async function readExactMatrices(
  files: readonly MatrixFile[],
  options: ReadMatricesOptions,
): Promise<MatrixSet<PreciseScalar[][]>> {
  const spellings = files.map(() => new Spelling());
  const set = await readPlaced(
    files,
    options,
    spellings.map(({ onEntry }) => onEntry),
  );
  return { ...set, matrices: set.matrices.map(({ matrix, placement }, k) => spellings[k].rowsOf(matrix, placement)) };
}
