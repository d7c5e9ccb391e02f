// The lines of a list of entries: `row col value`, `row col re im`, or Abaqus's `node dof node dof value`.
// They are delimited text, and any line may be read as such. Lines of plain numbers are read straight from the bytes.
import type { Triplets } from '../matrix/entries.js';
import { describe, type EigenError } from '../run/error.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';
import { type Cell, CellReader } from './delimited-cells.js';
import { isHeading } from './delimited-layout.js';
import { type Dialect, nextRow, type Row } from './delimited-rows.js';
import { EntryList } from './entry-list.js';
import { type InputFile, lineError, MAX_FILE_SIDE } from './input-file.js';
import { LabelPlaces } from './label-places.js';
import { MAX_DOF } from './labels.js';
import { Lines } from './lines.js';
import { Scanner } from './scanner.js';

export const ABAQUS_WIDTH = 5;
/** So many lines are kept as cells, to show how the file spells its numbers. */
export const HEAD_LINES = 200;
/** Room is made for this much more than the lines so far suggest. */
const SPARE_ROOM = 1.05;
const NO_COMMENT = -1;

export interface Listing {
  /** With the indices as they are written, or for Abaqus with the places of the labels in `keys`. */
  entries: Triplets;
  /** Of Abaqus's labels, ascending. */
  keys?: Float64Array;
  head: Row[];
}

const isIndex = (value: number): boolean => value >= 0 && value <= MAX_FILE_SIDE && (value | 0) === value;
const isNode = (value: number): boolean => (value | 0) === value;
const isDof = (value: number): boolean => isIndex(value) && value <= MAX_DOF;

function isEmptyLine(scanner: Scanner, start: number): boolean {
  scanner.at = start;
  return scanner.atLineEnd();
}

export class ListReader {
  /** Set if the error that `read` threw is about an index, which in a table would be an entry like any other. */
  hasWrongIndex: boolean = false;
  private readonly width: number;
  private readonly indices: number;
  private readonly list: EntryList;
  private readonly cells: CellReader;
  /** The numbers of one line. */
  private readonly numbers: Float64Array = new Float64Array(ABAQUS_WIDTH + 1);
  private readonly places: LabelPlaces = new LabelPlaces();

  constructor(
    private readonly text: InputFile,
    private readonly dialect: Dialect,
  ) {
    this.width = dialect.width - dialect.margin;
    this.indices = this.width === ABAQUS_WIDTH ? 4 : 2;
    this.list = new EntryList(text.name);
    this.cells = new CellReader(text.name, dialect);
  }

  /** The entries that have been read. */
  get count(): number {
    return this.list.count;
  }

  *read(): Steps<Listing> {
    const { text, dialect, list, cells } = this;
    const lines = new Lines(text);
    const scanner = new Scanner(text, NO_COMMENT, dialect.delimiter.charCodeAt(0));
    const head: Row[] = [];
    for (let row = yield* nextRow(lines, dialect); row; row = yield* nextRow(lines, dialect)) {
      if (list.count === 0 && (yield* isHeading(row.cells, this.width))) continue;
      cells.checkWidth(row, lines.atEnd);
      this.addRow(row);
      if (list.count <= HEAD_LINES) head.push(row);
      else if (!cells.hasSeenComma && dialect.margin === 0) while (this.scanLines(lines, scanner)) yield;
    }
    cells.checkDecimalMarks();
    const entries = list.triplets;
    return { entries, keys: this.indices === 4 ? yield* this.sortLabels(entries) : undefined, head };
  }

  /** A second pass, over lines that are known to be valid. `visit` gets each entry's number, line and spelling. */
  *revisit(visit: (p: number, line: number, parts: Cell['parts']) => void): Steps {
    const lines = new Lines(this.text);
    let p = 0;
    for (let row = yield* nextRow(lines, this.dialect); row; row = yield* nextRow(lines, this.dialect)) {
      if (p === 0 && (yield* isHeading(row.cells, this.width))) continue;
      const [re, im] = this.cells.read(row, this.indices).parts;
      visit(p++, row.line, [re, this.width === 4 ? this.cells.read(row, 3).parts[0] : im]);
    }
  }

