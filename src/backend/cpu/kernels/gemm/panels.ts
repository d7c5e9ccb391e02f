// Packs the operands of a product. A panel is 4 rows of op(A), or 4 columns of op(B), stored depth by depth. A complex
// panel is three real ones in a row: Re, Im and Re + Im. In a narrow panel each 8 bytes hold two depths, as f32.
import { pack } from '../shared/complex';
import { COMPLEX, NARROW } from '../shared/gemm';

/** The bytes of one real panel. */
// @inline
export function panelBytes(flags: i32, depth: i32): usize {
  return 32 * (flags & NARROW ? (depth + 1) >> 1 : depth);
}

// @inline
function packWide(x: v128, y: v128, sign: v128, target: usize, bytes: usize): void {
  const re = v128.shuffle<f64>(x, y, 0, 2);
  const im = v128.xor(v128.shuffle<f64>(x, y, 1, 3), sign);
  v128.store(target, re);
  v128.store(target + bytes, im);
  v128.store(target + 2 * bytes, f64x2.add(re, im));
}

/** Rounds to a multiple of 2⁻⁶² first, so that no product is subnormal: many processors crawl through those. */
// @inline
function toNarrow(z: usize): v128 {
  const coarse = f64x2.splat(3.0 / 2048);
  return f32x4.demote_f64x2_zero(f64x2.sub(f64x2.add(v128.load(z), coarse), coarse));
}

/** Packs the entries at x and y, and those `step` bytes after them. A step of 0 pads with zeros. */
// @inline
function packNarrow(x: usize, y: usize, step: usize, sign: v128, target: usize, bytes: usize): void {
  const keep = i64x2.splat(step ? -1 : 0xffffffff);
  const ofX = v128.and(v128.shuffle<f32>(toNarrow(x), toNarrow(x + step), 0, 4, 1, 5), keep);
  const ofY = v128.and(v128.shuffle<f32>(toNarrow(y), toNarrow(y + step), 0, 4, 1, 5), keep);
  const re = v128.shuffle<f64>(ofX, ofY, 0, 2);
  const im = v128.xor(v128.shuffle<f64>(ofX, ofY, 1, 3), sign);
  v128.store(target, re);
  v128.store(target + bytes, im);
  v128.store(target + 2 * bytes, f32x4.add(re, im));
}

// @inline
function copyLines(target: usize, source: usize): void {
  v128.store(target, v128.load(source));
  v128.store(target, v128.load(source, 16), 16);
}

/**
 * Packs `count` lines that lie `lineStep` bytes apart, with `depthStep` bytes between the entries of a line, and
 * returns the end of the panels. A ragged panel repeats its last line, whose products are never stored.
 */
export function packPanels(
  flags: i32,
  conjugate: bool,
  source: usize,
  lineStep: usize,
  depthStep: usize,
  count: i32,
  depth: i32,
  target: usize,
): usize {
  const bytes = panelBytes(flags, depth);
  const sign = !conjugate ? f64x2.splat(0) : flags & NARROW ? f32x4.splat(-0.0) : f64x2.splat(-0.0);
  if (lineStep === 8) {
    // Real lines that lie side by side are copied four panels at a time, so that whole cache lines are read.
    for (; count >= 16; count -= 16, source += 128, target += 4 * bytes) {
      for (let p = source, t = target; t !== target + bytes; p += depthStep, t += 32) {
        copyLines(t, p);
        copyLines(t + bytes, p + 32);
        copyLines(t + 2 * bytes, p + 64);
        copyLines(t + 3 * bytes, p + 96);
      }
    }
  }
  for (; count > 0; count -= 4, source += 4 * lineStep) {
    const second = lineStep * min(1, count - 1);
    const third = lineStep * min(2, count - 1);
    const fourth = lineStep * min(3, count - 1);
    const end = target + bytes;
    if (flags & NARROW) {
      for (let p = source, left = depth; left > 0; p += 2 * depthStep, target += 32, left -= 2) {
        const step = left > 1 ? depthStep : 0;
        packNarrow(p, p + second, step, sign, target, bytes);
        packNarrow(p + third, p + fourth, step, sign, target + 16, bytes);
      }
    } else if (flags & COMPLEX) {
      for (let p = source; target !== end; p += depthStep, target += 32) {
        packWide(v128.load(p), v128.load(p + second), sign, target, bytes);
        packWide(v128.load(p + third), v128.load(p + fourth), sign, target + 16, bytes);
      }
    } else {
      for (let p = source; target !== end; p += depthStep, target += 32) {
        v128.store(target, pack(load<f64>(p), load<f64>(p + second)));
        v128.store(target, pack(load<f64>(p + third), load<f64>(p + fourth)), 16);
      }
    }
    if (flags & COMPLEX) target += 2 * bytes;
  }
  return target;
}
