// Unknowns that share a pattern, as those of one node of a mesh do, are ordered as one vertex with their number as its
// weight. With three unknowns a node, that graph has a ninth of the edges.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import type { Graph } from './graph.js';

/** A graph that would keep more of its vertices than this is not worth copying: its edges fall by under a fifth. */
const MOST_KEPT = 0.9;

/** The displacements of a node of a solid. */
const GROUP = 3;
/**
 * On a regular mesh, couplings between displacements cancel, and a matrix without those zeros has no twins. Its full
 * blocks have 1.6 times its entries, where those of a scalar grid have about 3 times.
 */
const MOST_PADDING = 1.8;
/**
 * Up to these mean degrees, twins and triples are not sought: that would add 5% to the analysis of a scalar grid. Two
 * unknowns a node in a plane have a degree of 9 or more, and a solid without its zeros about 50.
 */
const TWIN_DEGREE = 6;
const GROUP_DEGREE = 20;

/** The graph of the supervariables, unless they are nearly as many as the vertices. */
function* mergeTwins(graph: Graph, kept: Allocations): Steps<Graph | undefined> {
  const { heap, size, pointer } = graph;
  if (graph.arcs <= TWIN_DEGREE * size) return undefined;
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
    if (count >= MOST_KEPT * size) return undefined;
    members.handTo(kept);
    // In the order of their last members, minimum degree breaks ties as it would unmerged.
    for (const array of [first, weight]) heap.i32(array, count).reverse();
    const start = kept.ints(count + 1);
    const merged = kept.record({ size: count, start, adjacent: kept.unset(4 * graph.arcs), weight });
    yield* inSlices(count, (from, to) => kernels.joinSupervariables(pointer, merged, owner, first, from, to));
    const arcs = heap.i32(start, count + 1)[count];
    return { heap, pointer: merged, size: count, arcs, merged: { from: graph, twins: { first, next, weight } } };
  } finally {
    scratch.free();
    members.free();
  }
}

/** The graph of the groups of consecutive vertices, if their blocks are mostly full. */
function* mergeGroups(graph: Graph, kept: Allocations): Steps<Graph | undefined> {
  const { heap, pointer } = graph;
  const size = graph.size / GROUP;
  if (!Number.isInteger(size) || graph.arcs <= GROUP_DEGREE * graph.size) return undefined;
  const scratch = new Allocations(heap);
  try {
    const [start, mark, weight] = scratch.arrays(3, size + 1);
    heap.i32(weight, size).fill(GROUP);
    const merged = scratch.record({ size, start, adjacent: scratch.unset(4 * graph.arcs), weight });
    yield* inSlices(size, (from, to) =>
      heap.kernels(orderingModule).joinGroups(pointer, merged, GROUP, mark, from, to),
    );
    const arcs = heap.i32(start, size + 1)[size];
    if (GROUP ** 2 * (arcs + size) > MOST_PADDING * (graph.arcs + graph.size)) return undefined;
    scratch.handTo(kept);
    return { heap, pointer: merged, size, arcs, merged: { from: graph } };
  } finally {
    scratch.free();
  }
}

/** The graph to order in place of `graph`, which may be that itself. */
export function* mergeSupervariables(graph: Graph, kept: Allocations): Steps<Graph> {
  return (yield* mergeTwins(graph, kept)) ?? (yield* mergeGroups(graph, kept)) ?? graph;
}
