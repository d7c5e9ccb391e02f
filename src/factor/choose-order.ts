// Minimum degree is quick, and predicts what factoring would cost. Dissection is tried only if it may repay its own time.
import type { Steps } from '../run/pacer.js';
import type { Allocations } from './allocations.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import type { Ordering } from './factorization.js';
import { MAX_NONZEROS } from './fronts.js';
import type { Graph } from './graph.js';
import { minimumDegree, naturalOrder, nestedDissection, type OrderingJob } from './ordering.js';
import { mergeSupervariables } from './supervariables.js';

export interface ChosenOrder {
  tree: EliminationTree;
  ordering: Exclude<Ordering, 'auto'>;
}

/** How many times the time of a quick dissection the rest must take for one to be tried, and for a thorough one. */
const QUICK_PAYS = 4;
const THOROUGH_PAYS = 20;
/** Dissection seldom divides the fill by more than this, so beyond it no order will make the factor fit. */
const MOST_SAVED = 4;
/** On a smaller graph, a quick dissection is seldom the one that is wanted. */
const EARLY_SIZE = 100_000;

/** Nanoseconds for a factorisation and the fifty or so solves of an eigensolver. */
function timeToUse({ multiplyAdds, nonzeros }: EliminationTree): number {
  return 0.25 * multiplyAdds + 60 * nonzeros;
}

function timeToDissect({ size, arcs }: Graph): number {
  return 5e6 + 10 * (size + arcs) * Math.log2(2 + size / 200);
}

/** The trees go into `kept`. For the natural order, the graph must have kept its numbers. */
export function* chooseOrder(full: Graph, ordering: Ordering, kept: Allocations): Steps<ChosenOrder> {
  const graph = ordering === 'natural' ? full : yield* mergeSupervariables(full, kept);
  function* by(ordering: ChosenOrder['ordering'], job?: OrderingJob, companion?: OrderingJob): Steps<ChosenOrder> {
    if (job) yield* job.run(companion);
    return { ordering, tree: yield* eliminationTree(graph, job?.order ?? kept.copy(naturalOrder(graph.size)), kept) };
  }

  if (ordering === 'natural') return yield* by(ordering);
  if (ordering === 'nested-dissection') return yield* by(ordering, nestedDissection(graph, true, kept));
  // Minimum degree and the first cut of a dissection each keep one thread busy, so the cut is made on the off chance.
  const isEarly = ordering === 'auto' && graph.heap.threads > 1 && graph.size >= EARLY_SIZE;
  let quick = isEarly ? nestedDissection(graph, false, kept) : undefined;
  const greedy = yield* by('minimum-degree', minimumDegree(graph, kept), quick);
  const ratio = timeToUse(greedy.tree) / timeToDissect(graph);
  if (ordering === 'minimum-degree' || ratio < QUICK_PAYS) return greedy;
  if (greedy.tree.nonzeros > MOST_SAVED * MAX_NONZEROS) return greedy;
  if (ratio >= THOROUGH_PAYS) {
    quick?.free();
    quick = undefined;
  }
  const dissected = yield* by('nested-dissection', quick ?? nestedDissection(graph, ratio >= THOROUGH_PAYS, kept));
  return timeToUse(dissected.tree) < timeToUse(greedy.tree) ? dissected : greedy;
}
