// Square matrices of one order whose rows repeat, as those of a grid with piecewise constant materials do. A row's
// stencil is its offsets j − i with the entries of every matrix there. Each distinct stencil is kept once, and
// consecutive rows with one stencil form a run.

import { inSteps, STEP, type Steps } from '../run/pacer.js';
import type { Complex } from './complex.js';
import { unlessZero } from './entries.js';
import { inRowSteps } from './sparse-algebra.js';
import type { SparseMatrix } from './sparse-matrix.js';

export interface Stencils {
  /** Run r is the rows from firstRow[r] up to firstRow[r + 1], and has the stencil stencilOf[r]. */
  firstRow: Int32Array;
  stencilOf: Int32Array;
  /** Stencil s is the places from start[s] up to start[s + 1], by ascending offset. */
  start: Int32Array;
  offsets: Int32Array;
  /** `width` numbers a place: the real part of each matrix's entry, and then, if any is complex, the imaginary parts. */
  values: Float64Array;
  width: number;
}

/** What stencils must save to be worth having. */
export interface StencilLimits {
  runs: number;
  places: number;
}

/** Enough for 27 neighbours with three unknowns each. */
const MOST_OFFSETS = 160;
/** Rows that are looked up between two pauses: a few milliseconds. */
const STEP_RUNS: number = STEP / 8;

/** Takes one row after another, each standing for those up to the next. */
class StencilBuilder {
  readonly offsets: number[] = [];
  private readonly values: number[] = [];
  private readonly start: number[] = [0];
  private readonly firstRow: number[] = [];
  private readonly stencilOf: number[] = [];
  private readonly byHash: Map<number, number[]> = new Map();
  /** The row being filled. */
  private readonly rowOffsets: Int32Array = new Int32Array(MOST_OFFSETS);
  readonly rowValues: Float64Array;
  private length: number = 0;

  constructor(private readonly width: number) {
    this.rowValues = new Float64Array(MOST_OFFSETS * width);
  }

  /** Adds a place of zeros to the row, and gives its index in `rowValues`. */
  place(offset: number): number {
    const { rowValues, width } = this;
    const at = width * this.length;
    this.rowOffsets[this.length++] = offset;
    for (let t = 0; t < width; t++) rowValues[at + t] = 0;
    return at;
  }

  endRow(row: number): void {
    const stencil = this.find();
    this.length = 0;
    if (stencil === this.stencilOf[this.stencilOf.length - 1]) return;
    this.firstRow.push(row);
    this.stencilOf.push(stencil);
  }

  stencils(size: number): Stencils {
    const [firstRow, stencilOf, start, offsets] = [
      this.firstRow.concat(size),
      this.stencilOf,
      this.start,
      this.offsets,
    ].map((list) => new Int32Array(list));
    return { firstRow, stencilOf, start, offsets, values: new Float64Array(this.values), width: this.width };
  }

  private find(): number {
    const { rowOffsets, rowValues, length, width } = this;
    let hash = 0;
    for (let p = 0; p < length * width; p++) hash = 0.937 * hash + rowValues[p];
    let shape = length;
    for (let p = 0; p < length; p++) shape = (Math.imul(shape, 31) + rowOffsets[p]) & 0xfffff;
    hash *= 1 + shape;
    const alike = this.byHash.get(hash) ?? [];
    for (let k = 0; k < alike.length; k++) if (this.matches(alike[k])) return alike[k];
    this.byHash.set(hash, alike.concat(this.start.length - 1));
    this.values.push(...rowValues.subarray(0, length * width));
    return this.start.push(this.offsets.push(...rowOffsets.subarray(0, length))) - 2;
  }

  private matches(stencil: number): boolean {
    const { rowOffsets, rowValues, length, width, offsets, values } = this;
    const first = this.start[stencil];
    if (this.start[stencil + 1] - first !== length) return false;
    for (let p = 0; p < length; p++) if (offsets[first + p] !== rowOffsets[p]) return false;
    for (let p = 0; p < length * width; p++) if (values[first * width + p] !== rowValues[p]) return false;
    return true;
  }
}

/** Marks the rows that are not the row before moved one column on, and gives how many marks are new. */
function markChanges(M: SparseMatrix, first: number, end: number, isHead: Uint8Array): number {
  const { rowPtr, colIndex, re, im } = M;
  let marked = 0;
  for (let i = Math.max(1, first); i < end; i++) {
    if (isHead[i]) continue;
    let p = rowPtr[i];
    const last = rowPtr[i + 1];
    const length = p - rowPtr[i - 1];
    if (last - p === length) {
      while (p < last && colIndex[p] === colIndex[p - length] + 1 && re[p] === re[p - length]) {
        if (im && im[p] !== im[p - length]) break;
        p++;
      }
      if (p === last) continue;
    }
    isHead[i] = 1;
    marked++;
  }
  return marked;
}

/** Calls `take` on each marked row, until it gives false. */
function* eachHead(isHead: Uint8Array, take: (row: number) => boolean): Steps<boolean> {
  for (let row = isHead.indexOf(1), taken = 1; row >= 0; row = isHead.indexOf(1, row + 1)) {
    if (!take(row)) return false;
    if (taken++ % STEP_RUNS === 0) yield;
  }
  return true;
}

