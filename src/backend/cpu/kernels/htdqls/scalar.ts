// Complex scalars and level-1 loops in the bilinear form. Matrices are scaled to entries near 1, so squares are safe.
import { addProduct, cmul, imag, pack, real, squared, swap, timesI } from '../shared/complex';

/** A square root of z, of either sign, given |z| > 0. */
// @inline
export function rootOf(z: v128, modulus: f64): v128 {
  const sum = modulus + abs(real(z));
  const direction = pack(sum, imag(z));
  const isLeft = i64x2.shr_s(v128.shuffle<f64>(z, z, 0, 0), 63);
  return f64x2.div(v128.bitselect(swap(direction), direction, isLeft), f64x2.splat(sqrt(2 * sum)));
}

/** A square root of z, of either sign. */
// @inline
export function root(z: v128): v128 {
  const modulus = sqrt(squared(z));
  return modulus > 0 ? rootOf(z, modulus) : f64x2.splat(0);
}

/** z or −z, whichever adds to `other` without cancellation. */
export function alignedWith(z: v128, other: v128): v128 {
  const products = f64x2.mul(z, other);
  return real(products) + imag(products) < 0 ? f64x2.neg(z) : z;
}

/** xᵀy. */
export function dot(n: i32, x: usize, y: usize): v128 {
  let byReal = f64x2.splat(0);
  let byImag = byReal;
  for (const end = x + 16 * n; x !== end; x += 16, y += 16) {
    byReal = addProduct(byReal, v128.load(x), v128.load64_splat(y));
    byImag = addProduct(byImag, v128.load(x), v128.load64_splat(y, 8));
  }
  return f64x2.add(byReal, timesI(byImag));
}

/** ‖x‖₂². */
export function sumOfSquares(n: i32, x: usize): f64 {
  let sums = f64x2.splat(0);
  for (const end = x + 16 * n; x !== end; x += 16) sums = addProduct(sums, v128.load(x), v128.load(x));
  return real(sums) + imag(sums);
}

/** y ← y + ax. */
export function axpy(n: i32, a: v128, x: usize, y: usize): void {
  const turned = timesI(a);
  for (const end = x + 16 * n; x !== end; x += 16, y += 16) {
    v128.store(y, addProduct(addProduct(v128.load(y), a, v128.load64_splat(x)), turned, v128.load64_splat(x, 8)));
  }
}

/** x ← ax. */
export function scale(n: i32, a: v128, x: usize): void {
  for (const end = x + 16 * n; x !== end; x += 16) v128.store(x, cmul(a, v128.load(x)));
}
