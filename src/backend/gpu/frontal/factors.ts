// Complete factors in f32 that never leave the device, and their solves: one dispatch for each level of the tree, each way.
import type { Field } from '../../../matrix/packed-matrix.js';
import type { Steps } from '../../../run/pacer.js';
import type { Block, Workspace } from '../../workspace.js';
import { forEachBand, forEachRun, type GpuBlock } from '../block.js';
import { type Dispatch, gridOf, type Kernel, LANES, type Operand } from '../dispatch.js';
import { bytesIn, entryBytes, type Format } from '../format.js';
import { frontPermute, frontSolve, grid } from '../generated/shaders.js';
import type { GpuWorkspace } from '../workspace.js';
import { FILLING_THREADS, factorFronts, type Numbered } from './factor.js';
import type { FrontTree, Totals } from './levels.js';
import { Buffers, FrontStore, frontKernel } from './store.js';
import { FRONT_WORDS, tablesOf } from './tables.js';

const SOLVE = /* @__PURE__ */ frontKernel('solve', frontSolve);
const PERMUTE: Kernel = { name: 'front-permute', sources: [grid, frontPermute] };

/** The columns that one reading of the factors serves. */
const BLOCK_COLUMNS = 8;
/** A thread that shares a sum takes at least so many terms. */
const LEAST_TERMS = 4;
/** So many threads read neighbouring entries, if the sums are long enough: 64 bytes of complex ones, or going up 32. */
const NEIGHBOURS = { down: 8, up: 4 };

/** The threads that share each of `count` sums of so many terms in all: no more than it takes to fill a device. */
function sharersOf(count: number, terms: number, least: number, most: number): number {
  const wanted = Math.min(terms / count / LEAST_TERMS, Math.max(least, FILLING_THREADS / count), most);
  return 2 ** Math.floor(Math.log2(Math.max(1, wanted)));
}

type Product = Pick<Dispatch, 'work' | 'bytes'> & { count: number; sharers: number };

/** One level's part of a solve. `entry` is the bytes of an entry of the factors, and `line` those of a row of the block. */
export function productUp(rows: number, children: Totals, entry: number, line: number): Product {
  const { coupling, fronts, pivots } = children;
  const tables = 8 * rows + 8 * (children.rows - pivots) + 4 * FRONT_WORDS * fronts;
  return {
    ...{ count: rows, sharers: sharersOf(rows, coupling, 1, LANES / NEIGHBOURS.up), work: coupling },
    bytes: entry * coupling + line * (rows + children.rows + pivots) + tables,
  };
}

/** A cache is taken to serve the repeated reads of a front's own vector. */
export function productDown({ panel, fronts, pivots, rows }: Totals, entry: number, line: number): Product {
  return {
    ...{ count: pivots, sharers: sharersOf(pivots, panel, NEIGHBOURS.down, LANES), work: panel },
    bytes: entry * panel + line * (rows + pivots) + 4 * rows + 8 * pivots + 4 * FRONT_WORDS * fronts,
  };
}

export class DeviceFactors {
  /** For each kind of solve that has been asked for: its block in the order of the steps, and its dispatches. */
  private readonly solves: Map<string, { X: Operand; dispatches: Dispatch[] }> = new Map();
  private readonly lines: Record<'Positions' | 'Scales', Operand>[];

  private constructor(
    private readonly store: FrontStore,
    { rows, columns }: Numbered,
  ) {
    const { buffers } = store;
    this.lines = [...new Set([rows, columns])].map(({ position, scale }) => ({
      Positions: buffers.upload(position),
      Scales: buffers.upload(new Float32Array(scale), 0, { field: 'real', precision: 'narrow' }),
    }));
  }

