// Fill-reducing orderings and symbolic factorisation. src/factor/ordering.ts and analysis.ts drive them.
import { ints } from '../shared/arrays';
import { Graph, setStackTop, subgraph } from './graph';
import { continueMinimumDegree, MinimumDegree, startMinimumDegree } from './minimum-degree';

export { countColumns, growTree, invert, listBorders, postorder } from './symbolic';

/** Prepares to reorder the first `count` entries of `order`, and returns the state. `local` is zero for each vertex. */
export function beginMinimumDegree(graph: usize, order: usize, count: i32, local: usize, stack: usize): usize {
  setStackTop(stack);
  const part = subgraph(changetype<Graph>(graph), ints(order), count, false, ints(local));
  return changetype<usize>(startMinimumDegree(part, count));
}

/** Returns whether `order` is done. */
export function advanceMinimumDegree(stateAt: usize, order: usize, budget: i32): bool {
  const state = changetype<MinimumDegree>(stateAt);
  if (!continueMinimumDegree(state, budget)) return false;
  for (let k = 0; k < state.count; k++) state.order[k] = ints(order)[state.order[k]];
  ints(order).copy(state.order, state.count);
  return true;
}
