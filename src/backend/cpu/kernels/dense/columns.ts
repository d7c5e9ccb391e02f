// The loops over contiguous entries, in which nearly all the time is spent. Counts are in entries.
import { addProduct, conj, imag, pack, real, swap } from '../shared/complex';
import { entry, mul, read, scalar, write } from './scalar';

/** With it, a · z = re(a) z + crossed(a) swap(z), lane by lane. */
// @inline
export function crossed(a: v128): v128 {
  return pack(-imag(a), imag(a));
}

// @inline
function addReal(y: usize, a: v128, x: usize, offset: usize): void {
  v128.store(y + offset, addProduct(v128.load(y + offset), a, v128.load(x + offset)));
}

// @inline
function addComplex(y: usize, a: v128, cross: v128, x: usize, offset: usize): void {
  const z = v128.load(x + offset);
  v128.store(y + offset, addProduct(addProduct(v128.load(y + offset), a, z), cross, swap(z)));
}

/** y += a x. */
export function axpy(count: i32, a: v128, x: usize, y: usize): void {
  const end = x + count * entry;
  const re = f64x2.splat(real(a));
  if (entry === 8) {
    for (; x + 32 <= end; x += 32, y += 32) {
      addReal(y, re, x, 0);
      addReal(y, re, x, 16);
    }
    for (; x < end; x += 8, y += 8) addScalar(y, real(a) * load<f64>(x));
    return;
  }
  const cross = crossed(a);
  for (; x + 32 <= end; x += 32, y += 32) {
    addComplex(y, re, cross, x, 0);
    addComplex(y, re, cross, x, 16);
  }
  if (x < end) addComplex(y, re, cross, x, 0);
}

