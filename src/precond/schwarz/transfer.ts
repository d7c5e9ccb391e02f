// Interpolation from a coarse space by aggregation, and the Galerkin matrices that any interpolation gives.

import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { inSlices } from '../../run/slices.js';

/** An entry couples two unknowns strongly if it is at least this share of the largest off the diagonal in its row. */
const STRONG = 0.25;
/** The Jacobi step that smooths the aggregates: 4/3 over the spectral radius, 2 (Vaněk, Mandel and Brezina 1996). */
const SMOOTHING: number = 2 / 3;

/** Builds a matrix row by row, adding up what falls on one position. */
class RowBuilder {
  private readonly rowPtr: number[] = [0];
  private colIndex: Int32Array = new Int32Array(0);
  private parts: Float64Array[];
  private readonly sums: Float64Array[];
  private readonly listed: Int32Array;
  private readonly isListed: Uint8Array;
  private length: number = 0;

  constructor(
    private readonly cols: number,
    isComplex: boolean,
  ) {
    this.sums = Array.from({ length: isComplex ? 2 : 1 }, () => new Float64Array(cols));
    this.parts = this.sums.map(() => new Float64Array(0));
    [this.listed, this.isListed] = [new Int32Array(cols), new Uint8Array(cols)];
  }

  add(j: number, re: number, im: number): void {
    if (!this.isListed[j]) this.listed[this.length++] = j;
    this.isListed[j] = 1;
    this.sums[0][j] += re;
    if (im !== 0) this.sums[1][j] += im;
  }

  endRow(): void {
    const start = this.rowPtr[this.rowPtr.length - 1];
    const { length, listed } = this;
    if (start + length > this.colIndex.length) this.grow(2 * (start + length));
    listed.subarray(0, length).sort();
    for (let k = 0; k < length; k++) {
      const j = listed[k];
      this.colIndex[start + k] = j;
      this.isListed[j] = 0;
      for (let part = 0; part < this.sums.length; part++) {
        this.parts[part][start + k] = this.sums[part][j];
        this.sums[part][j] = 0;
      }
    }
    this.rowPtr.push(start + length);
    this.length = 0;
  }

  matrix(): SparseMatrix {
    const [rowPtr, count] = [Int32Array.from(this.rowPtr), this.rowPtr[this.rowPtr.length - 1]];
    const [re, im] = this.parts.map((part) => part.slice(0, count));
    return SparseMatrix.adopt(rowPtr.length - 1, this.cols, {
      rowPtr,
      colIndex: this.colIndex.slice(0, count),
      re,
      im,
    });
  }

  private grow(capacity: number): void {
    const [colIndex, parts] = [new Int32Array(capacity), this.parts.map(() => new Float64Array(capacity))];
    colIndex.set(this.colIndex);
    for (const [k, part] of parts.entries()) part.set(this.parts[k]);
    [this.colIndex, this.parts] = [colIndex, parts];
  }
}

/** R·A·P, with no intermediate product. */
export function* galerkin(R: SparseMatrix, A: SparseMatrix, P: SparseMatrix): Steps<SparseMatrix> {
  const rows = new RowBuilder(P.cols, A.isComplex);
  yield* inSlices(R.rows, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let r = R.rowPtr[i]; r < R.rowPtr[i + 1]; r++) {
        for (let a = A.rowPtr[R.colIndex[r]], end = A.rowPtr[R.colIndex[r] + 1]; a < end; a++) {
          const re = R.re[r] * A.re[a];
          const im = A.im ? R.re[r] * A.im[a] : 0;
          for (let p = P.rowPtr[A.colIndex[a]], last = P.rowPtr[A.colIndex[a] + 1]; p < last; p++) {
            rows.add(P.colIndex[p], re * P.re[p], im * P.re[p]);
          }
        }
      }
      rows.endRow();
    }
  });
  return rows.matrix();
}

/** For each entry: if it is a strong coupling, its share of the diagonal, or of all of them where that is more. Else 0. */
function* couplings({ rows, rowPtr, colIndex, re, im }: SparseMatrix): Steps<Float32Array> {
  const shares = new Float32Array(re.length);
  const sizeOf = (p: number): number => Math.abs(re[p]) + (im ? Math.abs(im[p]) : 0);
  yield* inSlices(rows, (from, to) => {
    for (let i = from; i < to; i++) {
      let [largest, diagonal, strong] = [0, 0, 0];
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (colIndex[p] !== i) largest = Math.max(largest, sizeOf(p));
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        if (colIndex[p] === i) diagonal += sizeOf(p);
        else if (sizeOf(p) >= STRONG * largest) strong += sizeOf(p);
        else diagonal -= sizeOf(p);
      }
      for (let p = rowPtr[i]; p < rowPtr[i + 1] && largest > 0; p++) {
        if (colIndex[p] !== i && sizeOf(p) >= STRONG * largest) shares[p] = sizeOf(p) / Math.max(diagonal, strong);
      }
    }
  });
  return shares;
}

/**
 * Smoothed aggregation: an unknown whose strong neighbours are all free starts an aggregate with them, the rest join a
 * neighbour's, and one Jacobi step smooths the aggregates' indicator functions. Only the sizes of M's entries count,
 * so an indefinite or complex M does no harm. An unknown with no coupling needs no coarse space, and gets none.
 */
export function* aggregation(M: SparseMatrix): Steps<SparseMatrix> {
  const { rows: size, rowPtr, colIndex } = M;
  const shares = yield* couplings(M);
  const seeded = new Int32Array(size).fill(-1);
  let count = 0;
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      let [isFree, isCoupled] = [seeded[i] < 0, false];
      for (let p = rowPtr[i]; p < rowPtr[i + 1] && isFree; p++) {
        if (shares[p] > 0) [isFree, isCoupled] = [seeded[colIndex[p]] < 0, true];
      }
      if (!(isFree && isCoupled)) continue;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (shares[p] > 0) seeded[colIndex[p]] = count;
      seeded[i] = count++;
    }
  });
  const aggregateOf = seeded.slice();
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1] && aggregateOf[i] < 0; p++) {
        if (shares[p] > 0) aggregateOf[i] = seeded[colIndex[p]];
      }
    }
  });
  const rows = new RowBuilder(count, false);
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      if (aggregateOf[i] >= 0) rows.add(aggregateOf[i], 1 - SMOOTHING, 0);
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const aggregate = aggregateOf[colIndex[p]];
        if (shares[p] > 0 && aggregate >= 0) rows.add(aggregate, SMOOTHING * shares[p], 0);
      }
      rows.endRow();
    }
  });
  return rows.matrix();
}
