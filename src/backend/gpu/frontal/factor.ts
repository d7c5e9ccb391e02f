// The multifrontal method (Duff and Reid 1983) in f32, from the deepest level up. All fronts of a batch are assembled and
// swept together, as shaders/front-entries.wgsl describes. Nothing is read back.
import { widthOf } from '../../../matrix/packed-matrix.js';
import { inRowSteps } from '../../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../../matrix/sparse-matrix.js';
import type { Steps } from '../../../run/pacer.js';
import { gridOf, LANES, type Operand } from '../dispatch.js';
import { entryBytes } from '../format.js';
import * as shaders from '../generated/shaders.js';
import { Buffers, type FrontStore, frontKernel, type Pass } from './store.js';
import { type Batch, BLOCK, FRONT_WORDS, type Tables } from './tables.js';

const SCATTER = /* @__PURE__ */ frontKernel('scatter', shaders.grid, shaders.frontScatter);
const ASSEMBLE = /* @__PURE__ */ frontKernel('assemble', shaders.frontEntries, shaders.frontAssemble);
const INVERT = /* @__PURE__ */ frontKernel('invert', shaders.frontEntries, shaders.frontInvert);
const STRIPS = /* @__PURE__ */ frontKernel('strips', shaders.frontEntries, shaders.frontStrips);
const UPDATE = /* @__PURE__ */ frontKernel('update', shaders.frontEntries, shaders.frontUpdate);

/** Tiles of 16 × 16 waste little of a small front. In those of 64 × 64, an entry that is read serves 11 multiply-adds. */
const TILES = { small: { SIDE: 8, SPAN: 2 }, large: { SIDE: 16, SPAN: 4 } };
/** The columns of a strip that a thread keeps in registers. */
const STRIP = { SPAN: 8 };
/** From this order on, the large tiles move fewer bytes in spite of their padding. */
const LARGE_ORDER = 96;
/** Threads enough to fill a large GPU. */
export const FILLING_THREADS = 65_536;
/** A thread of the assembly takes at least so many entries of its row. */
const LEAST_STRETCH = 32;

/** How the rows, or the columns, of a matrix enter its factorisation: the step of each, and its scale, a power of two. */
export interface Lines {
  position: Int32Array;
  scale: Float64Array;
}

export interface Numbered {
  M: SparseMatrix;
  rows: Lines;
  columns: Lines;
}

/** Brings the scaled matrix into the panels: of a symmetric one, the lower triangle in the order of the steps. */
function* scatter(store: FrontStore, { M, rows, columns }: Numbered, scratch: Buffers): Steps {
  const [{ rowPtr, colIndex, re, im, nnz }, { format, isGeneral }] = [M, store];
  const [steps, values] = [new Int32Array(2 * nnz), new Float32Array(widthOf(format.field) * nnz)];
  let entries = 0;
  yield* inRowSteps([M], (from, to) => {
    const { position, scale } = columns;
    let k = entries;
    for (let i = from; i < to; i++) {
      for (let p = rowPtr[i], step = rows.position[i]; p < rowPtr[i + 1]; p++) {
        if (!isGeneral && position[colIndex[p]] > step) continue;
        const factor = rows.scale[i] * scale[colIndex[p]];
        steps[2 * k] = step;
        steps[2 * k + 1] = position[colIndex[p]];
        if (im) values[2 * k + 1] = factor * im[p];
        values[im ? 2 * k : k] = factor * re[p];
        k++;
      }
    }
    entries = k;
  });
  const [{ queue, bindingBytes }, width] = [scratch.memory, widthOf(format.field)];
  for (let first = 0, most = Math.floor(bindingBytes / 8); first < entries; first += most) {
    const count = Math.min(most, entries - first);
    const Steps = scratch.upload(steps.subarray(2 * first, 2 * (first + count)), 2);
    const Values = scratch.upload(values.subarray(width * first, width * (first + count)), 0, format);
    for (const [k, Panels] of store.panels.entries()) {
      const batches = store.levels.flat().filter((batch) => batch.store === k);
      queue.dispatch({
        ...{ kernel: SCATTER, format, constants: { GENERAL: Number(isGeneral) } },
        ...{ reads: { ...store.tables, Pivots: store.pivots, Steps, Values }, writes: { Panels } },
        ...{ depth: batches[0].id, c: batches[batches.length - 1].id, rows: count, cols: 1, groups: gridOf(count) },
        ...{ work: count, bytes: count * (16 + 2 * entryBytes(format)) },
      });
    }
  }
}

/** The fronts of a batch that take part in one sweep, which are its first. */
interface Sweep {
  fronts: number;
  rows: number;
  tiles: number;
  /** With w the pivots that each front sweeps: Σ w³, Σ mw, Σ mw², Σ w over the tiles, and the entries of the fronts. */
  cubes: number;
  strips: number;
  products: number;
  depths: number;
  entries: number;
}

class Factorization {
  /** Each batch of a level has its own buffer, which the level two above uses again. */
  private readonly complements: Operand[][];
  private readonly strips: Operand[];
  private readonly places: Operand;
  private readonly entry: number;
  /** The share of a front that is held. */
  private readonly share: number;

  constructor(
    private readonly store: FrontStore,
    private readonly tables: Tables,
    private readonly scratch: Buffers,
  ) {
    const sizes: number[][] = [[], []];
    let strip = 0;
    for (const [level, batches] of store.levels.entries()) {
      for (const [k, { complement, rows, mostPivots }] of batches.entries()) {
        sizes[level % 2][k] = Math.max(sizes[level % 2][k] ?? 0, complement);
        strip = Math.max(strip, rows * Math.min(BLOCK, mostPivots));
      }
    }
    const allocate = (entries: number): Operand => scratch.allocate(entries, store.format);
    [this.complements, this.strips] = [sizes.map((list) => list.map(allocate)), [strip, strip].map(allocate)];
    this.places = scratch.upload(tables.Places);
    [this.entry, this.share] = [entryBytes(store.format), store.isGeneral ? 1 : 0.5];
  }

