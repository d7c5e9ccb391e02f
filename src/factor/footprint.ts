// The memory that fronts take if no pivot is delayed. kernels/frontal/ has the layouts.
import { borderOfFront, type Fronts, orderOfFront } from './fronts.js';

export interface Footprint {
  /** The entries of L, and the bytes of its panels. U takes as many. */
  entries: number;
  factor: number;
  /** The complements that are left at the end. */
  output: number;
  /** The most that the other complements and a front take at once. */
  room: number;
  /** The most that a factorisation of all the fronts holds at once, factors included. */
  peak: number;
}

/** The columns of W beside a front. */
const BLOCK = 48;

/** For the fronts from `first` to `end` − 1, in bytes. */
export function footprint(fronts: Fronts, first: number, end: number, entry: number, general: boolean): Footprint {
  const { parent, firstChild, nextSibling } = fronts;
  const complement = (f: number): number => {
    const border = borderOfFront(fronts, f);
    return padded(entry * border * (general ? border : 0.5 * (border + 1)));
  };
  let [entries, factor, output, stack, room, peak, largestFront] = [0, 0, 0, 0, 0, 0, 0];
  for (let f = first; f < end; f++) {
    const size = orderOfFront(fronts, f);
    const pivots = size - borderOfFront(fronts, f);
    const panel = 0.5 * pivots * (2 * size - pivots + 1);
    entries += panel;
    factor += padded(entry * panel) + padded(4 * size);
    const before = stack;
    for (let child = firstChild[f]; child >= 0; child = nextSibling[child]) {
      if (child >= first) stack -= complement(child);
    }
    if (parent[f] < end) stack += complement(f);
    else output += complement(f);
    const front = (entry * size + 64) * (size + Math.min(size, BLOCK) + 1) + 256;
    room = Math.max(room, front + Math.max(before, stack));
    largestFront = Math.max(largestFront, front);
    // The children's complements are freed only after the front's own is stored.
    peak = Math.max(peak, largestFront + before + complement(f) + (general ? 2 : 1) * factor);
  }
  return { entries, factor, output, room, peak };
}

function padded(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}
