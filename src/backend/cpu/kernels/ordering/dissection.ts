// Nested dissection (George 1973), and recursive bisection into a given number of pieces. A part is a range of `order`.
// It is cut by the better of two methods: level sets of breadth-first searches, which find the oblique separators of
// regular meshes, and the multilevel method (Hendrickson and Leland 1995), which suits irregular ones. Small parts go to
// minimum degree. A worker advances its part in short stages, and no result depends on which worker does so.
import { Ints } from '../shared/arrays';
import { coarsen } from './coarsen';
import { Graph, setStackTop, stackTop, subgraph, takeInts } from './graph';
import { continueMinimumDegree, MinimumDegree, startMinimumDegree } from './minimum-degree';
import { Cut, cutAtLevel, improve, LOPSIDED, project, SEPARATOR, SHARE_TOLERANCE, takeCut } from './separator';

@unmanaged
class Part {
  from: i32;
  to: i32;
  /** The pieces to cut it into, or 0 to order it. */
  pieces: i32;
  /** For how many generations in a row level sets have beaten the multilevel method. */
  levelWins: i32;
}

/** What the workers share. src/factor/ordering.ts fills it in. */
@unmanaged
export class Dissection {
  /** The parts that are waiting or being worked on, and those that are waiting. */
  unfinished: i32;
  waiting: i32;
  lock: i32;
  parts: usize;
  graph: Graph;
  order: Ints;
  /** Gets a 1 where each piece starts in `order`. */
  pieceStarts: Ints;
  /** A part of at most this many vertices is ordered by minimum degree. */
  leafSize: i32;
  /** After this many wins of level sets, the multilevel method is no longer tried. */
  trust: i32;
}

const IDLE: i32 = 0;
const SEARCHING: i32 = 1;
const COARSENING: i32 = 2;
const REFINING: i32 = 3;
const ELIMINATING: i32 = 4;

/** A Part, and how far it has come. It starts as zeros, and so does a number for each vertex. Its stack follows. */
@unmanaged
export class Worker extends Part {
  stage: i32;
  top: usize;
  whole: Graph;
  /** The coarsest graph so far, or the one that `trial` cuts. */
  current: Graph;
  best: Cut;
  trial: Cut;
  spare: Cut;
  queue: Ints;
  searches: i32;
  /** Where the next search starts: at `root`, or if there are more `roots`, at those from `firstRoot` in the queue. */
  root: i32;
  roots: i32;
  firstRoot: i32;
  elimination: MinimumDegree;
}

const WORKER_BYTES: usize = 80;
/** Breadth-first searches on a part, unless it is costly and gets one more, and on its coarsest graph. */
const SEARCHES: i32 = 3;
const COARSE_SEARCHES: i32 = 4;
const COARSEST: i32 = 100;
/**
 * A part is costly to factor if the cube of its separator is this many times its arcs. More care with such parts saves
 * 8 to 13% of the operations on the steel blocks, and with every part under 1% more. On a seven-point grid it saves
 * 2%, in twice the time that those would take, so graphs up to that degree are left out.
 */
const COSTLY: f64 = 200;
const STAR_DEGREE: f64 = 6;

function isCostly(worker: Worker): bool {
  const between = <f64>worker.best.between;
  const arcs = <f64>worker.whole.start[worker.whole.size];
  return worker.pieces === 0 && arcs > STAR_DEGREE * worker.whole.size && between * between * between > COSTLY * arcs;
}

function lock(shared: Dissection): void {
  while (atomic.xchg<i32>(changetype<usize>(shared), 1, offsetof<Dissection>('lock'))) {}
}

function unlock(shared: Dissection): void {
  atomic.store<i32>(changetype<usize>(shared), 0, offsetof<Dissection>('lock'));
}

