// The matrix that a list of entries stands for. No header gives its size, its first index or its symmetry.
import type { Triplets } from '../matrix/entries.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';
import type { Shape } from './arrays.js';
import { assembleSparse, type Symmetry } from './assemble.js';
import type { Numbering } from './contents.js';
import { isDecimal, isPlainWhole, type Pattern, patternOf } from './coordinate-evidence.js';
import type { Listing } from './coordinate-lines.js';
import { someEntries } from './entry-list.js';
import { fileError, sizeProblem } from './input-file.js';

export interface ListOptions {
  /** What one triangle stands for. Default: a symmetric matrix. With 'none', a triangular one. */
  mirror?: 'symmetric' | 'hermitian' | 'skew-symmetric' | 'none';
  /** The index of the first row and column. Default: 0 if that index occurs, else 1. */
  indexBase?: 0 | 1;
}

/** A listing without the lines that are no entries. */
export interface Body {
  entries: Triplets;
  pattern: Pattern;
  /** How many lines were left out at the start. */
  skipped: number;
  /** The last row and column, where a line gives them. `isCount` says that they count from 1, whatever the entries do. */
  extent?: { rows: number; cols: number; isCount: boolean };
}

/**
 * Leaves out a first line `rows cols entries`, as Matrix Market has it; the header 0,1,2 of pandas; and a last line
 * `rows cols 0`, by which MATLAB's spconvert is told the size.
 */
export function* bodyOf({ entries, keys, head }: Listing): Steps<Body> {
  const { row, col, re, im } = entries;
  const last = row.length - 1;
  const [{ cells }, ...others] = head;
  const within = (start: number, end: number): Steps<Pattern> => patternOf(someEntries(entries, start, end));
  const without = (start: number, end: number, pattern: Pattern, extent?: Body['extent']): Body => ({
    entries: someEntries(entries, start, end),
    pattern,
    skipped: start,
    extent,
  });
  const fits = ({ lastRow, lastCol }: Pattern, p: number): boolean => lastRow <= row[p] && lastCol <= col[p];
  if (!keys && cells.every(isPlainWhole) && others.some(isDecimal)) {
    const isHeader = cells.every((cell, k) => cell === String(k)) && others.every(isDecimal);
    const pattern = isHeader || (cells.length === 3 && re[0] === last) ? yield* within(1, last + 1) : undefined;
    if (pattern && isHeader) return without(1, last + 1, pattern);
    if (pattern && fits(pattern, 0))
      return without(1, last + 1, pattern, { rows: row[0], cols: col[0], isCount: true });
  }
  if (!keys && last > 0 && re[last] === 0 && !im?.[last]) {
    const pattern = yield* within(0, last);
    if (fits(pattern, last)) return without(0, last, pattern, { rows: row[last], cols: col[last], isCount: false });
  }
  return without(0, last + 1, yield* patternOf(entries));
}

export interface ListedMatrix {
  matrix: SparseMatrix;
  symmetry: Symmetry;
  numbering: Numbering;
  hasRepeats: boolean;
}

/** Whether some entry off the diagonal is listed together with its mirror image. */
function* hasMirrorPair({ row, col, re, im }: Triplets, listed: SparseMatrix): Steps<boolean> {
  for (let p = 0; p < row.length; p++) {
    if (p % STEP === 0) yield;
    if (row[p] === col[p] || !(re[p] || im?.[p])) continue;
    const image = listed.get(col[p], row[p]);
    if (image.re || image.im) return true;
  }
  return false;
}

/** Leaves the body's indices counted from 0. */
export function* assembleList(
  name: string,
  { entries, pattern, extent }: Body,
  keys: Float64Array | undefined,
  { mirror, indexBase }: ListOptions,
): Steps<ListedMatrix> {
  const { row, col } = entries;
  const { least, lastRow, lastCol, lower, upper, hasDiagonal } = pattern;
  const base = keys || least === 0 ? 0 : (indexBase ?? 1);
  yield* inSteps(base * row.length, (start, end) => {
    for (let p = start; p < end; p++) {
      row[p]--;
      col[p]--;
    }
  });
  const side = (last: number, given: number = 0): number =>
    Math.max(last + 1 - base, extent?.isCount ? given : given + 1 - base);
  const [rows, cols] = [side(lastRow, extent?.rows), side(lastCol, extent?.cols)];
  const order = Math.max(rows, cols);
  const numbering: Numbering = keys
    ? { keys }
    : { base, isOpen: !extent?.isCount, mayStartAt0: base === 1 && !indexBase };

  function* assemble(shape: Shape, symmetry: Symmetry): Steps<ListedMatrix> {
    const count = row.length + (symmetry === 'general' ? 0 : lower + upper);
    const problem = sizeProblem(...shape, count);
    if (problem) throw fileError(name, problem, 'too-large');
    const matrix = yield* assembleSparse(shape, symmetry, entries, (problem) => fileError(name, `Some ${problem}`));
    return { matrix, symmetry, numbering, hasRepeats: matrix.nnz < count };
  }

  // The triangle of Abaqus is in an order of its own, so by label its entries may lie on both sides.
  const isDeclared = keys !== undefined || mirror !== undefined;
  const mayBeSquare = rows === cols || (!extent && (isDeclared || hasDiagonal));
  const isOneSided = lower === 0 || upper === 0;
  if (mirror === 'none' || !mayBeSquare || lower + upper === 0 || !(isOneSided || isDeclared)) {
    return yield* assemble(keys ? [order, order] : [rows, cols], 'general');
  }
  if (!isOneSided) {
    const listed = yield* assemble([order, order], 'general');
    if (yield* hasMirrorPair(entries, listed.matrix)) return listed;
  }
  return yield* assemble([order, order], mirror ?? 'symmetric');
}
