// Graphs, and the stack that an ordering takes its memory from.
import { Ints, ints } from '../shared/arrays';

/** The neighbours of v are adjacent[start[v] … start[v + 1]). No vertex is its own neighbour. */
@unmanaged
export class Graph {
  size: i32;
  start: Ints;
  adjacent: Ints;
  /** The unknowns in each vertex, and in a coarse graph the edges in each tie. Each array is 0 where all are 1. */
  weight: Ints;
  ties: Ints;
  totalWeight: i32;
  /** The graph that a coarse one was made from, and where each of its vertices went. */
  finer: Graph;
  mergedInto: Ints;

  // @inline
  weightOf(v: i32): i32 {
    return changetype<usize>(this.weight) ? this.weight[v] : 1;
  }

  // @inline
  tieOf(p: i32): i32 {
    return changetype<usize>(this.ties) ? this.ties[p] : 1;
  }
}

/** The top of this thread's stack. An exported function sets it on entry. */
let top: usize = 0;

export function stackTop(): usize {
  return top;
}

export function setStackTop(address: usize): void {
  top = address;
}

export function take(bytes: usize): usize {
  const address = top;
  top += (bytes + 31) & ~31;
  return address;
}

export function takeInts(count: i32): Ints {
  return ints(take(4 * count));
}

export function takeFilled(value: i32, count: i32): Ints {
  const array = takeInts(count);
  array.fill(value, count);
  return array;
}

/**
 * The subgraph on `count` vertices, numbered as listed. With `halo`, their other neighbours follow them, and keep only
 * their edges to the listed vertices. `local` has a zero for each vertex of the graph, before and after.
 */
export function subgraph(graph: Graph, vertices: Ints, count: i32, halo: bool, local: Ints): Graph {
  const fromStart = graph.start;
  const fromAdjacent = graph.adjacent;
  let edges = 0;
  for (let i = 0; i < count; i++) {
    const v = vertices[i];
    local[v] = i + 1;
    edges += fromStart[v + 1] - fromStart[v];
  }
  const haloRoom = halo ? min(edges, graph.size - count) : 0;
  const result = changetype<Graph>(take(offsetof<Graph>()));
  const start = takeInts(count + haloRoom + 1);
  const outside = takeInts(haloRoom);
  const adjacent = takeInts(halo ? 2 * edges : edges + 1);
  let size = count;
  let end = 0;
  for (let i = 0; i < count; i++) {
    const v = vertices[i];
    start[i] = end;
    for (let p = fromStart[v], last = fromStart[v + 1]; p < last; p++) {
      const u = fromAdjacent[p];
      let number = local[u];
      if (halo && number === 0) {
        outside[size - count] = u;
        start[size] = 0;
        number = ++size;
        local[u] = number;
      }
      if (number > count) start[number - 1]++;
      adjacent[end] = number - 1;
      end += <i32>(number !== 0);
    }
  }
  // A halo vertex's start is first its degree, then the end of its list, which is filled backwards.
  const innerEnd = end;
  for (let h = count; h < size; h++) {
    end += start[h];
    start[h] = end;
    local[outside[h - count]] = 0;
  }
  start[size] = end;
  for (let i = count - 1, p = innerEnd - 1; i >= 0; i--) {
    local[vertices[i]] = 0;
    for (; size > count && p >= start[i]; p--) {
      const h = adjacent[p];
      if (h < count) continue;
      start[h]--;
      adjacent[start[h]] = i;
    }
  }
  result.size = size;
  result.ties = ints(0);
  result.weight = changetype<usize>(graph.weight) ? takeInts(size) : ints(0);
  result.totalWeight = changetype<usize>(graph.weight) ? 0 : size;
  for (let i = 0; i < size && changetype<usize>(graph.weight) !== 0; i++) {
    result.weight[i] = graph.weight[i < count ? vertices[i] : outside[i - count]];
    result.totalWeight += result.weight[i];
  }
  result.start = start;
  result.adjacent = adjacent;
  return result;
}
