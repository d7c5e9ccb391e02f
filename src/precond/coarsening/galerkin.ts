// The coarse matrix R·A·P, for real R and P. A row of RA is summed up and then multiplied by P, so no product is stored.

import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { RowBuilder, SparseSums } from './row-builder.js';

/** Rows of R with one pattern, as those of an aggregate have, are taken together up to this many. */
const MOST_TWINS = 6;
/** The multiply-adds between two pauses: about 10 ms. */
const STEP_WORK = 2e6;

/** How many rows from `first` on have its pattern. */
function twinsOf({ rows, rowPtr, colIndex }: SparseMatrix, first: number): number {
  const [start, length] = [rowPtr[first], rowPtr[first + 1] - rowPtr[first]];
  let count = 1;
  for (; count < MOST_TWINS && first + count < rows; count++) {
    const other = rowPtr[first + count];
    if (rowPtr[first + count + 1] - other !== length) break;
    let same = 0;
    while (same < length && colIndex[start + same] === colIndex[other + same]) same++;
    if (same < length) break;
  }
  return count;
}

/** So many twin rows of RA, a lane for each, or two if A is complex. Gives the entries of A that it read. */
function sumRows(R: SparseMatrix, first: number, count: number, A: SparseMatrix, row: SparseSums): number {
  const [{ rowPtr, colIndex, re, im }, { sums }, weights] = [A, row, R.re];
  const [start, length] = [R.rowPtr[first], R.rowPtr[first + 1] - R.rowPtr[first]];
  let work = 0;
  for (let r = start; r < start + length; r++) {
    const from = rowPtr[R.colIndex[r]];
    const end = rowPtr[R.colIndex[r] + 1];
    work += end - from;
    if (row.lanes === 1) {
      row.addEntries(weights[r], colIndex, re, from, end);
      continue;
    }
    for (let a = from; a < end; a++) {
      const at = row.at(colIndex[a]);
      const value = re[a];
      if (!im) for (let t = 0, w = r; t < count; t++, w += length) sums[at + t] += weights[w] * value;
      else {
        for (let t = 0, w = r; t < count; t++, w += length) {
          sums[at + 2 * t] += weights[w] * value;
          sums[at + 2 * t + 1] += weights[w] * im[a];
        }
      }
    }
  }
  return work;
}

/** The first `used` lanes of `row`, times P. Gives the entries of P that it read. */
function multiplyRows(
  row: SparseSums,
  used: number,
  { rowPtr, colIndex, re }: SparseMatrix,
  product: SparseSums,
): number {
  const [{ columns, lanes, length, sums: factors }, { sums }] = [row, product];
  let work = 0;
  for (let k = 0; k < length; k++) {
    const from = columns[k] * lanes;
    const start = rowPtr[columns[k]];
    const end = rowPtr[columns[k] + 1];
    work += end - start;
    if (lanes === 1) {
      product.addEntries(factors[from], colIndex, re, start, end);
      continue;
    }
    for (let p = start; p < end; p++) {
      const at = product.at(colIndex[p]);
      const value = re[p];
      for (let t = 0; t < used; t++) sums[at + t] += factors[from + t] * value;
    }
  }
  return work;
}

export function* galerkin(R: SparseMatrix, A: SparseMatrix, P: SparseMatrix): Steps<SparseMatrix> {
  const width = A.isComplex ? 2 : 1;
  // One lane keeps the sums of a scalar problem close together.
  const most = R.rows > 0 && twinsOf(R, 0) + twinsOf(R, R.rows >> 1) > 2 ? MOST_TWINS : 1;
  const [row, product] = [A.cols, P.cols].map((cols) => new SparseSums(cols, width * most));
  const result = new RowBuilder(R.rows, P.cols, A.isComplex);
  const nextRows = (first: number): number => {
    let i = first;
    for (let work = 0; i < R.rows && work < STEP_WORK; ) {
      const count = most > 1 ? twinsOf(R, i) : 1;
      work += count * (1 + sumRows(R, i, count, A, row) + multiplyRows(row, width * count, P, product));
      product.sort();
      for (let t = 0; t < count; t++) result.append(product, width * t);
      row.clear();
      product.clear();
      i += count;
    }
    return i;
  };
  for (let i = 0; i < R.rows; i = nextRows(i)) yield;
  return result.matrix();
}