  private addRow(row: Row): void {
    const { numbers, width, indices } = this;
    numbers.fill(0);
    for (let k = 0; k < width; k++) {
      const { re, im } = this.cells.read(row, k);
      numbers[k] = re;
      if (im === 0) continue;
      if (k < indices || width === 4) throw this.wrongCell(row, k, 'is complex');
      numbers[k + 1] = im;
    }
    if (this.add()) return;
    const tests = indices === 2 ? [isIndex, isIndex] : [isNode, isDof, isNode, isDof];
    const k = tests.findIndex((test, k) => !test(numbers[k]));
    if (k < 0)
      throw lineError(this.text.name, row.line, `The file is past the limit of ${MAX_FILE_SIDE} labels.`, 'too-large');
    if (!Number.isInteger(numbers[k])) throw this.wrongCell(row, k, 'is not a whole number');
    if (indices === 4)
      throw this.wrongCell(row, k, k % 2 ? `is no degree of freedom, from 0 to ${MAX_DOF}` : 'is no node');
    if (numbers[k] < 0) throw this.wrongCell(row, k, 'is negative');
    throw this.wrongCell(row, k, `is past the limit of ${MAX_FILE_SIDE} a side`, 'too-large');
  }

  private wrongCell({ line, cells }: Row, k: number, problem: string, code?: 'too-large'): EigenError {
    const names = [
      ['row', 'column', 'value'],
      ['row', 'column', 'real part', 'imaginary part'],
      ['node', 'degree of freedom', 'node', 'degree of freedom', 'value'],
    ][this.width - 3];
    this.hasWrongIndex = true;
    return lineError(this.text.name, line, `The ${names[k]}, ${describe(cells[k])}, ${problem}.`, code);
  }

  /** Adds the entry that `numbers` holds, unless its indices are invalid. */
  private add(): boolean {
    const { numbers, list, places } = this;
    if (this.indices === 2) {
      if (!(isIndex(numbers[0]) && isIndex(numbers[1]))) return false;
      list.push(numbers[0] | 0, numbers[1] | 0, numbers[2], numbers[3]);
      return true;
    }
    const isValid = isNode(numbers[0]) && isDof(numbers[1]) && isNode(numbers[2]) && isDof(numbers[3]);
    if (!isValid || places.count > MAX_FILE_SIDE) return false;
    const i = places.placeOf(numbers[0] | 0, numbers[1] | 0);
    list.push(i, places.placeOf(numbers[2] | 0, numbers[3] | 0), numbers[4], numbers[5]);
    return true;
  }

  /** Reads on for a step, and says whether it can go on: it stops at the end, and at a line that is not plain. */
  private scanLines(lines: Lines, scanner: Scanner): boolean {
    const { numbers, list } = this;
    const needsSeparators = !/\s/.test(this.dialect.delimiter);
    const pause = lines.at + STEP;
    if (list.isNearlyFull(STEP)) list.reserve(STEP + (SPARE_ROOM * list.count * scanner.bytes.length) / lines.at);
    numbers.fill(0);
    scanner.at = lines.at;
    while (scanner.at < pause && !scanner.atEnd) {
      const isRead = this.scanNumbers(scanner, needsSeparators) && this.add();
      if (!isRead && !isEmptyLine(scanner, lines.at)) return false;
      scanner.nextLine();
      lines.at = scanner.at;
      lines.line++;
    }
    return !scanner.atEnd;
  }

  /** Fills `numbers`, and says whether that took the whole line. */
  private scanNumbers(scanner: Scanner, needsSeparators: boolean): boolean {
    const { numbers, width, indices } = this;
    for (let k = scanner.wholeNumbers(numbers, indices); k < width; k++) {
      const value = scanner.plainNumber();
      if (Number.isNaN(value) || (needsSeparators && !scanner.passSeparator() && k + 1 < width)) return false;
      numbers[k] = value;
    }
    return scanner.atLineEnd();
  }

  /** Renumbers the entries by their labels in ascending order, and returns those. */
  private *sortLabels({ row, col }: Triplets): Steps<Float64Array> {
    const { keys, ranks } = yield* this.places.sort();
    yield* inSteps(row.length, (start, end) => {
      for (let p = start; p < end; p++) {
        row[p] = ranks[row[p]];
        col[p] = ranks[col[p]];
      }
    });
    return keys;
  }
}
