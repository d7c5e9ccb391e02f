// Σ wᵢAᵢ, added up on the device, so that a product with A − θB or P(θ) is one pass. A change of the weights uploads nothing.
import type { Complex } from '../../matrix/complex.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { StoredMatrix, Workspace } from '../workspace.js';
import { gridOf, type Kernel } from './dispatch.js';
import { entryBytes, type Format } from './format.js';
import { grid, sparseSum } from './generated/shaders.js';
import { SLICE } from './sparse-layout.js';
import { GpuMatrix, type Tile } from './stored-matrix.js';
import type { GpuWorkspace } from './workspace.js';

const SPARSE_SUM: Kernel = { name: 'sparse-sum', sources: [grid, sparseSum] };

/** An operator and its preconditioner may take turns at two shifts. */
const KEPT_SUMS = 2;

/** By the term whose pattern they have, the latest first. Nothing if that lacks a place of another term. */
const sums: WeakMap<StoredMatrix, { key: string; matrix: GpuMatrix }[] | undefined> = /* @__PURE__ */ new WeakMap();

function hasPlacesOf(whole: SparseMatrix, { rows, rowPtr, colIndex }: SparseMatrix): boolean {
  if (whole.colIndex === colIndex && whole.rowPtr === rowPtr) return true;
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i], q = whole.rowPtr[i]; p < rowPtr[i + 1]; q++) {
      if (q === whole.rowPtr[i + 1]) return false;
      if (whole.colIndex[q] === colIndex[p]) p++;
    }
  }
  return true;
}

/** Its one tile, if it has no other and no long row. */
function plainTileOf({ panels }: GpuMatrix): Tile | undefined {
  const [tile, ...others] = panels.flat();
  return others.length === 0 && tile?.pieceCount === 0 ? tile : undefined;
}

/**
 * The sum, valid until two others have been asked for. `stored` holds the `matrices`, scaled, and is always the same list.
 * There is none unless each is one tile of short rows, and one has the places of all.
 */
export function sumOnDevice(
  workspace: Workspace,
  matrices: readonly SparseMatrix[],
  stored: readonly StoredMatrix[],
  weights: readonly Complex[],
): StoredMatrix | undefined {
  const { memory } = workspace as GpuWorkspace;
  const terms = stored as readonly GpuMatrix[];
  const order = [...matrices.keys()].sort((i, j) => matrices[j].nnz - matrices[i].nnz);
  const [largest] = order;
  if (!sums.has(terms[largest])) {
    const fits = terms.every(plainTileOf) && matrices.every((A) => hasPlacesOf(matrices[largest], A));
    sums.set(terms[largest], fits ? [] : undefined);
  }
  const kept = sums.get(terms[largest]);
  if (!kept) return undefined;
  const key = weights.map(({ re, im }) => `${re} ${im}`).join();
  const known = kept.findIndex((sum) => sum.key === key);
  if (known >= 0) {
    kept.unshift(...kept.splice(known, 1));
    return kept[0].matrix;
  }

  for (const { matrix } of kept.splice(KEPT_SUMS - 1)) {
    const { Heads, Tails } = (plainTileOf(matrix) as Tile).entries;
    for (const values of [Heads, Tails]) if (values) memory.queue.retire(values.buffer);
  }
  const field = terms.some((A, i) => A.field === 'complex' || weights[i].im !== 0) ? 'complex' : 'real';
  const [narrow, wide] = (['narrow', 'wide'] as const).map((precision): Format => ({ field, precision }));
  const pattern = plainTileOf(terms[largest]) as Tile;
  const [Heads, Tails] = [0, 1].map(() => ({
    ...pattern.rows,
    buffer: memory.queue.createBuffer(pattern.size * entryBytes(narrow)),
    format: narrow,
  }));
  const { Columns } = pattern.entries;
  for (const i of order) {
    const { rows, rowCount, size, entries } = plainTileOf(terms[i]) as Tile;
    memory.queue.dispatch({
      ...{ kernel: SPARSE_SUM, format: wide, constants: { SLICE } },
      reads: {
        Rows: pattern.rows,
        Columns,
        TermRows: rows,
        TermColumns: entries.Columns,
        TermHeads: entries.Heads,
        TermTails: entries.Tails,
      },
      writes: { Heads, Tails },
      ...{ a: weights[i], accumulate: i !== largest, rows: rowCount, cols: 1, groups: gridOf(rowCount), work: size },
      bytes: 16 * rowCount + 4 * pattern.size + size * (4 + 3 * entryBytes(wide)),
    });
  }
  const matrix = new GpuMatrix(memory, pattern.rowCount, pattern.colCount, field, [
    [{ ...pattern, entries: { Columns, Heads, Tails } }],
  ]);
  kept.unshift({ key, matrix });
  return matrix;
}
