// A matrix's size, structure and pattern.
import type { Triplets } from 'ritzkit';
import type { Matrix } from './run-call.js';

export interface Inspection {
  rows: number;
  cols: number;
  entries: number;
  structure: string;
  isSymmetric: boolean;
  isHermitian: boolean;
  hasNegativeDiagonal: boolean;
  /** Whether the file names its unknowns by node and degree of freedom. */
  hasLabels: boolean;
  bandwidth: number;
  /** Row by row from the bottom: NaN where a cell is empty, and else its share of the fullest cell's entries. */
  pattern: { values: Float32Array; columns: number };
  /** The length of a row, if the matrix looks like a stencil on a rectangular grid. */
  gridWidth: number | undefined;
}

const PATTERN_CELLS = 112;
/** A grid is at least this many points across, and a stencil has at most this many diagonals above the main one. */
const GRID = { side: 4, diagonals: 4 };

/** As in the library: mirror entries may differ by this share of their rows' largest entries, as assembly leaves them. */
const ROUNDING = 64 * Number.EPSILON;

function patternOf({ rows, cols }: Matrix, { row, col }: Triplets): Inspection['pattern'] {
  const shrink = Math.max(1, rows / PATTERN_CELLS, cols / PATTERN_CELLS);
  const [height, columns] = [rows, cols].map((length) => Math.max(1, Math.ceil(length / shrink)));
  const counts = new Float32Array(height * columns);
  for (let p = 0; p < row.length; p++) {
    counts[Math.floor(col[p] / shrink) + columns * (height - 1 - Math.floor(row[p] / shrink))]++;
  }
  const fullest = counts.reduce((a, b) => Math.max(a, b));
  return { values: counts.map((count) => (count ? count / fullest : Number.NaN)), columns };
}

/** A five- or nine-point stencil on rows of length w has its upper diagonals at 1 and w, or at 1, w − 1, w and w + 1. */
function gridWidthOf(size: number, { row, col }: Triplets): number | undefined {
  const offsets = new Set<number>();
  for (let p = 0; p < row.length && offsets.size <= GRID.diagonals; p++)
    if (col[p] > row[p]) offsets.add(col[p] - row[p]);
  const sorted = [...offsets].sort((a, b) => a - b);
  const width = sorted[sorted.length / 2];
  const fits = [`1,${width}`, `1,${width - 1},${width},${width + 1}`].includes(sorted.join());
  return fits && size % width === 0 && Math.min(width, size / width) >= GRID.side ? width : undefined;
}

export function inspect(matrix: Matrix, hasLabels: boolean): Inspection {
  const { rows, cols, isComplex } = matrix;
  const triplets = matrix.toTriplets();
  const { row, col, re, im } = triplets;
  let [isSymmetric, isHermitian] = [rows === cols, rows === cols];
  let [entries, bandwidth, hasNegativeDiagonal] = [0, 0, false];
  const sizes = new Float64Array(rows);
  for (let p = 0; p < row.length; p++) sizes[row[p]] = Math.max(sizes[row[p]], Math.hypot(re[p], im ? im[p] : 0));
  for (let p = 0; p < row.length; p++) {
    const imaginary = im ? im[p] : 0;
    if (re[p] === 0 && imaginary === 0) continue;
    entries++;
    hasNegativeDiagonal ||= row[p] === col[p] && re[p] < 0;
    bandwidth = Math.max(bandwidth, Math.abs(row[p] - col[p]));
    if (!isSymmetric && !isHermitian) continue;
    const mirror = matrix.get(col[p], row[p]);
    const allowed = ROUNDING * Math.sqrt(sizes[row[p]]) * Math.sqrt(sizes[col[p]]);
    isSymmetric &&= Math.hypot(mirror.re - re[p], mirror.im - imaginary) <= allowed;
    isHermitian &&= Math.hypot(mirror.re - re[p], mirror.im + imaginary) <= allowed;
  }
  const symmetry = isSymmetric
    ? 'symmetric'
    : isHermitian
      ? 'Hermitian'
      : rows === cols
        ? 'nonsymmetric'
        : 'rectangular';
  const kind = rows !== cols ? symmetry : bandwidth === 0 ? 'diagonal' : `${symmetry}, bandwidth ${bandwidth}`;
  return {
    ...{ rows, cols, entries, isSymmetric, isHermitian, hasNegativeDiagonal, hasLabels, bandwidth },
    structure: `${isComplex ? 'complex' : 'real'} ${kind}`,
    pattern: patternOf(matrix, triplets),
    gridWidth: gridWidthOf(rows, triplets),
  };
}
