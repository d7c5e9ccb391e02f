// Delimited text as rows of cells: the delimiter, quotes, comments and empty rows.
import { describe } from '../run/error.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';
import type { InputFile } from './input-file.js';
import { Lines } from './lines.js';
import { isNotFinite, MAX_NUMBER_LENGTH, plainComplex, SPREADSHEET_ERROR } from './notation.js';

/** In order of preference. The blank stands for any run of white space. */
const DELIMITERS = [',', ';', '\t', '|', ' '];
/** The delimiter and the width are told from the first lines: so many, or fewer once there are so many characters. */
const SAMPLE = { lines: 200, characters: 20_000, cells: 10_000 };
const STRAY_PENALTY = 2;
const COMMENT_LINE = /^\s*(?:[#%]|\/\/|```|"?sep=."?\s*$)/i;
const TRAILING_COMMENT = /\s[#%] ?\p{L}{2}/u;
/** A no-break space before a group of three digits joins them to the number. */
const BLANKS = /\s(?!(?<=\d[\u00a0\u202f])\d{3}(?!\d))/;
/** A cell may take some microseconds. */
const CELLS_A_STEP = 4096;

export interface Row {
  line: number;
  /** Trimmed and unquoted, without the empty ones at the end. */
  cells: string[];
  /** How many those were. */
  blanks: number;
}

export interface Dialect {
  delimiter: string;
  /** Cells in a row, counting the empty ones that lead every row. */
  width: number;
  margin: number;
}

/** A comma is a decimal mark unless it parts the two halves of (1,2). */
export const hasDecimalComma = (cell: string): boolean => cell.includes(',') && !/^\([^ij]*\)$/i.test(cell);

export const spellCell = (cell: string): [re: string, im: string] | undefined =>
  plainComplex(cell.length <= MAX_NUMBER_LENGTH && hasDecimalComma(cell) ? cell.replaceAll(',', '.') : cell);

/** Whether the cell stands where a number would: it is one, or it says that there is none. */
export const isValue = (cell: string): boolean => spellCell(cell) !== undefined || isNotFinite(cell);

/** `cells.some(test)`, with pauses if there are many. */
export function* someCell(cells: string[], test: (cell: string, k: number) => unknown): Steps<boolean> {
  for (let k = 0; k < cells.length; k++) {
    if (test(cells[k], k)) return true;
    if ((k + 1) % CELLS_A_STEP === 0) yield;
  }
  return false;
}

export const eachCell = (cells: string[], visit: (cell: string, k: number) => void): Steps<unknown> =>
  someCell(cells, (cell, k) => void visit(cell, k));

/** Splits outside quotes and parentheses. */
function* splitGrouped(line: string, delimiter: string): Steps<string[]> {
  const cells: string[] = [];
  let [start, closer] = [0, ''];
  yield* inSteps(line.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const character = line[at];
      if (closer) {
        if (character === closer) closer = '';
      } else if (character === '"' || character === '(') {
        closer = character === '(' ? ')' : character;
      } else if (delimiter === ' ' ? /\s/.test(character) : character === delimiter) {
        cells.push(line.slice(start, at));
        start = at + 1;
      }
    }
  });
  cells.push(line.slice(start));
  return cells;
}

/** Splits at every delimiter, a stretch of the line at a time. */
function* splitPlain(line: string, delimiter: string): Steps<string[]> {
  const separator = delimiter === ' ' ? BLANKS : delimiter;
  if (line.length <= STEP) return line.split(separator);
  const cells: string[] = [];
  const finder = new RegExp(delimiter === ' ' ? BLANKS : `[${delimiter}]`, 'g');
  for (let start = 0; start <= line.length; yield) {
    finder.lastIndex = start + STEP;
    const end = finder.exec(line)?.index ?? line.length;
    for (const cell of line.slice(start, end).split(separator)) cells.push(cell);
    start = end + 1;
  }
  return cells;
}

/** The words among the pieces, with those of 1 + 2i joined. In 1 -2i there are two entries, as in MATLAB. */
function* joinSums(pieces: string[]): Steps<string[]> {
  const cells: string[] = [];
  yield* eachCell(pieces, (word) => {
    const isSum =
      cells.length > 1 && /^[-+\u2212]$/.test(cells[cells.length - 1]) && /[\d.*](?:im|i|j)$|^[ij]$/i.test(word);
    if (word) cells.push(isSum ? cells.splice(-2).join('') + word : word);
  });
  return cells;
}

function* splitCells(line: string, delimiter: string): Steps<Omit<Row, 'line'>> {
  const isGrouped = line.includes('"') || line.includes('(');
  const pieces = yield* (isGrouped ? splitGrouped : splitPlain)(line, delimiter);
  const cells = delimiter === ' ' ? yield* joinSums(pieces) : pieces;
  let filled = 0;
  yield* eachCell(cells, (piece, k) => {
    cells[k] = isGrouped
      ? piece
          .trim()
          .replace(/^"(.*)"$/, '$1')
          .trim()
      : piece.trim();
    if (cells[k] !== '') filled = k + 1;
  });
  const blanks = cells.length - filled;
  if (blanks > 0) cells.length = filled;
  return { cells, blanks };
}

/** The next line without its comment, which may leave it empty. */
function* nextLine(lines: Lines): Steps<string | undefined> {
  const line = yield* lines.next();
  if (line === undefined) return undefined;
  yield;
  const comment = COMMENT_LINE.test(line) ? 0 : line.search(TRAILING_COMMENT);
  return comment < 0 || SPREADSHEET_ERROR.test(line.slice(comment).trimStart()) ? line : line.slice(0, comment);
}

/** The next row that is not empty. The margin is cut off where it is empty. */
export function* nextRow(lines: Lines, { delimiter, margin }: Dialect): Steps<Row | undefined> {
  for (let line = yield* nextLine(lines); line !== undefined; line = yield* nextLine(lines)) {
    const { cells, blanks } = yield* splitCells(line, delimiter);
    if (cells.slice(0, margin).every((cell) => cell === '')) cells.splice(0, margin);
    if (cells.length > 0) return { line: lines.line, cells, blanks };
  }
  return undefined;
}

export function* eachRow(text: InputFile, dialect: Dialect, visit: (row: Row) => Steps): Steps {
  const lines = new Lines(text);
  for (let row = yield* nextRow(lines, dialect); row; row = yield* nextRow(lines, dialect)) yield* visit(row);
}

/** The first filled cells of a row, by which it is judged. */
export function* sampleOf(cells: string[]): Steps<string[]> {
  const filled: string[] = [];
  yield* someCell(cells, (cell) => cell !== '' && filled.push(cell) === SAMPLE.cells);
  return filled;
}

/** How well the sample splits into numbers, and the width that most of its rows of numbers have. */
function* tryDelimiter(sample: string[], delimiter: string): Steps<Dialect & { score: number }> {
  const result = { delimiter, width: 0, margin: Number.POSITIVE_INFINITY, score: 0 };
  const votes = new Map<number, number>();
  for (const line of sample) {
    const { cells } = yield* splitCells(line, delimiter);
    const filled = yield* sampleOf(cells);
    let [values, strays] = [0, 0];
    yield* eachCell(filled, (cell) => {
      if (isValue(cell)) values++;
      // A wrong delimiter leaves cells with digits that are no numbers, such as the 5;2 of 1,5;2,5.
      else if (/^\W?\d/.test(cell)) strays++;
    });
    yield;
    if (values === 0 || 2 * values < filled.length) continue;
    result.score += values - STRAY_PENALTY * strays;
    result.margin = Math.min(result.margin, cells.indexOf(filled[0]));
    votes.set(cells.length, (votes.get(cells.length) ?? 0) + 1);
  }
  result.width = [...votes].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
  return result;
}

/** Gives nothing if the text holds no rows of numbers. */
export function* findDialect(text: InputFile): Steps<Dialect | undefined> {
  const lines = new Lines(text);
  const sample: string[] = [];
  for (let size = 0; sample.length < SAMPLE.lines && (size < SAMPLE.characters || sample.length < 4); ) {
    const line = yield* nextLine(lines);
    if (line === undefined) break;
    if (line !== '') sample.push(line);
    size += line.length;
  }
  const trials: (Dialect & { score: number })[] = [];
  for (const delimiter of DELIMITERS) {
    const isPossible = delimiter === ' ' || sample.some((line) => line.includes(delimiter));
    if (isPossible) trials.push(yield* tryDelimiter(sample, delimiter));
  }
  const [best] = trials.filter(({ width }) => width > 0).sort((a, b) => b.score - a.score);
  return best;
}

/** The start of a row or a column, for an error message. */
export const describeCells = (cells: string[], separator: string = ' '): string =>
  describe(cells.slice(0, 50).join(separator));
