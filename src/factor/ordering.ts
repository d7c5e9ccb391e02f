// Fill-reducing orderings. Each returns `order`, where order[j] is the vertex that step j eliminates.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import { checkSquare } from './factorization.js';
import { type Graph, graphOf } from './graph.js';

/** A graph with its copy in a heap. */
export interface LoadedGraph extends Graph {
  heap: Heap;
  pointer: Pointer;
}

/** Edges that a worker visits between two yields: about 10 ms. */
const STEP_WORK = 2_000_000;
/** Each worker needs memory for the whole graph, and the first cuts leave little for more of them to do. */
const MAX_WORKERS = 4;
const WORKERS_BYTES: number = 2 ** 30;
/** Parts this small go to minimum degree. On the 500² grid, 1000 costs 1% more fill than 100, in 70% of the time. */
const QUICK_LEAF = 1000;
const THOROUGH_LEAF = 100;

export function loadGraph(graph: Graph, allocations: Allocations): LoadedGraph {
  return { ...graph, heap: allocations.heap, pointer: allocations.record(graph) };
}

export function naturalOrder(size: number): Int32Array {
  const order = new Int32Array(size);
  for (let v = 0; v < size; v++) order[v] = v;
  return order;
}

/** Vertices with very many neighbours go last, unordered: every step would have to visit them, and they fill anyway. */
function denseLast({ size, start }: Graph): { order: Int32Array; sparseCount: number } {
  const limit = Math.max(16, 10 * Math.sqrt(size));
  const order = new Int32Array(size);
  let sparseCount = 0;
  for (let v = 0, last = size; v < size; v++) order[start[v + 1] - start[v] > limit ? --last : sparseCount++] = v;
  return { order, sparseCount };
}

interface Plan {
  /** 0 to order the graph. */
  pieces: number;
  leafSize: number;
  trust: number;
}

/** Runs kernels/ordering/dissection.ts on the first `count` vertices of `initial`. */
function* dissect(
  graph: LoadedGraph,
  initial: Int32Array,
  count: number,
  { pieces, leafSize, trust }: Plan,
): Steps<{ order: Int32Array; pieceStarts: Int32Array }> {
  const { heap, size, adjacent } = graph;
  const scratch = new Allocations(heap);
  try {
    const order = scratch.copy(initial);
    const pieceStarts = scratch.ints(pieces > 0 ? size : 0);
    const parts = scratch.ints(4 * size + 4);
    heap.i32(parts, 4).set([0, count, pieces, 0]);
    const shared = scratch.record({
      unfinished: 1,
      waiting: 1,
      lock: 0,
      parts,
      graph: graph.pointer,
      order,
      pieceStarts,
      leafSize,
      trust,
    });
    const isLeaf = count <= leafSize;
    const workerBytes = 4 * ((isLeaf ? 4 : 8) * adjacent.length + (isLeaf ? 20 : 40) * size) + 2 ** 16;
    const workerCount = isLeaf ? 1 : Math.min(MAX_WORKERS, heap.threads, Math.ceil(WORKERS_BYTES / workerBytes));
    const workers = scratch.bytes(workerCount * workerBytes);
    while (heap.i32(shared, 1)[0] > 0) {
      heap.share(orderingModule, 'dissect', shared, workers, workerBytes, workerCount, STEP_WORK);
      yield;
    }
    return { order: heap.i32(order, size).slice(), pieceStarts: heap.i32(pieceStarts, pieces > 0 ? size : 0).slice() };
  } finally {
    scratch.free();
  }
}

function* reorder(graph: LoadedGraph, leafSize: number, trust: number): Steps<Int32Array> {
  const { order, sparseCount } = denseLast(graph);
  return (yield* dissect(graph, order, sparseCount, { pieces: 0, leafSize, trust })).order;
}

export function minimumDegree(graph: LoadedGraph): Steps<Int32Array> {
  return reorder(graph, graph.size, 0);
}

/** Unless `thorough`, one win of level sets over the multilevel method settles the matter for all smaller parts. */
export function nestedDissection(graph: LoadedGraph, thorough: boolean): Steps<Int32Array> {
  return reorder(graph, thorough ? THOROUGH_LEAF : QUICK_LEAF, thorough ? 2 : 1);
}

/**
 * Cuts the graph of M + Mᵀ into `parts` sets of nearly equal size with few edges between them, and returns the set of
 * each unknown. None is empty, unless there are more parts than unknowns.
 */
export function* partition(heap: Heap, M: SparseMatrix, parts: number): Steps<Int32Array> {
  checkSquare(M);
  if (!(Number.isInteger(parts) && parts >= 1)) {
    throw invalidInput(`The number of parts must be a positive integer, but it is ${describe(parts)}.`);
  }
  const size = M.rows;
  const partOf = new Int32Array(size);
  const pieces = Math.min(parts, size);
  if (pieces <= 1) return partOf;
  const scratch = new Allocations(heap);
  try {
    const graph = loadGraph(yield* graphOf(M), scratch);
    const { order, pieceStarts } = yield* dissect(graph, naturalOrder(size), size, { pieces, leafSize: 0, trust: 2 });
    for (let k = 0, part = -1; k < size; k++) {
      part += pieceStarts[k];
      partOf[order[k]] = part;
    }
    return partOf;
  } finally {
    scratch.free();
  }
}
