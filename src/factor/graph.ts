// Transposes, and the graph of M + Mᵀ.
import type { Csr } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from './slices.js';

/** The positions of a square matrix's entries. */
export type Pattern = Pick<Csr, 'rowPtr' | 'colIndex'>;

/** The neighbours of v are adjacent[start[v] … start[v + 1]). The fields are those of the kernels' `Graph`. */
export type Graph = { size: number; start: Int32Array; adjacent: Int32Array };

/** Turns counts, stored one place up, into the starts of their ranges. */
export function accumulate(start: Int32Array): void {
  for (let i = 1; i < start.length; i++) start[i] += start[i - 1];
}

/** Mᵀ. A bare pattern gets no values. */
export function* transpose({ rowPtr, colIndex, re, im }: Pattern & Partial<Csr>): Steps<Csr> {
  const size = rowPtr.length - 1;
  const start = new Int32Array(size + 1);
  yield* inSlices(colIndex.length, (from, to) => {
    for (let p = from; p < to; p++) start[colIndex[p] + 1]++;
  });
  accumulate(start);
  const next = start.slice();
  const rowIndex = new Int32Array(colIndex.length);
  const real = new Float64Array(re?.length ?? 0);
  const imaginary = im && new Float64Array(im.length);
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
        const q = next[colIndex[p]]++;
        rowIndex[q] = i;
        if (re) real[q] = re[p];
        if (im && imaginary) imaginary[q] = im[p];
      }
    }
  });
  return { rowPtr: start, colIndex: rowIndex, re: real, im: imaginary };
}

export function* graphOf({ rowPtr, colIndex }: Pattern): Steps<Graph> {
  const size = rowPtr.length - 1;
  const { rowPtr: colPtr, colIndex: rowIndex } = yield* transpose({ rowPtr, colIndex });
  const start = new Int32Array(size + 1);
  const adjacent = new Int32Array(2 * colIndex.length);
  yield* inSlices(size, (from, to) => {
    for (let v = from, count = start[from]; v < to; start[++v] = count) {
      const rowEnd = rowPtr[v + 1];
      const columnEnd = colPtr[v + 1];
      for (let p = rowPtr[v], q = colPtr[v]; p < rowEnd || q < columnEnd; ) {
        const inRow = p < rowEnd ? colIndex[p] : size;
        const inColumn = q < columnEnd ? rowIndex[q] : size;
        const u = Math.min(inRow, inColumn);
        if (inRow === u) p++;
        if (inColumn === u) q++;
        if (u !== v) adjacent[count++] = u;
      }
    }
  });
  return { size, start, adjacent: adjacent.subarray(0, start[size]) };
}
