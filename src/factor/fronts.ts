// Groups the columns of the factor into fronts (supernodes), and lists the rows of each.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { EliminationTree } from './elimination-tree.js';
import { accumulate } from './graph.js';
import type { LoadedGraph } from './ordering.js';
import { inSlices } from './slices.js';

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
  /** The later steps that each front updates, ascending. */
  borderStart: Int32Array;
  border: Int32Array;
};

/**
 * The zeros that a front may store in order to absorb a child with this border. A zero is read twice in each of some
 * fifty solves and is multiplied once for each row; a front has a fixed cost, and its complement must be moved.
 */
function zerosAllowed(border: number): number {
  return (1400 + border * (30 + 1.5 * border)) / (90 + 0.4 * border);
}

/** For each column that tops a front, how many columns the front has. A column that joined its parent's has 0. */
function amalgamate({ parent, below }: EliminationTree): Int32Array {
  const size = parent.length;
  const pivots = new Int32Array(size).fill(1);
  const zeros = new Float64Array(size);
  const descendants = new Int32Array(size + 1);
  for (let j = 0; j < size; j++) {
    const end = j - 1 - descendants[j];
    // The child with the longest column is offered first, as it brings the fewest zeros.
    let longest = j - 1;
    for (let c = j - 1; c > end; c -= descendants[c] + 1) if (below[c] > below[longest]) longest = c;
    for (let c = longest, next = j - 1; c > end; c = next, next -= descendants[Math.max(next, 0)] + 1) {
      const added = pivots[c] * (pivots[j] + below[j] - below[c]);
      const total = zeros[j] + zeros[c] + added;
      if (pivots[c] === 0 || (added > 0 && total > zerosAllowed(below[c]))) continue;
      zeros[j] = total;
      pivots[j] += pivots[c];
      pivots[c] = 0;
    }
    descendants[parent[j]] += descendants[j] + 1;
  }
  return pivots;
}

/** Numbers the fronts in postorder, the largest subtree among siblings first, which keeps few complements waiting. */
function numberFronts(parent: Int32Array, pivots: Int32Array): Int32Array {
  const size = parent.length;
  const top = new Int32Array(size + 1).fill(size);
  for (let j = size - 1; j >= 0; j--) top[j] = pivots[j] > 0 ? j : top[parent[j]];
  const subtree = new Int32Array(size + 1);
  const largest = new Int32Array(size + 1).fill(-1);
  for (let j = 0; j < size; j++) {
    if (pivots[j] === 0) continue;
    const above = top[parent[j]];
    subtree[above] += ++subtree[j];
    if (largest[above] < 0 || subtree[j] > subtree[largest[above]]) largest[above] = j;
  }
  // The children of a front take their numbers downwards from `room`, but for the largest, which takes the lowest.
  const frontOf = new Int32Array(size + 1);
  const room = new Int32Array(size + 1);
  frontOf[size] = room[size] = subtree[size]++;
  for (let j = size - 1; j >= 0; j--) {
    const above = top[parent[j]];
    if (pivots[j] === 0) frontOf[j] = frontOf[above];
    else if (largest[above] === j) frontOf[j] = frontOf[above] - subtree[above] + subtree[j];
    else {
      frontOf[j] = room[above] - 1;
      room[above] -= subtree[j];
    }
    room[j] = frontOf[j];
  }
  return frontOf;
}

function arrange(tree: EliminationTree, pivots: Int32Array, frontOf: Int32Array): Omit<Fronts, 'border'> {
  const size = pivots.length;
  const count = frontOf[size];
  const frontStart = new Int32Array(count + 1);
  const borderStart = new Int32Array(count + 1);
  const parent = new Int32Array(count);
  for (let j = 0; j < size; j++) {
    if (pivots[j] === 0) continue;
    frontStart[frontOf[j] + 1] = pivots[j];
    borderStart[frontOf[j] + 1] = tree.below[j];
    parent[frontOf[j]] = frontOf[tree.parent[j]];
  }
  accumulate(frontStart);
  accumulate(borderStart);
  const order = new Int32Array(size);
  const position = new Int32Array(size);
  const next = frontStart.slice();
  for (let j = 0; j < size; j++) {
    const step = next[frontOf[j]]++;
    order[step] = tree.order[j];
    position[tree.order[j]] = step;
  }
  const firstChild = new Int32Array(count + 1).fill(-1);
  const nextSibling = new Int32Array(count);
  for (let f = count - 1; f >= 0; f--) {
    nextSibling[f] = firstChild[parent[f]];
    firstChild[parent[f]] = f;
  }
  return { order, position, frontStart, parent, firstChild, nextSibling, borderStart };
}

export function* buildFronts(graph: LoadedGraph, tree: EliminationTree): Steps<Fronts> {
  const pivots = amalgamate(tree);
  yield;
  const frontOf = numberFronts(tree.parent, pivots);
  yield;
  const fronts = arrange(tree, pivots, frontOf);
  yield;
  const { heap, size } = graph;
  const scratch = new Allocations(heap);
  try {
    const count = fronts.parent.length;
    for (let f = 0; f < count; f++) {
      for (let j = fronts.frontStart[f]; j < fronts.frontStart[f + 1]; j++) frontOf[j] = f;
    }
    const inputs = [fronts.order, fronts.position, frontOf, fronts.parent, fronts.borderStart];
    const [order, position, owner, parent, cursor] = inputs.map((array) => scratch.copy(array));
    const latest = scratch.ints(count);
    const border = scratch.ints(fronts.borderStart[count]);
    const { listBorders } = heap.kernels(orderingModule);
    yield* inSlices(size, (from, to) =>
      listBorders(graph.pointer, order, position, owner, parent, cursor, latest, border, from, to),
    );
    return { ...fronts, border: heap.i32(border, fronts.borderStart[count]).slice() };
  } finally {
    scratch.free();
  }
}
