// Approximate minimum degree (Amestoy, Davis and Duff 1996) on the quotient graph. An eliminated vertex becomes an
// element, which stands for the clique of its variables; variables with the same neighbours merge into one.
import { Ints } from '../shared/arrays';
import { Graph, take, takeFilled, takeInts } from './graph';

/** A variable or an element, on half a cache line. */
@unmanaged
class Node {
  /** A variable lists its elements, then its variables. An element lists its variables. */
  list: Ints;
  length: i32;
  elements: i32;
  /** The unknowns that a variable stands for: 0 once merged or eliminated, negated while in the pivot's element. */
  weight: i32;
  /** A bound on the weight of a variable's neighbours; the weight of an element's variables. */
  degree: i32;
  /** 0 for an absorbed element. For an element that meets the pivot's: the stamp plus its weight outside. */
  mark: i32;
  /** The links of a degree list, or while in the pivot's element, of a hash bucket and the hash itself. */
  next: i32;
  previous: i32;
}

@unmanaged
export class MinimumDegree {
  nodes: usize;
  size: i32;
  graph: Graph;
  /** The weight of the vertices that are not yet eliminated, which bounds every degree. */
  remaining: i32;
  /** The vertices from here on are a halo: they count towards degrees, but are not eliminated. */
  count: i32;
  /** The first variable of each degree, and of each hash. */
  byDegree: Ints;
  byHash: Ints;
  hashMask: i32;
  /** Links the vertices of each merged variable in a ring. */
  ring: Ints;
  /** The result: the vertices in the order of their elimination. */
  order: Ints;
  eliminated: i32;
  /** The elements' lists, in the order of their making. */
  pool: Ints;
  poolUsed: i32;
  poolSize: i32;
  lowestDegree: i32;
  /** Exceeds every mark. A pivot raises it by more than the weight of the heaviest element. */
  stamp: i32;
  heaviest: i32;
}

// @inline
function nodeAt(nodes: usize, i: i32): Node {
  return changetype<Node>(nodes + (i << 5));
}

// @inline
function enlist(nodes: usize, byDegree: Ints, i: i32): void {
  const node = nodeAt(nodes, i);
  const first = byDegree[node.degree];
  node.next = first;
  node.previous = -1;
  nodeAt(nodes, first).previous = i;
  byDegree[node.degree] = i;
}

// @inline
function delist(nodes: usize, byDegree: Ints, node: Node): void {
  nodeAt(nodes, node.next).previous = node.previous;
  if (node.previous < 0) byDegree[node.degree] = node.next;
  else nodeAt(nodes, node.previous).next = node.next;
}

/** Prepares to order the first `count` vertices. The graph's lists are overwritten. */
export function startMinimumDegree(graph: Graph, count: i32): MinimumDegree {
  const size = graph.size;
  const state = changetype<MinimumDegree>(take(offsetof<MinimumDegree>()));
  // Node −1 takes the writes to the end of a list.
  const nodes = take(32 * (size + 1)) + 32;
  state.nodes = nodes;
  state.size = size;
  state.graph = graph;
  state.remaining = graph.totalWeight;
  state.count = count;
  state.byDegree = takeFilled(-1, graph.totalWeight + 1);
  state.hashMask = min(4095, -1 >>> clz(size | 1));
  state.byHash = takeFilled(-1, state.hashMask + 1);
  state.ring = takeInts(size);
  state.order = takeInts(count);
  state.eliminated = 0;
  // The live elements never list more than the graph did.
  state.poolSize = graph.start[size] + 3 * size;
  state.pool = takeInts(state.poolSize);
  state.poolUsed = 0;
  state.lowestDegree = 0;
  state.stamp = 2;
  state.heaviest = 0;
  for (let i = 0; i < size; i++) {
    const node = nodeAt(nodes, i);
    node.list = graph.adjacent.from(graph.start[i]);
    node.length = graph.start[i + 1] - graph.start[i];
    node.elements = 0;
    node.weight = graph.weightOf(i);
    node.degree = 0;
    for (let p = 0; p < node.length; p++) node.degree += graph.weightOf(node.list[p]);
    node.mark = 1;
    state.ring[i] = i;
    if (i < count) enlist(nodes, state.byDegree, i);
  }
  return state;
}

