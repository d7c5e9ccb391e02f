// The entries of a file that does not say how many it holds, in arrays that grow.
import { MAX_ENTRIES, type Triplets } from '../matrix/entries.js';
import { fileError } from './input-file.js';

const FIRST_ROOM = 256;

function resized<T extends Int32Array | Float64Array>(array: T, larger: T): T {
  larger.set(array);
  return larger;
}

export class EntryList {
  count: number = 0;
  private row: Int32Array = new Int32Array(0);
  private col: Int32Array = new Int32Array(0);
  private re: Float64Array = new Float64Array(0);
  private im?: Float64Array;

  /** `name` is what errors call the matrix. */
  constructor(private readonly name: string) {}

  /** Views, which a later `push` may leave behind. */
  get triplets(): Triplets {
    const { row, col, re, im, count } = this;
    return someEntries({ row, col, re, im }, 0, count);
  }

  push(i: number, j: number, re: number, im: number): void {
    if (this.count === this.re.length) this.reserve(Math.max(FIRST_ROOM, 2 * this.count));
    const p = this.count++;
    this.row[p] = i;
    this.col[p] = j;
    this.re[p] = re;
    if (im !== 0) {
      this.im ??= new Float64Array(this.re.length);
      this.im[p] = im;
    }
  }

  /** Whether so many more entries would not fit. */
  isNearlyFull(more: number): boolean {
    return this.count + more > this.re.length;
  }

  /** Makes room for so many entries in all, as far as the limit allows. */
  reserve(wanted: number): void {
    if (this.count === MAX_ENTRIES) {
      throw fileError(this.name, `The matrix is past the limit of ${MAX_ENTRIES} entries.`, 'too-large');
    }
    const room = Math.min(Math.ceil(wanted), MAX_ENTRIES);
    if (room <= this.re.length) return;
    this.row = resized(this.row, new Int32Array(room));
    this.col = resized(this.col, new Int32Array(room));
    this.re = resized(this.re, new Float64Array(room));
    this.im &&= resized(this.im, new Float64Array(room));
  }
}

/** Entries `start` to `end` − 1, as views. */
export function someEntries({ row, col, re, im }: Triplets, start: number, end: number): Triplets {
  return {
    row: row.subarray(start, end),
    col: col.subarray(start, end),
    re: re.subarray(start, end),
    im: im?.subarray(start, end),
  };
}
