// The steps of a multigrid cycle, in f32, on panels. A panel lies row by row, with 4 or 8 lanes in a row, so an entry of
// the matrix that is read serves them all. For a complex matrix a row holds four real parts, then four imaginary ones.
// An entry of a matrix is its column (u32), its real part and, if it is complex, its imaginary part.
import { firstRow } from '../shared/row-share';

// @inline
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Called with constants, so that each case compiles alone. */
// @inline
function stepRows(
  isWide: bool,
  isComplex: bool,
  first: usize,
  last: usize,
  rowPtr: usize,
  entries: usize,
  a: f32,
  x: usize,
  s: f32,
  c: f32,
  b: usize,
  y: usize,
): void {
  const entry: usize = isComplex ? 12 : 8;
  const shift: usize = isWide ? 5 : 4;
  const alpha = f32x4.splat(a);
  const sigma = f32x4.splat(s);
  const gamma = f32x4.splat(c);
  let p = entries + entry * <usize>load<u32>(rowPtr + 4 * first);
  for (let i = first; i < last; i++) {
    const end = entries + entry * <usize>load<u32>(rowPtr + 4 * i, 4);
    let low = f32x4.splat(0);
    let high = low;
    for (; !isComplex && p + 8 < end; p += 16) {
      const u = x + ((<usize>load<u32>(p)) << shift);
      const v = x + ((<usize>load<u32>(p, 8)) << shift);
      const one = v128.load32_splat(p, 4);
      const other = v128.load32_splat(p, 12);
      low = f32x4.add(low, addProduct(f32x4.mul(one, v128.load(u)), other, v128.load(v)));
      if (isWide) high = f32x4.add(high, addProduct(f32x4.mul(one, v128.load(u, 16)), other, v128.load(v, 16)));
    }
    for (; p < end; p += entry) {
      const u = x + ((<usize>load<u32>(p)) << shift);
      const re = v128.load32_splat(p, 4);
      if (isComplex) {
        const im = v128.load32_splat(p, 8);
        low = f32x4.add(low, f32x4.sub(f32x4.mul(re, v128.load(u)), f32x4.mul(im, v128.load(u, 16))));
        high = f32x4.add(high, addProduct(f32x4.mul(re, v128.load(u, 16)), im, v128.load(u)));
      } else {
        low = addProduct(low, re, v128.load(u));
        if (isWide) high = addProduct(high, re, v128.load(u, 16));
      }
    }
    const at = i << shift;
    low = f32x4.mul(alpha, low);
    high = f32x4.mul(alpha, high);
    if (s !== 0) {
      low = addProduct(low, sigma, v128.load(x + at));
      if (isWide) high = addProduct(high, sigma, v128.load(x + at, 16));
    }
    if (c !== 0) {
      low = addProduct(low, gamma, v128.load(b + at));
      if (isWide) high = addProduct(high, gamma, v128.load(b + at, 16));
    }
    v128.store(y + at, low);
    if (isWide) v128.store(y + at, high, 16);
  }
}

/** y ← aMx + sx + cb, where y may be b. */
export function step(
  part: i32,
  parts: i32,
  lanes: i32,
  isComplex: bool,
  rows: usize,
  rowPtr: usize,
  entries: usize,
  a: f64,
  x: usize,
  s: f64,
  c: f64,
  b: usize,
  y: usize,
): void {
  const first = firstRow(part, parts, rows, rowPtr);
  const last = firstRow(part + 1, parts, rows, rowPtr);
  if (isComplex) stepRows(true, true, first, last, rowPtr, entries, <f32>a, x, <f32>s, <f32>c, b, y);
  else if (lanes > 4) stepRows(true, false, first, last, rowPtr, entries, <f32>a, x, <f32>s, <f32>c, b, y);
  else stepRows(false, false, first, last, rowPtr, entries, <f32>a, x, <f32>s, <f32>c, b, y);
}

/** Rows whose piece of the panel stays in the first cache while the lanes are filled in turn. */
const RUN: usize = 512;

/**
 * Copies between a panel and vectors of f64, times `factor` and the row's entry of `scales`. `vectors` has the address of
 * each lane's first number, or 0 for a lane that is unused, and `spacing` is the bytes from one number to the next.
 */
export function exchange(
  part: i32,
  parts: i32,
  isInward: bool,
  lanes: usize,
  rows: usize,
  scales: usize,
  factor: f64,
  vectors: usize,
  spacing: usize,
  panel: usize,
): void {
  const end = <usize>((<u64>rows * (part + 1)) / parts);
  const width = 4 * lanes;
  for (let first = <usize>((<u64>rows * part) / parts); first < end; first += RUN) {
    const stop = scales + 8 * min(first + RUN, end);
    for (let lane: usize = 0; lane < lanes; lane++) {
      const vector = <usize>load<u32>(vectors + 4 * lane);
      let narrow = panel + width * first + 4 * lane;
      let wide = vector + spacing * first;
      let scale = scales + 8 * first;
      if (isInward && vector) {
        for (; scale < stop; scale += 8, narrow += width, wide += spacing)
          store<f32>(narrow, <f32>(factor * load<f64>(scale) * load<f64>(wide)));
      } else if (vector) {
        for (; scale < stop; scale += 8, narrow += width, wide += spacing)
          store<f64>(wide, factor * load<f64>(scale) * <f64>load<f32>(narrow));
      } else if (isInward) {
        for (; scale < stop; scale += 8, narrow += width) store<f32>(narrow, 0);
      }
    }
  }
}