/** xᴴy. */
export function dot(count: i32, x: usize, y: usize): v128 {
  const end = x + count * entry;
  let a = f64x2(0, 0);
  let b = a;
  let c = a;
  let d = a;
  if (entry === 8) {
    for (; x + 64 <= end; x += 64, y += 64) {
      a = addProduct(a, v128.load(x), v128.load(y));
      b = addProduct(b, v128.load(x, 16), v128.load(y, 16));
      c = addProduct(c, v128.load(x, 32), v128.load(y, 32));
      d = addProduct(d, v128.load(x, 48), v128.load(y, 48));
    }
    a = f64x2.add(f64x2.add(a, b), f64x2.add(c, d));
    let sum = real(a) + imag(a);
    for (; x < end; x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
    return scalar(sum);
  }
  for (; x + 32 <= end; x += 32, y += 32) {
    const first = v128.load(x);
    const second = v128.load(x, 16);
    a = addProduct(a, first, v128.load(y));
    b = addProduct(b, first, swap(v128.load(y)));
    c = addProduct(c, second, v128.load(y, 16));
    d = addProduct(d, second, swap(v128.load(y, 16)));
  }
  a = f64x2.add(a, c);
  b = f64x2.add(b, d);
  const total = pack(real(a) + imag(a), real(b) - imag(b));
  return x < end ? f64x2.add(total, mul(conj(v128.load(x)), v128.load(y))) : total;
}

/**
 * y += M f for four real columns that lie `stride` bytes apart. If `isMirrored`, also g += Mᵀx in the same pass, as the
 * product with a symmetric matrix needs. Either way y is read and written a quarter as often as by `axpy`.
 */
// @inline
export function addFourColumns(
  isMirrored: bool,
  count: i32,
  M: usize,
  stride: usize,
  f: usize,
  y: usize,
  x: usize,
  g: usize,
): void {
  const f0 = v128.load64_splat(f);
  const f1 = v128.load64_splat(f, 8);
  const f2 = v128.load64_splat(f, 16);
  const f3 = v128.load64_splat(f, 24);
  let g0 = f64x2(0, 0);
  let g1 = g0;
  let g2 = g0;
  let g3 = g0;
  for (const end = y + 8 * (count & ~1); y !== end; M += 16, x += 16, y += 16) {
    const m0 = v128.load(M);
    const m1 = v128.load(M + stride);
    const m2 = v128.load(M + 2 * stride);
    const m3 = v128.load(M + 3 * stride);
    v128.store(y, addProduct(addProduct(addProduct(addProduct(v128.load(y), m0, f0), m1, f1), m2, f2), m3, f3));
    if (!isMirrored) continue;
    const xs = v128.load(x);
    g0 = addProduct(g0, m0, xs);
    g1 = addProduct(g1, m1, xs);
    g2 = addProduct(g2, m2, xs);
    g3 = addProduct(g3, m3, xs);
  }
  if (isMirrored) {
    v128.store(g, f64x2.add(v128.load(g), pack(real(g0) + imag(g0), real(g1) + imag(g1))));
    v128.store(g, f64x2.add(v128.load(g, 16), pack(real(g2) + imag(g2), real(g3) + imag(g3))), 16);
  }
  for (let p: usize = 0; count & 1 && p < 32; p += 8, M += stride) {
    addScalar(y, load<f64>(M) * load<f64>(f + p));
    if (isMirrored) addScalar(g + p, load<f64>(M) * load<f64>(x));
  }
}

// @inline
export function addScalar(y: usize, term: f64): void {
  store<f64>(y, load<f64>(y) + term);
}

export function normSquared(count: i32, x: usize): f64 {
  return real(dot(count, x, x));
}

export function scale(count: i32, a: v128, x: usize): void {
  for (const end = x + count * entry; x < end; x += entry) write(x, mul(a, read(x)));
}

export function exchange(count: i32, x: usize, y: usize, step: i32): void {
  for (; count > 0; count--, x += step, y += step) {
    const first = read(x);
    write(x, read(y));
    write(y, first);
  }
}

// @inline
export function turnReal(x: usize, y: usize, c: v128, s: v128): void {
  const u = v128.load(x);
  const v = v128.load(y);
  v128.store(x, addProduct(f64x2.mul(c, u), s, v));
  v128.store(y, f64x2.sub(f64x2.mul(c, v), f64x2.mul(s, u)));
}

// @inline
export function turnComplex(x: usize, y: usize, c: v128, s: v128, cross: v128): void {
  const u = v128.load(x);
  const v = v128.load(y);
  v128.store(x, addProduct(addProduct(f64x2.mul(c, u), s, v), cross, swap(v)));
  v128.store(y, addProduct(f64x2.sub(f64x2.mul(c, v), f64x2.mul(s, u)), cross, swap(u)));
}

/** (x, y) ← (c x + s y, c y − s̄ x). */
export function rotate(count: i32, x: usize, y: usize, c: f64, s: v128): void {
  const end = x + count * entry;
  const cc = f64x2.splat(c);
  const ss = f64x2.splat(real(s));
  if (imag(s) !== 0) {
    for (const cross = crossed(s); x < end; x += 16, y += 16) turnComplex(x, y, cc, ss, cross);
    return;
  }
  for (; x + 32 <= end; x += 32, y += 32) {
    turnReal(x, y, cc, ss);
    turnReal(x + 16, y + 16, cc, ss);
  }
  for (; x < end; x += 8, y += 8) {
    const u = load<f64>(x);
    const v = load<f64>(y);
    store<f64>(x, c * u + real(s) * v);
    store<f64>(y, c * v - real(s) * u);
  }
}

/** The same on two adjacent rows, the upper of which starts at x. */
export function rotateAcross(count: i32, x: usize, stride: i32, c: f64, s: v128): void {
  const cc = f64x2.splat(c);
  if (entry === 16) {
    const ss = f64x2.splat(real(s));
    for (const cross = crossed(s); count > 0; count--, x += stride) turnComplex(x, x + 16, cc, ss, cross);
    return;
  }
  for (const signed = pack(real(s), -real(s)); count > 0; count--, x += stride) {
    const pair = v128.load(x);
    v128.store(x, addProduct(f64x2.mul(cc, pair), signed, swap(pair)));
  }
}
