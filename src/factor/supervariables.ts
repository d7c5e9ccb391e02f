// Unknowns that share a pattern, as those of one node of a mesh do, are ordered as one vertex with their number as its
// weight. With three unknowns a node, that graph has a ninth of the edges.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import type { Graph } from './graph.js';

/** A graph that would keep more of its vertices than this is not worth copying: its edges fall by under a fifth. */
const MOST_KEPT = 0.9;

/** The graph of the supervariables, or `graph` itself if they are nearly as many as its vertices. */
export function* mergeSupervariables(graph: Graph, kept: Allocations): Steps<Graph> {
  const { heap, size, pointer } = graph;
  const kernels = heap.kernels(orderingModule);
  const scratch = new Allocations(heap);
  const members = new Allocations(heap);
  try {
    const [hash, mark, owner] = scratch.arrays(3, size);
    const [first, next, weight] = members.arrays(3, size);
    yield* inSlices(size, (from, to) => kernels.hashNeighbours(pointer, hash, from, to));
    let count = 0;
    yield* inSlices(size, (from, to) => {
      count = kernels.findSupervariables(pointer, hash, mark, owner, first, next, weight, count, from, to);
    });
    if (count >= MOST_KEPT * size) return graph;
    members.handTo(kept);
    // In the order of their last members, minimum degree breaks ties as it would unmerged.
    for (const array of [first, weight]) heap.i32(array, count).reverse();
    const start = kept.ints(count + 1);
    const merged = kept.record({ size: count, start, adjacent: kept.unset(4 * graph.arcs), weight });
    yield* inSlices(count, (from, to) => kernels.joinSupervariables(pointer, merged, owner, first, from, to));
    const arcs = heap.i32(start, count + 1)[count];
    return { heap, pointer: merged, size: count, arcs, members: { total: size, first, next, weight } };
  } finally {
    scratch.free();
    members.free();
  }
}