  /** LDLᵀ if the matrix's `rows` and `columns` are one object, and otherwise LU. It only queues the work. */
  static *of(workspace: Workspace, tree: FrontTree, matrix: Numbered): Steps<DeviceFactors> {
    const { memory } = workspace as GpuWorkspace;
    const [field, isGeneral] = [matrix.M.isComplex ? 'complex' : 'real', matrix.rows !== matrix.columns] as const;
    const room = memory.bindingBytes / entryBytes({ field, precision: 'narrow' });
    const tables = yield* tablesOf(tree, isGeneral ? 2 : 1, room, memory.bindingBytes / 4);
    const store = new FrontStore(new Buffers(memory), tables, field, isGeneral);
    yield* factorFronts(store, tables, matrix);
    return new DeviceFactors(store, matrix);
  }

  /** Y ← M⁻¹X + βY, or with M⁻ᴴ. X may be Y. The blocks have any precision, and for real factors either field. */
  solve(X: Block, beta: 0 | 1, Y: Block, isAdjoint: boolean = false): void {
    const { store, lines } = this;
    const { queue, bindingBytes } = store.buffers.memory;
    const fitting = Math.floor(bindingBytes / store.rows / entryBytes({ field: X.field, precision: 'narrow' }));
    const [before, after] = isAdjoint ? [lines[lines.length - 1], lines[0]] : [lines[0], lines[lines.length - 1]];
    forEachRun(X.cols, Math.min(BLOCK_COLUMNS, fitting), (j, cols) => {
      const { X: Ordered, dispatches } = this.solveFor(X.field, cols, isAdjoint);
      const permute = (block: Block, { Positions, Scales }: typeof before, BACK: number, accumulate: boolean): void =>
        forEachBand([block.columns(j, cols) as GpuBlock], ([band], offset) =>
          queue.dispatch({
            ...{ kernel: PERMUTE, format: band, constants: { BACK }, conjugate: isAdjoint, accumulate },
            reads: { Positions: { ...Positions, offset }, Scales: { ...Scales, offset } },
            writes: { Block: band.operand, Ordered },
            ...{ rows: band.rows, cols, groups: gridOf(band.rows, cols), work: band.rows * cols },
            bytes: (accumulate ? 2 : 1) * bytesIn(band) + band.rows * cols * (8 + entryBytes(Ordered.format as Format)),
          }),
        );
      permute(X, before, 0, false);
      for (const dispatch of dispatches) queue.dispatch(dispatch);
      permute(Y, after, 1, beta === 1);
    });
  }

  free(): void {
    this.store.buffers.free();
  }

  private solveFor(field: Field, cols: number, conjugate: boolean): { X: Operand; dispatches: Dispatch[] } {
    const key = `${field} ${cols} ${conjugate}`;
    const known = this.solves.get(key);
    if (known) return known;
    const { store } = this;
    const { levels, panels, pivots: Pivots, buffers } = store;
    const format: Format = { field, precision: 'narrow' };
    const [X, Y] = [Pivots.stride, store.rows].map((rows) => buffers.allocate(rows * cols, format, rows));
    const [entry, line] = [entryBytes(store.format), cols * entryBytes(format)];
    const dispatches: Dispatch[] = [];
    const add = (DOWN: number, first: number, batch: (typeof levels)[0][0], product: Product, accumulate = false) => {
      const { sharers, work, ...rest } = product;
      const pass = store.dispatchesOf({
        ...{ kernel: SOLVE, format, constants: { DOWN, SHARED: Number(sharers > 1), COLUMNS: cols } },
        ...{ reads: { Panels: panels[batch.store], Pivots }, writes: { X, Y }, conjugate, accumulate },
        ...{ ...rest, first, each: LANES / sharers, c: sharers, depth: batch.id, work: work * cols },
      });
      dispatches.push(...pass);
    };
    for (let level = levels.length - 1; level >= 0; level--) {
      const [{ firstRow }] = levels[level];
      const rows = levels[level].reduce((sum, batch) => sum + batch.rows, 0);
      // The deepest level has no children, so any batch will do.
      for (const [k, children] of (levels[level + 1] ?? [levels[level][0]]).entries())
        add(0, firstRow, children, productUp(rows, children, entry, line), k > 0);
    }
    for (const batch of levels.flat()) add(1, batch.firstPivot, batch, productDown(batch, entry, line));
    this.solves.set(key, { X, dispatches });
    return { X, dispatches };
  }
}
