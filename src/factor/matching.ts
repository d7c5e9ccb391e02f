// Matches rows to columns so that the product of the matched moduli is largest (Duff and Koster 2001). With the cost
// c = −log |m|, that is an assignment problem: each row in turn takes the shortest augmenting path in the reduced costs
// c[i, j] − u[i] − v[j] ≥ 0, which are zero on the matching.
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';

/** Entries visited between two yields: about 10 ms. */
const STEP_WORK = 500_000;
const NONE = -1;

/** A binary heap of columns by distance. A column whose distance falls is entered again. */
class Queue {
  private readonly keys: number[] = [];
  private readonly items: number[] = [];
  size: number = 0;

  get least(): number {
    return this.size > 0 ? this.keys[0] : Number.POSITIVE_INFINITY;
  }

  push(key: number, item: number): void {
    const { keys, items } = this;
    let at = this.size++;
    for (let above = (at - 1) >> 1; at > 0 && keys[above] > key; at = above, above = (at - 1) >> 1) {
      keys[at] = keys[above];
      items[at] = items[above];
    }
    keys[at] = key;
    items[at] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const [top, last] = [items[0], --this.size];
    let at = 0;
    for (let below = 1; below < last; at = below, below = 2 * at + 1) {
      if (below + 1 < last && keys[below + 1] < keys[below]) below++;
      if (keys[below] >= keys[last]) break;
      keys[at] = keys[below];
      items[at] = items[below];
    }
    keys[at] = keys[last];
    items[at] = items[last];
    return top;
  }
}

class Assignment {
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  private readonly cost: Float64Array;
  private readonly u: Float64Array;
  private readonly v: Float64Array;
  /** Infinite outside a search, or −∞ for a column from which no path leads to a free one. */
  private readonly distance: Float64Array;
  private readonly reachedFrom: Int32Array;
  private readonly queue: Queue = new Queue();

  constructor(private readonly M: SparseMatrix) {
    const size = M.rows;
    [this.rowOf, this.columnOf, this.reachedFrom] = [0, 1, 2].map(() => new Int32Array(size).fill(NONE));
    [this.u, this.v, this.distance] = [0, 1, 2].map(() => new Float64Array(size).fill(Number.POSITIVE_INFINITY));
    this.cost = new Float64Array(M.nnz);
  }

  /** Sets the costs of these entries, and lowers v to the least of each column. */
  price(from: number, to: number): void {
    const { colIndex, re, im } = this.M;
    for (let p = from; p < to; p++) {
      this.cost[p] = -Math.log(Math.max(Math.abs(re[p]), im ? Math.abs(im[p]) : 0));
      this.v[colIndex[p]] = Math.min(this.v[colIndex[p]], this.cost[p]);
    }
  }

  /** Gives row i its cheapest column, if that is free. A stored zero costs ∞ or NaN, and so is never taken. */
  takeCheapest(i: number): number {
    const { rowPtr, colIndex } = this.M;
    let best = NONE;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIndex[p];
      const reduced = this.cost[p] - this.v[j];
      if (reduced < this.u[i] || (reduced === this.u[i] && best !== NONE && this.rowOf[best] !== NONE)) {
        this.u[i] = reduced;
        best = j;
      }
    }
    if (best !== NONE && this.rowOf[best] === NONE) [this.rowOf[best], this.columnOf[i]] = [i, best];
    return rowPtr[i + 1] - rowPtr[i];
  }

  /** Dijkstra's search from a free row. Returns the entries visited. */
  augment(root: number): number {
    const { cost, u, v, distance, reachedFrom, rowOf, columnOf, queue } = this;
    const { rowPtr, colIndex } = this.M;
    const reached: number[] = [];
    let [shortest, end, work] = [Number.POSITIVE_INFINITY, NONE, 0];
    queue.size = 0;
    for (let i = root, base = 0; i !== NONE; ) {
      work += rowPtr[i + 1] - rowPtr[i];
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const j = colIndex[p];
        const length = base + Math.max(0, cost[p] - u[i] - v[j]);
        if (!(length < distance[j] && length < shortest)) continue;
        if (distance[j] === Number.POSITIVE_INFINITY) reached.push(j);
        distance[j] = length;
        reachedFrom[j] = i;
        if (rowOf[j] === NONE) [shortest, end] = [length, j];
        else queue.push(length, j);
      }
      for (i = NONE; i === NONE && queue.least < shortest; ) {
        base = queue.least;
        const j = queue.pop();
        if (base === distance[j]) i = rowOf[j];
      }
    }
    if (end === NONE) {
      for (const j of reached) distance[j] = Number.NEGATIVE_INFINITY;
      return work;
    }
    u[root] += shortest;
    for (const j of reached) {
      if (distance[j] < shortest) {
        v[j] -= shortest - distance[j];
        u[rowOf[j]] += shortest - distance[j];
      }
      distance[j] = Number.POSITIVE_INFINITY;
    }
    for (let j = end; j !== NONE; ) {
      const i = reachedFrom[j];
      rowOf[j] = i;
      [j, columnOf[i]] = [columnOf[i], j];
    }
    return work;
  }
}

/** The row that belongs on the diagonal of each column. If M is structurally singular, what is left is paired in order. */
export function* matchRows(M: SparseMatrix): Steps<Int32Array> {
  const assignment = new Assignment(M);
  const { rowOf, columnOf } = assignment;
  yield* inSteps(M.nnz, (from, to) => assignment.price(from, to));
  for (const pass of ['takeCheapest', 'augment'] as const) {
    for (let i = 0; i < M.rows; yield) {
      for (let work = 0; i < M.rows && work < STEP_WORK; i++) if (columnOf[i] === NONE) work += assignment[pass](i);
    }
  }
  for (let i = columnOf.indexOf(NONE), j = 0; i >= 0; i = columnOf.indexOf(NONE, i + 1)) {
    j = rowOf.indexOf(NONE, j);
    rowOf[j] = i;
  }
  return rowOf;
}
