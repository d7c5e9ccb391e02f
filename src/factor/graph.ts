// The graph of M + Mᵀ, in a heap.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import { copyRows, transposeRows } from './heap-rows.js';

export interface Graph {
  heap: Heap;
  /** The kernels' `Graph`. */
  pointer: Pointer;
  size: number;
  /** The length of all lists of neighbours: twice the number of edges. */
  arcs: number;
  /** The row of M that each vertex stands for, if that is not its own number. */
  labels?: Pointer;
  /** What a graph of supervariables was made from. Twins have a linked list each; other members are consecutive. */
  merged?: { from: Graph; twins?: { first: Pointer; next: Pointer; weight: Pointer } };
}

/** If a vertex's nearest neighbour is on average further off than this, every pass would wait for the memory. */
const SCATTERED = 3000;

/** Unless `keepNumbers`, a graph that is numbered at random is renumbered so that neighbours lie near each other. */
export function* graphOf(M: SparseMatrix, kept: Allocations, keepNumbers: boolean = false): Steps<Graph> {
  const { heap } = kept;
  const size = M.rows;
  const kernels = heap.kernels(orderingModule);
  const scratch = new Allocations(heap);
  try {
    const [start, adjacent] = [kept.ints(size + 1), kept.ints(2 * M.nnz)];
    const pointer = kept.record({ size, start, adjacent });
    const pattern = { rowPtr: M.rowPtr, colIndex: M.colIndex };
    const rows = yield* copyRows(scratch, pattern);
    const columns = yield* transposeRows(scratch, pattern, rows);
    let distances = 0;
    yield* inSlices(size, (from, to) => {
      distances += kernels.mergeLines(pointer, rows, columns, from, to);
    });
    scratch.free();
    const arcs = heap.i32(start, size + 1)[size];
    if (keepNumbers || distances <= SCATTERED * size) return { heap, pointer, size, arcs };

    const copy = kept.record({ size, start: kept.ints(size + 1), adjacent: kept.ints(arcs) });
    const [labels, numbers] = [kept.ints(size), scratch.ints(size + 2)];
    yield* inSlices(size, (from, to) => kernels.relabel(pointer, copy, labels, numbers, from, to));
    return { heap, pointer: copy, size, arcs, labels };
  } finally {
    scratch.free();
  }
}

/** Turns a list of all the vertices into the rows of M that they stand for, and returns a copy. */
export function toRows({ heap, size, labels }: Graph, vertices: Pointer): Int32Array {
  if (labels !== undefined) heap.kernels(orderingModule).lookUp(vertices, size, labels);
  return heap.i32(vertices, size).slice();
}
