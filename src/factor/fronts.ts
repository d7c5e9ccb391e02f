// Groups the columns of the factor into fronts (supernodes), and lists the rows of each.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import type { EliminationTree } from './elimination-tree.js';
import { type Graph, toRows } from './graph.js';

/** The real entries that fill a heap. */
export const MAX_NONZEROS: number = 2 ** 29;

/** The tree of fronts, each after its descendants. The fields are in the order of the kernels' `Problem`. */
export type Fronts = {
  order: Int32Array;
  position: Int32Array;
  /** Front f eliminates the steps from frontStart[f] to frontStart[f + 1] − 1. */
  frontStart: Int32Array;
  /** A root's parent is the number of fronts. */
  parent: Int32Array;
  /** −1 ends the list. */
  firstChild: Int32Array;
  nextSibling: Int32Array;
  /** The later steps that each front updates, ascending. They are not listed for a factor that no heap can hold. */
  borderStart: Int32Array;
  border: Int32Array;
};

export function borderOfFront({ borderStart }: Fronts, f: number): number {
  // The starts wrap round if the factor is far too large.
  return (borderStart[f + 1] - borderStart[f]) | 0;
}

/** Its pivots and its border, if no pivot is delayed. */
export function orderOfFront(fronts: Fronts, f: number): number {
  return fronts.frontStart[f + 1] - fronts.frontStart[f] + borderOfFront(fronts, f);
}

export function* buildFronts(graph: Graph, tree: EliminationTree): Steps<Fronts> {
  const { heap, size, pointer } = graph;
  const { order, below } = tree;
  const kernels = heap.kernels(orderingModule);
  const scratch = new Allocations(heap);
  try {
    const [pivots, frontOf, position, owner, a, b, c, d] = scratch.arrays(8, size + 1);
    const count = kernels.amalgamate(size, tree.parent, below, pivots, a, b);
    yield;
    kernels.numberFronts(size, tree.parent, pivots, frontOf, a, c, b, d);
    yield;
    const [frontStart, parent, firstChild, nextSibling, borderStart, latest] = scratch.arrays(6, count + 1);
    kernels.linkFronts(
      size,
      tree.parent,
      below,
      pivots,
      frontOf,
      frontStart,
      parent,
      firstChild,
      nextSibling,
      borderStart,
    );
    const read = (array: Pointer, length: number): Int32Array => heap.i32(array, length).slice();
    const links = {
      frontStart: read(frontStart, count + 1),
      parent: read(parent, count),
      firstChild: read(firstChild, count),
      nextSibling: read(nextSibling, count),
      borderStart: read(borderStart, count + 1),
    };
    kernels.sortByFront(size, order, frontOf, frontStart, position, owner);
    kernels.invert(size, position, order);
    yield;
    const fits = tree.nonzeros <= MAX_NONZEROS;
    const listed = fits ? links.borderStart[count] : 0;
    const border = scratch.ints(listed);
    yield* inSlices(fits ? size : 0, (from, to) =>
      kernels.listBorders(pointer, order, position, owner, parent, borderStart, latest, border, from, to),
    );
    const rows = toRows(graph, order);
    kernels.invert(size, order, position);
    return { order: rows, position: read(position, size), ...links, border: read(border, listed) };
  } finally {
    scratch.free();
  }
}
