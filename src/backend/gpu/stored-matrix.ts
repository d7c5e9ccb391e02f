// A sparse matrix on the device, and its product with a block.
import { type Complex, complex } from '../../matrix/complex.js';
import type { Field } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { DeviceFault, type StoredMatrix } from '../workspace.js';
import { forEachBand, forEachRun, type GpuBlock } from './block.js';
import type { CommandQueue } from './command-queue.js';
import type { DeviceMemory } from './device-memory.js';
import { type Dispatch, gridOf, type Kernel, MAX_GROUPS, type Operand } from './dispatch.js';
import { bytesIn, entryBytes, type Format, productFlops } from './format.js';
import { overflow, reduction, sparseEntries, sparsePieces, sparseRows } from './generated/shaders.js';
import {
  LONG_ROW,
  type Scaling,
  SLICE,
  type Stretch,
  type TileArrays,
  type TilePlan,
  tilesOf,
} from './sparse-layout.js';
import { axpby, copy, rescale } from './vector-steps.js';

const SPARSE_ROWS: Kernel = { name: 'sparse-rows', sources: [sparseEntries, sparseRows] };
const SPARSE_PIECES: Kernel = { name: 'sparse-pieces', sources: [overflow, reduction, sparseEntries, sparsePieces] };

/** The columns that one reading of the matrix serves. */
const BLOCK_COLUMNS = 8;

export interface Tile extends Omit<TilePlan, 'stretches'> {
  rows: Operand;
  pieces: Operand;
  /** There are no tails where f32 holds every entry exactly, as it does small whole numbers and halves. */
  entries: { Columns: Operand; Heads: Operand; Tails: Operand | undefined };
}

interface Terms {
  gamma: number;
  B: GpuBlock;
}

/** A table of index pairs, from pair number `first` on. */
const from = (table: Operand, first: number): Operand => ({ ...table, offset: 2 * first });

export class GpuMatrix implements StoredMatrix {
  constructor(
    private readonly memory: DeviceMemory,
    readonly rows: number,
    readonly cols: number,
    readonly field: Field,
    /** The tiles, grouped by their range of columns. */
    readonly panels: Tile[][],
  ) {}

  /** Y ← (αM + γI)X + βB, in one pass if a binding holds a whole column of X. */
  recur(alpha: number, gamma: number, X: GpuBlock, beta: number, B: GpuBlock, Y: GpuBlock): void {
    const isOnePass = alpha !== 0 && this.panels[0]?.[0].colCount === this.cols;
    if (!(isOnePass || beta === 0 || B.isSameAs(Y))) copy(this.memory, B, Y);
    this.multiply(complex(alpha), X, beta, Y, isOnePass ? { gamma, B } : undefined);
    if (!isOnePass && gamma !== 0) axpby(this.memory, gamma, X, 1, Y);
  }

  /** Y ← αMX + βY. Only a matrix of one panel takes the `terms` of `recur`. */
  multiply(alpha: Complex, X: GpuBlock, beta: number, Y: GpuBlock, terms?: Terms): void {
    const { memory } = this;
    if (this.panels.length === 0 || (alpha.re === 0 && alpha.im === 0)) {
      rescale(memory, beta, Y);
      return;
    }
    for (const tiles of this.panels) {
      const { firstCol, colCount } = tiles[0];
      const fitting = Math.floor(memory.bindingBytes / (colCount * entryBytes(X)));
      forEachRun(X.cols, Math.min(BLOCK_COLUMNS, fitting), (j, cols) => {
        const x = this.inOneSlab(X.part(firstCol, j, colCount, cols));
        for (const tile of tiles) {
          const rowsOf = (block: GpuBlock): GpuBlock => block.part(tile.firstRow, j, tile.rowCount, cols);
          this.multiplyTile(
            alpha,
            tile,
            x,
            firstCol === 0 ? beta : 1,
            rowsOf(Y),
            terms && { ...terms, B: rowsOf(terms.B) },
          );
        }
      });
    }
  }

  /** A row may refer to any entry of X, so all must be in one binding. */
  private inOneSlab(X: GpuBlock): GpuBlock {
    if (X.rowsInSlab(0) === X.rows) return X;
    const gathered = this.memory.scratch('panel', X.rows, X.cols, X);
    copy(this.memory, X, gathered);
    return gathered;
  }

