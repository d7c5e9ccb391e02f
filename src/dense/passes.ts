// Passes over all the entries of a matrix, in steps. They cost little beside a solve, but from order 2000 one of them
// outlasts a step, above all where it is the first to touch its memory.
import { inSteps, type Steps } from '../run/pacer.js';

/** At most about 20 ms. */
const STEP_ENTRIES: number = 2 ** 19;

/** Calls `work` on consecutive ranges of `count` items, such as columns, that have `entries` entries each. */
export function inPass(count: number, entries: number, work: (from: number, to: number) => void): Steps {
  return inSteps(count, work, Math.ceil(STEP_ENTRIES / entries));
}

/** NaN if any of them is. */
export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let p = 0; p < values.length; p++) {
    const size = Math.abs(values[p]);
    if (size > largest) largest = size;
    else if (Number.isNaN(size)) return size;
  }
  return largest;
}

/** The largest magnitude among the real and imaginary parts. */
export function* largestPart({ re, im }: { re: Float64Array; im?: Float64Array }): Steps<number> {
  let largest = 0;
  for (const parts of im ? [re, im] : [re]) {
    yield* inPass(parts.length, 1, (from, to) => {
      largest = Math.max(largest, largestMagnitude(parts.subarray(from, to)));
    });
  }
  return largest;
}

/** Writes the transpose of a square array. */
export function transposeInto(order: number, source: Float64Array, target: Float64Array): Steps {
  return inPass(order, order, (from, to) => {
    for (let j = from; j < to; j++) for (let i = 0; i < order; i++) target[i + j * order] = source[j + i * order];
  });
}
