// Lays a sparse matrix out for the device.
//
// Short rows go in slices of SLICE rows, interleaved: entry k of each row, then entry k + 1 of each (sliced ELLPACK).
// With one thread a row, reads are then coalesced. Each row knows its end, so the padding is never read.
// Long rows are contiguous, in pieces that a workgroup each sums.
// Heads and tails of the values are separate arrays, so that a narrow product reads f32 only.
// A matrix is cut into tiles, so that each array of a tile, and the part of a vector that it multiplies, fits a binding.
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { STEP } from '../../run/pacer.js';
import { LARGEST_ENTRY_BYTES } from './format.js';

export const SLICE = 32;
/** Marks a row's `first` as the number of a piece. */
export const LONG_ROW: number = 2 ** 31;
/** A row up to this length is short, whatever its neighbours: it could not occupy a workgroup. */
const ALWAYS_SHORT = 32;
/** Otherwise a short row is at most so many times its slice's mean, which bounds the padding... */
const MAX_PADDING = 4;
/** ...and at most this long, which bounds the work of one thread. */
const LONGEST_SHORT = 512;
const PIECE_LENGTH = 4096;
/** The largest of the elements of a tile's arrays: a complex head, or a pair of indices. */
const ELEMENT_BYTES = 8;
/** The most entries in a tile, whatever the device could bind, to keep its product a short dispatch. */
const MAX_TILE_ENTRIES: number = 2 ** 24;

/** The arrays of a tile, or a stretch of each. */
export interface TileArrays {
  /** For each row, the first and the end of its entries, or of its pieces. */
  rows: Uint32Array<ArrayBuffer>;
  /** For each piece, the first and the end of its entries. */
  pieces: Uint32Array<ArrayBuffer>;
  /** Counted from `firstCol`. */
  columns: Uint32Array<ArrayBuffer>;
  heads: Float32Array<ArrayBuffer>;
  tails: Float32Array<ArrayBuffer>;
}

export interface Stretch extends TileArrays {
  /** Whether an entry is too large for f32. */
  overflows: boolean;
}

/** A factor for the whole matrix, or one for each row and each column. */
export type Scaling = number | { left: Float64Array; right: Float64Array };

export interface TilePlan {
  firstRow: number;
  rowCount: number;
  firstCol: number;
  colCount: number;
  /** The places for entries, with padding. */
  size: number;
  /** Those of them that long rows take. */
  longSize: number;
  pieceCount: number;
  /** Packs the arrays, in consecutive stretches of a step's work each. */
  stretches(): Generator<Stretch>;
}

/** The entries of row i that lie in a range of columns are numbers starts[i] to ends[i] − 1. */
interface Panel {
  starts: Int32Array;
  ends: Int32Array;
  firstCol: number;
  colCount: number;
}

interface Slice {
  firstRow: number;
  endRow: number;
  /** The length of its longest short row. Any longer row is long. */
  width: number;
  /** The places that it takes, with padding and long rows. */
  size: number;
  pieceCount: number;
}

/** Up to SLICE rows from `firstRow`; fewer where so many would not be sure to fit `capacity` places. */
function planSlice({ starts, ends }: Panel, firstRow: number, capacity: number): Slice {
  let entries = ends[firstRow] - starts[firstRow];
  let endRow = firstRow + 1;
  for (; endRow < Math.min(firstRow + SLICE, starts.length); endRow++) {
    const length = ends[endRow] - starts[endRow];
    if (2 * MAX_PADDING * (entries + length) > capacity) break;
    entries += length;
  }
  const limit = Math.max(ALWAYS_SHORT, Math.min(LONGEST_SHORT, (MAX_PADDING * entries) / SLICE));
  let width = 0;
  let longEntries = 0;
  let pieceCount = 0;
  for (let i = firstRow; i < endRow; i++) {
    const length = ends[i] - starts[i];
    if (length > limit) {
      longEntries += length;
      pieceCount += Math.ceil(length / PIECE_LENGTH);
    } else width = Math.max(width, length);
  }
  // Rounded up, so that the next slice is aligned too.
  return { firstRow, endRow, width, pieceCount, size: SLICE * (width + Math.ceil(longEntries / SLICE)) };
}

/** What consecutive slices take together. */
function extentOf(slices: Slice[]): Pick<TilePlan, 'firstRow' | 'rowCount' | 'size' | 'longSize' | 'pieceCount'> {
  const { firstRow } = slices[0];
  const sum = (key: 'size' | 'width' | 'pieceCount'): number => slices.reduce((total, slice) => total + slice[key], 0);
  const rowCount = slices[slices.length - 1].endRow - firstRow;
  return {
    firstRow,
    rowCount,
    size: sum('size'),
    longSize: sum('size') - SLICE * sum('width'),
    pieceCount: sum('pieceCount'),
  };
}

/** Gathers slices into groups of at most `capacity` places and rows, or of one slice. */
function* grouped(slices: Iterable<Slice>, capacity: number): Generator<Slice[]> {
  let group: Slice[] = [];
  let size = 0;
  for (const slice of slices) {
    if (group.length > 0 && Math.max(size + slice.size, slice.endRow - group[0].firstRow) > capacity) {
      yield group;
      [group, size] = [[], 0];
    }
    group.push(slice);
    size += slice.size;
  }
  if (group.length > 0) yield group;
}