  private multiplyTile(alpha: Complex, tile: Tile, X: GpuBlock, beta: number, Y: GpuBlock, terms?: Terms): void {
    const { memory } = this;
    const { cols } = X;
    const constants = {
      SUMS: cols === 1 ? 1 : BLOCK_COLUMNS,
      REAL_MATRIX: Number(this.field === 'real'),
      SLICE,
      LONG_ROW,
    };
    // A cache is taken to serve the repeated reads of X. A real entry scales a complex one at half the cost.
    const placeBytes = 4 + entryBytes({ field: this.field, precision: tile.entries.Tails ? Y.precision : 'narrow' });
    const workOn = (places: number, vectorBytes: number): Pick<Dispatch, 'work' | 'flops' | 'bytes'> => ({
      work: places * cols,
      flops: (places * cols * productFlops(Y)) / (this.field === Y.field ? 1 : 2),
      bytes: places * placeBytes + (bytesIn(X) * places) / (tile.size || 1) + vectorBytes,
    });
    const sums = memory.scratch('sums', tile.pieceCount, cols, Y);
    forEachRun(tile.pieceCount, MAX_GROUPS, (first, count) => {
      memory.queue.dispatch({
        kernel: SPARSE_PIECES,
        format: Y,
        constants,
        reads: { ...tile.entries, Pieces: from(tile.pieces, first), X: X.operand },
        writes: { Sums: sums.band(first, count).operand },
        cols,
        groups: [count],
        ...workOn((tile.longSize * count) / tile.pieceCount, 0),
      });
    });
    forEachBand([Y, terms?.B ?? Y], ([y, b], first) => {
      memory.queue.dispatch({
        kernel: SPARSE_ROWS,
        format: Y,
        constants,
        reads: {
          ...tile.entries,
          Rows: from(tile.rows, first),
          Sums: sums.isEmpty ? undefined : sums.operand,
          X: X.operand,
          B: b.isSameAs(y) ? undefined : b.operand,
        },
        writes: { Y: y.operand },
        a: alpha,
        b: complex(beta),
        c: terms?.gamma,
        depth: tile.firstRow + first,
        rows: y.rows,
        cols,
        groups: gridOf(y.rows),
        ...workOn(
          ((tile.size - tile.longSize) * y.rows) / tile.rowCount,
          8 * y.rows + (beta === 0 ? 1 : 2) * bytesIn(y),
        ),
      });
    });
  }
}

function* fill(
  queue: CommandQueue,
  targets: Record<keyof TileArrays, Operand | undefined>,
  stretches: Iterable<Stretch>,
): Steps {
  const filled = { rows: 0, pieces: 0, columns: 0, heads: 0, tails: 0 };
  for (const arrays of stretches) {
    if (arrays.overflows) {
      queue.errors.fail(new DeviceFault('The entries of a matrix exceed the range of WebGPU’s f32.'));
    }
    for (const name of Object.keys(filled) as (keyof TileArrays)[]) {
      if (targets[name] && arrays[name].length > 0) queue.fill(targets[name].buffer, filled[name], arrays[name]);
      filled[name] += arrays[name].byteLength;
    }
    yield;
  }
}

function isExactInSingle(values: Float64Array | undefined, scale: number): boolean {
  for (let p = 0; values && p < values.length; p++)
    if (Math.fround(scale * values[p]) !== scale * values[p]) return false;
  return true;
}

export function storeMatrix(memory: DeviceMemory, matrix: SparseMatrix, scale: Scaling): GpuMatrix {
  const { queue } = memory;
  const values: Format = { field: matrix.isComplex ? 'complex' : 'real', precision: 'narrow' };
  const hasTails =
    typeof scale === 'number' && !(isExactInSingle(matrix.re, scale) && isExactInSingle(matrix.im, scale));
  const operand = (count: number, format: Operand['format']): Operand => {
    return {
      buffer: queue.createBuffer(count * (format === 'index' ? 4 : entryBytes(format))),
      offset: 0,
      stride: 2,
      format,
    };
  };
  const panels: Tile[][] = [];
  for (const { stretches, ...shape } of tilesOf(matrix, scale, memory.bindingBytes, hasTails)) {
    if (shape.firstRow === 0) panels.push([]);
    // The first panel also applies β, so it needs even its empty tiles.
    if (shape.firstCol > 0 && shape.size === 0) continue;
    const [rows, pieces, columns] = [2 * shape.rowCount, 2 * shape.pieceCount, shape.size].map((count) =>
      operand(count, 'index'),
    );
    const [heads, tails] = [operand(shape.size, values), hasTails ? operand(shape.size, values) : undefined];
    queue.defer(fill(queue, { rows, pieces, columns, heads, tails }, stretches()));
    panels[panels.length - 1].push({
      ...shape,
      rows,
      pieces,
      entries: { Columns: columns, Heads: heads, Tails: tails },
    });
  }
  return new GpuMatrix(
    memory,
    matrix.rows,
    matrix.cols,
    values.field,
    panels.filter((tiles) => tiles.length > 0),
  );
}
