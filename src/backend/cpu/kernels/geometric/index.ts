// The steps of a geometric multigrid cycle, on one real vector in f32. A line is the points along a grid's first axis.
import { ints } from '../shared/arrays';
import { partStart, runOf, StencilMatrix } from '../shared/stencil';

/** The bytes of a place: its offset in bytes, and its value. The first place of a stencil holds only its row's scale. */
const PLACE: usize = 8;

// @inline
function addScaled(sum: v128, a: v128, at: usize): v128 {
  return f32x4.add(sum, f32x4.mul(a, v128.load(at)));
}

/** Four rows of keep·x + scale·(b − sum). */
// @inline
function put(at: usize, sum: v128, scale: v128, keeps: bool, x: usize, b: usize, y: usize): void {
  const step = f32x4.mul(scale, f32x4.sub(v128.load(b + at), sum));
  v128.store(y + at, keeps ? f32x4.add(step, v128.load(x + at)) : step);
}

/** The bytes from `at` to `stop` of one run. Its last group overlaps the one before, and so needs no tail. */
// @inline
function relaxRun(
  first: usize,
  end: usize,
  scale: f32,
  keeps: bool,
  x: usize,
  b: usize,
  y: usize,
  from: usize,
  stop: usize,
): void {
  const scales = f32x4.splat(scale);
  if (stop - from >= 64) {
    for (let next = from; next < stop; next += 64) {
      const at = min(next, stop - 64);
      let s0 = f32x4.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      for (let place = first; place < end; place += PLACE) {
        const a = v128.load32_splat(place, 4);
        const column = x + at + load<i32>(place);
        s0 = f32x4.add(s0, f32x4.mul(a, v128.load(column)));
        s1 = f32x4.add(s1, f32x4.mul(a, v128.load(column, 16)));
        s2 = f32x4.add(s2, f32x4.mul(a, v128.load(column, 32)));
        s3 = f32x4.add(s3, f32x4.mul(a, v128.load(column, 48)));
      }
      put(at, s0, scales, keeps, x, b, y);
      put(at + 16, s1, scales, keeps, x, b, y);
      put(at + 32, s2, scales, keeps, x, b, y);
      put(at + 48, s3, scales, keeps, x, b, y);
    }
  } else if (stop - from >= 16) {
    for (let next = from; next < stop; next += 16) {
      const at = min(next, stop - 16);
      let sum = f32x4.splat(0);
      for (let place = first; place < end; place += PLACE) {
        sum = addScaled(sum, v128.load32_splat(place, 4), x + at + load<i32>(place));
      }
      put(at, sum, scales, keeps, x, b, y);
    }
  } else {
    for (let at = from; at < stop; at += 4) {
      let sum: f32 = 0;
      for (let place = first; place < end; place += PLACE)
        sum += load<f32>(place, 4) * load<f32>(x + at + load<i32>(place));
      const step = scale * (load<f32>(b + at) - sum);
      store<f32>(y + at, keeps ? step + load<f32>(x + at) : step);
    }
  }
}

/** y ← x + ωS(b − Mx) for the rows' scales S, where no x stands for zero. For ω = 0: y ← b − Mx. */
export function relax(part: i32, parts: i32, matrix: usize, rows: i32, omega: f32, x: usize, b: usize, y: usize): void {
  const M = changetype<StencilMatrix>(matrix);
  const last = partStart(part + 1, parts, rows);
  const keeps = x !== 0 && omega !== 0;
  let row = partStart(part, parts, rows);
  for (let run = runOf(M, row); row < last; run++) {
    const next = min(last, M.firstRow[run + 1]);
    const stencil = M.stencilOf[run];
    const head = M.places + PLACE * <usize>M.start[stencil];
    const end = x ? M.places + PLACE * <usize>M.start[stencil + 1] : head;
    const scale: f32 = omega === 0 ? 1 : omega * load<f32>(head, 4);
    relaxRun(head + PLACE, end, scale, keeps, x, b, y, 4 * <usize>row, 4 * <usize>next);
    row = next;
  }
}

