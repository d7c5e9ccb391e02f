// Products of tall blocks, and block Gram–Schmidt from them. Workspace says what each computes.
import { complex } from '../../matrix/complex.js';
import type { Form } from '../workspace.js';
import { forEachBand, forEachRun, type GpuBlock } from './block.js';
import { MAX_BATCH_WORK } from './command-queue.js';
import type { DeviceMemory } from './device-memory.js';
import { gridOf, type Kernel } from './dispatch.js';
import { bytesIn, entryBytes } from './format.js';
import * as shaders from './generated/shaders.js';
import { reduceRows } from './reduction.js';
import { isSmall, productStep, viewOf } from './small-steps.js';
import { axpby, copy, rescale } from './vector-steps.js';

const INNER: Kernel = { name: 'inner', sources: [shaders.overflow, shaders.reduction, shaders.inner] };
const COMBINE: Kernel = { name: 'combine', sources: [shaders.combine] };

/** The side of a tile of V*W: 16 wide complex sums already take 64 registers of a thread. */
const INNER_TILE = 4;
/** The columns of V that one reading of a single column w serves. */
const COLUMN_TILE = 8;
/** The columns of V, and of W, in one dispatch of V*W. Its square is within MAX_PARTIALS. */
const INNER_COLUMNS = 128;
/** The columns of VC that a thread keeps in registers. */
const COMBINE_TILE = 8;
/** Up to this depth, a product with a few entries is one of coefficients, not of long vectors. */
const SMALL_DEPTH = 128;
/** The scratch space through which a basis is changed in place. */
const PANEL_BYTES: number = 2 ** 24;

/** The rows for which a product with C is a short enough dispatch. */
const rowsPerDispatch = (C: GpuBlock): number => Math.ceil(MAX_BATCH_WORK / (C.rows * C.cols));

/** For a single column w: `u` counts as one more column of V, and `probe` as another. With `diagonal`, w ← diag(diagonal) u. */
export type GpuExtras = Partial<Record<'u' | 'probe' | 'diagonal', GpuBlock>>;

function innerChunk(memory: DeviceMemory, V: GpuBlock, W: GpuBlock, C: GpuBlock, form: Form, extras: GpuExtras): void {
  const [tileV, tileW] = W.cols === 1 ? [COLUMN_TILE, 1] : [INNER_TILE, INNER_TILE];
  const [tilesV, tilesW] = [Math.ceil(C.rows / tileV), Math.ceil(W.cols / tileW)];
  const { u, probe, diagonal } = extras;
  // With a diagonal each tile forms w from it and u, and the first writes w.
  const ofW = diagonal ? 2 * tilesV : W.cols * tilesV;
  const columns = C.rows === 1 && V.isSameAs(W) ? 1 : C.rows * tilesW + ofW;
  const visit = ([v, w, ...bands]: GpuBlock[], first: number): void => {
    const [U, P, D] = [u, probe, diagonal].map((given, k) => given && bands[k].operand);
    reduceRows(memory, v.rows, C, first > 0, (sums, groups) => {
      memory.queue.dispatch({
        kernel: INNER,
        format: C,
        constants: { TILE_V: tileV, TILE_W: tileW, EXTRAS: C.rows - V.cols, SCALES: Number(D !== undefined) },
        reads: { V: v.operand, W: D ? undefined : w.operand, U, P, D },
        writes: { Sums: sums, Scaled: D && w.operand },
        rows: v.rows,
        depth: C.rows,
        cols: w.cols,
        conjugate: form === 'sesquilinear',
        groups: [groups, tilesV, tilesW],
        work: v.rows * (C.rows + (D ? tilesV : 0)) * w.cols,
        bytes: columns * bytesIn(w.columns(0)) + groups * bytesIn(C),
      });
    });
  };
  forEachBand([V, W, u ?? W, probe ?? W, diagonal ?? W], visit, rowsPerDispatch(C));
}

export function inner(
  memory: DeviceMemory,
  V: GpuBlock,
  W: GpuBlock,
  C: GpuBlock,
  form: Form,
  extras: GpuExtras = {},
): void {
  if (V.rows === 0) rescale(memory, 0, C);
  if (!extras.u && V.rows <= SMALL_DEPTH && isSmall(C, V.rows, V, W)) {
    memory.queue.dispatch(productStep(C, V.rows, { A: viewOf(V, 'ki'), B: viewOf(W, 'kj') }, form === 'sesquilinear'));
    return;
  }
  // The extras go with the first columns to be taken, which are the last of V, since they may write w.
  for (let end = V.cols, rows = C.rows; end > 0; ) {
    const [k, more] = [Math.max(0, end - INNER_COLUMNS), end === V.cols ? extras : {}];
    forEachRun(W.cols, INNER_COLUMNS, (j, cols) => {
      innerChunk(memory, V.columns(k, end - k), W.columns(j, cols), C.part(k, j, rows - k, cols), form, more);
    });
    end = rows = k;
  }
}

export function combine(
  memory: DeviceMemory,
  alpha: number,
  V: GpuBlock,
  C: GpuBlock,
  beta: number,
  W: GpuBlock,
): void {
  if (alpha === 0 || V.cols === 0) {
    rescale(memory, beta, W);
    return;
  }
  if (V.cols <= SMALL_DEPTH && isSmall(W, V.cols, V, C)) {
    const terms = {
      A: viewOf(V, 'ik'),
      B: viewOf(C, 'kj'),
      alpha: complex(alpha),
      beta: beta === 0 ? undefined : complex(beta),
    };
    memory.queue.dispatch(productStep(W, V.cols, terms));
    return;
  }
  const tile = W.cols === 1 ? 1 : COMBINE_TILE;
  const visit = ([v, w]: GpuBlock[]): void => {
    memory.queue.dispatch({
      kernel: COMBINE,
      format: W,
      constants: { TILE: tile },
      reads: { V: v.operand, C: C.operand },
      writes: { W: w.operand },
      a: complex(alpha),
      b: complex(beta),
      rows: w.rows,
      depth: v.cols,
      cols: w.cols,
      groups: gridOf(w.rows, Math.ceil(w.cols / tile)),
      work: w.rows * v.cols * w.cols,
      bytes: Math.ceil(w.cols / tile) * bytesIn(v) + (beta === 0 ? 1 : 2) * bytesIn(w),
    });
  };
  forEachBand([V, W], visit, rowsPerDispatch(C));
}

export function orthogonalize(
  memory: DeviceMemory,
  V: GpuBlock,
  dual: GpuBlock,
  W: GpuBlock,
  H: GpuBlock,
  form: Form,
): void {
  if (H.isEmpty) return;
  const correction = memory.scratch('coefficients', H.rows, H.cols, H);
  for (const C of [H, correction]) {
    inner(memory, dual, W, C, form);
    combine(memory, -1, V, C, 1, W);
  }
  axpby(memory, 1, correction, 1, H);
}

export function transform(memory: DeviceMemory, V: GpuBlock, C: GpuBlock): void {
  if (C.isEmpty) return;
  const visit = ([band]: GpuBlock[]): void => {
    const panel = memory.scratch('panel', band.rows, C.cols, V);
    combine(memory, 1, band, C, 0, panel);
    copy(memory, panel, band.columns(0, C.cols));
  };
  forEachBand([V], visit, Math.ceil(PANEL_BYTES / (C.cols * entryBytes(V))));
}
