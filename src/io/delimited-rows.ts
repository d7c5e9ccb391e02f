// Delimited text as rows of cells: the delimiter, quotes, comments and empty rows.
import type { Steps } from '../run/pacer.js';
import type { InputFile } from './input-file.js';
import { Lines } from './lines.js';
import { isNotFinite, plainComplex, SPREADSHEET_ERROR } from './notation.js';

/** In order of preference. The blank stands for any run of white space. */
const DELIMITERS = [',', ';', '\t', '|', ' '];
/** The delimiter and the width are told from the first lines: so many, or fewer once there are so many characters. */
const SAMPLE = { lines: 200, characters: 20_000, cells: 10_000 };
const STRAY_PENALTY = 2;
const COMMENT_LINE = /^\s*(?:[#%]|\/\/|```|"?sep=."?\s*$)/i;
const TRAILING_COMMENT = /\s[#%] ?\p{L}{2}/u;
/** A no-break space before a group of three digits joins them to the number. */
const BLANKS = /(?!(?<=\d)[\u00a0\u202f]\d{3}(?!\d))\s/;

export interface Row {
  line: number;
  /** Trimmed and unquoted, without the empty ones at the end. */
  cells: string[];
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
  plainComplex(hasDecimalComma(cell) ? cell.replaceAll(',', '.') : cell);

/** Whether the cell stands where a number would: it is one, or it says that there is none. */
export const isValue = (cell: string): boolean => spellCell(cell) !== undefined || isNotFinite(cell);

/** Splits outside quotes and parentheses. */
function splitGrouped(line: string, delimiter: string): string[] {
  const cells: string[] = [];
  let start = 0;
  for (let at = 0, closer = ''; at < line.length; at++) {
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
  return [...cells, line.slice(start)];
}

/** Joins the words of 1 + 2i, which blanks have parted. In 1 -2i there are two entries, as in MATLAB. */
function joinSums(words: string[]): string[] {
  const cells: string[] = [];
  for (let k = 0; k < words.length; k++) {
    const isSum = /^[-+\u2212]$/.test(words[k]) && k > 0 && /[\d.*](?:im|i|j)$|^[ij]$/i.test(words[k + 1] ?? '');
    cells.push(isSum ? `${cells.pop()}${words[k]}${words[++k]}` : words[k]);
  }
  return cells;
}

function splitCells(line: string, delimiter: string): string[] {
  const isGrouped = /["(]/.test(line);
  const pieces = isGrouped ? splitGrouped(line, delimiter) : line.split(delimiter === ' ' ? BLANKS : delimiter);
  const cells = (delimiter === ' ' ? joinSums(pieces.filter(Boolean)) : pieces).map((piece) =>
    isGrouped
      ? piece
          .trim()
          .replace(/^"(.*)"$/, '$1')
          .trim()
      : piece.trim(),
  );
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** The next line without its comment, which may leave it empty. */
function nextLine(lines: Lines): string | undefined {
  const line = lines.next();
  if (line === undefined) return undefined;
  const comment = COMMENT_LINE.test(line) ? 0 : line.search(TRAILING_COMMENT);
  return comment < 0 || SPREADSHEET_ERROR.test(line.slice(comment).trimStart()) ? line : line.slice(0, comment);
}

/** Calls `visit` on each row that is not empty. The margin is cut off where it is empty. */
export function* eachRow(text: InputFile, { delimiter, margin }: Dialect, visit: (row: Row) => void): Steps {
  const lines = new Lines(text);
  for (let line = nextLine(lines); line !== undefined; line = nextLine(lines)) {
    const cells = splitCells(line, delimiter);
    if (cells.slice(0, margin).every((cell) => cell === '')) cells.splice(0, margin);
    if (cells.length > 0) visit({ line: lines.line, cells });
    yield;
  }
}

/** How well the sample splits into numbers, and the width that most of its rows of numbers have. */
function* tryDelimiter(sample: string[], delimiter: string): Steps<Dialect & { score: number }> {
  const result = { delimiter, width: 0, margin: Number.POSITIVE_INFINITY, score: 0 };
  const votes = new Map<number, number>();
  for (const line of sample) {
    const cells = splitCells(line, delimiter);
    const filled = cells.filter(Boolean).slice(0, SAMPLE.cells);
    const values = filled.filter(isValue).length;
    yield;
    if (values === 0 || 2 * values < filled.length) continue;
    // A wrong delimiter leaves cells with digits that are no numbers, such as the 5;2 of 1,5;2,5.
    result.score += values - STRAY_PENALTY * filled.filter((cell) => /^\W?\d/.test(cell) && !isValue(cell)).length;
    result.margin = Math.min(result.margin, cells.findIndex(Boolean));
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
    const line = nextLine(lines);
    if (line === undefined) break;
    if (line !== '') sample.push(line);
    size += line.length;
    yield;
  }
  const trials: (Dialect & { score: number })[] = [];
  for (const delimiter of DELIMITERS) {
    const isPossible = delimiter === ' ' || sample.some((line) => line.includes(delimiter));
    if (isPossible) trials.push(yield* tryDelimiter(sample, delimiter));
  }
  const [best] = trials.filter(({ width }) => width > 0).sort((a, b) => b.score - a.score);
  return best;
}
