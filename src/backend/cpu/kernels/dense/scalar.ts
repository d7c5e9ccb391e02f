// Scalars are always complex, and a real entry loads with a zero imaginary part. So every algorithm of this module
// exists once, and only the loops of columns.ts have a real and a complex branch.
import { cmul, conj, imag, pack, real, size, squared, times } from '../shared/complex';

/** Matrices are scaled to a norm near 1, so an entry below this is zero for every purpose. */
export const TINY: f64 = 1e-290;

/** The bytes in an entry: 8 or 16. */
export let entry: i32 = 8;

export function setEntryBytes(bytes: i32): void {
  entry = bytes;
}

export function read(p: usize): v128 {
  return entry === 16 ? v128.load(p) : v128.load64_zero(p);
}

export function write(p: usize, z: v128): void {
  if (entry === 16) v128.store(p, z);
  else store<f64>(p, real(z));
}

// @inline
export function scalar(x: f64): v128 {
  return pack(x, 0);
}

// @inline
export function over(z: v128, x: f64): v128 {
  return f64x2.div(z, f64x2.splat(x));
}

export function mul(a: v128, b: v128): v128 {
  return cmul(a, b);
}

/** c − a · b. */
export function minusProduct(c: v128, a: v128, b: v128): v128 {
  return f64x2.sub(c, cmul(a, b));
}

/** The power of two in (x / 2, x], and no less than TINY's. Dividing by it rounds nothing. */
export function binade(x: f64): f64 {
  return reinterpret<f64>((reinterpret<u64>(max(x, TINY)) >> 52) << 52);
}

export function modulus(z: v128): f64 {
  const unit = binade(size(z));
  return unit * sqrt(squared(over(z, unit)));
}

/** z / |z|, or 1 if z is zero. */
export function phase(z: v128): v128 {
  const scaled = over(z, binade(size(z)));
  const length = sqrt(squared(scaled));
  return length > 0 ? over(scaled, length) : scalar(1);
}

export function div(a: v128, b: v128): v128 {
  if (imag(b) === 0) return over(a, real(b));
  const unit = binade(size(b));
  const scaled = over(b, unit);
  return over(mul(a, conj(scaled)), squared(scaled) * unit);
}

export function squareRoot(z: v128): v128 {
  const larger = sqrt(0.5 * (modulus(z) + abs(real(z))));
  if (larger === 0) return scalar(0);
  const smaller = (0.5 * imag(z)) / larger;
  return real(z) >= 0 ? pack(larger, smaller) : pack(smaller, larger);
}

/** The current plane rotation, (x, y) ← (c x + s y, c y − s̄ x), with c real. */
export let cosine: f64 = 1;
export let sine: v128 = f64x2(0, 0);

export function setRotation(c: f64, s: v128): void {
  cosine = c;
  sine = s;
}

/** Chooses the rotation that takes (f, g) to (r, 0), and returns r. */
export function aim(f: v128, g: v128): v128 {
  const ff = squared(f);
  const sum = ff + squared(g);
  if (ff > 1e-140 && sum < 1e140) {
    const product = sqrt(ff * sum);
    setRotation(ff / product, over(cmul(f, conj(g)), product));
    return times(f, sum / product);
  }
  if (size(g) === 0) {
    setRotation(1, g);
    return f;
  }
  const unit = binade(size(f) + size(g));
  const x = modulus(over(f, unit));
  const y = over(g, unit);
  const length = sqrt(x * x + squared(y));
  setRotation(x / length, over(mul(phase(f), conj(y)), length));
  return times(phase(f), length * unit);
}

/** Chooses the rotation that takes (f, g) to (0, r). */
export function aimAtSecond(f: v128, g: v128): void {
  aim(g, f);
  sine = f64x2.neg(conj(sine));
}
