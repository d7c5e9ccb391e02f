// Minimum degree is quick, and predicts what factoring would cost. Dissection is tried only if it may repay its own time.
import type { Steps } from '../run/pacer.js';
import type { Allocations } from './allocations.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import type { Ordering } from './factorization.js';
import type { Graph } from './graph.js';
import { minimumDegree, naturalOrder, nestedDissection } from './ordering.js';

export interface ChosenOrder {
  tree: EliminationTree;
  ordering: Exclude<Ordering, 'auto'>;
}

/** How many times the time of a quick dissection the rest must take for one to be tried, and for a thorough one. */
const QUICK_PAYS = 4;
const THOROUGH_PAYS = 20;

/** Nanoseconds for a factorisation and the fifty or so solves of an eigensolver. */
function timeToUse({ multiplyAdds, nonzeros }: EliminationTree): number {
  return 0.25 * multiplyAdds + 60 * nonzeros;
}

function timeToDissect({ size, arcs }: Graph): number {
  return 5e6 + 10 * (size + arcs) * Math.log2(2 + size / 200);
}

/** The trees go into `kept`. For the natural order, the graph must have kept its numbers. */
export function* chooseOrder(graph: Graph, ordering: Ordering, kept: Allocations): Steps<ChosenOrder> {
  function* by(ordering: ChosenOrder['ordering'], thorough: boolean = true): Steps<ChosenOrder> {
    const order = ordering === 'natural' ? kept.copy(naturalOrder(graph.size)) : kept.ints(graph.size);
    if (ordering === 'minimum-degree') yield* minimumDegree(graph, order);
    if (ordering === 'nested-dissection') yield* nestedDissection(graph, order, thorough);
    return { ordering, tree: yield* eliminationTree(graph, order, kept) };
  }

  if (ordering !== 'auto') return yield* by(ordering);
  const greedy = yield* by('minimum-degree');
  const ratio = timeToUse(greedy.tree) / timeToDissect(graph);
  if (ratio < QUICK_PAYS) return greedy;
  const dissected = yield* by('nested-dissection', ratio >= THOROUGH_PAYS);
  return timeToUse(dissected.tree) < timeToUse(greedy.tree) ? dissected : greedy;
}
