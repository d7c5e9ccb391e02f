// What the stencils of some matrices and of their transposes tell of each row and column, with no pass over the entries.

import { inSteps, STEP, type Steps } from '../run/pacer.js';
import { modulus } from './sparse-algebra.js';
import type { Stencils } from './stencils.js';

export type StencilLines = Record<'rows' | 'columns', Stencils>;

/** Calls `take` on the ranges of indices, in order, whose rows have one stencil and whose columns have one. */
export function eachRange(
  { rows, columns }: StencilLines,
  take: (first: number, end: number, ofRows: number, ofColumns: number) => void,
): Steps {
  let [r, c] = [0, 0];
  const work = (from: number, to: number): void => {
    for (let first = from, end = from; first < to; first = end) {
      if (rows.firstRow[r + 1] === first) r++;
      if (columns.firstRow[c + 1] === first) c++;
      end = Math.min(to, rows.firstRow[r + 1], columns.firstRow[c + 1]);
      take(first, end, rows.stencilOf[r], columns.stencilOf[c]);
    }
  };
  return inSteps(rows.firstRow[rows.stencilOf.length], work, 8 * STEP);
}

/** For each stencil, Σ weightsₜ·|entries of matrix t|. There is a weight for every matrix. */
export function moduliSums({ start, values, width }: Stencils, weights: readonly number[]): Float64Array {
  const count = weights.length;
  return new Float64Array(start.length - 1).map((_, stencil) => {
    let sum = 0;
    for (let t = 0; t < count; t++) {
      for (let p = width * start[stencil] + t; p < width * start[stencil + 1] && weights[t] > 0; p += width) {
        sum += weights[t] * (width > count ? modulus(values[p], values[p + count]) : Math.abs(values[p]));
      }
    }
    return sum;
  });
}
