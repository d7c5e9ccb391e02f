// Products with matrices that are held by their stencils. Along a run the entries are constant and the columns
// consecutive, so a product reads only the vectors, and takes several rows at a time.
import { ints } from '../shared/arrays';
import { addProduct, timesI } from '../shared/complex';
import { partStart, runOf, StencilMatrix } from '../shared/stencil';

/** The bytes of a place: its offset, 4 unused, and the real and imaginary part of its value. */
const PLACE: usize = 24;
/** Rows that all the matrices take in turn, while that part of x is in the cache. */
const STRIP: i32 = 2048;

// @inline
function finish(y: usize, sum: v128, adds: bool): void {
  v128.store(y, adds ? f64x2.add(sum, v128.load(y)) : sum);
}

/** `length` bytes of a run with real values. An entry of x has 2^`shift` bytes. */
// @inline
function realRun(first: usize, end: usize, shift: i32, x: usize, adds: bool, y: usize, length: usize): void {
  let at: usize = 0;
  for (; at + 96 <= length; at += 96) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    for (let place = first; place < end; place += PLACE) {
      const a = v128.load64_splat(place, 8);
      const from = x + at + (load<i32>(place) << shift);
      s0 = addProduct(s0, a, v128.load(from));
      s1 = addProduct(s1, a, v128.load(from, 16));
      s2 = addProduct(s2, a, v128.load(from, 32));
      s3 = addProduct(s3, a, v128.load(from, 48));
      s4 = addProduct(s4, a, v128.load(from, 64));
      s5 = addProduct(s5, a, v128.load(from, 80));
    }
    finish(y + at, s0, adds);
    finish(y + at + 16, s1, adds);
    finish(y + at + 32, s2, adds);
    finish(y + at + 48, s3, adds);
    finish(y + at + 64, s4, adds);
    finish(y + at + 80, s5, adds);
  }
  for (; at + 16 <= length; at += 16) {
    let sum = f64x2.splat(0);
    for (let place = first; place < end; place += PLACE) {
      sum = addProduct(sum, v128.load64_splat(place, 8), v128.load(x + at + (load<i32>(place) << shift)));
    }
    finish(y + at, sum, adds);
  }
  if (at === length) return;
  let last: f64 = 0;
  for (let place = first; place < end; place += PLACE) {
    last += load<f64>(place, 8) * load<f64>(x + at + (load<i32>(place) << 3));
  }
  store<f64>(y + at, adds ? last + load<f64>(y + at) : last);
}

function complexRun(first: usize, end: usize, x: usize, adds: bool, y: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 16) {
    let sum = f64x2.splat(0);
    let turned = sum;
    for (let place = first; place < end; place += PLACE) {
      const entry = v128.load(x + at + (load<i32>(place) << 4));
      sum = addProduct(sum, v128.load64_splat(place, 8), entry);
      turned = addProduct(turned, v128.load64_splat(place, 16), entry);
    }
    finish(y + at, f64x2.add(sum, timesI(turned)), adds);
  }
}

/** `y` is the address of the result for the row `from`. */
function multiplyRows(M: StencilMatrix, from: i32, to: i32, shift: i32, x: usize, adds: bool, y: usize): void {
  for (let run = runOf(M, from), row = from; row < to; run++) {
    const next = min(to, M.firstRow[run + 1]);
    const stencil = M.stencilOf[run];
    const first = M.places + PLACE * <usize>M.start[stencil];
    const end = M.places + PLACE * <usize>M.start[stencil + 1];
    const length = <usize>((next - row) << shift);
    if (M.isComplex) complexRun(first, end, x + (row << shift), adds, y, length);
    else if (first < end || !adds) realRun(first, end, shift, x + (row << shift), adds, y, length);
    y += length;
    row = next;
  }
}

/** Column t of Y ← `rows` rows of Mₜx from `firstRow` on, or with `adds` itself plus that, for `count` matrices. */
export function multiplyStencils(
  part: i32,
  parts: i32,
  count: i32,
  matrices: usize,
  firstRow: i32,
  rows: i32,
  isComplex: bool,
  x: usize,
  adds: bool,
  Y: usize,
  stride: usize,
): void {
  const shift = isComplex ? 4 : 3;
  const end = partStart(part + 1, parts, rows);
  for (let from = partStart(part, parts, rows); from < end; from += STRIP) {
    for (let t = 0; t < count; t++) {
      const M = changetype<StencilMatrix>(ints(matrices)[t]);
      const y = Y + stride * <usize>t + (from << shift);
      multiplyRows(M, firstRow + from, firstRow + min(end, from + STRIP), shift, x, adds, y);
    }
  }
}
