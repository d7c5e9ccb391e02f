// Fill-reducing orderings. Each fills `order`, so that order[j] is the vertex that step j eliminates.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import { checkSquare } from './factorization.js';
import { type Graph, graphOf, toRows } from './graph.js';

/** Edges that a worker visits between two yields: about 10 ms. */
const STEP_WORK = 2_000_000;
/** Each worker needs memory for the whole graph, and the first cuts leave little for more of them to do. */
const MAX_WORKERS = 4;
const WORKERS_BYTES: number = 2 ** 30;
/** Parts this small go to minimum degree. On the 500² grid, 1000 costs 1% more fill than 100, in 70% of the time. */
const QUICK_LEAF = 1000;
const THOROUGH_LEAF = 100;

export function naturalOrder(size: number): Int32Array {
  const order = new Int32Array(size);
  for (let v = 0; v < size; v++) order[v] = v;
  return order;
}

interface Plan {
  /** 0 to order the graph. */
  pieces: number;
  pieceStarts: Pointer;
  leafSize: number;
  trust: number;
}

/** Runs kernels/ordering/dissection.ts on the first `count` vertices of `order`. */
function* dissect(graph: Graph, order: Pointer, count: number, plan: Plan): Steps {
  const { heap, size, arcs } = graph;
  const { pieces, pieceStarts, leafSize, trust } = plan;
  const scratch = new Allocations(heap);
  try {
    const parts = scratch.ints(4 * (count <= leafSize ? 1 : count));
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
    const workerBytes = 4 * ((isLeaf ? 4 : 8) * arcs + (isLeaf ? 20 : 34) * size) + 2 ** 16;
    const workerCount = isLeaf ? 1 : Math.min(MAX_WORKERS, heap.threads, Math.ceil(WORKERS_BYTES / workerBytes));
    const workers = scratch.bytes(workerCount * workerBytes);
    while (heap.i32(shared, 1)[0] > 0) {
      heap.share(orderingModule, 'dissect', shared, workers, workerBytes, workerCount, STEP_WORK);
      yield;
    }
  } finally {
    scratch.free();
  }
}

/** Vertices with very many neighbours go last, unordered: every step would have to visit them, and they fill anyway. */
function reorder(graph: Graph, order: Pointer, leafSize: number, trust: number): Steps {
  const dense = Math.max(16, 10 * Math.sqrt(graph.size));
  const count = graph.heap.kernels(orderingModule).listSparseFirst(graph.pointer, order, dense);
  return dissect(graph, order, count, { pieces: 0, pieceStarts: 0, leafSize, trust });
}

export function minimumDegree(graph: Graph, order: Pointer): Steps {
  return reorder(graph, order, graph.size, 0);
}

/** Unless `thorough`, one win of level sets over the multilevel method settles the matter for all smaller parts. */
export function nestedDissection(graph: Graph, order: Pointer, thorough: boolean): Steps {
  return reorder(graph, order, thorough ? THOROUGH_LEAF : QUICK_LEAF, thorough ? 2 : 1);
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
    const graph = yield* graphOf(M, scratch);
    const [order, pieceStarts] = [scratch.copy(naturalOrder(size)), scratch.ints(size)];
    yield* dissect(graph, order, size, { pieces, pieceStarts, leafSize: 0, trust: 2 });
    const [rows, starts] = [toRows(graph, order), heap.i32(pieceStarts, size)];
    for (let k = 0, part = -1; k < size; k++) {
      part += starts[k];
      partOf[rows[k]] = part;
    }
    return partOf;
  } finally {
    scratch.free();
  }
}
