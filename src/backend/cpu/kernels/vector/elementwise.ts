// Steps that pass once over their columns. A coefficient is the address of one entry of the columns' field.
import { addProduct, cmul, imag, pack, real, swap } from '../shared/complex';
import { get, shareStart } from './scalar';

/** With `cross`, the two factors by which a · z = direct · z + cross · swap(z), lane by lane. */
// @inline
function direct(a: v128): v128 {
  return f64x2.splat(real(a));
}

// @inline
function cross(a: v128): v128 {
  return pack(-imag(a), imag(a));
}

// @inline
function scaled(byDirect: v128, byCross: v128, z: v128): v128 {
  return addProduct(f64x2.mul(byDirect, z), byCross, swap(z));
}

/** y ← ax + by. An address of 0 for a or b drops its term unread. */
export function axpby(
  thread: i32,
  threads: i32,
  isComplex: bool,
  length: usize,
  a: usize,
  x: usize,
  b: usize,
  y: usize,
): void {
  const zero = pack(0, 0);
  const alpha = a ? get(a, isComplex) : zero;
  const beta = b ? get(b, isComplex) : zero;
  const a0 = direct(alpha);
  const a1 = cross(alpha);
  const b0 = direct(beta);
  const b1 = cross(beta);
  const end = shareStart(thread + 1, threads, length);
  let p = shareStart(thread, threads, length);
  if (a && b) {
    for (; p + 16 <= end; p += 16) {
      v128.store(y + p, f64x2.add(scaled(a0, a1, v128.load(x + p)), scaled(b0, b1, v128.load(y + p))));
    }
  } else if (a) {
    for (; p + 16 <= end; p += 16) v128.store(y + p, scaled(a0, a1, v128.load(x + p)));
  } else {
    for (; p + 16 <= end; p += 16) v128.store(y + p, b ? scaled(b0, b1, v128.load(y + p)) : zero);
  }
  if (p < end) {
    store<f64>(y + p, (a ? real(alpha) * load<f64>(x + p) : 0) + (b ? real(beta) * load<f64>(y + p) : 0));
  }
}

/** x ← x + αp; r ← r − αq. This thread's part of rᴴr goes to its entry of `partials`. */
export function advance(
  thread: i32,
  threads: i32,
  isComplex: bool,
  length: usize,
  a: usize,
  p: usize,
  q: usize,
  x: usize,
  r: usize,
  partials: usize,
): void {
  const alpha = get(a, isComplex);
  const a0 = direct(alpha);
  const a1 = cross(alpha);
  const end = shareStart(thread + 1, threads, length);
  let at = shareStart(thread, threads, length);
  let squares = pack(0, 0);
  for (; at + 16 <= end; at += 16) {
    v128.store(x + at, f64x2.add(v128.load(x + at), scaled(a0, a1, v128.load(p + at))));
    const next = f64x2.sub(v128.load(r + at), scaled(a0, a1, v128.load(q + at)));
    v128.store(r + at, next);
    squares = addProduct(squares, next, next);
  }
  let sum = real(squares) + imag(squares);
  if (at < end) {
    store<f64>(x + at, load<f64>(x + at) + real(alpha) * load<f64>(p + at));
    const last = load<f64>(r + at) - real(alpha) * load<f64>(q + at);
    store<f64>(r + at, last);
    sum += last * last;
  }
  v128.store(partials + 16 * <usize>thread, pack(sum, 0));
}

/** yᵢ ← dᵢxᵢ. */
export function scaleRows(
  thread: i32,
  threads: i32,
  isComplex: bool,
  length: usize,
  d: usize,
  x: usize,
  y: usize,
): void {
  const end = shareStart(thread + 1, threads, length);
  let p = shareStart(thread, threads, length);
  if (isComplex) for (; p < end; p += 16) v128.store(y + p, cmul(v128.load(d + p), v128.load(x + p)));
  for (; p + 16 <= end; p += 16) v128.store(y + p, f64x2.mul(v128.load(d + p), v128.load(x + p)));
  if (p < end) store<f64>(y + p, load<f64>(d + p) * load<f64>(x + p));
}

/** Writes to each 4 KiB page of a range, which makes the system supply it. */
export function touch(thread: i32, threads: i32, length: usize, start: usize): void {
  const end = shareStart(thread + 1, threads, length);
  for (let p = shareStart(thread, threads, length); p < end; p += 4096) store<u8>(start + p, 0);
}

/** Complex z ← scale · real x, of `length` bytes. */
export function widen(length: usize, scale: f64, x: usize, z: usize): void {
  const factor = f64x2.splat(scale);
  for (let p: usize = 0; p < length; p += 8) v128.store(z + 2 * p, f64x2.mul(factor, v128.load64_zero(x + p)));
}

/** re ← Re z and im ← Im z, each of `length` bytes. */
export function split(length: usize, z: usize, re: usize, im: usize): void {
  for (let p: usize = 0; p < length; p += 8) {
    const entry = v128.load(z + 2 * p);
    store<f64>(re + p, real(entry));
    store<f64>(im + p, imag(entry));
  }
}
