// Aggregation of the vertices of a graph (Vaněk, Mandel and Brezina 1996).

import type { Steps } from '../../run/pacer.js';
import { inSlices } from '../../run/slices.js';

/** A graph in compressed rows. A strong coupling has a positive weight, a weak one minus its size, and the rest 0. */
export interface Couplings {
  rowPtr: Int32Array;
  colIndex: Int32Array;
  weights: Float32Array;
}

/** The group of each member, or −1 for none. */
export interface Partition {
  groupOf: Int32Array;
  count: number;
}

/**
 * A vertex whose strong neighbours are all free starts an aggregate with them. The rest join the aggregate that they are
 * most strongly coupled to, or failing that are aggregates by themselves. A vertex with no coupling is left out.
 */
export function* aggregatesOf({ rowPtr, colIndex, weights }: Couplings): Steps<Partition> {
  const size = rowPtr.length - 1;
  const seeded = new Int32Array(size).fill(-1);
  let count = 0;
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) {
      let isFree = seeded[i] < 0;
      let isCoupled = false;
      for (let p = rowPtr[i]; p < rowPtr[i + 1] && isFree; p++) {
        if (!(weights[p] > 0)) continue;
        isFree = seeded[colIndex[p]] < 0;
        isCoupled = true;
      }
      if (!(isFree && isCoupled)) continue;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (weights[p] > 0) seeded[colIndex[p]] = count;
      seeded[i] = count++;
    }
  });
  const groupOf = seeded.slice();
  // First among the seeded, so that no aggregate grows a tail; then among all.
  for (const known of [seeded, groupOf]) {
    yield* inSlices(size, (from, to) => {
      for (let i = from; i < to; i++) {
        if (groupOf[i] >= 0) continue;
        let best = 0;
        let isCoupled = false;
        for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
          const weight = known === seeded ? weights[p] : Math.abs(weights[p]);
          isCoupled ||= weight !== 0;
          if (!(weight > best && known[colIndex[p]] >= 0)) continue;
          best = weight;
          groupOf[i] = known[colIndex[p]];
        }
        if (known === groupOf && isCoupled && best === 0) groupOf[i] = count++;
      }
    });
  }
  return { groupOf, count };
}

/** The members of group g are `members[start[g]]` up to `members[start[g + 1]]`, ascending. */
export function membersOf({ groupOf, count }: Partition): { start: Int32Array; members: Int32Array } {
  const start = new Int32Array(count + 2);
  for (let i = 0; i < groupOf.length; i++) if (groupOf[i] >= 0) start[groupOf[i] + 2]++;
  for (let g = 0; g < count; g++) start[g + 2] += start[g + 1];
  const members = new Int32Array(start[count + 1]);
  for (let i = 0; i < groupOf.length; i++) if (groupOf[i] >= 0) members[start[groupOf[i] + 1]++] = i;
  return { start: start.subarray(0, count + 1), members };
}
