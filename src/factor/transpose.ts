import type { Csr } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from './slices.js';

/** Turns counts, stored one place up, into the starts of their ranges. */
export function accumulate(start: Int32Array): void {
  for (let i = 1; i < start.length; i++) start[i] += start[i - 1];
}

/** Mᵀ, for a square M. */
export function* transpose({ rowPtr, colIndex, re, im }: Csr): Steps<Csr> {
  const size = rowPtr.length - 1;
  const start = new Int32Array(size + 1);
  yield* inSlices(colIndex.length, (from, to) => {
    for (let p = from; p < to; p++) start[colIndex[p] + 1]++;
  });
  accumulate(start);
  const next = start.slice();
  const rowIndex = new Int32Array(colIndex.length);
  const real = new Float64Array(re.length);
  const imaginary = im && new Float64Array(im.length);
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
        const q = next[colIndex[p]]++;
        rowIndex[q] = i;
        real[q] = re[p];
        if (im && imaginary) imaginary[q] = im[p];
      }
    }
  });
  return { rowPtr: start, colIndex: rowIndex, re: real, im: imaginary };
}
