// Cuts the unknowns into subdomains, and lets each take in its neighbours.

import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { accumulate } from '../../matrix/starts.js';
import { EigenError } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';
import { inSlices } from '../../run/slices.js';

/** Overlapping subdomains, none of them empty. */
export interface Subdomains {
  count: number;
  /** Where each starts in `unknowns`, and where the last ends. */
  firstRow: Int32Array;
  /** Ascending within a subdomain. One that belongs to the overlap, and so to another subdomain, is written ~g. */
  unknowns: Int32Array;
  /** As `firstRow`, counting the entries of the unknowns' whole rows. */
  firstEntry: Int32Array;
}

/** Factors of this many entries take 2 GiB. */
const MOST_ENTRIES: number = 2 ** 28;

export const unknownOf = (marked: number): number => (marked < 0 ? ~marked : marked);

/** Boxes as near to cubes as the prime factors of `count` allow, or to cubes stretched along the first axis. */
export function boxes(grid: readonly number[], count: number, stretch: number): Int32Array {
  const primes: number[] = [];
  for (let p = 2, rest = count; rest > 1; p++) for (; rest % p === 0; rest /= p) primes.unshift(p);
  const cuts = grid.map(() => 1);
  for (const p of primes) {
    const extents = grid.map((length, axis) => length / cuts[axis] / (axis === 0 ? stretch : 1));
    cuts[extents.lastIndexOf(Math.max(...extents))] *= p;
  }
  let [partOf, parts] = [new Int32Array(1), 1];
  for (const [axis, length] of grid.entries()) {
    const [slab, pieces] = [partOf, Math.min(length, cuts[axis])];
    partOf = new Int32Array(slab.length * length);
    for (let i = 0, at = 0; i < length; i++) {
      const offset = parts * Math.floor((i * pieces) / length);
      for (let p = 0; p < slab.length; p++) partOf[at++] = slab[p] + offset;
    }
    parts *= pieces;
  }
  return partOf;
}

/** The unknowns grouped by their part, ascending within each. */
function* grouped(partOf: ArrayLike<number>): Steps<{ start: Int32Array; members: Int32Array }> {
  const size = partOf.length;
  let last = 0;
  for (let i = 0; i < size; i++) if (partOf[i] > last) last = partOf[i];
  const start = new Int32Array(last + 2);
  for (let i = 0; i < size; i++) start[partOf[i] + 1]++;
  accumulate(start);
  const [next, members] = [start.slice(), new Int32Array(size)];
  yield* inSlices(size, (from, to) => {
    for (let i = from; i < to; i++) members[next[partOf[i]]++] = i;
  });
  return { start, members };
}

/** Adds to list[from … to) the unknowns that their rows refer to and that `seen` does not mark. Returns the new end. */
function addLayer(
  { rowPtr, colIndex }: SparseMatrix,
  list: Int32Array,
  from: number,
  to: number,
  seen: Int32Array,
  mark: number,
): number {
  let end = to;
  for (let k = from; k < to; k++) {
    for (let p = rowPtr[list[k]], last = rowPtr[list[k] + 1]; p < last; p++) {
      const j = colIndex[p];
      if (seen[j] === mark) continue;
      seen[j] = mark;
      list[end++] = j;
    }
  }
  return end;
}

/** Merges two ascending lists, and marks the second's unknowns. */
function merged(own: Int32Array, overlap: Int32Array): Int32Array {
  const all = new Int32Array(own.length + overlap.length);
  for (let at = 0, p = 0, q = 0; at < all.length; at++) {
    all[at] = q === overlap.length || (p < own.length && own[p] < overlap[q]) ? own[p++] : ~overlap[q++];
  }
  return all;
}

function entriesIn({ rowPtr }: SparseMatrix, rows: Int32Array): number {
  let entries = 0;
  for (let k = 0; k < rows.length; k++) entries += rowPtr[rows[k] + 1] - rowPtr[rows[k]];
  return entries;
}

export function* overlapping(M: SparseMatrix, partOf: ArrayLike<number>, overlap: number): Steps<Subdomains> {
  const { start, members } = yield* grouped(partOf);
  const [list, seen] = [new Int32Array(M.rows), new Int32Array(M.rows)];
  const lists: Int32Array[] = [];
  const [firstRow, firstEntry] = [[0], [0]];
  for (let part = 0; part + 1 < start.length; part++) {
    const own = members.subarray(start[part], start[part + 1]);
    if (own.length === 0) continue;
    list.set(own);
    for (let k = 0; k < own.length; k++) seen[own[k]] = part + 1;
    let [from, to] = [0, own.length];
    for (let layer = 0; layer < overlap && from < to; layer++)
      [from, to] = [to, addLayer(M, list, from, to, seen, part + 1)];
    firstRow.push(firstRow[lists.length] + to);
    firstEntry.push(firstEntry[lists.length] + entriesIn(M, list.subarray(0, to)));
    lists.push(merged(own, list.subarray(own.length, to).sort()));
    if (Math.max(firstEntry[lists.length], firstRow[lists.length]) > MOST_ENTRIES) {
      throw new EigenError('too-large', 'The overlapping subdomains take too much memory. Try fewer, or less overlap.');
    }
    yield;
  }
  const unknowns = new Int32Array(firstRow[lists.length]);
  for (const [s, rows] of lists.entries()) unknowns.set(rows, firstRow[s]);
  return {
    count: lists.length,
    firstRow: Int32Array.from(firstRow),
    unknowns,
    firstEntry: Int32Array.from(firstEntry),
  };
}