/** Nothing if the rows do not repeat enough for the limits, or reach too many diagonals. */
export function* stencilsOf(matrices: readonly SparseMatrix[], most: StencilLimits): Steps<Stencils | undefined> {
  const [size, count] = [matrices[0].rows, matrices.length];
  const isHead = new Uint8Array(size).fill(1, 0, 1);
  let runs = 1;
  for (const M of matrices) {
    for (const _ of inRowSteps([M], (first, end) => (runs += markChanges(M, first, end, isHead)))) {
      if (runs > most.runs) return undefined;
      yield;
    }
  }
  const builder = new StencilBuilder(matrices.some((M) => M.isComplex) ? 2 * count : count);
  const [next, { rowValues }] = [new Int32Array(count), builder];
  const fits = yield* eachHead(isHead, (row) => {
    for (let t = 0; t < count; t++) next[t] = matrices[t].rowPtr[row];
    for (let length = 0; ; length++) {
      let column = size;
      for (let t = 0; t < count; t++) {
        if (next[t] < matrices[t].rowPtr[row + 1]) column = Math.min(column, matrices[t].colIndex[next[t]]);
      }
      if (column === size) break;
      if (length === MOST_OFFSETS) return false;
      const at = builder.place(column - row);
      for (let t = 0; t < count; t++) {
        const { rowPtr, colIndex, re, im } = matrices[t];
        if (next[t] === rowPtr[row + 1] || colIndex[next[t]] !== column) continue;
        if (im) rowValues[at + count + t] = im[next[t]];
        rowValues[at + t] = re[next[t]++];
      }
    }
    builder.endRow(row);
    return builder.offsets.length <= most.places;
  });
  return fits && new Set(builder.offsets).size <= MOST_OFFSETS ? builder.stencils(size) : undefined;
}

/** The stencils of the transposed matrices. */
export function* transposedStencils(stencils: Stencils): Steps<Stencils> {
  const { firstRow, stencilOf, start, offsets, values, width } = stencils;
  const size = firstRow[stencilOf.length];
  const diagonals = Int32Array.from(new Set(offsets)).sort().reverse();
  const placeOf = new Int32Array(diagonals.length * start.length).fill(-1);
  for (let s = 0; s + 1 < start.length; s++) {
    for (let p = start[s]; p < start[s + 1]; p++) placeOf[s * diagonals.length + diagonals.indexOf(offsets[p])] = p;
  }
  // A column differs from the one before only where some diagonal enters or leaves a run.
  const isHead = new Uint8Array(size + 1).fill(1, 0, 1);
  const mark = (first: number, end: number): void => {
    for (let r = first; r < end; r++) {
      for (let p = start[stencilOf[r]]; p < start[stencilOf[r] + 1]; p++) {
        isHead[firstRow[r] + offsets[p]] = isHead[firstRow[r + 1] + offsets[p]] = 1;
      }
    }
  };
  yield* inSteps(stencilOf.length, mark, STEP_RUNS);
  const [builder, runAlong] = [new StencilBuilder(width), new Int32Array(diagonals.length)];
  const { rowValues } = builder;
  yield* eachHead(isHead.subarray(0, size), (column) => {
    for (let d = 0; d < diagonals.length; d++) {
      const row = column - diagonals[d];
      if (row < 0 || row >= size) continue;
      while (firstRow[runAlong[d] + 1] <= row) runAlong[d]++;
      const p = placeOf[stencilOf[runAlong[d]] * diagonals.length + d];
      if (p < 0) continue;
      for (let t = 0, at = builder.place(-diagonals[d]); t < width; t++) rowValues[at + t] = values[p * width + t];
    }
    builder.endRow(column);
    return true;
  });
  return builder.stencils(size);
}

/** The stencils of one sum of the matrices, on the same runs and without its zeros. */
export interface StencilSum {
  start: Int32Array;
  offsets: Int32Array;
  re: Float64Array;
  im: Float64Array | undefined;
}

export function stencilSum(stencils: Stencils, weights: readonly Complex[]): StencilSum {
  const { values, width } = stencils;
  const [start, offsets, re, im]: number[][] = [[0], [], [], []];
  for (let s = 1, p = 0; s < stencils.start.length; s++) {
    for (; p < stencils.start[s]; p++) {
      let [x, y] = [0, 0];
      for (let t = 0; t < weights.length; t++) {
        const a = values[p * width + t];
        const b = width > weights.length ? values[p * width + weights.length + t] : 0;
        x += weights[t].re * a - weights[t].im * b;
        y += weights[t].im * a + weights[t].re * b;
      }
      if (x === 0 && y === 0) continue;
      offsets.push(stencils.offsets[p]);
      re.push(x);
      im.push(y);
    }
    start.push(offsets.length);
  }
  return {
    ...{ start: new Int32Array(start), offsets: new Int32Array(offsets), re: new Float64Array(re) },
    im: unlessZero(new Float64Array(im)),
  };
}