/** The entry i of Mx, for M in compressed rows whose places are as a stencil's. */
// @inline
function rowTimes(rowPtr: usize, places: usize, i: i32, x: usize): f32 {
  let sum: f32 = 0;
  const end = places + PLACE * <usize>ints(rowPtr)[i + 1];
  for (let place = places + PLACE * <usize>ints(rowPtr)[i]; place < end; place += PLACE) {
    sum += load<f32>(place, 4) * load<f32>(x + load<i32>(place));
  }
  return sum;
}

/** Each of the `lines` lines of y, of `rows` points ← M times that line of x, of `cols` points. */
export function alongLines(
  part: i32,
  parts: i32,
  lines: i32,
  rows: i32,
  cols: i32,
  rowPtr: usize,
  places: usize,
  x: usize,
  y: usize,
): void {
  for (let line = partStart(part, parts, lines), end = partStart(part + 1, parts, lines); line < end; line++) {
    const from = x + 4 * <usize>(line * cols);
    const to = y + 4 * <usize>(line * rows);
    for (let i = 0; i < rows; i++) store<f32>(to + 4 * <usize>i, rowTimes(rowPtr, places, i, from));
  }
}

/** Line i of y ← Σ mᵢⱼ · line j of x, or with `adds` itself plus that. A line has `points` points. */
export function acrossLines(
  part: i32,
  parts: i32,
  lines: i32,
  points: i32,
  rowPtr: usize,
  places: usize,
  x: usize,
  adds: bool,
  y: usize,
): void {
  const length: usize = 4 * <usize>points;
  const zero = f32x4.splat(0);
  for (let line = partStart(part, parts, lines), last = partStart(part + 1, parts, lines); line < last; line++) {
    const first = places + PLACE * <usize>ints(rowPtr)[line];
    const end = places + PLACE * <usize>ints(rowPtr)[line + 1];
    const to = y + length * <usize>line;
    let at: usize = 0;
    for (; at + 48 <= length; at += 48) {
      let s0 = adds ? v128.load(to + at) : zero;
      let s1 = adds ? v128.load(to + at, 16) : zero;
      let s2 = adds ? v128.load(to + at, 32) : zero;
      for (let place = first; place < end; place += PLACE) {
        const a = v128.load32_splat(place, 4);
        const from = x + at + load<i32>(place);
        s0 = addScaled(s0, a, from);
        s1 = addScaled(s1, a, from + 16);
        s2 = addScaled(s2, a, from + 32);
      }
      v128.store(to + at, s0);
      v128.store(to + at, s1, 16);
      v128.store(to + at, s2, 32);
    }
    for (; at < length; at += 4) {
      store<f32>(to + at, rowTimes(rowPtr, places, line, x + at) + (adds ? load<f32>(to + at) : 0));
    }
  }
}

/** y ← x, from f64 that lie `step` bytes apart to f32. */
export function narrow(part: i32, parts: i32, rows: i32, x: usize, step: usize, y: usize): void {
  let i = <usize>partStart(part, parts, rows);
  const end = <usize>partStart(part + 1, parts, rows);
  for (; step === 8 && i + 2 <= end; i += 2) {
    v128.store64_lane(y + 4 * i, f32x4.demote_f64x2_zero(v128.load(x + 8 * i)), 0);
  }
  for (; i < end; i++) store<f32>(y + 4 * i, <f32>load<f64>(x + step * i));
}

/** y ← x, from f32 to f64 that lie `step` bytes apart. */
export function widen(part: i32, parts: i32, rows: i32, x: usize, step: usize, y: usize): void {
  let i = <usize>partStart(part, parts, rows);
  const end = <usize>partStart(part + 1, parts, rows);
  for (; step === 8 && i + 2 <= end; i += 2)
    v128.store(y + 8 * i, f64x2.promote_low_f32x4(v128.load64_zero(x + 4 * i)));
  for (; i < end; i++) store<f64>(y + step * i, <f64>load<f32>(x + 4 * i));
}

export function clear(x: usize, rows: i32): void {
  memory.fill(x, 0, 4 * <usize>rows);
}