interface Source {
  matrix: SparseMatrix;
  scale: Scaling;
  hasTails: boolean;
}

/** Copies row i to the places at, at + step, …, and returns the next. As a closure it would take twice as long. */
function placeRow(
  { matrix, scale, hasTails }: Source,
  panel: Panel,
  i: number,
  to: Stretch,
  at: number,
  step: number,
): number {
  const { colIndex, re, im } = matrix;
  const { columns, heads, tails } = to;
  const { firstCol } = panel;
  const factor = typeof scale === 'number' ? scale : scale.left[i];
  const right = typeof scale === 'number' ? undefined : scale.right;
  let size = 0;
  for (let p = panel.starts[i], end = panel.ends[i]; p < end; p++, at += step) {
    const weight = right ? factor * right[colIndex[p]] : factor;
    const word = im ? 2 * at : at;
    columns[at] = colIndex[p] - firstCol;
    heads[word] = weight * re[p];
    size += Math.abs(heads[word]);
    if (hasTails) tails[word] = weight * re[p] - heads[word];
    if (!im) continue;
    heads[word + 1] = weight * im[p];
    size += Math.abs(heads[word + 1]);
    if (hasTails) tails[word + 1] = weight * im[p] - heads[word + 1];
  }
  if (size === Number.POSITIVE_INFINITY) to.overflows = true;
  return at;
}

/** The stretch of a tile's arrays that these slices take, after `before` places and pieces. */
function pack(source: Source, panel: Panel, slices: Slice[], before: { size: number; pieceCount: number }): Stretch {
  const { starts, ends } = panel;
  const { firstRow, rowCount, size, pieceCount } = extentOf(slices);
  const [rows, pieces, columns] = [2 * rowCount, 2 * pieceCount, size].map((length) => new Uint32Array(length));
  const heads = new Float32Array(source.matrix.im ? 2 * size : size);
  const tails = new Float32Array(source.hasTails ? heads.length : 0);
  const stretch = { rows, pieces, columns, heads, tails, overflows: false };
  const place = (i: number, first: number, step: number): number =>
    before.size + placeRow(source, panel, i, stretch, first - before.size, step);

  let piece = 0;
  let base = before.size;
  for (const slice of slices) {
    let next = base + SLICE * slice.width;
    for (let i = slice.firstRow; i < slice.endRow; i++) {
      const record = 2 * (i - firstRow);
      if (ends[i] - starts[i] <= slice.width) {
        rows[record] = base + i - slice.firstRow;
        rows[record + 1] = place(i, rows[record], SLICE);
        continue;
      }
      const end = place(i, next, 1);
      rows[record] = LONG_ROW + before.pieceCount + piece;
      for (; next < end; next = Math.min(end, next + PIECE_LENGTH))
        pieces.set([next, Math.min(end, next + PIECE_LENGTH)], 2 * piece++);
      rows[record + 1] = before.pieceCount + piece;
    }
    base += slice.size;
  }
  return stretch;
}

function* panelsOf({ rows, cols, rowPtr, colIndex }: SparseMatrix, width: number): Generator<Panel> {
  let starts = rowPtr.subarray(0, rows);
  for (let firstCol = 0; firstCol < cols; firstCol += width) {
    const endCol = Math.min(cols, firstCol + width);
    const ends = endCol === cols ? rowPtr.subarray(1) : starts.slice();
    for (let i = 0; endCol < cols && i < rows; i++)
      while (ends[i] < rowPtr[i + 1] && colIndex[ends[i]] < endCol) ends[i]++;
    yield { starts, ends, firstCol, colCount: endCol - firstCol };
    starts = ends;
  }
}

function* slicesOf(panel: Panel, capacity: number): Generator<Slice> {
  for (let row = 0; row < panel.starts.length; ) {
    const slice = planSlice(panel, row, capacity);
    yield slice;
    row = slice.endRow;
  }
}

/** The tiles of scale · matrix, one range of columns after another. `bindingBytes` is at least 16 KiB. */
export function* tilesOf(
  matrix: SparseMatrix,
  scale: Scaling,
  bindingBytes: number,
  hasTails: boolean = true,
): Generator<TilePlan> {
  const capacity = Math.min(MAX_TILE_ENTRIES, Math.floor(bindingBytes / ELEMENT_BYTES));
  for (const panel of panelsOf(matrix, Math.floor((capacity * ELEMENT_BYTES) / LARGEST_ENTRY_BYTES))) {
    for (const slices of grouped(slicesOf(panel, capacity), capacity)) {
      function* stretches(): Generator<Stretch> {
        const before = { size: 0, pieceCount: 0 };
        for (const group of grouped(slices, STEP)) {
          const arrays = pack({ matrix, scale, hasTails }, panel, group, before);
          before.size += arrays.columns.length;
          before.pieceCount += arrays.pieces.length / 2;
          yield arrays;
        }
      }
      yield { ...extentOf(slices), firstCol: panel.firstCol, colCount: panel.colCount, stretches };
    }
  }
}
