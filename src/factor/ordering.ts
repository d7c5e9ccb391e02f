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
const STEP_WORK = 1_500_000;
/** Each worker needs memory for the whole graph, and the first cuts leave little for more of them to do. */
const MAX_WORKERS = 4;
const WORKERS_BYTES: number = 2 ** 30;
/** The kernels' `Worker`. */
const WORKER_WORDS = 20;
/**
 * Parts of this many vertices go to minimum degree, or in a quick dissection, of this many arcs if that is more. On the
 * 500² grid that costs 2% more fill, in two thirds of the time.
 */
const LEAF_SIZE = 100;
const QUICK_LEAF_ARCS = 4000;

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

/** One job of kernels/ordering/dissection.ts: it rearranges the first `count` vertices of `order`. */
export class OrderingJob {
  private readonly scratch: Allocations;
  private readonly shared: Pointer;
  /** Three words for each worker, as the kernel reads them. */
  private readonly workers: number[] = [];

  /** `owner` frees the job if it is not run to its end. */
  constructor(
    private readonly graph: Graph,
    readonly order: Pointer,
    count: number,
    { pieces, pieceStarts, leafSize, trust }: Plan,
    owner: Allocations,
  ) {
    const { heap, size, arcs, pointer } = graph;
    const scratch = owner.branch();
    const isLeaf = count <= leafSize;
    const parts = scratch.unset(16 * (isLeaf ? 1 : count));
    heap.i32(parts, 4).set([0, count, pieces, 0]);
    const state = { unfinished: 1, waiting: 1, lock: 0 };
    this.shared = scratch.record({ ...state, parts, graph: pointer, order, pieceStarts, leafSize, trust });
    this.scratch = scratch;
    // Minimum degree needs 2 words an arc, or 4 with a halo. Coarsening stops when the rest is used up.
    const least = 4 * ((isLeaf ? 2 : 4) * arcs + 20 * size + 2 * (graph.merged?.from.size ?? 0)) + 2 ** 16;
    const bytes = isLeaf ? least : Math.max(least, Math.min(WORKERS_BYTES, least + 16 * arcs + 56 * size));
    for (let k = isLeaf ? 1 : Math.min(MAX_WORKERS, heap.threads, Math.ceil(WORKERS_BYTES / 2 / bytes)); k > 0; k--) {
      const worker = scratch.unset(bytes);
      heap.i32(worker, WORKER_WORDS + size).fill(0);
      this.workers.push(this.shared, worker, worker + bytes);
    }
  }

  /** Threads that this job leaves idle work on `companion` meanwhile. */
  *run(companion?: OrderingJob): Steps {
    const { heap } = this.graph;
    const workers = [...this.workers, ...(companion?.workers ?? [])].slice(0, 3 * heap.threads);
    const table = this.scratch.copy(Int32Array.from(workers));
    while (heap.i32(this.shared, 1)[0] > 0) {
      yield;
      heap.share(orderingModule, 'dissect', table, workers.length / 3, STEP_WORK);
    }
    this.free();
  }

  free(): void {
    this.scratch.free();
  }
}

/** Vertices with very many neighbours go last, unordered: every step would have to visit them, and they fill anyway. */
function reorder(graph: Graph, leafSize: number, trust: number, kept: Allocations): OrderingJob {
  const order = kept.ints(graph.size);
  const dense = Math.max(16, 10 * Math.sqrt(graph.size));
  const count = graph.heap.kernels(orderingModule).listSparseFirst(graph.pointer, order, dense);
  return new OrderingJob(graph, order, count, { pieces: 0, pieceStarts: 0, leafSize, trust }, kept);
}

export function minimumDegree(graph: Graph, kept: Allocations): OrderingJob {
  return reorder(graph, graph.size, 0, kept);
}

/** Unless `thorough`, one win of level sets over the multilevel method settles the matter for all smaller parts. */
export function nestedDissection(graph: Graph, thorough: boolean, kept: Allocations): OrderingJob {
  if (thorough) return reorder(graph, LEAF_SIZE, 2, kept);
  return reorder(graph, Math.max(LEAF_SIZE, (QUICK_LEAF_ARCS * graph.size) / (graph.arcs + 1)), 1, kept);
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
    yield* new OrderingJob(graph, order, size, { pieces, pieceStarts, leafSize: 0, trust: 2 }, scratch).run();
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
