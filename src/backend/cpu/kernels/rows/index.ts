// What comes before a factorisation of a matrix in compressed sparse rows: sums of moduli, and the transpose.
// Each function takes a range of rows, so that src/factor/heap-rows.ts can pause between ranges.
import { doubles, ints } from '../shared/arrays';
import { Rows } from '../shared/factor';

/**
 * rowSum[i] ← Σ |m[i, j]| · column[j], and unless `columnSum` is 0, columnSum[j] gains |m[i, j]| · row[i]. The modulus
 * of a complex entry is taken as |Re| + |Im|.
 */
export function addModuli(
  matrix: usize,
  row: usize,
  column: usize,
  rowSum: usize,
  columnSum: usize,
  from: i32,
  to: i32,
): void {
  const M = changetype<Rows>(matrix);
  const start = M.start;
  const columns = M.column;
  const re = M.re;
  const im = M.im;
  for (let i = from; i < to; i++) {
    const scale = doubles(row)[i];
    let sum: f64 = 0;
    for (let p = start[i], end = start[i + 1]; p < end; p++) {
      const j = columns[p];
      const size = changetype<usize>(im) ? abs(re[p]) + abs(im[p]) : abs(re[p]);
      sum += size * doubles(column)[j];
      if (columnSum) doubles(columnSum)[j] += size * scale;
    }
    doubles(rowSum)[i] = sum;
  }
}

/** Counts the entries of column j in counts[j + 1]. */
export function countColumns(matrix: usize, counts: usize, from: i32, to: i32): void {
  const M = changetype<Rows>(matrix);
  const columns = M.column;
  for (let p = M.start[from], end = M.start[to]; p < end; p++) ints(counts)[columns[p] + 1] += 1;
}

/** Appends the entries to the rows of the transpose, whose next free places are in `next`. A pattern has no values. */
export function scatterRows(matrix: usize, transpose: usize, next: usize, from: i32, to: i32): void {
  const M = changetype<Rows>(matrix);
  const T = changetype<Rows>(transpose);
  const hasValues = changetype<usize>(M.re) !== 0;
  const isComplex = changetype<usize>(M.im) !== 0;
  for (let i = from; i < to; i++) {
    for (let p = M.start[i], end = M.start[i + 1]; p < end; p++) {
      const j = M.column[p];
      const q = ints(next)[j];
      ints(next)[j] = q + 1;
      T.column[q] = i;
      if (hasValues) T.re[q] = M.re[p];
      if (isComplex) T.im[q] = M.im[p];
    }
  }
}
