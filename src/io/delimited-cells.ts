// The numbers in the cells of delimited text, which must all have the same decimal mark.
import { describe, type EigenError } from '../run/error.js';
import { type Dialect, describeCells, hasDecimalComma, type Row, spellCell } from './delimited-rows.js';
import { lineError } from './input-file.js';
import { toDouble, whyNoNumber } from './notation.js';

/** 1,234 is a thousand and more in some countries, and little more than 1 in others. */
const AMBIGUOUS_COMMA = /^\W?[1-9]\d{0,2},\d{3}$/;
const GROUPED_DIGITS = /^\W?\d{1,3}(?:[.,'’\s]\d{3})+(?:[.,]\d+)?$/;
const BRACKETED_REAL = /^\([\d.\s]+\)$/;
const BRACKETED_PAIR = /^\(\d+,\d+\)$/;

interface Sighting {
  line: number;
  cell: string;
}

export interface Cell {
  re: number;
  im: number;
  /** The two as plain decimals or fractions. */
  parts: [re: string, im: string];
}

export class CellReader {
  /** The first cell with a decimal point, the first with a comma, and whether any comma can only be a decimal mark. */
  private point?: Sighting;
  private comma?: Sighting;
  /** The first cell such as (1,25), which is complex unless commas are decimal marks. */
  private pair?: Sighting;
  private isCommaDecimal: boolean;

  constructor(
    private readonly name: string,
    private readonly dialect: Dialect,
  ) {
    this.isCommaDecimal = dialect.delimiter === ';';
  }

  get hasSeenComma(): boolean {
    return this.comma !== undefined;
  }

  checkWidth({ line, cells }: Row, isLast: boolean): void {
    const width = this.dialect.width - this.dialect.margin;
    if (cells.length === width) return;
    const cause =
      cells.length < width && isLast ? 'The file may be cut short.' : 'Write a zero as 0, and start a remark with #.';
    throw this.error(
      line,
      `The rows have ${width} cells, but this one, ${describeCells(cells)}, has ${cells.length}. ${cause}`,
    );
  }

  /** The finite number in cell k. */
  read({ line, cells }: Row, k: number): Cell {
    const cell = cells[k];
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
    return { re, im, parts };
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

  /** To be called after the last cell. */
  checkDecimalMarks(): void {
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

  private error(line: number, problem: string): EigenError {
    return lineError(this.name, line, problem);
  }
}