/** Slides the lists of the live elements to the start of the pool. */
function compact(state: MinimumDegree): void {
  state.poolUsed = 0;
  for (let k = 0; k < state.eliminated; k++) {
    const element = nodeAt(state.nodes, state.order[k]);
    if (element.mark === 0) continue;
    const list = state.pool.from(state.poolUsed);
    list.copy(element.list, element.length);
    element.list = list;
    state.poolUsed += element.length;
  }
}

/** Turns the pivot into an element, which absorbs its elements and lists their variables and its own. */
// @inline
function formElement(state: MinimumDegree, nodes: usize, pivot: Node): void {
  const members = state.pool.from(state.poolUsed);
  const byDegree = state.byDegree;
  const count = state.count;
  const elements = pivot.elements;
  let length = 0;
  let weight = 0;
  for (let k = 0; k <= elements; k++) {
    let list = pivot.list.from(elements);
    let listed = pivot.length - elements;
    if (k < elements) {
      const element = nodeAt(nodes, pivot.list[k]);
      list = element.list;
      listed = element.length;
      element.mark = 0;
    }
    for (let p = 0; p < listed; p++) {
      const i = list[p];
      const node = nodeAt(nodes, i);
      if (node.weight <= 0) continue;
      weight += node.weight;
      node.weight = -node.weight;
      members[length++] = i;
      if (i < count) delist(nodes, byDegree, node);
    }
  }
  pivot.list = members;
  pivot.length = length;
  pivot.degree = weight;
}

/** Marks each element that meets the pivot's with its weight outside it. Returns the work done. */
// @inline
function measureElements(nodes: usize, pivot: Node, stamp: i32): i32 {
  let work = 1;
  for (let k = 0, members = pivot.list, length = pivot.length; k < length; k++) {
    const node = nodeAt(nodes, members[k]);
    work += node.length;
    for (let p = 0, list = node.list, elements = node.elements, weight = node.weight; p < elements; p++) {
      const element = nodeAt(nodes, list[p]);
      const mark = element.mark;
      element.mark = select(select(mark, element.degree + stamp, mark >= stamp) + weight, 0, mark !== 0);
    }
  }
  return work;
}

/** Prunes the list of variable i, bounds its degree outside the new element p, and files it under a hash. */
// @inline
function updateVariable(state: MinimumDegree, nodes: usize, i: i32, p: i32, stamp: i32): void {
  const node = nodeAt(nodes, i);
  const list = node.list;
  let degree = 0;
  let hash = 0;
  let kept = 0;
  let q = 0;
  for (const end = node.elements; q < end; q++) {
    const e = list[q];
    const element = nodeAt(nodes, e);
    const outside = element.mark - stamp;
    // An element that lies within the new one is absorbed, even if the pivot was not one of its variables.
    if (outside <= 0) element.mark = 0;
    else {
      degree = min(degree + outside, state.remaining);
      hash += e;
      list[kept++] = e;
    }
  }
  const elements = kept;
  for (const end = node.length; q < end; q++) {
    const j = list[q];
    const weight = nodeAt(nodes, j).weight;
    if (weight <= 0) continue;
    degree += weight;
    hash += j;
    list[kept++] = j;
  }
  if (kept === 0 && i < state.count) {
    // Nothing but the new element is left, so i goes with the pivot at no cost in fill.
    nodeAt(nodes, p).degree += node.weight;
    merge(state, p, i);
    return;
  }
  // The list lost the pivot or one of its elements, so there is room to put p first.
  list[kept] = list[elements];
  list[elements] = list[0];
  list[0] = p;
  node.elements = elements + 1;
  node.length = kept + 1;
  node.degree = min(node.degree, degree);
  if (i >= state.count) return;
  node.previous = hash;
  node.next = state.byHash[hash & state.hashMask];
  state.byHash[hash & state.hashMask] = i;
}

