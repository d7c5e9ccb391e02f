// Three to five columns of numbers may be a list of entries or a table. This weighs the evidence for each.
import type { Triplets } from '../matrix/entries.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { ABAQUS_WIDTH, type Listing } from './coordinate-lines.js';
import { isHeading, isWord } from './delimited-layout.js';
import { type Dialect, nextRow, type Row } from './delimited-rows.js';
import type { InputFile } from './input-file.js';
import { Lines } from './lines.js';

/** Up to so many lines, a table may look like a list by chance. */
const FEW_LINES = 8;
const ROW_NAME = /^(?:i|rows?)(?:[ _]?ind\w*)?(?: *[[(].*)?$/i;
const COLUMN_NAME = /^(?:j|cols?|columns?)(?:[ _]?ind\w*)?(?: *[[(].*)?$/i;
const ABAQUS_NAMES = /^(?:[^,]*node[^,]*,[^,]*dof[^,]*,){2}/i;

/** What the lines of words above the numbers call the columns. */
export interface Names {
  line: number;
  /** Those of a list, the same in another order, or others. */
  kind: 'list' | 'shuffled' | 'other';
}

export function* findNames(text: InputFile, dialect: Dialect): Steps<Names | undefined> {
  const width = dialect.width - dialect.margin;
  const lines = new Lines(text);
  let names: Names | undefined;
  let row = yield* nextRow(lines, dialect);
  for (; row && (yield* isHeading(row.cells, width)); row = yield* nextRow(lines, dialect)) {
    const { line, cells } = row;
    if (cells.length !== width || (names && names.kind !== 'other')) continue;
    const [i, j] = [ROW_NAME, COLUMN_NAME].map((name) => cells.findIndex((cell) => name.test(cell)));
    const isList = width === ABAQUS_WIDTH ? ABAQUS_NAMES.test(cells.join()) : i === 0 && j === 1;
    names = { line, kind: isList ? 'list' : i >= 0 && j >= 0 ? 'shuffled' : 'other' };
  }
  // Only a table has words for its rows, and its columns may well be called i and j.
  return names?.kind === 'shuffled' && row && isWord(row.cells[0]) ? { ...names, kind: 'other' } : names;
}

/** Where the entries lie. */
export interface Pattern {
  least: number;
  lastRow: number;
  lastCol: number;
  /** The numbers of entries below and above the diagonal. */
  lower: number;
  upper: number;
  /** Whether most of the indices that occur have their diagonal entry, as in nearly every matrix of a model. */
  hasDiagonal: boolean;
  hasFractions: boolean;
}

export function* patternOf({ row, col, re, im }: Triplets): Steps<Pattern> {
  const found = { least: Number.POSITIVE_INFINITY, lastRow: 0, lastCol: 0, lower: 0, upper: 0, hasFractions: false };
  yield* inSteps(row.length, (start, end) => {
    let { least, lastRow, lastCol, lower, upper } = found;
    for (let p = start; p < end; p++) {
      const i = row[p];
      const j = col[p];
      if (i > lastRow) lastRow = i;
      if (j > lastCol) lastCol = j;
      if (i < least || j < least) least = Math.min(i, j);
      if (i > j) lower++;
      else if (i < j) upper++;
    }
    Object.assign(found, { least, lastRow, lastCol, lower, upper });
    for (let p = start; p < end && !found.hasFractions; p++) {
      found.hasFractions = !Number.isInteger(re[p]) || (im !== undefined && !Number.isInteger(im[p]));
    }
  });
  const diagonal = row.length - found.lower - found.upper;
  const span = Math.max(found.lastRow, found.lastCol) + 1;
  return { ...found, hasDiagonal: 2 * diagonal > span || 2 * diagonal > (yield* countIndices(row, col, span)) };
}

function* countIndices(row: Int32Array, col: Int32Array, span: number): Steps<number> {
  const isUsed = new Uint8Array(span);
  let count = 0;
  for (const indices of [row, col]) {
    yield* inSteps(indices.length, (start, end) => {
      for (let p = start; p < end; p++) {
        count += 1 - isUsed[indices[p]];
        isUsed[indices[p]] = 1;
      }
    });
  }
  return count;
}

export const isPlainWhole = (cell: string): boolean => /^[-+\u2212]?\d+$/.test(cell);

/** Whether the indices are plain digits, and the value matches. */
export function isSpelled({ cells }: Row, value: RegExp): boolean {
  const indices = cells.length > 4 ? 4 : 2;
  return cells.slice(0, indices).every(isPlainWhole) && value.test(cells[indices]);
}

export const isDecimal = (row: Row): boolean => isSpelled(row, /[.,]|\de/i);

export interface Verdict {
  isList: boolean;
  /** Whether the other reading is plausible too. */
  isDoubtful: boolean;
}

const TABLE: Verdict = { isList: false, isDoubtful: false };

/**
 * For lines whose first columns are valid indices. `isSquareTable` says that as a table they would pose an eigenproblem.
 * `hasRepeats` tells whether a position occurs twice; it assembles the matrix, and so is asked last.
 */
export function* weigh(
  { entries, keys, head }: Listing,
  { hasDiagonal, hasFractions, lastRow, lastCol }: Pattern,
  { isSquareTable, hasNames }: { isSquareTable: boolean; hasNames: boolean },
  hasRepeats: () => Steps<boolean>,
): Steps<Verdict> {
  const count = entries.row.length;
  // No program writes its indices as 1.0,2 or as complex numbers. `writeCsv` relies on that.
  const [first, second] = head[0].cells;
  if (/[ij]/i.test(first) || (/\.0$/.test(first) && isPlainWhole(second))) return TABLE;
  // Most of its rows would be empty.
  if (!hasDiagonal && Math.max(lastRow, lastCol) > 2 * count) return TABLE;
  const hasDecimals = hasFractions || head.some(isDecimal);
  const isAbaqus = keys !== undefined;
  if (isSquareTable || count === 1) {
    // Two columns of indices occur by chance, and four hardly do.
    const isPlausible = isAbaqus ? hasDiagonal || hasDecimals : hasDiagonal && hasDecimals;
    if (!isPlausible || (yield* hasRepeats())) return TABLE;
    const isPrinted = isAbaqus ? hasDecimals : head.every((row) => isSpelled(row, /\.\d+e[+-]\d\d/i));
    return { isList: hasDiagonal && isPrinted, isDoubtful: true };
  }
  if (hasNames || !hasDecimals || (yield* hasRepeats())) {
    return { isList: false, isDoubtful: hasDiagonal && (hasDecimals || !(yield* hasRepeats())) };
  }
  return { isList: hasDiagonal || count > FEW_LINES, isDoubtful: !hasDiagonal || count <= FEW_LINES };
}
