import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import type { Graph } from './graph.js';

/** An ordering, rearranged without change of fill so that each subtree is a range of steps that ends at its root. */
export interface EliminationTree {
  order: Pointer;
  /** The first row below the diagonal in each column of L, or the size if there is none. */
  parent: Pointer;
  /** The entries below the diagonal in each column of L. */
  below: Pointer;
  /** The entries of L, and the multiply-adds of LDLᵀ. */
  nonzeros: number;
  multiplyAdds: number;
}

/** Rearranges `order` in place. The other arrays go into `kept`. For supervariables, it is the tree of their members. */
export function* eliminationTree(graph: Graph, order: Pointer, kept: Allocations): Steps<EliminationTree> {
  const { heap, size, pointer, merged } = graph;
  if (merged && !merged.twins) {
    // Members that are not twins fill differently, so only their order can be taken over.
    const width = merged.from.size / size;
    const groups = heap.i32(order, size);
    const members = new Int32Array(merged.from.size).map((_, j) => width * groups[Math.floor(j / width)] + (j % width));
    return yield* eliminationTree(merged.from, kept.copy(members), kept);
  }
  const kernels = heap.kernels(orderingModule);
  const scratch = new Allocations(heap);
  try {
    const [parent, below] = kept.arrays(2, size + 1);
    const [position, a, b] = scratch.arrays(3, size + 1);
    kernels.invert(size, order, position);
    yield* inSlices(size, (from, to) => kernels.growTree(pointer, order, position, parent, a, from, to));
    kernels.postorder(size, order, position, parent, a, b);
    const [latest, link] = scratch.arrays(2, size + 1);
    yield* inSlices(size, (from, to) =>
      kernels.countColumns(pointer, order, position, parent, below, latest, link, from, to),
    );
    const total = merged?.from.size ?? size;
    let tree = { order, parent, below };
    if (merged?.twins) {
      tree = { order: kept.ints(total), parent: kept.ints(total + 1), below: kept.ints(total + 1) };
      const { first, next, weight } = merged.twins;
      kernels.expandTree(size, first, next, weight, order, parent, below, tree.order, tree.parent, tree.below, a);
    }
    const [sum, squares] = [false, true].map((squared) => kernels.sumOf(tree.below, total, squared));
    return { ...tree, nonzeros: total + sum, multiplyAdds: (squares + 3 * sum) / 2 };
  } finally {
    scratch.free();
  }
}
