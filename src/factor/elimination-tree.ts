import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { LoadedGraph } from './ordering.js';
import { inSlices } from './slices.js';

/** An ordering, rearranged without change of fill so that each subtree is a range of steps that ends at its root. */
export interface EliminationTree {
  order: Int32Array;
  /** The first row below the diagonal in each column of L, or the size if there is none. */
  parent: Int32Array;
  /** The entries below the diagonal in each column of L. */
  below: Int32Array;
  /** The entries of L, and the multiply-adds of LDLᵀ. */
  nonzeros: number;
  multiplyAdds: number;
}

export function* eliminationTree(graph: LoadedGraph, ordering: Int32Array): Steps<EliminationTree> {
  const { heap, size, pointer } = graph;
  const kernels = heap.kernels(orderingModule);
  const scratch = new Allocations(heap);
  try {
    const order = scratch.copy(ordering);
    const [position, parent, counts, a, b] = Array.from({ length: 5 }, () => scratch.ints(size + 1));
    kernels.invert(size, order, position);
    yield* inSlices(size, (from, to) => kernels.growTree(pointer, order, position, parent, a, from, to));
    kernels.postorder(size, order, position, parent, a, b);
    for (const array of [a, b]) heap.i32(array, size + 1).fill(0);
    yield* inSlices(size, (from, to) => kernels.countColumns(pointer, order, position, parent, counts, a, b, from, to));
    const below = heap.i32(counts, size).slice();
    return { order: heap.i32(order, size).slice(), parent: heap.i32(parent, size).slice(), below, ...totals(below) };
  } finally {
    scratch.free();
  }
}

function totals(below: Int32Array): { nonzeros: number; multiplyAdds: number } {
  let nonzeros = below.length;
  let multiplyAdds = 0;
  for (let j = 0; j < below.length; j++) {
    nonzeros += below[j];
    multiplyAdds += 0.5 * below[j] * (below[j] + 3);
  }
  return { nonzeros, multiplyAdds };
}
