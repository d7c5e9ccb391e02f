// A sparse matrix on the device, and its product with a block.
import { type Complex, complex } from '../../matrix/complex.js';
import type { Field } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { DeviceFault, type StoredMatrix } from '../workspace.js';
import { forEachBand, forEachRun, type GpuBlock } from './block.js';
import type { DeviceMemory } from './device-memory.js';
import { type Dispatch, gridOf, type Kernel, MAX_GROUPS, type Operand } from './dispatch.js';
import { bytesIn, entryBytes, productFlops } from './format.js';
import { overflow, reduction, sparseEntries, sparsePieces, sparseRows } from './generated/shaders.js';
import { LONG_ROW, SLICE, type TileArrays, type TilePlan, tilesOf } from './sparse-layout.js';
import { copy, rescale } from './vector-steps.js';

const SPARSE_ROWS: Kernel = { name: 'sparse-rows', sources: [sparseEntries, sparseRows] };
const SPARSE_PIECES: Kernel = { name: 'sparse-pieces', sources: [overflow, reduction, sparseEntries, sparsePieces] };

/** The columns that one reading of the matrix serves. */
const BLOCK_COLUMNS = 8;

interface Tile extends Omit<TilePlan, 'stretches'> {
  rows: Operand;
  pieces: Operand;
  entries: Record<'Columns' | 'Heads' | 'Tails', Operand>;
}

/** A table of index pairs, from pair number `first` on. */
const from = (table: Operand, first: number): Operand => ({ ...table, offset: 2 * first });

export class GpuMatrix implements StoredMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly field: Field;
  /** The tiles, grouped by their range of columns. */
  private panels: Tile[][] = [];

  constructor(
    private readonly memory: DeviceMemory,
    matrix: SparseMatrix,
    scale: number,
  ) {
    this.rows = matrix.rows;
    this.cols = matrix.cols;
    this.field = matrix.isComplex ? 'complex' : 'real';
    for (const plan of tilesOf(matrix, scale, memory.bindingBytes)) {
      if (plan.firstRow === 0) this.panels.push([]);
      // The first panel also applies β, so it needs even its empty tiles.
      if (plan.firstCol === 0 || plan.size > 0) this.panels[this.panels.length - 1].push(this.upload(plan));
    }
    this.panels = this.panels.filter((tiles) => tiles.length > 0);
  }

  /** Y ← αMX + βY. */
  multiply(alpha: Complex, X: GpuBlock, beta: number, Y: GpuBlock): void {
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
          this.multiplyTile(alpha, tile, x, firstCol === 0 ? beta : 1, Y.part(tile.firstRow, j, tile.rowCount, cols));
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

  private multiplyTile(alpha: Complex, tile: Tile, X: GpuBlock, beta: number, Y: GpuBlock): void {
    const { memory } = this;
    const { cols } = X;
    const constants = {
      SUMS: cols === 1 ? 1 : BLOCK_COLUMNS,
      REAL_MATRIX: Number(this.field === 'real'),
      SLICE,
      LONG_ROW,
    };
    // A cache is taken to serve the repeated reads of X. A real entry scales a complex one at half the cost.
    const placeBytes = 4 + entryBytes({ field: this.field, precision: Y.precision });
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
    forEachBand([Y], ([y], first) => {
      memory.queue.dispatch({
        kernel: SPARSE_ROWS,
        format: Y,
        constants,
        reads: {
          ...tile.entries,
          Rows: from(tile.rows, first),
          Sums: sums.isEmpty ? undefined : sums.operand,
          X: X.operand,
        },
        writes: { Y: y.operand },
        a: alpha,
        b: complex(beta),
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

  private upload({ stretches, ...shape }: TilePlan): Tile {
    const { queue } = this.memory;
    const operand = (bytes: number, format: Operand['format']): Operand => {
      return { buffer: queue.createBuffer(bytes), offset: 0, stride: 2, format };
    };
    const values = { field: this.field, precision: 'narrow' } as const;
    const [rows, pieces, columns] = [2 * shape.rowCount, 2 * shape.pieceCount, shape.size].map((count) =>
      operand(4 * count, 'index'),
    );
    const [heads, tails] = [0, 1].map(() => operand(shape.size * entryBytes(values), values));
    queue.defer(this.fill({ rows, pieces, columns, heads, tails }, stretches()));
    return { ...shape, rows, pieces, entries: { Columns: columns, Heads: heads, Tails: tails } };
  }

  private *fill(targets: Record<keyof TileArrays, Operand>, stretches: Iterable<TileArrays>): Steps {
    const { queue } = this.memory;
    const filled = { rows: 0, pieces: 0, columns: 0, heads: 0, tails: 0 };
    for (const arrays of stretches) {
      if (arrays.heads.includes(Number.POSITIVE_INFINITY) || arrays.heads.includes(Number.NEGATIVE_INFINITY)) {
        queue.errors.fail(new DeviceFault('The entries of a matrix exceed the range of WebGPU’s f32.'));
      }
      for (const name of Object.keys(filled) as (keyof TileArrays)[]) {
        if (arrays[name].length > 0) queue.fill(targets[name].buffer, filled[name], arrays[name]);
        filled[name] += arrays[name].byteLength;
      }
      yield;
    }
  }
}
