// The innermost loop of the product, and the packing of its operands. A panel is 4 rows of op(A), or 4 columns of
// op(B), stored depth by depth. A complex panel is three real ones in a row: Re, Im and Re + Im.
import { pack } from '../shared/complex';

/** c + a · b, fused where the engine can. */
// @inline
export function fused(c: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_madd(a, b, c) : f64x2.add(c, f64x2.mul(a, b));
}

/**
 * out ← the 4 × 4 product of two real panels of `bytes` bytes. Eight sums, two operands, one factor and one product
 * fit V8's 15 vector registers on x64; a larger tile spills.
 */
export function multiplyPanels(a: usize, b: usize, bytes: usize, out: usize): void {
  let c0 = f64x2.splat(0);
  let c1 = c0;
  let c2 = c0;
  let c3 = c0;
  let c4 = c0;
  let c5 = c0;
  let c6 = c0;
  let c7 = c0;
  const end = a + bytes;
  do {
    const upper = v128.load(a);
    const lower = v128.load(a, 16);
    let factor = v128.load64_splat(b);
    c0 = fused(c0, upper, factor);
    c1 = fused(c1, lower, factor);
    factor = v128.load64_splat(b, 8);
    c2 = fused(c2, upper, factor);
    c3 = fused(c3, lower, factor);
    factor = v128.load64_splat(b, 16);
    c4 = fused(c4, upper, factor);
    c5 = fused(c5, lower, factor);
    factor = v128.load64_splat(b, 24);
    c6 = fused(c6, upper, factor);
    c7 = fused(c7, lower, factor);
    a += 32;
    b += 32;
  } while (a !== end);
  v128.store(out, c0);
  v128.store(out, c1, 16);
  v128.store(out, c2, 32);
  v128.store(out, c3, 48);
  v128.store(out, c4, 64);
  v128.store(out, c5, 80);
  v128.store(out, c6, 96);
  v128.store(out, c7, 112);
}

// @inline
function packComplexPair(x: v128, y: v128, sign: v128, target: usize, bytes: usize): void {
  const re = v128.shuffle<f64>(x, y, 0, 2);
  const im = v128.xor(v128.shuffle<f64>(x, y, 1, 3), sign);
  v128.store(target, re);
  v128.store(target + bytes, im);
  v128.store(target + 2 * bytes, f64x2.add(re, im));
}

/**
 * Packs `count` lines that lie `lineStep` bytes apart, with `depthStep` bytes between the entries of a line, and
 * returns the end of the panels. A ragged panel repeats its last line, whose products are never stored.
 */
export function packPanels(
  isComplex: bool,
  conjugate: bool,
  source: usize,
  lineStep: usize,
  depthStep: usize,
  count: i32,
  bytes: usize,
  target: usize,
): usize {
  const sign = f64x2.splat(conjugate ? -0.0 : 0);
  for (; count > 0; count -= 4, source += 4 * lineStep) {
    const second = lineStep * min(1, count - 1);
    const third = lineStep * min(2, count - 1);
    const fourth = lineStep * min(3, count - 1);
    const end = target + bytes;
    if (isComplex) {
      for (let p = source; target !== end; p += depthStep, target += 32) {
        packComplexPair(v128.load(p), v128.load(p + second), sign, target, bytes);
        packComplexPair(v128.load(p + third), v128.load(p + fourth), sign, target + 16, bytes);
      }
      target += 2 * bytes;
    } else {
      for (let p = source; target !== end; p += depthStep, target += 32) {
        v128.store(target, pack(load<f64>(p), load<f64>(p + second)));
        v128.store(target, pack(load<f64>(p + third), load<f64>(p + fourth)), 16);
      }
    }
  }
  return target;
}
