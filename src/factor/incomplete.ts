// Incomplete factorisations without pivoting, for preconditioners. One kernel computes them all.
import { incompleteModule } from '../backend/cpu/generated/incomplete.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import { chooseOrder } from './choose-order.js';
import { checkOrdering, checkSquare, type Factorization, type FactorSymmetry, type Ordering } from './factorization.js';
import { graphOf, toRows } from './graph.js';
import { HeapRows } from './heap-rows.js';
import { formatOf, type Layout, PANEL_WORDS } from './layout.js';
import { naturalOrder } from './ordering.js';
import { equilibrate, gathered } from './scaling.js';
import { TriangularFactors } from './triangular.js';

export interface IncompleteOptions {
  /** Entries smaller than this times the 2-norm of their column of L (or row of U), diagonal included, are dropped. */
  dropTolerance: number;
  /** The factors get at most this many times the entries of M, a diagonal aside. At least 1; by default no bound. */
  maxFill?: number;
  /** 'auto', the default, is minimum degree. */
  ordering?: Ordering;
}

interface Recipe extends IncompleteOptions {
  symmetry: FactorSymmetry;
  /** Whether the norms that decide what is dropped are those of the equilibrated matrix. */
  balanced: boolean;
  noFill?: boolean;
}

/** Multiply-adds between two yields. */
const STEP_WORK = 2_000_000;
/** The factors grow by blocks of this size, or less for a small matrix. */
const BLOCK_BYTES: number = 2 ** 22;
/** The columns in a task of the solves, which may be paused between tasks. */
const TASK_COLUMNS = 4096;

/**
 * ILDLᵀ(ζ) of Arbenz and Hochstenbach 2004, section 5.1, or its Hermitian twin. With `balanced`, entries are weighed
 * as in the equilibrated matrix and not as the paper has it, which suits a badly scaled matrix better.
 */
export function incompleteLdl(
  heap: Heap,
  M: SparseMatrix,
  options: IncompleteOptions & { symmetry: 'symmetric' | 'hermitian'; balanced?: boolean },
): Steps<Factorization> {
  return factorIncompletely(heap, M, { ...options, balanced: options.balanced ?? false });
}

/** LU in the given order, with entries only where M has them and on the diagonal. */
export function ilu0(heap: Heap, M: SparseMatrix): Steps<Factorization> {
  const recipe: Recipe = { symmetry: 'general', dropTolerance: 0, ordering: 'natural', balanced: true, noFill: true };
  return factorIncompletely(heap, M, recipe);
}

/** LU of the equilibrated matrix, dropping by size and by count (Saad 1994). */
export function ilut(heap: Heap, M: SparseMatrix, options: IncompleteOptions): Steps<Factorization> {
  return factorIncompletely(heap, M, { ...options, symmetry: 'general', balanced: true });
}

/** Moves each vertex with a zero diagonal after its other neighbours, whose elimination gives it a pivot. */
function* postponeZeroDiagonals(M: SparseMatrix, order: Int32Array): Steps<Int32Array> {
  const isZero = new Uint8Array(M.rows).fill(1);
  yield* inSlices(M.rows, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++) {
        if (M.colIndex[p] === i && (M.re[p] !== 0 || M.im?.[p])) isZero[i] = 0;
      }
    }
  });
  if (!isZero.includes(1)) return order;
  // Such a vertex waits for its own turn and for each of those neighbours.
  const waiting = new Int32Array(M.rows).fill(1);
  const result = new Int32Array(M.rows);
  let count = 0;
  const forZeroNeighbours = (v: number, visit: (u: number) => void): void => {
    if (!isZero[v]) for (let p = M.rowPtr[v]; p < M.rowPtr[v + 1]; p++) if (isZero[M.colIndex[p]]) visit(M.colIndex[p]);
  };
  const release = (v: number): void => {
    if (--waiting[v] === 0) result[count++] = v;
  };
  yield* inSlices(M.rows, (from, to) => {
    for (let v = from; v < to; v++) forZeroNeighbours(v, (u) => waiting[u]++);
  });
  yield* inSlices(M.rows, (from, to) => {
    for (const v of order.subarray(from, to)) {
      release(v);
      forZeroNeighbours(v, release);
    }
  });
  return result;
}

function* orderFor(heap: Heap, M: SparseMatrix, ordering: Ordering): Steps<Int32Array> {
  if (ordering === 'natural') return naturalOrder(M.rows);
  const scratch = new Allocations(heap);
  try {
    const graph = yield* graphOf(M, scratch);
    const { tree } = yield* chooseOrder(graph, ordering === 'auto' ? 'minimum-degree' : ordering, scratch);
    return yield* postponeZeroDiagonals(M, toRows(graph, tree.order));
  } finally {
    scratch.free();
  }
}

