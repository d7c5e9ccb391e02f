// Delimited text: one row of the matrix a line, as spreadsheets, MATLAB, NumPy, pandas, R and Julia write it.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { describe, type EigenError, type EigenErrorCode, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Values } from './binary.js';
import type { Contents } from './contents.js';
import { findLayout, type Layout } from './delimited-layout.js';
import {
  type Dialect,
  describeCells,
  eachCell,
  eachRow,
  findDialect,
  hasDecimalComma,
  type Row,
  spellCell,
} from './delimited-rows.js';
import { type InputFile, lineError, sizeProblem } from './input-file.js';
import { toDouble, whyNoNumber } from './notation.js';
import { encodePieces, shortest } from './output.js';

/** 1,234 is a thousand and more in some countries, and little more than 1 in others. */
const AMBIGUOUS_COMMA = /^\W?[1-9]\d{0,2},\d{3}$/;
const GROUPED_DIGITS = /^\W?\d{1,3}(?:[.,'’\s]\d{3})+(?:[.,]\d+)?$/;
const BRACKETED_REAL = /^\([\d.\s]+\)$/;
const BRACKETED_PAIR = /^\(\d+,\d+\)$/;

interface Sighting {
  line: number;
  cell: string;
}

class TableReader {
  private readonly cols: number;
  private re: Float64Array = new Float64Array(0);
  private im?: Float64Array;
  private rowsRead: number = 0;
  /** The first cell with a decimal point, the first with a comma, and whether any comma can only be a decimal mark. */
  private point?: Sighting;
  private comma?: Sighting;
  /** The first cell such as (1,25), which is complex unless commas are decimal marks. */
  private pair?: Sighting;
  private isCommaDecimal: boolean;

  constructor(
    private readonly text: InputFile,
    private readonly dialect: Dialect,
    private readonly layout: Layout,
  ) {
    this.cols = layout.width - (layout.hasLabels ? 1 : 0);
    this.isCommaDecimal = dialect.delimiter === ';';
  }

  *read(): Steps<Matrix> {
    const { text, cols, layout } = this;
    const problem = sizeProblem(layout.rows, cols, layout.rows * cols);
    if (problem) throw this.error(layout.firstLine, problem, 'too-large');
    // An entry takes a byte at least. If the file is shorter than that, some row is, and that is reported below.
    if (layout.rows * cols <= text.bytes.length) this.re = new Float64Array(layout.rows * cols);
    yield* eachRow(text, this.dialect, (row) => this.readRow(row));
    this.checkDecimalMarks();
    return DenseMatrix.adopt(layout.rows, cols, this.re, this.im);
  }

  private *readRow({ line, cells }: Row): Steps {
    const { rows, width, firstLine } = this.layout;
    if (line < firstLine) return;
    const row = this.rowsRead++;
    if (cells.length !== width) {
      const cause =
        cells.length < width && row === rows - 1
          ? 'The file may be cut short.'
          : 'Write a zero as 0, and start a remark with #.';
      throw this.error(
        line,
        `The rows have ${width} cells, but this one, ${describeCells(cells)}, has ${cells.length}. ${cause}`,
      );
    }
    yield* eachCell(cells, (cell, k) => {
      const col = k - (width - this.cols);
      if (col < 0) return;
      const parts = spellCell(cell);
      const re = parts ? toDouble(parts[0]) : Number.NaN;
      const im = parts ? toDouble(parts[1]) : 0;
      if (!parts || !Number.isFinite(re) || !Number.isFinite(im)) {
        const place = `in column ${this.dialect.margin + k + 1}`;
        if (cell === '') throw this.error(line, `The cell ${place} is empty. Write a zero as 0.`);
        const why = GROUPED_DIGITS.test(cell)
          ? 'has a thousands separator. Save the numbers without it'
          : whyNoNumber(cell, parts ? Number.POSITIVE_INFINITY : Number.NaN);
        throw this.error(line, `${describe(cell)} ${place} ${why}.`);
      }
      this.noteMarks(line, cell);
      this.re[row + col * rows] = re;
      if (!Object.is(im, 0)) this.im ??= new Float64Array(this.re.length);
      if (this.im) this.im[row + col * rows] = im;
      this.text.onEntry?.({ row, col, re: parts[0], im: parts[1], symmetry: 'general' });
    });
  }

  private noteMarks(line: number, cell: string): void {
    if (cell[0] === '(' && BRACKETED_REAL.test(cell)) throw this.bracketError({ line, cell });
    if (cell[0] === '(' && BRACKETED_PAIR.test(cell)) this.pair ??= { line, cell };
    if (!this.point && cell.includes('.')) this.point = { line, cell };
    if (hasDecimalComma(cell)) {
      this.comma ??= { line, cell };
      this.isCommaDecimal ||= !AMBIGUOUS_COMMA.test(cell);
    }
  }

  private checkDecimalMarks(): void {
    const { point, comma, pair } = this;
    if (comma && pair) throw this.bracketError(pair);
    if (comma && point) {
      throw this.error(
        comma.line,
        `${describe(comma.cell)} has a comma, and ${describe(point.cell)} on line ${point.line} a point. One may be a thousands separator: save the numbers with one decimal mark, and no separator.`,
      );
    }
    if (comma && !this.isCommaDecimal) {
      throw this.error(
        comma.line,
        `${describe(comma.cell)} is ambiguous: its comma may be a decimal mark or a thousands separator. Save the numbers with decimal points, and no separator.`,
      );
    }
  }

  private bracketError({ line, cell }: Sighting): EigenError {
    return this.error(
      line,
      `${describe(cell)} is ambiguous: a spreadsheet means a negative number by it. Write it without parentheses.`,
    );
  }

  private error(line: number, problem: string, code?: EigenErrorCode): EigenError {
    return lineError(this.text.name, line, problem, code);
  }
}

export function* openDelimited(text: InputFile): Steps<Contents | undefined> {
  const dialect = yield* findDialect(text);
  const layout = dialect && (yield* findLayout(text, dialect));
  return dialect && layout && { format: 'delimited text', read: () => new TableReader(text, dialect, layout).read() };
}

/** Commas between cells, and complex numbers as 1+2j, which NumPy, pandas and MATLAB all read. */
export function writeCsv({ rows, cols }: Matrix, { re, im }: Values): Uint8Array[] {
  if (rows * cols === 0) throw invalidInput(`CSV cannot hold a ${rows} × ${cols} matrix. Write it as mtx or npy.`);
  function* cells(): Generator<string> {
    for (let i = 0; i < rows; i++) {
      for (let j = 0, p = i; j < cols; j++, p += rows) {
        // A bare 0 in the corner could be taken for the start of a header or an index.
        const real = p === 0 && Object.is(re[p], 0) ? '0.0' : shortest(re[p]);
        const imaginary = im ? `+${shortest(im[p])}j`.replace('+-', '-') : '';
        yield `${real}${imaginary}${j + 1 < cols ? ',' : '\n'}`;
      }
    }
  }
  return encodePieces(cells());
}
