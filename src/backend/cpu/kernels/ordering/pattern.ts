// Builds the graph of M + Mᵀ from the pattern of M. A function with `from` and `to` is called on consecutive ranges.
import { ints } from '../shared/arrays';
import { Rows } from '../shared/factor';
import { Graph } from './graph';

/** Merges each row with its column. Returns the sum of the distances from each vertex to its nearest neighbour. */
export function mergeLines(graphAt: usize, rowsAt: usize, columnsAt: usize, from: i32, to: i32): f64 {
  const rowPtr = changetype<Rows>(rowsAt).start;
  const colIndex = changetype<Rows>(rowsAt).column;
  const colPtr = changetype<Rows>(columnsAt).start;
  const rowIndex = changetype<Rows>(columnsAt).column;
  const graph = changetype<Graph>(graphAt);
  const size = graph.size;
  let count = graph.start[from];
  let distances: f64 = 0;
  for (let v = from; v < to; v++) {
    const rowEnd = rowPtr[v + 1];
    const columnEnd = colPtr[v + 1];
    let nearest = size;
    for (let p = rowPtr[v], q = colPtr[v]; p < rowEnd || q < columnEnd; ) {
      const inRow = p < rowEnd ? colIndex[p] : size;
      const inColumn = q < columnEnd ? rowIndex[q] : size;
      const u = min(inRow, inColumn);
      p += <i32>(inRow === u);
      q += <i32>(inColumn === u);
      if (u === v) continue;
      graph.adjacent[count++] = u;
      nearest = min(nearest, abs(u - v));
    }
    graph.start[v + 1] = count;
    if (nearest < size) distances += nearest;
  }
  return distances;
}

/**
 * Copies the graph with its vertices numbered breadth first: `label` gets the old number of each new one. `number`
 * starts as zeros. It holds 1 + each new number, then how many have been given, then where to seek the next component.
 */
export function relabel(graphAt: usize, copyAt: usize, labelAt: usize, numberAt: usize, from: i32, to: i32): void {
  const graph = changetype<Graph>(graphAt);
  const copy = changetype<Graph>(copyAt);
  const label = ints(labelAt);
  const number = ints(numberAt);
  let reached = number[graph.size];
  let unseen = number[graph.size + 1];
  for (let k = from, count = copy.start[from]; k < to; k++) {
    if (k === reached) {
      while (number[unseen] !== 0) unseen++;
      label[reached] = unseen;
      number[unseen] = ++reached;
    }
    for (let p = graph.start[label[k]], end = graph.start[label[k] + 1]; p < end; p++) {
      const u = graph.adjacent[p];
      if (number[u] === 0) {
        label[reached] = u;
        number[u] = ++reached;
      }
      copy.adjacent[count++] = number[u] - 1;
    }
    copy.start[k + 1] = count;
  }
  number[graph.size] = reached;
  number[graph.size + 1] = unseen;
}

/** Lists the vertices with at most `limit` neighbours, then the others, and returns how many the first are. */
export function listSparseFirst(graphAt: usize, order: usize, limit: i32): i32 {
  const graph = changetype<Graph>(graphAt);
  let count = 0;
  for (let v = 0, last = graph.size; v < graph.size; v++) {
    ints(order)[graph.start[v + 1] - graph.start[v] > limit ? --last : count++] = v;
  }
  return count;
}

/** array[k] ← table[array[k]]. */
export function lookUp(array: usize, count: i32, table: usize): void {
  for (let k = 0; k < count; k++) ints(array)[k] = ints(table)[ints(array)[k]];
}