// @inline
function merge(state: MinimumDegree, into: i32, i: i32): void {
  const node = nodeAt(state.nodes, i);
  node.weight = 0;
  node.mark = 0;
  state.ring.swap(into, i);
}

/** Merges the variables with equal lists in the bucket that starts at i. */
function mergeTwins(state: MinimumDegree, i: i32): void {
  const nodes = state.nodes;
  for (; i >= 0; i = nodeAt(nodes, i).next) {
    const node = nodeAt(nodes, i);
    let stamp = 0;
    for (let j = node.next; j >= 0 && node.weight !== 0; j = nodeAt(nodes, j).next) {
      const other = nodeAt(nodes, j);
      if (other.previous !== node.previous || other.length !== node.length || other.weight === 0) continue;
      if (stamp === 0) {
        stamp = state.stamp++;
        for (let p = 1; p < node.length; p++) nodeAt(nodes, node.list[p]).mark = stamp;
      }
      let p = 1;
      while (p < other.length && nodeAt(nodes, other.list[p]).mark === stamp) p++;
      if (p < other.length) continue;
      node.weight += other.weight;
      merge(state, i, j);
    }
  }
}

/** Eliminates pivots until `budget` list entries are visited. Returns whether the order is complete. */
export function continueMinimumDegree(state: MinimumDegree, budget: i32): bool {
  const nodes = state.nodes;
  const byDegree = state.byDegree;
  const count = state.count;
  while (state.eliminated < count && budget > 0) {
    if (state.poolUsed + state.size > state.poolSize) compact(state);
    if (state.stamp > i32.MAX_VALUE - 2 * state.graph.totalWeight - 2) {
      for (let i = 0; i < state.size; i++) nodeAt(nodes, i).mark = min(1, nodeAt(nodes, i).mark);
      state.stamp = 2;
    }
    let lowest = state.lowestDegree;
    while (byDegree[lowest] < 0) lowest++;
    const p = byDegree[lowest];
    const pivot = nodeAt(nodes, p);
    delist(nodes, byDegree, pivot);
    pivot.weight = 0;
    formElement(state, nodes, pivot);

    const members = pivot.list;
    const length = pivot.length;
    const stamp = state.stamp;
    budget -= measureElements(nodes, pivot, stamp);
    for (let k = 0; k < length; k++) updateVariable(state, nodes, members[k], p, stamp);
    state.heaviest = max(state.heaviest, pivot.degree);
    state.stamp += state.heaviest + 1;
    for (let k = 0; k < length; k++) {
      const node = nodeAt(nodes, members[k]);
      if (node.weight === 0 || members[k] >= count) continue;
      const first = state.byHash[node.previous & state.hashMask];
      state.byHash[node.previous & state.hashMask] = -1;
      if (first >= 0 && nodeAt(nodes, first).next >= 0) mergeTwins(state, first);
    }

    let member = p;
    do {
      state.order[state.eliminated++] = member;
      state.remaining -= state.graph.weightOf(member);
      member = state.ring[member];
    } while (member !== p);

    let kept = 0;
    for (let k = 0; k < length; k++) {
      const i = members[k];
      const node = nodeAt(nodes, i);
      if (node.weight === 0) continue;
      node.weight = -node.weight;
      node.degree = min(node.degree + pivot.degree, state.remaining) - node.weight;
      members[kept++] = i;
      if (i >= count) continue;
      enlist(nodes, byDegree, i);
      lowest = min(lowest, node.degree);
    }
    pivot.length = kept;
    state.poolUsed += kept;
    state.lowestDegree = lowest;
  }
  return state.eliminated === count;
}
