// The cycle on the CPU, whose blocks are of f64 and lie column by column: they are copied to panels of f32 and back.

import type { CpuBlock } from '../../backend/cpu/block.js';
import { type Kernels, multigridModule } from '../../backend/cpu/generated/multigrid.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Allocations } from '../../factor/allocations.js';
import { widthOf } from '../../matrix/packed-matrix.js';
import { inRowSteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { Cycle, type Executor, type LevelVectors } from './cycle.js';
import type { Level } from './hierarchy.js';

interface NarrowMatrix {
  rows: number;
  nnz: number;
  isComplex: boolean;
  rowPtr: Pointer;
  entries: Pointer;
}

export const MOST_LANES = 8;
/** Work on this many entries, about 30 µs, repays waking the other threads, and is the least that a part gets. */
const THREADED_ENTRIES = 30_000;
const MOST_PARTS_A_THREAD = 16;

/** Writes some rows of diag(left) M diag(right) as the kernel reads them. */
function narrowRows(
  { rowPtr, colIndex, re, im }: SparseMatrix,
  left: Float64Array,
  right: Float64Array,
  values: Float32Array,
  first: number,
  end: number,
): void {
  const [columns, words] = [new Int32Array(values.buffer, values.byteOffset, values.length), im ? 3 : 2];
  for (let i = first; i < end; i++) {
    for (let p = rowPtr[i], last = rowPtr[i + 1], scale = left[i]; p < last; p++) {
      const factor = scale * right[colIndex[p]];
      columns[words * p] = colIndex[p];
      values[words * p + 1] = factor * re[p];
      if (im) values[words * p + 2] = factor * im[p];
    }
  }
}

export class PanelCycle implements Executor<NarrowMatrix, Pointer> {
  cycle!: Cycle<NarrowMatrix, Pointer>;
  readonly vectors: LevelVectors<Pointer>[];
  /** Of the panels now in use. */
  lanes: 4 | 8 = MOST_LANES;
  private readonly heap: Heap;
  private readonly kept: Allocations;
  private readonly size: number;
  private readonly isComplex: boolean;
  private readonly scales: Pointer;
  private readonly table: Pointer;

  private constructor(
    private readonly host: CpuWorkspace,
    levels: Level[],
  ) {
    [this.heap, this.kept] = [host.heap, new Allocations(host.heap)];
    [this.size, this.isComplex] = [levels[0].M.rows, levels[0].M.isComplex];
    [this.scales, this.table] = [this.kept.copy(levels[0].scales), this.kept.ints(MOST_LANES)];
    this.vectors = levels.map(({ M }) => {
      const [b, x, work] = [0, 1, 2].map(() => this.kept.unset(4 * MOST_LANES * M.rows));
      return { b, x, work };
    });
  }

  static *of(host: CpuWorkspace, levels: Level[], degree: number): Steps<PanelCycle> {
    const panels = new PanelCycle(host, levels);
    panels.cycle = yield* Cycle.of(panels, levels, degree);
    return panels;
  }

  *store(M: SparseMatrix, left: Float64Array, right: Float64Array): Steps<NarrowMatrix> {
    const { rows, nnz, isComplex } = M;
    const words = (isComplex ? 3 : 2) * nnz;
    const stored = { rows, nnz, isComplex, rowPtr: this.kept.copy(M.rowPtr), entries: this.kept.unset(4 * words) };
    if (this.heap.threads > 1) yield* this.host.touch(stored.entries, 4 * words);
    yield* inRowSteps([M], (first, end) =>
      narrowRows(M, left, right, this.heap.f32(stored.entries, words), first, end),
    );
    return stored;
  }

  step(a: number, M: NarrowMatrix, x: Pointer, s: number, c: number, b: Pointer, y: Pointer): void {
    this.run('step', M.nnz, this.lanes, +M.isComplex, M.rows, M.rowPtr, M.entries, a, x, s, c, b, y);
  }

  /** Y ← factor·K⁻¹X. A real matrix takes the parts of a complex vector as two vectors. */
  *apply(factor: number, X: CpuBlock, Y: CpuBlock): Steps {
    const each = MOST_LANES / widthOf(X.field);
    const [{ b, x }] = this.vectors;
    for (let first = 0; first < X.cols; first += each) {
      const count = Math.min(each, X.cols - first);
      this.lanes = this.isComplex || 2 * count > each ? MOST_LANES : 4;
      this.exchange(true, factor, X.columns(first, count), b);
      yield* this.cycle.run(this.vectors);
      this.exchange(false, 1, Y.columns(first, count), x);
    }
  }

  /** A panel of the finest level, valid until the next allocation. */
  view(panel: Pointer): Float32Array {
    return this.heap.f32(panel, this.lanes * this.size);
  }

  free(): void {
    this.kept.free();
  }

  private exchange(isInward: boolean, factor: number, X: CpuBlock, panel: Pointer): void {
    const { lanes, size } = this;
    const table = this.heap.i32(this.table, MOST_LANES).fill(0);
    for (let j = 0; j < X.cols; j++) {
      table[j] = X.at(j);
      if (X.field === 'complex') table[lanes / 2 + j] = X.at(j) + 8;
    }
    this.run('exchange', lanes * size, +isInward, lanes, size, this.scales, factor, this.table, X.entry, panel);
  }

  private run(name: keyof Kernels, entries: number, ...args: number[]): void {
    const { heap } = this;
    const parts = heap.threads * Math.min(MOST_PARTS_A_THREAD, Math.floor(entries / THREADED_ENTRIES));
    if (heap.threads > 1 && parts > 0) heap.spread(multigridModule, name, parts, ...args);
    else Reflect.apply(heap.kernels(multigridModule)[name], undefined, [0, 1, ...args]);
  }
}
