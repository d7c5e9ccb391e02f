// Merges the vertices that have the same neighbours, counting themselves, such as the unknowns of one node of a mesh
// (Ashcraft 1995). They fill alike, so one weighted vertex can be ordered for them all. A function with `from` and `to`
// is called on consecutive ranges of vertices.
import { ints } from '../shared/arrays';
import { Graph } from './graph';

// @inline
function scrambled(v: i32): i32 {
  return rotl(v * 0x2c1b3c6d, 15) * 0x297a2d39;
}

export function hashNeighbours(graphAt: usize, hash: usize, from: i32, to: i32): void {
  const graph = changetype<Graph>(graphAt);
  const adjacent = graph.adjacent;
  for (let v = from; v < to; v++) {
    let sum = scrambled(v);
    for (let p = graph.start[v], end = graph.start[v + 1]; p < end; p++) sum += scrambled(adjacent[p]);
    ints(hash)[v] = sum;
  }
}

/** Whether u, a neighbour of v, has as many neighbours as v, and all are marked as v or as its neighbours. */
function isTwin(graph: Graph, u: i32, v: i32, mark: usize): bool {
  if (graph.start[u + 1] - graph.start[u] !== graph.start[v + 1] - graph.start[v]) return false;
  for (let p = graph.start[u], end = graph.start[u + 1]; p < end; p++) {
    if (ints(mark)[graph.adjacent[p]] !== v + 1) return false;
  }
  return true;
}

/**
 * Counts off the supervariables from the last vertex down, going on from `count`, and returns the new count. `owner` gets
 * the count, from 1, of each vertex's, `first` the highest member of each, and `next` the following member. All start as
 * zeros, and so do `weight` and `mark`.
 */
export function findSupervariables(
  graphAt: usize,
  hash: usize,
  mark: usize,
  owner: usize,
  first: usize,
  next: usize,
  weight: usize,
  count: i32,
  from: i32,
  to: i32,
): i32 {
  const graph = changetype<Graph>(graphAt);
  const adjacent = graph.adjacent;
  for (let v = graph.size - 1 - from; v >= graph.size - to; v--) {
    if (ints(owner)[v] !== 0) continue;
    ints(first)[count] = v;
    ints(owner)[v] = count + 1;
    let members = 1;
    for (let p = graph.start[v], end = graph.start[v + 1], last = v; p < end; p++) {
      const u = adjacent[p];
      if (ints(hash)[u] !== ints(hash)[v] || ints(owner)[u] !== 0) continue;
      if (ints(mark)[v] !== v + 1) {
        ints(mark)[v] = v + 1;
        for (let q = graph.start[v]; q < end; q++) ints(mark)[adjacent[q]] = v + 1;
      }
      if (!isTwin(graph, u, v, mark)) continue;
      ints(owner)[u] = count + 1;
      ints(next)[last] = u;
      last = u;
      members++;
    }
    ints(weight)[count++] = members;
  }
  return count;
}

/** Fills in the lists of the supervariables from … to − 1, once `first` has been reversed so that they ascend. */
export function joinSupervariables(
  graphAt: usize,
  mergedAt: usize,
  owner: usize,
  first: usize,
  from: i32,
  to: i32,
): void {
  const graph = changetype<Graph>(graphAt);
  const merged = changetype<Graph>(mergedAt);
  for (let s = from, count = merged.start[from]; s < to; s++) {
    for (let p = graph.start[ints(first)[s]], end = graph.start[ints(first)[s] + 1]; p < end; p++) {
      const u = graph.adjacent[p];
      const t = merged.size - ints(owner)[u];
      if (t !== s && ints(first)[t] === u) merged.adjacent[count++] = t;
    }
    merged.start[s + 1] = count;
  }
}

/** The same for groups of `width` consecutive vertices, whose lists may differ. `mark` starts as zeros. */
export function joinGroups(graphAt: usize, mergedAt: usize, width: i32, mark: usize, from: i32, to: i32): void {
  const graph = changetype<Graph>(graphAt);
  const merged = changetype<Graph>(mergedAt);
  for (let s = from, count = merged.start[from]; s < to; s++) {
    ints(mark)[s] = s + 1;
    for (let p = graph.start[width * s], end = graph.start[width * (s + 1)]; p < end; p++) {
      const t = graph.adjacent[p] / width;
      if (ints(mark)[t] !== s + 1) merged.adjacent[count++] = t;
      ints(mark)[t] = s + 1;
    }
    merged.start[s + 1] = count;
  }
}

/**
 * Turns the elimination tree of `count` supervariables into that of their members, each a chain. `below` counts the
 * weight under a supervariable's own block, and `firstStep` is scratch for count + 1 numbers.
 */
export function expandTree(
  count: i32,
  first: usize,
  next: usize,
  weight: usize,
  order: usize,
  parent: usize,
  below: usize,
  fullOrder: usize,
  fullParent: usize,
  fullBelow: usize,
  firstStepAt: usize,
): void {
  const firstStep = ints(firstStepAt);
  firstStep[0] = 0;
  for (let j = 0; j < count; j++) firstStep[j + 1] = firstStep[j] + ints(weight)[ints(order)[j]];
  for (let j = 0; j < count; j++) {
    const last = firstStep[j + 1] - 1;
    for (let step = firstStep[j], v = ints(first)[ints(order)[j]]; step <= last; step++, v = ints(next)[v]) {
      ints(fullOrder)[step] = v;
      ints(fullParent)[step] = step < last ? step + 1 : firstStep[ints(parent)[j]];
      ints(fullBelow)[step] = ints(below)[j] + last - step;
    }
  }
}
