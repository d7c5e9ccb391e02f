import { describe, invalidInput } from '../run/error.js';
import type { Complex, Scalar } from './complex.js';
import {
  checkArray,
  checkPosition,
  checkShape,
  notFinite,
  rowIndices,
  splitScalars,
  type Triplets,
  unlessZero,
} from './entries.js';

interface Values {
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
}

export interface TripletArrays extends Values {
  row: ArrayLike<number>;
  col: ArrayLike<number>;
}

export interface CsrArrays extends Values {
  rowPtr: ArrayLike<number>;
  colIndex: ArrayLike<number>;
}

/** Compressed sparse rows, with the columns of each row strictly ascending. */
export interface Csr {
  rowPtr: Int32Array;
  colIndex: Int32Array;
  re: Float64Array;
  im?: Float64Array;
}

/** An immutable real or complex sparse matrix. Its entries are finite. */
export class SparseMatrix {
  readonly rows: number;
  readonly cols: number;
  /** @internal */
  readonly rowPtr: Int32Array;
  /** @internal Strictly ascending within a row. */
  readonly colIndex: Int32Array;
  /** @internal */
  readonly re: Float64Array;
  /** @internal */
  readonly im: Float64Array | undefined;

  private constructor(rows: number, cols: number, csr: Csr) {
    this.rows = rows;
    this.cols = cols;
    this.rowPtr = csr.rowPtr;
    this.colIndex = csr.colIndex;
    this.re = csr.re;
    this.im = unlessZero(csr.im);
  }

  /** @internal Takes over valid arrays, with no copy and no check. */
  static adopt(rows: number, cols: number, csr: Csr): SparseMatrix {
    return new SparseMatrix(rows, cols, csr);
  }

  /** From entries in any order, with indices from 0. Entries at the same position are summed. */
  static fromTriplets(rows: number, cols: number, triplets: TripletArrays): SparseMatrix {
    checkShape(rows, cols);
    checkArray('row', triplets?.row);
    const { row, col, re, im } = triplets;
    const count = row.length;
    checkArray('col', col, count);
    checkArray('re', re, count);
    if (im) checkArray('im', im, count);

    const shape = { rows, cols };
    const rowPtr = new Int32Array(rows + 1);
    for (let p = 0; p < count; p++) {
      checkPosition(shape, row[p], col[p]);
      if (!Number.isFinite(re[p])) throw notFinite(row[p], col[p], re[p]);
      if (im && !Number.isFinite(im[p])) throw notFinite(row[p], col[p], im[p]);
      rowPtr[row[p] + 1]++;
    }
    for (let i = 0; i < rows; i++) rowPtr[i + 1] += rowPtr[i];
    const next = rowPtr.slice(0, rows);
    const order = new Int32Array(count);
    for (let p = 0; p < count; p++) order[next[row[p]]++] = p;
    return new SparseMatrix(rows, cols, gatherRows(rowPtr, order, col, triplets));
  }

  /** From compressed sparse rows, which are copied. A row's columns may come in any order; repeats are summed. */
  static fromCSR(rows: number, cols: number, csr: CsrArrays): SparseMatrix {
    checkShape(rows, cols);
    checkArray('rowPtr', csr?.rowPtr, rows + 1);
    const { rowPtr, colIndex, re, im } = csr;
    if (rowPtr[0] !== 0) throw invalidInput(`rowPtr must start at 0, but it starts at ${describe(rowPtr[0])}.`);
    for (let i = 1; i <= rows; i++) {
      if (!(Number.isInteger(rowPtr[i]) && rowPtr[i] >= rowPtr[i - 1])) {
        throw invalidInput(`rowPtr must hold integers that never fall, but rowPtr[${i}] is ${describe(rowPtr[i])}.`);
      }
    }
    checkArray('colIndex', colIndex, rowPtr[rows]);
    return SparseMatrix.fromTriplets(rows, cols, { row: rowIndices(rowPtr), col: colIndex, re, im });
  }

  static identity(order: number): SparseMatrix {
    checkShape(order, order);
    return SparseMatrix.diagonal(new Float64Array(order).fill(1));
  }

  /** The square matrix with these numbers on its diagonal. */
  static diagonal(values: ArrayLike<Scalar>): SparseMatrix {
    const [re, im] = splitScalars('values', values);
    const rowPtr = new Int32Array(re.length + 1);
    for (let i = 0; i < rowPtr.length; i++) rowPtr[i] = i;
    return new SparseMatrix(re.length, re.length, { rowPtr, colIndex: rowPtr.subarray(0, re.length), re, im });
  }

  /** Whether any entry has an imaginary part other than zero. */
  get isComplex(): boolean {
    return this.im !== undefined;
  }

  /** The number of stored entries. A zero that was given explicitly is stored. */
  get nnz(): number {
    return this.colIndex.length;
  }

  get(i: number, j: number): Complex {
    checkPosition(this, i, j);
    let low = this.rowPtr[i];
    let high = this.rowPtr[i + 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.colIndex[middle] === j) return { re: this.re[middle], im: this.im?.[middle] ?? 0 };
      if (this.colIndex[middle] < j) low = middle + 1;
      else high = middle;
    }
    return { re: 0, im: 0 };
  }

  /** A copy of the stored entries, row by row. */
  toTriplets(): Triplets {
    const triplets = { row: rowIndices(this.rowPtr), col: this.colIndex.slice(), re: this.re.slice() };
    return this.im ? { ...triplets, im: this.im.slice() } : triplets;
  }
}

/** Rows longer than this leave insertion sort for the engine's own. */
const LONG_ROW = 48;

/** Sorts order[start..end) by column, stably, so that repeats are summed in the order given. */
function sortRow(order: Int32Array, start: number, end: number, col: ArrayLike<number>): void {
  if (end - start > LONG_ROW) {
    order.subarray(start, end).sort((p, q) => col[p] - col[q]);
    return;
  }
  for (let q = start + 1; q < end; q++) {
    const p = order[q];
    let at = q;
    for (; at > start && col[order[at - 1]] > col[p]; at--) order[at] = order[at - 1];
    order[at] = p;
  }
}

/** Builds the rows from `order`, which lists the entries grouped as `starts` says. */
function gatherRows(starts: Int32Array, order: Int32Array, col: ArrayLike<number>, values: Values): Csr {
  const rowPtr = new Int32Array(starts.length);
  const colIndex = new Int32Array(order.length);
  const re = new Float64Array(order.length);
  const im = values.im ? new Float64Array(order.length) : undefined;
  let count = 0;
  for (let i = 0; i + 1 < starts.length; i++) {
    sortRow(order, starts[i], starts[i + 1], col);
    for (let q = starts[i]; q < starts[i + 1]; q++) {
      const p = order[q];
      if (count > rowPtr[i] && colIndex[count - 1] === col[p]) {
        re[count - 1] += values.re[p];
        if (im && values.im) im[count - 1] += values.im[p];
        if (!Number.isFinite(re[count - 1]) || (im && !Number.isFinite(im[count - 1]))) {
          throw notFinite(i, col[p], Number.POSITIVE_INFINITY);
        }
      } else {
        colIndex[count] = col[p];
        if (im && values.im) im[count] = values.im[p];
        re[count++] = values.re[p];
      }
    }
    rowPtr[i + 1] = count;
  }
  if (count === order.length) return { rowPtr, colIndex, re, im };
  return { rowPtr, colIndex: colIndex.slice(0, count), re: re.slice(0, count), im: im?.slice(0, count) };
}
