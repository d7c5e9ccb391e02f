// Shrinks a graph by merging each vertex with the free neighbour to which it is most strongly tied (Karypis and
// Kumar 1998). Vertices are visited in order, which keeps neighbours near each other in memory.
import { Graph, setStackTop, take, takeFilled, takeInts } from './graph';

/** No vertex may grow past this share of the graph, or the coarsest graph could not be cut evenly. */
const HEAVIEST_SHARE: f64 = 0.03;

export function coarsen(graph: Graph): Graph {
  const start = graph.start;
  const adjacent = graph.adjacent;
  const coarse = changetype<Graph>(take(offsetof<Graph>()));
  const mergedInto = takeFilled(-1, graph.size);
  const mate = takeInts(graph.size);
  const heaviest = max(2, <i32>(HEAVIEST_SHARE * graph.totalWeight));
  let size = 0;
  for (let v = 0; v < graph.size; v++) {
    if (mergedInto[v] >= 0) continue;
    const room = heaviest - graph.weightOf(v);
    let best = v;
    let strongest: f32 = 0;
    for (let p = start[v], end = start[v + 1]; p < end; p++) {
      const u = adjacent[p];
      if (mergedInto[u] >= 0 || graph.weightOf(u) > room) continue;
      const strength = <f32>graph.tieOf(p) / <f32>graph.weightOf(u);
      if (strength <= strongest) continue;
      strongest = strength;
      best = u;
    }
    mate[v] = best;
    mate[best] = v;
    mergedInto[v] = size;
    mergedInto[best] = size++;
  }

  const coarseStart = takeInts(size + 1);
  const weight = takeInts(size);
  // Where each coarse vertex stands in the list that is being built, if at or after that list's start.
  const place = takeFilled(-1, size);
  const neighbours = takeInts(start[graph.size]);
  const ties = takeInts(start[graph.size]);
  let count = 0;
  for (let v = 0; v < graph.size; v++) {
    if (mate[v] < v) continue;
    const c = mergedInto[v];
    const first = count;
    coarseStart[c] = first;
    weight[c] = 0;
    for (let member = v; ; member = mate[v]) {
      weight[c] += graph.weightOf(member);
      for (let p = start[member], end = start[member + 1]; p < end; p++) {
        const u = mergedInto[adjacent[p]];
        if (u === c) continue;
        if (place[u] >= first) ties[place[u]] += graph.tieOf(p);
        else {
          place[u] = count;
          neighbours[count] = u;
          ties[count++] = graph.tieOf(p);
        }
      }
      if (member === mate[v]) break;
    }
  }
  coarseStart[size] = count;
  setStackTop(changetype<usize>(neighbours));
  coarse.adjacent = takeInts(count);
  coarse.ties = takeInts(count);
  coarse.ties.copy(ties, count);
  coarse.size = size;
  coarse.start = coarseStart;
  coarse.weight = weight;
  coarse.totalWeight = graph.totalWeight;
  coarse.finer = graph;
  coarse.mergedInto = mergedInto;
  return coarse;
}
