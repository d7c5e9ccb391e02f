import { SparseMatrix } from '../../matrix/sparse-matrix.js';

/** Up to this length a row is sorted by insertion, which is then faster than a call of `sort`. */
const SHORT_ROW = 24;

/** The columns that a sparse row has touched so far, each with a slot of `lanes` sums. */
export class SparseSums {
  length: number = 0;
  /** The column of each slot, until `sort`. */
  readonly columns: Int32Array;
  /** The slot of each column, or −1. */
  readonly slots: Int32Array;
  readonly sums: Float64Array;

  constructor(
    cols: number,
    readonly lanes: number,
  ) {
    this.columns = new Int32Array(cols);
    this.slots = new Int32Array(cols).fill(-1);
    this.sums = new Float64Array(cols * lanes);
  }

  /** Where the sums of column j start. */
  at(j: number): number {
    const slot = this.slots[j];
    if (slot >= 0) return slot * this.lanes;
    this.slots[j] = this.length;
    this.columns[this.length] = j;
    return this.length++ * this.lanes;
  }

  sort(): void {
    const { columns, length } = this;
    if (length > SHORT_ROW) columns.subarray(0, length).sort();
    for (let k = 1; k < length && length <= SHORT_ROW; k++) {
      const j = columns[k];
      let place = k;
      for (; place > 0 && columns[place - 1] > j; place--) columns[place] = columns[place - 1];
      columns[place] = j;
    }
  }

  clear(): void {
    const { columns, slots, sums, length, lanes } = this;
    for (let k = 0; k < length; k++) slots[columns[k]] = -1;
    for (let p = 0; p < length * lanes; p++) sums[p] = 0;
    this.length = 0;
  }
}

/** Builds a matrix row by row, each with ascending columns. */
export class RowBuilder {
  private readonly rowPtr: Int32Array;
  private row: number = 0;
  private count: number = 0;
  private colIndex: Int32Array;
  private re: Float64Array;
  private im: Float64Array | undefined;

  constructor(
    private readonly rows: number,
    private readonly cols: number,
    isComplex: boolean = false,
  ) {
    this.rowPtr = new Int32Array(rows + 1);
    [this.colIndex, this.re] = [new Int32Array(0), new Float64Array(0)];
    this.im = isComplex ? this.re : undefined;
  }

  push(j: number, re: number, im: number = 0): void {
    if (this.count === this.re.length) this.grow();
    if (this.im) this.im[this.count] = im;
    this.colIndex[this.count] = j;
    this.re[this.count++] = re;
  }

  endRow(): void {
    this.rowPtr[++this.row] = this.count;
  }

  /** Appends a whole row: one lane of sorted sums, or for a complex matrix that lane and the next. */
  append({ columns, slots, sums, length, lanes }: SparseSums, lane: number = 0): void {
    for (let k = 0; k < length; k++) {
      const at = slots[columns[k]] * lanes + lane;
      this.push(columns[k], sums[at], this.im ? sums[at + 1] : 0);
    }
    this.endRow();
  }

  matrix(): SparseMatrix {
    const { rowPtr, count } = this;
    const [colIndex, re, im] = [
      this.colIndex.subarray(0, count),
      this.re.subarray(0, count),
      this.im?.subarray(0, count),
    ];
    return SparseMatrix.adopt(this.rows, this.cols, { rowPtr, colIndex, re, im });
  }

  /** Pages that are never written cost nothing, so it makes room for all rows at twice the mean length so far. */
  private grow(): void {
    const { count, rows, row } = this;
    const capacity = Math.max(1024, 2 * count, Math.ceil(Math.min(2 * count * (rows / (row + 1)), 64 * count)));
    const [colIndex, re] = [new Int32Array(capacity), new Float64Array(capacity)];
    colIndex.set(this.colIndex);
    re.set(this.re);
    [this.colIndex, this.re] = [colIndex, re];
    if (!this.im) return;
    const im = new Float64Array(capacity);
    im.set(this.im);
    this.im = im;
  }
}
