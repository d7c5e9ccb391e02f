import { SparseMatrix } from '../../matrix/sparse-matrix.js';

/** Up to this length a row is sorted by insertion, which is then faster than a call of `sort`. */
const SHORT_ROW = 24;

/** A sparse row that is being added up, with `lanes` sums in each column. */
export class SparseSums {
  /** The first `length` are the columns that were touched. */
  readonly columns: Int32Array;
  length: number = 0;
  /** Those of column j start at j·lanes. */
  readonly sums: Float64Array;
  private readonly isUnlisted: Uint8Array;

  constructor(
    cols: number,
    readonly lanes: number,
  ) {
    this.columns = new Int32Array(cols + 1);
    this.isUnlisted = new Uint8Array(cols).fill(1);
    this.sums = new Float64Array(cols * lanes);
  }

  /** Lists column j, and gives the place of its sums. A branch here could not be predicted, and would double the time. */
  at(j: number): number {
    this.columns[this.length] = j;
    this.length += this.isUnlisted[j];
    this.isUnlisted[j] = 0;
    return j * this.lanes;
  }

  /** With one lane: adds the entries from `start` up to `end`, times the weight. */
  addEntries(weight: number, colIndex: Int32Array, values: Float64Array, start: number, end: number): void {
    const { columns, isUnlisted, sums } = this;
    let { length } = this;
    for (let p = start; p < end; p++) {
      const j = colIndex[p];
      columns[length] = j;
      length += isUnlisted[j];
      isUnlisted[j] = 0;
      sums[j] += weight * values[p];
    }
    this.length = length;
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
    const { columns, isUnlisted, sums, length, lanes } = this;
    for (let k = 0; k < length; k++) {
      const j = columns[k];
      isUnlisted[j] = 1;
      sums[j * lanes] = 0;
      for (let t = 1; t < lanes; t++) sums[j * lanes + t] = 0;
    }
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
  append({ columns, sums, length, lanes }: SparseSums, lane: number = 0): void {
    for (let k = 0; k < length; k++) {
      const at = columns[k] * lanes + lane;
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
