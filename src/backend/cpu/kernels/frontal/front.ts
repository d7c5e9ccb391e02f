// The records of a multifrontal factorisation (Duff and Reid 1983).
import { Doubles, Ints, ints } from '../shared/arrays';
import { GENERAL, panelAt, Rows } from '../shared/factor';

/** The pivots that are eliminated between two updates of the rest of a front. */
export const BLOCK: i32 = 48;

/** Beside the usual pivoting (0): LU also wants each pivot nearly the largest in its row; or no pivot may be delayed. */
export const ROOK: i32 = 1;
export const STATIC: i32 = 2;

/** What all threads share. A variable's number is its step in the analysis. src/factor/multifrontal.ts fills it in. */
@unmanaged
export class Problem {
  /** Bytes in an entry: 8 or 16. */
  entry: usize;
  symmetry: i32;
  pivoting: i32;
  rows: Rows;
  columns: Rows;
  rowScale: Doubles;
  columnScale: Doubles;
  /** The column and the row of each variable, and the reverse. They differ only if rows were matched to columns. */
  rowOrder: Ints;
  rowPosition: Ints;
  order: Ints;
  position: Ints;
  frontStart: Ints;
  parent: Ints;
  firstChild: Ints;
  nextSibling: Ints;
  borderStart: Ints;
  border: Ints;
  /** A Panel for each front. They are the same unless the matrix is general, when `upper` holds Uᵀ. */
  lower: usize;
  upper: usize;
  /** Where each front left its Schur complement: column by column, from the diagonal down unless it is general. */
  complement: Ints;

  // @inline
  borderSize(f: i32): i32 {
    return this.borderStart[f + 1] - this.borderStart[f];
  }

  // @inline
  complementSize(f: i32): i32 {
    return panelAt(this.lower, f).size - panelAt(this.lower, f).pivots;
  }

  /** The pivots that a finished front passed to its parent. They come first in its complement. */
  // @inline
  delayed(f: i32): i32 {
    return this.complementSize(f) - this.borderSize(f);
  }
}

/**
 * A dense frontal matrix F: the pivots that its children delayed, then its own, then its border. Unless the matrix is
 * general, only the lower triangle is used. Its arrays follow it in memory.
 */
@unmanaged
export class Front {
  problem: Problem;
  id: i32;
  entry: usize;
  symmetry: i32;
  size: i32;
  /** The fully summed rows and columns, among which pivots are sought. */
  summed: i32;
  eliminated: i32;
  /** The pivots from here to `eliminated` have not yet been applied to the rest of F. */
  blockStart: i32;
  /** The candidates from here to `summed` have failed in this pass, which began with `passStart` eliminated. */
  untried: i32;
  passStart: i32;
  /** Whether a whole pass has failed, so that a smaller pivot is now better than a delayed one. */
  lenient: bool;
  paired: i32;
  perturbed: i32;
  rowIndex: Ints;
  columnIndex: Ints;
  /** D⁻¹[j + 1, j], always 16 bytes each. */
  coupling: usize;
  /** Bytes from one column to the next, in F and W. */
  step: usize;
  F: usize;
  /** For each pivot of the block, its column of LD, or of (DU)ᵀ. */
  W: usize;

  // @inline
  at(i: i32, j: i32): usize {
    return this.F + this.entry * i + this.step * j;
  }

  // @inline
  inW(i: i32, j: i32): usize {
    return this.W + this.entry * i + this.step * (j - this.blockStart);
  }
}

const HEADER_BYTES: usize = 128;

// @inline
export function roundUp(bytes: usize): usize {
  return (bytes + 15) & ~15;
}

/** Leaves room for a zero after each column, and keeps the columns of a large front off the same cache sets. */
// @inline
function columnStep(size: i32, entry: usize): usize {
  return roundUp(entry * (size + 1)) | 16;
}

export function frontBytes(size: i32, entry: usize): f64 {
  return <f64>columnStep(size, entry) * (size + min(size, BLOCK) + 1) + <f64>(HEADER_BYTES + 24 * size + 16);
}

/** The order of front f, whose children are finished. */
export function frontSize(problem: Problem, f: i32): i32 {
  let size = problem.frontStart[f + 1] - problem.frontStart[f] + problem.borderSize(f);
  for (let child = problem.firstChild[f]; child >= 0; child = problem.nextSibling[child]) {
    size += problem.delayed(child);
  }
  return size;
}

/** Lays out front f at `address`, lists its variables, and notes in `local` where its own and its border's lie. */
export function openFront(problem: Problem, f: i32, size: i32, address: usize, local: Ints): Front {
  const front = changetype<Front>(address);
  const rowIndex = ints(address + HEADER_BYTES);
  const columnIndex = rowIndex.from(size);
  front.problem = problem;
  front.id = f;
  front.entry = problem.entry;
  front.symmetry = problem.symmetry;
  front.size = size;
  front.summed = size - problem.borderSize(f);
  front.eliminated = 0;
  front.blockStart = 0;
  front.untried = front.summed;
  front.passStart = 0;
  front.lenient = false;
  front.paired = 0;
  front.perturbed = 0;
  front.rowIndex = rowIndex;
  front.columnIndex = problem.symmetry === GENERAL ? columnIndex : rowIndex;
  front.coupling = roundUp(changetype<usize>(columnIndex.from(size)));
  front.step = columnStep(size, problem.entry);
  front.F = front.coupling + 16 * size;
  front.W = front.F + front.step * size;

  let i = 0;
  for (let child = problem.firstChild[f]; child >= 0; child = problem.nextSibling[child]) {
    const lower = panelAt(problem.lower, child);
    for (let k = lower.pivots, end = k + problem.delayed(child); k < end; k++, i++) {
      rowIndex[i] = lower.index[k];
      columnIndex[i] = panelAt(problem.upper, child).index[k];
    }
  }
  const summed = front.summed;
  const firstOwn = problem.frontStart[f + 1] - summed;
  const border = problem.border.from(problem.borderStart[f] - summed);
  for (; i < size; i++) {
    const variable = i < summed ? firstOwn + i : border[i];
    rowIndex[i] = variable;
    columnIndex[i] = variable;
    local[variable] = i;
  }
  return front;
}
