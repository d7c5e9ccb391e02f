// Fill-reducing orderings and symbolic factorisation. src/factor/ drives them.
import { nextTask } from '../shared/threads';
import { advance, Dissection, Worker } from './dissection';

export { amalgamate, linkFronts, numberFronts, sortByFront } from './fronts';
export { accumulate, countInColumns, listSparseFirst, lookUp, mergeLines, relabel, transposeRows } from './pattern';
export { countColumns, growTree, invert, listBorders, postorder, sumOf } from './symbolic';

/** Advances each of `count` workers, whose memory lies `workerBytes` apart, by `budget`. */
export function dissect(
  _thread: i32,
  _threads: i32,
  shared: usize,
  workers: usize,
  workerBytes: usize,
  count: i32,
  budget: i32,
): void {
  for (let k = nextTask(); k < count; k = nextTask()) {
    const worker = workers + workerBytes * k;
    advance(changetype<Dissection>(shared), changetype<Worker>(worker), worker + workerBytes, budget);
  }
}
