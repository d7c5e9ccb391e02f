// C += α op(A) op(B) by packed blocks (Goto and van de Geijn 2008). A complex product takes three real ones:
// Re = ArBr − AiBi and Im = (Ar + Ai)(Br + Bi) − ArBr − AiBi, which is stable relative to |A||B| (Higham 1992).
import { swap } from '../shared/complex';
import { COMPLEX, CONJUGATE_A, CONJUGATE_B, NARROW } from '../shared/gemm';
import { packPanels, panelBytes } from './panels';
import { addTiles, fused, multiplyPanels } from './tile';

/** A block of op(A) stays in a 512 kB second-level cache, and both blocks fit GEMM_SCRATCH_BYTES. */
const BLOCK_ROWS: i32 = 64;
const BLOCK_COLUMNS: i32 = 256;
const BLOCK_DEPTH: i32 = 256;
/** Three 4 × 4 products, at the start of the scratch. */
const TILE_BYTES: usize = 384;

// @inline
function addScaled(c: usize, z: v128, alphaRe: v128, alphaIm: v128): void {
  v128.store(c, fused(fused(v128.load(c), alphaRe, z), alphaIm, swap(z)));
}

/** Adds α · tile to the entries (i, j) of C with i < rows, j < cols and i + diagonal ≥ j. */
// @inline
function addComplexTile(
  tile: usize,
  rows: i32,
  cols: i32,
  diagonal: i32,
  alphaRe: v128,
  alphaIm: v128,
  C: usize,
  columnStep: usize,
): void {
  for (let j = 0; j < cols; j++, C += columnStep, tile += 32) {
    for (let i = 0; i < rows; i += 2) {
      const t = tile + 8 * i;
      const reals = v128.load(t);
      const imaginaries = v128.load(t, 128);
      const re = f64x2.sub(reals, imaginaries);
      const im = f64x2.sub(f64x2.sub(v128.load(t, 256), reals), imaginaries);
      if (i + diagonal >= j) addScaled(C + 16 * i, v128.shuffle<f64>(re, im, 0, 2), alphaRe, alphaIm);
      if (i + 1 < rows && i + 1 + diagonal >= j) {
        addScaled(C + 16 * i + 16, v128.shuffle<f64>(re, im, 1, 3), alphaRe, alphaIm);
      }
    }
  }
}

// @inline
function addRealTile(tile: usize, rows: i32, cols: i32, diagonal: i32, alpha: v128, C: usize, columnStep: usize): void {
  for (let j = 0; j < cols; j++, C += columnStep, tile += 32) {
    if (rows === 4 && diagonal >= j) {
      v128.store(C, fused(v128.load(C), alpha, v128.load(tile)));
      v128.store(C, fused(v128.load(C, 16), alpha, v128.load(tile, 16)), 16);
    } else {
      for (let i = max(0, j - diagonal); i < rows; i++) {
        v128.store64_lane(C + 8 * i, fused(v128.load64_zero(C + 8 * i), alpha, v128.load64_zero(tile + 8 * i)), 0);
      }
    }
  }
}

/** Steps are in bytes. Only entries with i + diagonal ≥ j are touched. `alphaIm` is (−Im α, Im α). */
export function addBlockedProduct(
  flags: i32,
  m: i32,
  n: i32,
  k: i32,
  diagonal: i32,
  alphaRe: v128,
  alphaIm: v128,
  A: usize,
  aRowStep: usize,
  aDepthStep: usize,
  B: usize,
  bColumnStep: usize,
  bDepthStep: usize,
  C: usize,
  cColumnStep: usize,
  scratch: usize,
): void {
  const isComplex = (flags & COMPLEX) !== 0;
  const isNarrow = (flags & NARROW) !== 0;
  const entry: usize = isComplex ? 16 : 8;
  // A shallow block is taller, so that A and C are read in long runs.
  const blockRows = BLOCK_ROWS * min(4, max(1, BLOCK_DEPTH / k));
  const packedB = scratch + TILE_BYTES;
  for (let j0 = 0; j0 < n; j0 += BLOCK_COLUMNS) {
    const cols = min(BLOCK_COLUMNS, n - j0);
    for (let p = 0; p < k; p += BLOCK_DEPTH) {
      const depth = min(BLOCK_DEPTH, k - p);
      const bytes = panelBytes(flags, depth);
      const panel = isComplex ? 3 * bytes : bytes;
      const blockOfB = B + bColumnStep * j0 + bDepthStep * p;
      const conjugateB = (flags & CONJUGATE_B) !== 0;
      const packedA = packPanels(flags, conjugateB, blockOfB, bColumnStep, bDepthStep, cols, depth, packedB);
      for (let i0 = max(0, j0 - diagonal); i0 < m; i0 += blockRows) {
        const rows = min(blockRows, m - i0);
        const blockOfA = A + aRowStep * i0 + aDepthStep * p;
        packPanels(flags, (flags & CONJUGATE_A) !== 0, blockOfA, aRowStep, aDepthStep, rows, depth, packedA);
        for (let j = 0, b = packedB; j < cols; j += 4, b += panel) {
          for (let i = 0, a = packedA; i < rows; i += 4, a += panel) {
            const offset = diagonal + i0 + i - j0 - j;
            if (offset <= -4) continue;
            const c = C + entry * (i0 + i) + cColumnStep * (j0 + j);
            const whole = isComplex || offset < 3 || cols - j < 4 ? 0 : (rows - i) >> 2;
            if (whole > 0) {
              v128.store(scratch, alphaRe);
              addTiles(a, b, bytes, whole, scratch, c, cColumnStep);
              i += 4 * (whole - 1);
              a += panel * (whole - 1);
              continue;
            }
            multiplyPanels(isNarrow, a, b, bytes, scratch);
            if (isComplex) {
              multiplyPanels(isNarrow, a + bytes, b + bytes, bytes, scratch + 128);
              multiplyPanels(isNarrow, a + 2 * bytes, b + 2 * bytes, bytes, scratch + 256);
              addComplexTile(scratch, min(4, rows - i), min(4, cols - j), offset, alphaRe, alphaIm, c, cColumnStep);
            } else {
              addRealTile(scratch, min(4, rows - i), min(4, cols - j), offset, alphaRe, c, cColumnStep);
            }
          }
        }
      }
    }
  }
}