/** A chain of tasks. No two run at once, so none needs slots. */
function chainOfTasks(order: Int32Array): Omit<Layout, 'panels'> {
  const size = order.length;
  const count = Math.ceil(size / TASK_COLUMNS);
  const stepStart = new Int32Array(count + 1).map((_, t) => Math.min(size, t * TASK_COLUMNS));
  const numbering = { order, stepStart, slotStart: new Int32Array(count + 1), slotStep: new Int32Array(0) };
  return {
    tasks: Array.from({ length: count }, (_, t) => ({
      first: t * TASK_COLUMNS,
      end: Math.min(size, (t + 1) * TASK_COLUMNS),
      inputs: t > 0 ? [t - 1] : [],
      consumers: t + 1 < count ? [t + 1] : [],
    })),
    lower: numbering,
    upper: numbering,
  };
}

/** What undoes the scaling of each step's row, up to a factor that keeps the weights at most 1. */
function unscalingWeights(scale: Float64Array, order: Int32Array): Float64Array {
  const weight = gathered(scale, order);
  let smallest = Number.POSITIVE_INFINITY;
  for (let j = 0; j < weight.length; j++) smallest = Math.min(smallest, weight[j]);
  for (let j = 0; j < weight.length; j++) weight[j] = smallest / weight[j];
  return weight;
}

function* factorIncompletely(heap: Heap, M: SparseMatrix, recipe: Recipe): Steps<Factorization> {
  const { dropTolerance, maxFill = Number.POSITIVE_INFINITY } = recipe;
  checkSquare(M);
  if (!(dropTolerance >= 0 && dropTolerance <= 1)) {
    throw invalidInput(`dropTolerance must be a number from 0 to 1, but it is ${describe(dropTolerance)}.`);
  }
  if (!(maxFill >= 1)) throw invalidInput(`maxFill must be at least 1, but it is ${describe(maxFill)}.`);
  const format = formatOf(M, recipe.symmetry);
  const { general, entry } = format;
  const size = M.rows;
  const order = yield* orderFor(heap, M, checkOrdering(recipe.ordering ?? 'auto'));

  const kept = new Allocations(heap);
  const scratch = new Allocations(heap);
  try {
    const rows = yield* HeapRows.copy(scratch, M);
    const scaling = yield* equilibrate(rows, !general, yield* rows.norm());
    const columns = general ? yield* rows.transpose(scratch) : rows.record;
    const weight = recipe.balanced ? new Float64Array(size).fill(1) : unscalingWeights(scaling.row, order);
    const position = new Int32Array(size);
    for (let j = 0; j < size; j++) position[order[j]] = j;
    yield;
    const triangle = (lines: Pointer, lineScale: Float64Array, crossScale: Float64Array, panels: Pointer): Pointer =>
      scratch.record({
        savedLow: 0,
        savedHigh: 0,
        lines,
        lineScale,
        crossScale,
        panels,
        cursor: scratch.ints(size),
        firstInRow: scratch.ints(size),
        nextInRow: scratch.ints(size),
        values: scratch.bytes(16 * size),
        listed: scratch.ints(size),
        stamp: scratch.ints(size),
        count: 0,
        weight,
      });
    const lower = kept.ints(PANEL_WORDS * size);
    const panels = { lower, upper: general ? kept.ints(PANEL_WORDS * size) : lower };
    const L = triangle(columns, scaling.column, scaling.row, lower);
    yield;
    const U = general ? triangle(rows.record, scaling.row, scaling.column, panels.upper) : L;
    yield;
    const crout = scratch.record({
      free: 0,
      end: 0,
      perturbed: 0,
      size,
      entry,
      symmetry: format.symmetry,
      noFill: Number(recipe.noFill ?? false),
      order,
      position,
      pivots: scratch.bytes(16 * size),
      lower: L,
      upper: U,
    });

    const { eliminate } = heap.kernels(incompleteModule);
    const fillOfEach = Math.min(size, maxFill / (general ? 2 : 1));
    const blockBytes = Math.min(BLOCK_BYTES, (entry + 4) * M.nnz) + 2 * (entry + 4) * (size + 2);
    for (let step = 0; step < size; ) {
      yield;
      step = eliminate(crout, step, dropTolerance, recipe.noFill ? size : fillOfEach, STEP_WORK);
      if (step >= 0) continue;
      step = ~step;
      const block = kept.bytes(blockBytes);
      heap.i32(crout, 2).set([block, block + blockBytes]);
    }
    const perturbed = heap.i32(crout, 3)[2];
    scratch.free();
    yield;
    return new TriangularFactors(kept, format, { panels, ...chainOfTasks(order) }, scaling, perturbed);
  } finally {
    scratch.free();
    kept.free();
  }
}
