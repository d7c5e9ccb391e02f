// Fill-reducing orderings and symbolic factorisation. src/factor/ drives them.
import { nextTask } from '../shared/threads';
import { advance, Dissection, Worker } from './dissection';

export { amalgamate, linkFronts, numberFronts, sortByFront } from './fronts';
export { listSparseFirst, lookUp, mergeLines, relabel } from './pattern';
export { expandTree, findSupervariables, hashNeighbours, joinGroups, joinSupervariables } from './supervariables';
export { countColumns, growTree, invert, listBorders, postorder, sumOf } from './symbolic';

/** Advances each of `count` workers by `budget`. The table has three addresses for each: its job, start and end. */
export function dissect(_thread: i32, _threads: i32, table: usize, count: i32, budget: i32): void {
  for (let k = nextTask(); k < count; k = nextTask()) {
    const row = table + 12 * k;
    advance(load<Dissection>(row), load<Worker>(row, 4), load<usize>(row, 8), budget);
  }
}