  *run(): Steps {
    const { levels, panels } = this.store;
    for (let level = levels.length - 1; level >= 0; level--) {
      for (const [k, batch] of levels[level].entries()) {
        const fronts = { Panels: panels[batch.store], Complements: this.complements[level % 2][k] };
        this.assemble(batch, fronts, level);
        yield* this.sweep(batch, fronts);
      }
    }
  }

  private queue(pass: Pass): void {
    for (const dispatch of this.store.dispatchesOf(pass)) this.scratch.memory.queue.dispatch(dispatch);
  }

  private assemble(batch: Batch, writes: Pass['writes'], level: number): void {
    const { store, entry, share } = this;
    const { firstRow: first, rows: count, fronts, complement } = batch;
    const layers = Math.ceil(Math.min(FILLING_THREADS / count, count / fronts / LEAST_STRETCH));
    const ownShare = count / store.levels[level].reduce((sum, { rows }) => sum + rows, 0);
    // The deepest level has no children, and is the first to use its buffers.
    for (const [k, children] of (store.levels[level + 1] ?? []).entries()) {
      const work = ownShare * share * children.complement;
      this.queue({
        ...{ kernel: ASSEMBLE, first, count, each: LANES, layers, depth: children.id, accumulate: k > 0, work },
        ...{ reads: { Children: this.complements[(level + 1) % 2][k], Places: this.places }, writes },
        bytes: entry * (3 * work + (k > 0 ? 0 : share * complement)) + layers * (8 * count + 12 * children.rows),
      });
    }
  }

  /** Lists the tiles of side `side`, front by front, and counts what each sweep takes. */
  private tilesOf({ firstFront, fronts }: Batch, side: number): { tiles: Int32Array; sweeps: Sweep[] } {
    const [{ Fronts }, { isGeneral }] = [this.tables, this.store];
    const [tiles, sweeps]: [number[], Sweep[]] = [[], []];
    for (let f = firstFront; f < firstFront + fronts; f++) {
      const p = Fronts[FRONT_WORDS * f];
      const m = Fronts[FRONT_WORDS * f + 1];
      const before = tiles.length;
      for (let j = 0; j * side < m; j++)
        for (let i = isGeneral ? 0 : j; i * side < m; i++) tiles.push(f, i | (j << 16));
      for (let k = 0, count = (tiles.length - before) / 2; k * BLOCK < p; k++) {
        sweeps[k] ??= { fronts: 0, rows: 0, tiles: 0, cubes: 0, strips: 0, products: 0, depths: 0, entries: 0 };
        const sweep = sweeps[k];
        const w = Math.min(BLOCK, p - k * BLOCK);
        sweep.fronts++;
        sweep.rows += m;
        sweep.tiles += count;
        sweep.cubes += w * w * w;
        sweep.strips += m * w;
        sweep.products += m * w * w;
        sweep.depths += count * w;
        sweep.entries += this.share * m * (m + 1);
      }
    }
    return { tiles: new Int32Array(tiles), sweeps };
  }

  private *sweep(batch: Batch, fronts: Pass['writes']): Steps {
    const { entry } = this;
    const { firstFront, firstRow, rows, mostPivots, work, panel } = batch;
    const constants = work / panel < LARGE_ORDER ? TILES.small : TILES.large;
    const side = constants.SIDE * constants.SPAN;
    const { tiles, sweeps } = this.tilesOf(batch, side);
    const Tiles = this.scratch.upload(tiles, 2);
    // An index wraps round, so the strips can be addressed by the rows' own numbers.
    const [Left, Right] = this.strips.map((strip) => ({ ...strip, offset: -firstRow, stride: rows }));
    for (const [k, sweep] of sweeps.entries()) {
      const depth = k * BLOCK;
      const layers = Math.ceil(Math.min(BLOCK, mostPivots - depth) / STRIP.SPAN);
      this.queue({
        ...{ kernel: INVERT, first: firstFront, count: sweep.fronts, each: 1, depth },
        ...{ reads: {}, writes: { ...fronts, Left }, work: sweep.cubes },
        bytes: sweep.fronts * (4 * FRONT_WORDS + 2 * entry * (sweep.cubes / sweep.fronts) ** (2 / 3)),
      });
      this.queue({
        ...{ kernel: STRIPS, constants: STRIP, first: firstRow, count: sweep.rows, each: LANES, layers, depth },
        ...{ reads: {}, writes: { ...fronts, Left, Right }, work: sweep.products },
        bytes: entry * (layers + 3) * sweep.strips + 4 * layers * sweep.rows,
      });
      this.queue({
        ...{ kernel: UPDATE, constants, first: 0, count: sweep.tiles, each: 1, depth },
        ...{ reads: { Left, Right, Tiles }, writes: fronts, work: side * side * sweep.depths },
        bytes: 2 * entry * (sweep.entries + side * sweep.depths) + 32 * sweep.tiles,
      });
      yield;
    }
  }
}

/** Queues the work that fills the store's panels. */
export function* factorFronts(store: FrontStore, tables: Tables, matrix: Numbered): Steps {
  const scratch = new Buffers(store.buffers.memory);
  try {
    yield* scatter(store, matrix, scratch);
    yield* new Factorization(store, tables, scratch).run();
  } finally {
    scratch.free();
  }
}
