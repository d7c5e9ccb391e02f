// Vertex separators: their cost, a first guess from a breadth-first search, and local improvement.
import { Ints } from '../shared/arrays';
import { Graph, setStackTop, stackTop, take, takeFilled, takeInts } from './graph';

export const SEPARATOR: i32 = 2;

/** Sides 0 and 1, with no edge between them, and the separator. */
@unmanaged
export class Cut {
  cost: f64;
  /** The share of the weight that side 0 must have, or 0 if balance may be traded for a small separator. */
  share: f64;
  side: Ints;
  /** The separator's vertices. */
  listed: Ints;
  count: i32;
  /** The weights of the two sides and the separator. */
  first: i32;
  second: i32;
  between: i32;
  /** After a search: where in the queue the last level of the roots' component begins. */
  lastLevel: i32;
}

/** With a smaller side than this, dissection would peel the graph and take quadratic time. */
const LEAST_SHARE: f64 = 0.1;
export const LOPSIDED: f64 = 1e3;
/** How far a side may miss its share for free. */
export const SHARE_TOLERANCE: f64 = 0.01;
/** Gains are ranked in this many buckets, an eighth of a mean vertex weight apart on a coarse graph. */
const BUCKETS: i32 = 128;
const MAX_PASSES: i32 = 20;
/** A pass ends after this many moves without a better cut, or sooner for a small separator. */
const PATIENCE: i32 = 300;

export function takeCut(size: i32, share: f64): Cut {
  const cut = changetype<Cut>(take(offsetof<Cut>()));
  cut.cost = Infinity;
  cut.share = share;
  cut.side = takeInts(size);
  cut.listed = takeInts(size);
  return cut;
}

/** Separator weight over the product of the sides' weights, unless a share is prescribed. */
// @inline
function costOf(share: f64, first: f64, second: f64, between: f64): f64 {
  const sides = first + second;
  if (share > 0) return between + max(0, abs(first - share * sides) - SHARE_TOLERANCE * sides);
  const smaller = min(first, second);
  if (smaller === 0) return 3 * LOPSIDED;
  return between > 0 && smaller < LEAST_SHARE * sides
    ? LOPSIDED * (2 - smaller / sides)
    : (between + 1e-9) / (first * second);
}

/**
 * Searches breadth first from the first `roots` vertices of `queue`, and on through the other components, and cuts at
 * the best level or between two components. `queue` gets the vertices in the order reached. Returns how many lie in the
 * roots' component.
 */
export function cutAtLevel(graph: Graph, roots: i32, queue: Ints, cut: Cut): i32 {
  const size = graph.size;
  const start = graph.start;
  const adjacent = graph.adjacent;
  const side = cut.side;
  side.fill(0, size);
  for (let k = 0; k < roots; k++) side[queue[k]] = 1;
  let reached = roots;
  let connected = 0;
  let before = 0;
  let from = 0;
  cut.cost = Infinity;
  for (let head = 0, unseen = 0; head < size; ) {
    const levelStart = head;
    let weight = 0;
    for (const levelEnd = reached; head < levelEnd; head++) {
      const v = queue[head];
      weight += graph.weightOf(v);
      for (let p = start[v], end = start[v + 1]; p < end; p++) {
        const u = adjacent[p];
        queue[reached] = u;
        reached += 1 - side[u];
        side[u] = 1;
      }
    }
    const cost = costOf(cut.share, before, graph.totalWeight - before - weight, weight);
    if (cost < cut.cost) {
      cut.cost = cost;
      cut.first = before;
      cut.between = weight;
      cut.count = head - levelStart;
      from = levelStart;
    }
    before += weight;
    if (head > levelStart) {
      if (connected === 0) cut.lastLevel = levelStart;
      continue;
    }
    if (connected === 0) connected = head;
    while (side[unseen]) unseen++;
    side[unseen] = 1;
    queue[reached++] = unseen;
  }
  cut.second = graph.totalWeight - cut.first - cut.between;
  cut.listed.copy(queue.from(from), cut.count);
  for (let k = 0; k < from; k++) side[queue[k]] = 0;
  for (let k = 0; k < cut.count; k++) side[cut.listed[k]] = SEPARATOR;
  return connected === 0 ? size : connected;
}

/** Separator vertices by gain, the latest first among equals. A vertex whose gain rises is simply entered again. */
@unmanaged
class Candidates {
  first: Ints;
  next: Ints;
  vertex: Ints;
  gain: Ints;
  entered: i32;
  capacity: i32;
  best: i32;
  scale: f32;

  // @inline
  enter(v: i32, gain: i32): void {
    this.gain[v] = gain;
    if (this.entered === this.capacity) return;
    const bucket = max(0, min(BUCKETS - 1, BUCKETS - 32 + <i32>(<f32>gain * this.scale)));
    const entry = this.entered++;
    this.vertex[entry] = v;
    this.next[entry] = this.first[bucket];
    this.first[bucket] = entry;
    this.best = max(this.best, bucket);
  }

