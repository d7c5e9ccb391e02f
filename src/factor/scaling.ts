// Equilibration: diagonal R and C such that the rows and columns of |RMC| have sums near 1 (Sinkhorn and Knopp 1967,
// updating both sides at once as Ruiz 2001 does). That scaling maximises Σ log r + Σ log c − Σ |RMC|. The iteration
// evens out local differences quickly but far-reaching ones slowly, so it is started from several guesses in turn.
// The first that settles is kept, or else the one that ends with the highest value.
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import { HeapRows } from './heap-rows.js';

/** Powers of two, so that scaling rounds nothing. They are the same array for a symmetric or Hermitian matrix. */
export interface Scaling {
  row: Float64Array;
  column: Float64Array;
}

const SWEEPS = 4;
/** Sums within this factor of 1 are near enough. */
const SETTLED = 4;
/** No scale passes this or its reciprocal, so that the product of two is finite. */
const LIMIT: number = 2 ** 510;

const clamped = (scale: number): number => Math.min(LIMIT, Math.max(1 / LIMIT, scale));

class Equilibration {
  private readonly row: Float64Array;
  private readonly column: Float64Array;
  private readonly rowSum: Float64Array;
  private readonly columnSum: Float64Array;
  /** R, C and their sums. */
  private readonly pointers: Pointer[];

  /** Its arrays are views of the heap, in which nothing may be allocated while it is used. */
  constructor(
    private readonly matrix: HeapRows,
    private readonly symmetric: boolean,
    scratch: Allocations,
  ) {
    const { rows } = matrix.M;
    this.pointers = [0, 1].flatMap(() => {
      const ofRows = scratch.unset(8 * rows);
      return [ofRows, symmetric ? ofRows : scratch.unset(8 * rows)];
    });
    [this.row, this.column, this.rowSum, this.columnSum] = this.pointers.map((at) => matrix.heap.f64(at, rows));
  }

  /** The scales, outside the heap. */
  get scaling(): Scaling {
    const row = this.row.slice();
    return { row, column: this.symmetric ? row : this.column.slice() };
  }

  startFromUniform(scale: number): void {
    this.row.fill(scale);
    this.column.fill(scale);
  }

  /** Guesses that the diagonal should be 1, and that a row or column without one should sum to 1 against the rest. */
  *startFromDiagonal(): Steps {
    const { row, column } = this;
    const { M } = this.matrix;
    const { rowPtr, colIndex, re, im } = M;
    const unscaled = row[0];
    yield* inSlices(M.rows, (from, to) => {
      for (let i = from; i < to; i++) {
        let p = rowPtr[i];
        while (p < rowPtr[i + 1] && colIndex[p] !== i) p++;
        const size = p < rowPtr[i + 1] ? Math.abs(re[p]) + (im ? Math.abs(im[p]) : 0) : 0;
        row[i] = column[i] = size === 0 ? 0 : clamped(1 / Math.sqrt(size));
      }
    });
    if (!row.includes(0)) return;
    yield* this.measure();
    for (const [scale, sum] of this.sides) {
      for (let i = 0; i < M.rows; i++) scale[i] ||= sum[i] > 0 ? clamped(1 / sum[i]) : unscaled;
    }
  }

  /** Guesses that only the rows (side 0) or only the columns (side 1) are out of scale. */
  *startFromSide(side: 0 | 1): Steps {
    yield* this.measure();
    const [scale, sum] = this.sides[side];
    for (let i = 0; i < scale.length; i++) if (sum[i] > 0) scale[i] = clamped(1 / sum[i]);
  }

  /** Returns whether the sums have settled. */
  *iterate(): Steps<boolean> {
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      yield* this.measure();
      if (this.sides.map(([scale, sum]) => rescale(scale, sum)).every(Boolean)) return true;
    }
    return false;
  }

  *objective(): Steps<number> {
    yield* this.measure();
    let value = 0;
    for (const [scale, sum] of this.sides) {
      value += objectiveOf(scale, sum);
      yield;
    }
    return value;
  }

  private get sides(): [scale: Float64Array, sum: Float64Array][] {
    const sides: [Float64Array, Float64Array][] = [[this.row, this.rowSum]];
    return this.symmetric ? sides : [...sides, [this.column, this.columnSum]];
  }

  /** The sums of the rows of |MC|, and of the columns of |RM|. */
  private measure(): Steps {
    const [R, C, rowSum, columnSum] = this.pointers;
    this.columnSum.fill(0);
    return this.matrix.sumModuli(R, C, rowSum, this.symmetric ? 0 : columnSum);
  }
}

/** Takes half of the way to sums of 1, since the other side takes the rest. Returns whether they were near already. */
function rescale(scale: Float64Array, sum: Float64Array): boolean {
  let settled = true;
  for (let i = 0; i < scale.length; i++) {
    if (sum[i] === 0) continue;
    const total = scale[i] * sum[i];
    if (total > SETTLED || total < 1 / SETTLED) settled = false;
    scale[i] = clamped(Math.sqrt(scale[i]) / Math.sqrt(sum[i]));
  }
  return settled;
}

function objectiveOf(scale: Float64Array, sum: Float64Array): number {
  let value = 0;
  for (let i = 0; i < scale.length; i++) if (sum[i] > 0) value += Math.log(scale[i]) - 0.5 * scale[i] * sum[i];
  return value;
}

function roundToPowersOfTwo(scale: Float64Array): void {
  const words = new Int32Array(scale.buffer);
  for (let i = 0; i < words.length; i += 2) {
    words[i] = 0;
    words[i + 1] = (words[i + 1] + 0x80000) & 0x7ff00000;
  }
}

/** The scales in the order of the steps. */
export function gathered(values: Float64Array, order: Int32Array): Float64Array {
  const result = new Float64Array(order.length);
  for (let j = 0; j < order.length; j++) result[j] = values[order[j]];
  return result;
}

/** `equilibrate` for a matrix that is not in the heap. */
export function* scalingOf(heap: Heap, M: SparseMatrix, symmetric: boolean): Steps<Scaling> {
  const copy = new Allocations(heap);
  try {
    const rows = yield* HeapRows.copy(copy, M);
    return yield* equilibrate(rows, symmetric, yield* rows.norm());
  } finally {
    copy.free();
  }
}

/** `norm` is that of the matrix. An empty row or column is scaled as if it summed to that. */
export function* equilibrate(matrix: HeapRows, symmetric: boolean, norm: number): Steps<Scaling> {
  let best: Scaling | undefined;
  let highest = Number.NEGATIVE_INFINITY;
  const scratch = new Allocations(matrix.heap);
  try {
    const guess = new Equilibration(matrix, symmetric, scratch);
    for (const start of ['diagonal', 'uniform', ...(symmetric ? [] : ['rows', 'columns'])]) {
      guess.startFromUniform(clamped(1 / Math.sqrt(norm || 1)));
      if (start === 'diagonal') yield* guess.startFromDiagonal();
      else if (start !== 'uniform') yield* guess.startFromSide(start === 'rows' ? 0 : 1);
      const settled = yield* guess.iterate();
      const value = settled ? Number.POSITIVE_INFINITY : yield* guess.objective();
      if (!best || value > highest) [best, highest] = [guess.scaling, value];
      if (settled) break;
    }
  } finally {
    scratch.free();
  }
  const { row, column } = best as Scaling;
  roundToPowersOfTwo(row);
  roundToPowersOfTwo(column);
  return { row, column };
}
