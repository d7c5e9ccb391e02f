// Where the matrix lies in delimited text: below any title and header row, and beside any column of labels.
// A row or a column is left out only on evidence, so that a mistyped entry is reported and never dropped.
import type { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { type Dialect, describeCells, eachRow, isValue, type Row, sampleOf, someCell } from './delimited-rows.js';
import { type InputFile, lineError } from './input-file.js';

export interface Layout {
  firstLine: number;
  rows: number;
  /** Cells in a row, with its label if it has one. */
  width: number;
  hasLabels: boolean;
}

const INDEX_HEADING = /^(?:index|id|row|unnamed: 0|no\.?|nr\.?|node\.dof)$/i;
const TOTAL = /^(?:(?:grand )?totals?|sums?):?$/i;

/** Whether the labels are 0, 1, 2, … or 1, 2, 3, …, in plain digits. */
function* isCounting(labels: string[]): Steps<boolean> {
  return /^[01]$/.test(labels[0]) && !(yield* someCell(labels, (label, k) => label !== String(Number(labels[0]) + k)));
}

/** A lone i or j is more likely a label than the imaginary unit, among other labels. */
export const isWord = (cell: string): boolean => !isValue(cell) || /^(?:i|j|im)$/i.test(cell);

const hasWords = (cell: string): boolean => !isValue(cell) && /^\W*\p{L}|\p{L}{2}|^\D+$/u.test(cell);

/** Whether a row above the numbers is a title or a header. */
export function* isHeading(cells: string[], width: number): Steps<boolean> {
  const filled = yield* sampleOf(cells);
  if (!(yield* someCell(filled, hasWords))) return /^i,j$/i.test(filled.join());
  const values = filled.filter((cell) => !isWord(cell)).length;
  // "Matrix 2" is a title, unless it has the shape of a labelled row.
  return 2 * values < filled.length || (cells.length !== width && values === 1 && hasWords(filled[0]));
}

/** What one pass over the rows finds. */
interface Survey {
  /** The last line of words above the numbers. */
  heading?: Row;
  first?: Row;
  second?: Row;
  /** The first cell of each row from `first` on, and its line. */
  labels: string[];
  lines: number[];
  /** Whether any number is written as other than a whole number. */
  hasFractions: boolean;
}

function* survey(text: InputFile, dialect: Dialect, width: number): Steps<Survey> {
  const found: Survey = { labels: [], lines: [], hasFractions: false };
  yield* eachRow(text, dialect, function* (row) {
    if (!found.first && (yield* isHeading(row.cells, width))) {
      found.heading = row;
      return;
    }
    if (found.first) found.second ??= row;
    found.first ??= row;
    found.labels.push(row.cells[0]);
    found.lines.push(row.line);
    found.hasFractions ||= yield* someCell(row.cells, (cell) => /\d[.,]|[.,]\d/.test(cell));
  });
  return found;
}

/** Whether the first row numbers the columns, and the first column labels the rows: ,0,1,2. */
function* isNumberedHeader({ cells, blanks }: Row, next: Row, width: number, rowLabels: string[]): Steps<boolean> {
  const hasCorner = cells.length === width && (cells[0] === '' || hasWords(cells[0]));
  // A row that is short because its last cell is blank is a row of entries.
  if (!(hasCorner || (cells.length === width - 1 && blanks <= next.blanks))) return false;
  if (!(yield* isCounting(cells.slice(hasCorner ? 1 : 0)))) return false;
  // One number under a 1 and beside a 1 is more likely a 2 × 2 matrix with a blank.
  if (width === 2 && rowLabels.join() === '1' && cells.join('') === '1') return false;
  // Above rows that are labelled with words, a row such as a,1,2 is one of them.
  const isLabel = hasCorner && cells[0] !== '' && !INDEX_HEADING.test(cells[0]);
  return (
    (yield* isCounting(rowLabels)) ||
    (!isLabel && !(yield* someCell(rowLabels, (label) => label === '' || !isWord(label))))
  );
}

export function* findLayout(text: InputFile, dialect: Dialect): Steps<Layout | undefined> {
  const width = dialect.width - dialect.margin;
  const { heading, first, second, labels, lines, hasFractions } = yield* survey(text, dialect, width);
  if (!first) return undefined;
  const error = (line: number, problem: string): EigenError => lineError(text.name, line, problem);
  if (
    heading &&
    heading.cells.length >= Math.max(2, width - 1) &&
    TOTAL.test(heading.cells[heading.cells.length - 1])
  ) {
    throw error(heading.line, 'The last column is labelled as a total. Delete it, or if it is entries, rename it.');
  }
  const layout = (skipped: number, hasLabels: boolean): Layout => ({
    firstLine: lines[skipped],
    rows: labels.length - skipped,
    width,
    hasLabels,
  });
  if (second && (yield* isNumberedHeader(first, second, width, labels.slice(1)))) return layout(1, true);
  const areWords = width > 1 && !(yield* someCell(labels, (label) => label === '' || !isWord(label)));
  if (areWords && (yield* someCell(labels, hasWords))) {
    if (heading && (yield* someCell(heading.cells, (cell) => !isWord(cell) || cell.includes('"')))) {
      const shown = describeCells(heading.cells);
      throw error(
        heading.line,
        `${shown} may be a title, or a row with a faulty entry. Correct it, or start it with #.`,
      );
    }
    if (TOTAL.test(labels[labels.length - 1])) {
      throw error(
        lines[lines.length - 1],
        'This row is labelled as a total. Delete it, or if it is entries, rename it.',
      );
    }
    // One line such as "Error 404" is no matrix.
    return labels.length > 1 || heading ? layout(0, true) : undefined;
  }
  const corner = heading?.cells.length === width && width > 1 ? heading.cells[0] : undefined;
  if (corner === '' || (corner !== undefined && INDEX_HEADING.test(corner))) return layout(0, true);
  const isIndexed = width > 2 && labels.length === width - 1 && (yield* isCounting(labels));
  if (isIndexed && heading) return layout(0, true);

  // pandas numbers the columns or the rows from 0. That is believed if what is left is square and written otherwise.
  const isHeaded =
    width > 1 && labels.length === width + 1 && first.cells.length === width && (yield* isCounting(first.cells));
  if (labels[0] !== '0' || !(isHeaded || isIndexed)) return layout(0, false);
  if (hasFractions) return isHeaded ? layout(1, false) : layout(0, true);
  const [what, start] = isHeaded ? ['row', first.cells] : ['column', labels];
  throw error(
    first.line,
    `The first ${what}, ${describeCells(start, ', ')}, may be labels or entries. Delete it if it is labels; if it is entries, write its 0 as 0.0.`,
  );
}