  /** −1 if there is none. */
  // @inline
  takeBest(): i32 {
    while (this.best >= 0 && this.first[this.best] < 0) this.best--;
    if (this.best < 0) return -1;
    const entry = this.first[this.best];
    this.first[this.best] = this.next[entry];
    return this.vertex[entry];
  }
}

/**
 * One pass after Fiduccia and Mattheyses 1982, in one direction: a separator vertex moves to side `to`, and its
 * neighbours on the other side enter the separator. The best state passed is kept. Returns whether it is a new one.
 */
function shift(graph: Graph, cut: Cut, to: i32, candidates: Candidates, moved: Ints): bool {
  const start = graph.start;
  const adjacent = graph.adjacent;
  const side = cut.side;
  const listed = cut.listed;
  const other = 1 - to;
  candidates.first.fill(-1, BUCKETS);
  candidates.entered = 0;
  candidates.best = -1;
  for (let k = 0; k < cut.count; k++) {
    const v = listed[k];
    let gain = graph.weightOf(v);
    for (let p = start[v], end = start[v + 1]; p < end; p++) {
      gain -= select(graph.weightOf(adjacent[p]), 0, side[adjacent[p]] === other);
    }
    candidates.enter(v, gain);
  }

  let growing = to === 0 ? cut.first : cut.second;
  let between = cut.between;
  let count = cut.count;
  let moves = 0;
  let bestMoves = 0;
  for (const patience = min(cut.count + 10, PATIENCE); moves - bestMoves < patience; ) {
    const v = candidates.takeBest();
    if (v < 0) break;
    if (side[v] !== SEPARATOR) continue;
    side[v] = to;
    moved[moves++] = v;
    growing += graph.weightOf(v);
    between -= candidates.gain[v];
    for (let p = start[v], end = start[v + 1]; p < end; p++) {
      const u = adjacent[p];
      if (side[u] !== other) continue;
      const weight = graph.weightOf(u);
      let gain = weight;
      for (let q = start[u], last = start[u + 1]; q < last; q++) {
        const w = adjacent[q];
        if (side[w] === other) gain -= graph.weightOf(w);
        else if (side[w] === SEPARATOR) candidates.enter(w, candidates.gain[w] + weight);
      }
      side[u] = SEPARATOR;
      listed[count++] = u;
      candidates.enter(u, gain);
    }
    const shrinking = graph.totalWeight - growing - between;
    const first = to === 0 ? growing : shrinking;
    const cost = costOf(cut.share, first, growing + shrinking - first, between);
    if (cost >= cut.cost) continue;
    cut.cost = cost;
    cut.first = first;
    cut.second = growing + shrinking - first;
    cut.between = between;
    cut.count = count;
    bestMoves = moves;
  }

  while (moves > bestMoves) side[moved[--moves]] = SEPARATOR;
  while (count > cut.count) side[listed[--count]] = other;
  cut.count = 0;
  for (let k = 0; k < count; k++) if (side[listed[k]] === SEPARATOR) listed[cut.count++] = listed[k];
  return bestMoves > 0;
}

export function improve(graph: Graph, cut: Cut): void {
  const top = stackTop();
  const candidates = changetype<Candidates>(take(offsetof<Candidates>()));
  candidates.capacity = 3 * graph.size + 1024;
  candidates.first = takeFilled(-1, BUCKETS);
  candidates.next = takeInts(candidates.capacity);
  candidates.vertex = takeInts(candidates.capacity);
  candidates.gain = takeInts(graph.size);
  candidates.scale = min<f32>(1, (8 * <f32>graph.size) / <f32>graph.totalWeight);
  const moved = takeInts(graph.size);
  let to = cut.first < cut.second ? 0 : 1;
  for (let pass = 0, failures = 0; pass < MAX_PASSES && failures < 2; pass++, to = 1 - to) {
    failures = shift(graph, cut, to, candidates, moved) ? 0 : failures + 1;
  }
  setStackTop(top);
}

/** Carries a cut of a coarse graph over to the graph that it was made from. */
export function project(coarse: Graph, coarseCut: Cut, cut: Cut): void {
  cut.count = 0;
  for (let v = 0, size = coarse.finer.size; v < size; v++) {
    const side = coarseCut.side[coarse.mergedInto[v]];
    cut.side[v] = side;
    if (side === SEPARATOR) cut.listed[cut.count++] = v;
  }
  cut.cost = coarseCut.cost;
  cut.first = coarseCut.first;
  cut.second = coarseCut.second;
  cut.between = coarseCut.between;
}
