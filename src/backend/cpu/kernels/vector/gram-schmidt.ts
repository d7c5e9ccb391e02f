// W ← αVC + βW and dual* W, alone or fused. Rows are taken a strip at a time and the basis four columns at a time, so
// the strip of W stays in the first cache, and a fused sweep reads the basis from memory once instead of twice.
import { addProduct, imag, pack, real, swap, times, timesI } from '../shared/complex';
import { addComplex, addPanel, dotPanel } from './panel';
import { get, put, shareStart } from './scalar';

/** 8 KiB: 64 columns of it fit a 512 KiB second cache, and shorter runs defeat the prefetcher. */
const STRIP: usize = 8192;
/** An update of one column reads nothing twice. On 160 complex columns of 90,000, runs this long take a sixth less time. */
const LONG_STRIP: usize = 262144;

/** w ← βw over a strip, without reading w where β is 0. */
function scaleStrip(beta: f64, w: usize, length: usize): void {
  if (beta === 0) {
    memory.fill(w, 0, length);
  } else if (beta !== 1) {
    let p: usize = 0;
    for (; p + 16 <= length; p += 16) v128.store(w + p, times(v128.load(w + p), beta));
    if (p < length) store<f64>(w + p, beta * load<f64>(w + p));
  }
}

/** w ← w + α Σ cₖvₖ for `count` (1, 2 or, if real, 4) columns. Called with constants, so that each case compiles alone. */
// @inline
function addColumns(
  isComplex: bool,
  count: i32,
  alpha: f64,
  v0: usize,
  stride: usize,
  c: usize,
  w: usize,
  length: usize,
): void {
  const entry: usize = isComplex ? 16 : 8;
  const v1 = v0 + stride;
  const v2 = v1 + stride;
  const v3 = v2 + stride;
  const c0 = times(get(c, isComplex), alpha);
  const c1 = count > 1 ? times(get(c + entry, isComplex), alpha) : c0;
  const c2 = count > 2 ? times(get(c + 2 * entry, isComplex), alpha) : c0;
  const c3 = count > 2 ? times(get(c + 3 * entry, isComplex), alpha) : c0;
  const r0 = f64x2.splat(real(c0));
  const r1 = f64x2.splat(real(c1));
  const r2 = f64x2.splat(real(c2));
  const r3 = f64x2.splat(real(c3));
  const i0 = f64x2.splat(imag(c0));
  const i1 = f64x2.splat(imag(c1));
  let p: usize = 0;
  for (; p + 16 <= length; p += 16) {
    let x = v128.load(v0 + p);
    let sum = addProduct(v128.load(w + p), r0, x);
    let turned = isComplex ? f64x2.mul(i0, x) : x;
    if (count > 1) {
      x = v128.load(v1 + p);
      sum = addProduct(sum, r1, x);
      if (isComplex) turned = addProduct(turned, i1, x);
    }
    if (count > 2) {
      x = v128.load(v2 + p);
      sum = addProduct(sum, r2, x);
      x = v128.load(v3 + p);
      sum = addProduct(sum, r3, x);
    }
    v128.store(w + p, isComplex ? f64x2.add(sum, timesI(turned)) : sum);
  }
  if (!isComplex && p < length) {
    let last = load<f64>(w + p) + real(c0) * load<f64>(v0 + p);
    if (count > 1) last += real(c1) * load<f64>(v1 + p);
    if (count > 2) last += real(c2) * load<f64>(v2 + p) + real(c3) * load<f64>(v3 + p);
    store<f64>(w + p, last);
  }
}

/** Adds v*w to the partial sum at `at`, from straight = Σ v · w and crossed = Σ v · swap(w), lane by lane. */
// @inline
function addDot(isComplex: bool, conjugate: bool, straight: v128, crossed: v128, at: usize): void {
  const sign: f64 = conjugate || !isComplex ? 1 : -1;
  const dot = pack(real(straight) + sign * imag(straight), isComplex ? real(crossed) - sign * imag(crossed) : 0);
  v128.store(at, f64x2.add(v128.load(at), dot));
}