function push(shared: Dissection, from: i32, to: i32, pieces: i32, levelWins: i32): void {
  if (pieces === 1) {
    shared.pieceStarts[from] = 1;
    return;
  }
  lock(shared);
  const part = changetype<Part>(shared.parts + offsetof<Part>() * shared.waiting++);
  part.from = from;
  part.to = to;
  part.pieces = pieces;
  part.levelWins = levelWins;
  shared.unfinished++;
  unlock(shared);
}

function pop(shared: Dissection, worker: Worker): bool {
  lock(shared);
  const found = shared.waiting > 0;
  if (found) {
    shared.waiting--;
    memory.copy(changetype<usize>(worker), shared.parts + offsetof<Part>() * shared.waiting, offsetof<Part>());
  }
  unlock(shared);
  return found;
}

function finish(shared: Dissection, worker: Worker): void {
  worker.stage = IDLE;
  lock(shared);
  shared.unfinished--;
  unlock(shared);
}

function begin(shared: Dissection, worker: Worker, isLeaf: bool): void {
  const count = worker.to - worker.from;
  const local = changetype<Ints>(changetype<usize>(worker) + WORKER_BYTES);
  setStackTop((changetype<usize>(local.from(shared.graph.size)) + 31) & ~31);
  // A leaf's degrees count its neighbours in the separators, which are eliminated later.
  const halo = isLeaf && count <= shared.graph.size / 2;
  const graph = subgraph(shared.graph, shared.order.from(worker.from), count, halo, local);
  worker.whole = graph;
  worker.current = graph;
  if (isLeaf) {
    worker.elimination = startMinimumDegree(graph, count);
    worker.stage = ELIMINATING;
    return;
  }
  const share = worker.pieces > 0 ? <f64>(worker.pieces / 2) / worker.pieces : 0;
  worker.best = takeCut(count, share);
  worker.trial = takeCut(count, share);
  worker.spare = takeCut(count, share);
  worker.queue = takeInts(count + 1);
  worker.searches = 0;
  worker.root = 0;
  worker.roots = 1;
  worker.stage = SEARCHING;
}

/** Cuts the current graph at a level of one search, and returns the better of that cut and `best`. */
function search(worker: Worker, best: Cut): Cut {
  const cut = worker.spare;
  const queue = worker.queue;
  if (worker.roots > 1) queue.copy(queue.from(worker.firstRoot), worker.roots);
  else queue[0] = worker.root;
  const connected = cutAtLevel(worker.current, worker.roots, queue, cut);
  // The next search starts at the far end of this one, or across it from an end of its separator. The fourth on a part
  // starts from the whole far end: in a mesh of bricks, the levels around a vertex are bent, but those above a face flat.
  const across = (worker.searches++ & 1) === 1 && cut.count > 0;
  worker.roots = worker.searches === SEARCHES ? connected - cut.lastLevel : 1;
  worker.root = across ? cut.listed[cut.count - 1] : queue[connected - 1];
  worker.firstRoot = cut.lastLevel;
  improve(worker.current, cut);
  if (cut.cost >= best.cost) return best;
  worker.spare = best;
  return cut;
}

/** Rearranges the part as side 0, side 1 and the separator, and queues the sides. Pieces share out the separator. */
function split(shared: Dissection, worker: Worker): void {
  const cut = worker.best;
  const pieces = worker.pieces;
  if (pieces === 0 && cut.cost >= LOPSIDED) {
    begin(shared, worker, true);
    return;
  }
  const from = worker.from;
  const count = worker.to - from;
  const order = shared.order.from(from);
  const arranged = takeInts(count);
  const next = takeInts(3);
  const between = cut.count;
  let first = 0;
  for (let v = 0; v < count; v++) first += <i32>(cut.side[v] === 0);
  next[0] = 0;
  next[1] = first + (pieces > 0 ? between : 0);
  next[SEPARATOR] = pieces > 0 ? first : count - between;
  // The order of the last search keeps neighbours close, however the vertices were numbered.
  for (let k = 0; k < count; k++) {
    const v = worker.queue[k];
    arranged[next[cut.side[v]]] = order[v];
    next[cut.side[v]]++;
  }
  order.copy(arranged, count);
  let middle = first;
  if (pieces > 0) {
    // Where no good cut is even enough, as in a clique, evenness comes first.
    const even = <i32>(cut.share * count + 0.5);
    const leeway = <i32>(2 * SHARE_TOLERANCE * count);
    middle = max(even - leeway, min(max(middle, min(even, middle + between)), even + leeway));
    middle = max(pieces / 2, min(middle, count - (pieces + 1) / 2));
  }
  push(shared, from, from + middle, pieces / 2, worker.levelWins);
  push(shared, from + middle, pieces > 0 ? worker.to : worker.to - between, (pieces + 1) / 2, worker.levelWins);
  finish(shared, worker);
}

