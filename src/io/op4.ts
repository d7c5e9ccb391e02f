// Nastran's OUTPUT4 format. A matrix is a header (columns, rows, form, type, name) and then a record for each column
// that is not empty: its number, a first row, a count of words, and the values. A record past the last column ends it.
//
// dense    the values run from the first row on
// sparse   the first row is 0, and each string of values follows one word, row + 65536·(words + 1)
// BIGMAT   the same, with two words: words + 1, and the row. It is marked by a negative number of rows, or over 65535
import type { Matrix } from '../matrix/matrix-like.js';
import type { EigenError, EigenErrorCode } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { assembleSparse } from './assemble.js';
import type { Variable } from './contents.js';
import { EntryList } from './entry-list.js';
import { checkVariableCount, type InputFile, sizeProblem } from './input-file.js';

const ROW_RANGE = 65_536;
const FORM = { diagonal: 3, symmetric: 6, identity: 8 };

export interface Header {
  cols: number;
  /** Negative for BIGMAT. */
  rows: number;
  form: number;
  /** 1 and 2 are real, and 3 and 4 complex. The odd ones have single precision. */
  type: number;
  name: string;
}

export const isHeader = ({ cols, rows, form, type }: Header): boolean =>
  cols >= 0 && Number.isInteger(cols + rows) && form >= 0 && form <= 15 && type >= 1 && type <= 4;

/** The records of one matrix, as text or as bytes. */
export interface Records {
  /** Moves to the next record. */
  column(): Steps<[col: number, firstRow: number, words: number]>;
  /** The words that start a string. */
  integers(count: number): Steps<number[]>;
  /** The real numbers, or parts of complex ones, that take so many words. Text also gives them as it spells them. */
  numbers(words: number): Steps<{ values: ArrayLike<number>; spelled?: string[] }>;
  /** Passes what is left of the closing record. */
  close(): Steps;
  error(problem: string, code?: EigenErrorCode): EigenError;
}

class MatrixReader {
  private readonly rows: number;
  private readonly entries: EntryList;
  /** For `onEntry`, which cannot be told until the symmetry is known. */
  private readonly spelled: [re: string, im: string][] = [];
  private hasLower: boolean = false;
  private hasUpper: boolean = false;

  constructor(
    private readonly file: InputFile,
    private readonly header: Header,
    private readonly records: Records,
  ) {
    this.rows = Math.abs(header.rows);
    this.entries = new EntryList(file.name);
  }

  *read(): Steps<Matrix> {
    const { header, records, entries, rows } = this;
    const shape = shapeOf(header);
    const problem = sizeProblem(...shape, 0);
    if (problem) throw records.error(problem, 'too-large');
    for (let previous = 0; ; yield) {
      const [col, firstRow, words] = yield* records.column();
      if (col === header.cols + 1) break;
      if (!(col >= Math.max(1, previous) && col <= header.cols && firstRow >= 0 && words >= 0)) {
        throw records.error(
          `A record for column ${col}, from row ${firstRow} and of ${words} words, cannot follow column ${previous} of ${header.cols}: the file is damaged.`,
        );
      }
      previous = col;
      yield* firstRow > 0 ? this.readString(col, firstRow, words) : this.readStrings(col, words);
    }
    yield* records.close();
    if (header.form === FORM.identity && entries.count === 0) {
      for (let i = 0; i < Math.min(rows, header.cols); i++) entries.push(i, i, 1, 0);
    }
    // Nastran stores both triangles of a symmetric matrix, but some other programs store one.
    const isTriangle = header.form === FORM.symmetric && rows === header.cols && this.hasLower !== this.hasUpper;
    const symmetry = isTriangle ? 'symmetric' : 'general';
    const { triplets } = entries;
    for (const [p, [re, im]] of this.spelled.entries()) {
      this.file.onEntry?.({ row: triplets.row[p], col: triplets.col[p], re, im, symmetry });
    }
    return yield* assembleSparse(shape, symmetry, triplets, (problem) => records.error(`Some ${problem}`));
  }

  private *readStrings(col: number, words: number): Steps {
    const isBig = this.header.rows < 0 || this.rows >= ROW_RANGE;
    for (let left = words; left > 0; ) {
      const start = yield* this.records.integers(isBig ? 2 : 1);
      const [length, row] = isBig ? start : [Math.floor(start[0] / ROW_RANGE), start[0] % ROW_RANGE];
      left -= start.length + length - 1;
      if (length < 1 || left < 0) {
        throw this.records.error(`The strings of column ${col} do not fit its ${words} words: the file is damaged.`);
      }
      yield* this.readString(col, row, length - 1);
    }
  }

  private *readString(col: number, firstRow: number, words: number): Steps {
    const { header, records, rows } = this;
    const { values, spelled } = yield* records.numbers(words);
    const parts = header.type > 2 ? 2 : 1;
    const count = values.length / parts;
    if (!Number.isInteger(count)) throw records.error(`A complex value in column ${col} lacks its imaginary part.`);
    if (firstRow < 1 || firstRow + count - 1 > rows) {
      throw records.error(
        `Rows ${firstRow} to ${firstRow + count - 1} of column ${col} are outside the ${rows} × ${header.cols} matrix.`,
      );
    }
    for (let k = 0; k < count; k++) {
      const [i, re, im] = [firstRow - 1 + k, values[parts * k], parts === 2 ? values[2 * k + 1] : 0];
      const j = isDiagonal(header) ? i : col - 1;
      if (!(Number.isFinite(re) && Number.isFinite(im))) {
        throw records.error(
          `The entry in row ${i + 1}, column ${col} is not finite: every entry must be a finite number.`,
        );
      }
      if (re === 0 && im === 0) continue;
      this.entries.push(i, j, re, im);
      this.hasLower ||= i > j;
      this.hasUpper ||= i < j;
      if (spelled && this.file.onEntry) this.spelled.push([spelled[parts * k], parts === 2 ? spelled[2 * k + 1] : '0']);
    }
  }
}

/** A diagonal matrix may be stored as one column. */
const isDiagonal = ({ form, cols }: Header): boolean => form === FORM.diagonal && cols === 1;

const shapeOf = (header: Header): [rows: number, cols: number] => [
  Math.abs(header.rows),
  isDiagonal(header) ? Math.abs(header.rows) : header.cols,
];

/** Collects a file's matrices. One with no name is called by its number, and a second KAA is KAA(2). */
export class Matrices {
  readonly variables: Variable[] = [];
  private readonly uses: Map<string, number> = new Map();

  constructor(private readonly file: InputFile) {}

  /** `open` gets what errors are to call the matrix. */
  add(header: Header, open: (label: string) => Records): void {
    const { file, variables, uses } = this;
    checkVariableCount(file.name, variables.length + 1);
    const stem = header.name.replace(/[\s\0]/g, '') || String(variables.length + 1);
    const use = (uses.get(stem) ?? 0) + 1;
    uses.set(stem, use);
    const name = use > 1 ? `${stem}(${use})` : stem;
    const read = (): Steps<Matrix> => new MatrixReader(file, header, open(`${file.name}, variable ${name}`)).read();
    variables.push({ name, shape: shapeOf(header), read });
  }
}
