// Fill-reducing orderings. Each returns `order`, where order[j] is the vertex that step j eliminates.
import { orderingModule } from '../backend/cpu/generated/ordering.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { Graph } from './graph.js';

/** A graph with its copy in a heap. */
export interface LoadedGraph extends Graph {
  heap: Heap;
  pointer: Pointer;
}

/** List entries visited between two yields: about 10 ms. */
const STEP_WORK = 500_000;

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

export function* minimumDegree(graph: LoadedGraph): Steps<Int32Array> {
  const { heap, size, adjacent } = graph;
  const kernels = heap.kernels(orderingModule);
  const scratch = new Allocations(heap);
  try {
    const { order: initial, sparseCount } = denseLast(graph);
    const order = scratch.copy(initial);
    const stack = scratch.ints(2 * adjacent.length + 16 * size + 8192);
    const state = kernels.beginMinimumDegree(graph.pointer, order, sparseCount, scratch.ints(size), stack);
    do yield;
    while (!kernels.advanceMinimumDegree(state, order, STEP_WORK));
    return heap.i32(order, size).slice();
  } finally {
    scratch.free();
  }
}