function coarsenOnce(worker: Worker, stackEnd: usize): void {
  const graph = worker.current;
  const needed = <f64>(8 * graph.start[graph.size]) + 64.0 * worker.whole.size + 16384;
  if (graph.size > COARSEST && needed < <f64>(stackEnd - stackTop())) {
    worker.current = coarsen(graph);
    if (worker.current.size < 0.9 * graph.size) return;
  }
  const queue = worker.queue;
  worker.queue = takeInts(worker.current.size + 1);
  worker.root = 0;
  worker.roots = 1;
  for (let k = 0; k < COARSE_SEARCHES; k++) worker.trial = search(worker, worker.trial);
  worker.queue = queue;
  worker.stage = REFINING;
}

function refineOnce(shared: Dissection, worker: Worker): void {
  const coarse = worker.current;
  const cut = worker.trial;
  if (coarse !== worker.whole) {
    worker.current = coarse.finer;
    worker.trial = worker.spare;
    worker.spare = cut;
    project(coarse, cut, worker.trial);
    improve(worker.current, worker.trial);
    return;
  }
  // On bricks both methods find the same first planes, which says nothing of the later cuts: so a tie is no win.
  const margin = isCostly(worker) ? 1.02 : 1;
  worker.levelWins = cut.cost < margin * worker.best.cost ? 0 : worker.levelWins + 1;
  if (cut.cost < worker.best.cost) worker.best = cut;
  split(shared, worker);
}

function eliminate(shared: Dissection, worker: Worker, budget: i32): void {
  const state = worker.elimination;
  if (!continueMinimumDegree(state, budget)) return;
  const order = shared.order.from(worker.from);
  for (let k = 0; k < state.count; k++) state.order[k] = order[state.order[k]];
  order.copy(state.order, state.count);
  finish(shared, worker);
}

/** Works until about `budget` edges have been visited, or no part is waiting. */
export function advance(shared: Dissection, worker: Worker, stackEnd: usize, budget: i32): void {
  setStackTop(worker.top);
  while (budget > 0) {
    const stage = worker.stage;
    if (stage === IDLE) {
      if (!pop(shared, worker)) break;
      begin(shared, worker, worker.pieces === 0 && worker.to - worker.from <= shared.leafSize);
    } else if (stage === SEARCHING) {
      worker.best = search(worker, worker.best);
      const fallsApart = worker.best.between === 0 && worker.pieces === 0;
      const isSearched = worker.searches >= SEARCHES + <i32>isCostly(worker);
      if (fallsApart || (isSearched && worker.levelWins >= shared.trust)) split(shared, worker);
      else if (isSearched) worker.stage = COARSENING;
    } else if (stage === COARSENING) coarsenOnce(worker, stackEnd);
    else if (stage === REFINING) refineOnce(shared, worker);
    else eliminate(shared, worker, budget / 4 + 1);
    // The stages differ in their time for an edge by about these factors.
    const graph = worker.current;
    budget -= (stage === ELIMINATING ? 12 : stage === COARSENING ? 3 : 1) * (graph.start[graph.size] + graph.size);
  }
  worker.top = stackTop();
}
