import type { Steps } from './pacer.js';

/** A slice that took less than this is doubled, and one that took four times as long is halved. */
const QUICK_MS = 4;

/** `inSteps` for items of unknown cost. The clock sets the lengths of the ranges, so no result may depend on them. */
export function* inSlices(count: number, work: (from: number, to: number) => void, first: number = 4096): Steps {
  for (let from = 0, length = first; from < count; ) {
    const to = Math.min(count, from + length);
    const start = performance.now();
    work(from, to);
    const elapsed = performance.now() - start;
    if (elapsed < QUICK_MS) length *= 2;
    else if (elapsed > 4 * QUICK_MS) length = Math.ceil(length / 2);
    from = to;
    yield;
  }
}
