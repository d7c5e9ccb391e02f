// Minimum degree is quick, and predicts what factoring would cost. Dissection is tried only if it may repay its own time.
import type { Steps } from '../run/pacer.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import type { Ordering } from './factorization.js';
import { type LoadedGraph, minimumDegree, naturalOrder, nestedDissection } from './ordering.js';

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

function timeToDissect({ size, adjacent }: LoadedGraph): number {
  return 5e6 + 10 * (size + adjacent.length) * Math.log2(2 + size / 200);
}

export function* chooseOrder(graph: LoadedGraph, ordering: Ordering): Steps<ChosenOrder> {
  function* by(ordering: ChosenOrder['ordering'], thorough: boolean = true): Steps<ChosenOrder> {
    if (ordering === 'natural') return { ordering, tree: yield* eliminationTree(graph, naturalOrder(graph.size)) };
    const order = yield* ordering === 'minimum-degree' ? minimumDegree(graph) : nestedDissection(graph, thorough);
    return { ordering, tree: yield* eliminationTree(graph, order) };
  }

  if (ordering !== 'auto') return yield* by(ordering);
  const greedy = yield* by('minimum-degree');
  const ratio = timeToUse(greedy.tree) / timeToDissect(graph);
  if (ratio < QUICK_PAYS) return greedy;
  const dissected = yield* by('nested-dissection', ratio >= THOROUGH_PAYS);
  return timeToUse(dissected.tree) < timeToUse(greedy.tree) ? dissected : greedy;
}
