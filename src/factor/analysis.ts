// What a direct factorisation can decide once for all matrices of a pattern: the ordering, the fronts and the tasks.
import type { Heap } from '../backend/cpu/heap.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import { type Csr, SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import { chooseOrder } from './choose-order.js';
import { checkOrdering, checkSquare, type FactorSymmetry, type Ordering } from './factorization.js';
import { footprint } from './footprint.js';
import { buildFronts, type Fronts } from './fronts.js';
import { graphOf } from './graph.js';
import { matchRows } from './matching.js';
import { cutIntoTasks, type Task } from './tasks.js';

type Pattern = Pick<Csr, 'rowPtr' | 'colIndex'>;

/** The heap's gaps between blocks add up to a fifth, and the threads need scratch. */
const GAPS = 1.2;
const SCRATCH_BYTES: number = 2 ** 24;

/** The rows that tell whether a pattern is nearly symmetric. */
const SAMPLED_ROWS = 2000;
/**
 * Rows are matched if a smaller share of the entries than this is mirrored. Saddle points and flows have over 0.9, and
 * lose by it; a matrix whose rows are out of order has nearly 0.
 */
const MIRRORED = 0.5;

/** What a factorisation will take if no pivot is delayed. */
export interface Prediction {
  /** As `Factorization.nonzeros`. */
  nonzeros: number;
  /** Real operations, counting 8 for a complex multiply-add. */
  flops: number;
  /** The most of the heap in use at once. */
  bytes: number;
}

/** Serves every matrix with the pattern of M + Mᵀ, or if rows were matched, of M. It holds nothing in a heap. */
export class Analysis {
  readonly size: number;
  /** @internal */
  readonly tasks: readonly Task[];
  /** @internal The row that each step foresees, and the step of each row. `fronts` has the same for the columns. */
  readonly rows: { rowOrder: Int32Array; rowPosition: Int32Array };

  /** @internal */
  constructor(
    private readonly pattern: Pattern,
    /** The ordering that was used, where 'auto' had the choice. */
    readonly ordering: Exclude<Ordering, 'auto'>,
    /** @internal */
    readonly fronts: Fronts,
    /** @internal The entries of L, without the zeros that fronts add. */
    readonly nonzeros: number,
    private readonly multiplyAdds: number,
    /** @internal The row that was matched to each column, if any were. Then the analysis serves only LU. */
    readonly matched?: Int32Array,
  ) {
    this.size = fronts.order.length;
    this.tasks = cutIntoTasks(fronts);
    const rowOrder = matched ? fronts.order.map((column) => matched[column]) : fronts.order;
    const rowPosition = matched ? new Int32Array(this.size) : fronts.position;
    if (matched) for (let j = 0; j < this.size; j++) rowPosition[rowOrder[j]] = j;
    this.rows = { rowOrder, rowPosition };
  }

  /** Whether M + Mᵀ has the pattern that was analysed, apart from the diagonal. */
  matches(M: SparseMatrix): boolean {
    if (M.rows !== this.size || M.cols !== this.size) return false;
    if (equal(M.rowPtr, this.pattern.rowPtr) && equal(M.colIndex, this.pattern.colIndex)) return true;
    return !this.matched && isMirroredIn(M, this.pattern) && isMirroredIn(this.pattern, M);
  }

  predict(symmetry: FactorSymmetry, field: Field): Prediction {
    const { size, fronts } = this;
    const general = symmetry === 'general';
    const entry = 8 * widthOf(field);
    const copies = general ? 2 : 1;
    const { entries, peak } = footprint(fronts, 0, fronts.parent.length, entry, general);
    const matrix = copies * (entry + 4) * this.pattern.colIndex.length;
    const tables = 4 * fronts.border.length + 64 * fronts.parent.length + 96 * size;
    return {
      nonzeros: general ? 2 * entries - size : entries,
      flops: copies * (field === 'real' ? 2 : 8) * this.multiplyAdds,
      bytes: Math.ceil(GAPS * peak + matrix + tables + SCRATCH_BYTES),
    };
  }
}

function equal(a: Int32Array, b: Int32Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function holds({ rowPtr, colIndex }: Pattern, i: number, j: number): boolean {
  let low = rowPtr[i];
  for (let high = rowPtr[i + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (colIndex[middle] < j) low = middle + 1;
    else high = middle;
  }
  return low < rowPtr[i + 1] && colIndex[low] === j;
}

/** Whether `other` holds each entry off the diagonal, or its mirror image. */
function isMirroredIn({ rowPtr, colIndex }: Pattern, other: Pattern): boolean {
  for (let i = 0; i + 1 < rowPtr.length; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIndex[p];
      if (j !== i && !holds(other, i, j) && !holds(other, j, i)) return false;
    }
  }
  return true;
}

/** Whether the pattern is far from symmetric and has gaps in its diagonal, so that M + Mᵀ would mislead the ordering. */
function needsMatching(M: SparseMatrix): boolean {
  const count = Math.min(M.rows, SAMPLED_ROWS);
  const rows = Array.from({ length: count }, (_, k) => Math.floor((k * M.rows) / count));
  if (rows.every((i) => holds(M, i, i))) return false;
  let [entries, mirrored] = [0, 0];
  for (const i of rows) {
    for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++, entries++) mirrored += Number(holds(M, M.colIndex[p], i));
  }
  return mirrored < MIRRORED * entries;
}

/** A matrix with the pattern of the given rows of M. Its values mean nothing. */
function* patternOfRows(M: SparseMatrix, rows: Int32Array): Steps<SparseMatrix> {
  const [rowPtr, colIndex] = [new Int32Array(M.rows + 1), new Int32Array(M.nnz)];
  yield* inSteps(M.rows, (from, to) => {
    for (let i = from; i < to; i++) {
      const columns = M.colIndex.subarray(M.rowPtr[rows[i]], M.rowPtr[rows[i] + 1]);
      colIndex.set(columns, rowPtr[i]);
      rowPtr[i + 1] = rowPtr[i] + columns.length;
    }
  });
  return SparseMatrix.adopt(M.rows, M.cols, { rowPtr, colIndex, re: M.re });
}

/** Unless `matching` is false or the order is the natural one, rows are matched to columns where the pattern asks for it. */
export function* analyze(
  heap: Heap,
  M: SparseMatrix,
  options: { ordering?: Ordering; matching?: boolean } = {},
): Steps<Analysis> {
  checkSquare(M);
  const wanted = checkOrdering(options.ordering ?? 'auto');
  const mayMatch = (options.matching ?? true) && wanted !== 'natural';
  const matched = mayMatch && needsMatching(M) ? yield* matchRows(M) : undefined;
  const scratch = new Allocations(heap);
  try {
    const graph = yield* graphOf(matched ? yield* patternOfRows(M, matched) : M, scratch, wanted === 'natural');
    const { tree, ordering } = yield* chooseOrder(graph, wanted, scratch);
    const fronts = yield* buildFronts(graph, tree);
    yield;
    return new Analysis(
      { rowPtr: M.rowPtr, colIndex: M.colIndex },
      ordering,
      fronts,
      tree.nonzeros,
      tree.multiplyAdds,
      matched,
    );
  } finally {
    scratch.free();
  }
}