/** Adds vₖ*w to the partial sums, for `count` (1, 2 or 4) columns. */
// @inline
function dotColumns(
  isComplex: bool,
  count: i32,
  conjugate: bool,
  v0: usize,
  stride: usize,
  w: usize,
  length: usize,
  sums: usize,
): void {
  const v1 = v0 + stride;
  const v2 = v1 + stride;
  const v3 = v2 + stride;
  let s0 = pack(0, 0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  let p: usize = 0;
  for (; p + 16 <= length; p += 16) {
    const y = v128.load(w + p);
    const swapped = isComplex ? swap(y) : y;
    let x = v128.load(v0 + p);
    s0 = addProduct(s0, x, y);
    if (isComplex) t0 = addProduct(t0, x, swapped);
    if (count > 1) {
      x = v128.load(v1 + p);
      s1 = addProduct(s1, x, y);
      if (isComplex) t1 = addProduct(t1, x, swapped);
    }
    if (count > 2) {
      x = v128.load(v2 + p);
      s2 = addProduct(s2, x, y);
      if (isComplex) t2 = addProduct(t2, x, swapped);
      x = v128.load(v3 + p);
      s3 = addProduct(s3, x, y);
      if (isComplex) t3 = addProduct(t3, x, swapped);
    }
  }
  if (!isComplex && p < length) {
    const last = v128.load64_zero(w + p);
    s0 = addProduct(s0, v128.load64_zero(v0 + p), last);
    if (count > 1) s1 = addProduct(s1, v128.load64_zero(v1 + p), last);
    if (count > 2) s2 = addProduct(s2, v128.load64_zero(v2 + p), last);
    if (count > 2) s3 = addProduct(s3, v128.load64_zero(v3 + p), last);
  }
  addDot(isComplex, conjugate, s0, t0, sums);
  if (count > 1) addDot(isComplex, conjugate, s1, t1, sums + 16);
  if (count > 2) addDot(isComplex, conjugate, s2, t2, sums + 32);
  if (count > 2) addDot(isComplex, conjugate, s3, t3, sums + 48);
}

function addStrip(
  isComplex: bool,
  count: usize,
  alpha: f64,
  V: usize,
  stride: usize,
  c: usize,
  w: usize,
  length: usize,
): void {
  const done: usize = isComplex && count > 2 ? length & ~63 : 0;
  if (done > 0) addComplex(count, alpha, V, stride, c, w, done);
  for (let k: usize = 0; k < count && done < length; ) {
    const group: usize = count - k >= 4 && !isComplex ? 4 : min(count - k, 2);
    const v = V + k * stride + done;
    if (isComplex) {
      if (group === 2) addColumns(true, 2, alpha, v, stride, c + 16 * k, w + done, length - done);
      else addColumns(true, 1, alpha, v, stride, c + 16 * k, w + done, length - done);
    } else if (group === 4) addColumns(false, 4, alpha, v, stride, c + 8 * k, w, length);
    else if (group === 2) addColumns(false, 2, alpha, v, stride, c + 8 * k, w, length);
    else addColumns(false, 1, alpha, v, stride, c + 8 * k, w, length);
    k += group;
  }
}

function dotStrip(
  isComplex: bool,
  conjugate: bool,
  count: usize,
  V: usize,
  stride: usize,
  w: usize,
  length: usize,
  sums: usize,
): void {
  for (let k: usize = 0; k < count; ) {
    const group: usize = count - k >= 4 ? 4 : min(count - k, 2);
    const v = V + k * stride;
    const at = sums + 16 * k;
    if (isComplex) {
      if (group === 4) dotColumns(true, 4, conjugate, v, stride, w, length, at);
      else if (group === 2) dotColumns(true, 2, conjugate, v, stride, w, length, at);
      else dotColumns(true, 1, conjugate, v, stride, w, length, at);
    } else if (group === 4) dotColumns(false, 4, true, v, stride, w, length, at);
    else if (group === 2) dotColumns(false, 2, true, v, stride, w, length, at);
    else dotColumns(false, 1, true, v, stride, w, length, at);
    k += group;
  }
}

/**
 * If V is not 0: W ← αVC + βW, where V has `count` columns and W has `cols`. Then, if dual is not 0: this thread's
 * part of dual* W goes to `partials`, as count × cols complex numbers a thread.
 */
export function sweep(
  thread: i32,
  threads: i32,
  isComplex: bool,
  conjugate: bool,
  length: usize,
  count: usize,
  cols: usize,
  W: usize,
  strideW: usize,
  alpha: f64,
  V: usize,
  strideV: usize,
  C: usize,
  strideC: usize,
  beta: f64,
  dual: usize,
  strideDual: usize,
  partials: usize,
): void {
  const sums = partials + 16 * count * cols * <usize>thread;
  if (dual) memory.fill(sums, 0, 16 * count * cols);
  const end = shareStart(thread + 1, threads, length);
  const height = cols === 1 && !dual ? LONG_STRIP : STRIP;
  for (let p = shareStart(thread, threads, length); p < end; p += height) {
    const strip = min(height, end - p);
    // Real columns go four at a time, as far as the strip has whole runs of 32 bytes.
    const paneled: usize = isComplex ? 0 : cols & ~3;
    const whole = strip & ~31;
    for (let j: usize = 0; V && j < cols; j++) scaleStrip(beta, W + j * strideW + p, strip);
    for (let j: usize = 0; j < paneled; j += 4) {
      const w = W + j * strideW + p;
      if (V) addPanel(count, alpha, V + p, strideV, C + j * strideC, strideC, w, strideW, whole);
      if (dual) dotPanel(count, dual + p, strideDual, w, strideW, whole, sums + 16 * count * j);
    }
    for (let j: usize = 0; j < cols; j++) {
      const done: usize = j < paneled ? whole : 0;
      const at = p + done;
      const w = W + j * strideW + at;
      if (done === strip) continue;
      if (V) addStrip(isComplex, count, alpha, V + at, strideV, C + j * strideC, w, strip - done);
      if (dual) dotStrip(isComplex, conjugate, count, dual + at, strideDual, w, strip - done, sums + 16 * count * j);
    }
  }
}

/** The first `cols` columns of a real V ← VC. `room` holds `height` bytes of so many columns for each thread. */
export function transform(
  thread: i32,
  threads: i32,
  length: usize,
  count: usize,
  cols: usize,
  V: usize,
  strideV: usize,
  C: usize,
  strideC: usize,
  room: usize,
  height: usize,
): void {
  const W = room + height * cols * <usize>thread;
  const end = shareStart(thread + 1, threads, length);
  for (let p = shareStart(thread, threads, length); p < end; p += height) {
    const strip = min(height, end - p);
    sweep(0, 1, false, false, strip, count, cols, W, height, 1, V + p, strideV, C, strideC, 0, 0, 0, 0);
    for (let j: usize = 0; j < cols; j++) memory.copy(V + j * strideV + p, W + j * height, strip);
  }
}

/** C ← the sum of the threads' partials, in a fixed order. */
export function sumPartials(
  threads: usize,
  isComplex: bool,
  rows: usize,
  cols: usize,
  partials: usize,
  C: usize,
  strideC: usize,
): void {
  for (let j: usize = 0; j < cols; j++) {
    for (let i: usize = 0; i < rows; i++) {
      let sum = pack(0, 0);
      for (let t: usize = 0; t < threads; t++) {
        sum = f64x2.add(sum, v128.load(partials + 16 * (i + rows * (j + cols * t))));
      }
      put(C + j * strideC + i * (isComplex ? 16 : 8), sum, isComplex);
    }
  }
}
