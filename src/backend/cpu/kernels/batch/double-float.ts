// Matrices on their way to a device, and eigenvectors on their way back. There a real number is two f32, a head and a tail.

import { axpy, dot } from '../htdqls/scalar';
import { conj, pack, size, times } from '../shared/complex';

/** The power of two at or below `largest`, within the range where its reciprocal is finite. */
export function unitFor(largest: f64): f64 {
  return reinterpret<f64>(reinterpret<i64>(max(1e-300, min(largest, 1e300))) & 0x7ff0000000000000);
}

/**
 * Writes the lower triangle of (A − μI) / unit, row by row, with μ the mean of the diagonal and the unit near the largest
 * entry that is left. Neither changes an eigenvector. `T` is scratch for the triangle.
 */
export function encodeTriangle(n: i32, re: usize, im: usize, isComplex: bool, T: usize, words: usize): void {
  let mean = f64x2.splat(0);
  for (let p = 0; p < n * n; p += n + 1) {
    mean = f64x2.add(mean, times(pack(load<f64>(re + 8 * p), load<f64>(im + 8 * p)), 1 / <f64>n));
  }
  let largest = f64x2.splat(0);
  let end = T;
  for (let i = 0; i < n; i++, re += 8 * n, im += 8 * n) {
    for (let j = 0; j <= i; j++, end += 16) {
      let z = pack(load<f64>(re + 8 * j), load<f64>(im + 8 * j));
      if (j === i) z = f64x2.sub(z, mean);
      largest = f64x2.pmax(largest, f64x2.abs(z));
      v128.store(end, z);
    }
  }
  const factor = 1 / unitFor(size(largest));
  for (; T !== end; T += 16, words += isComplex ? 16 : 8) {
    const z = times(v128.load(T), factor);
    const heads = f32x4.demote_f64x2_zero(z);
    const tails = f32x4.demote_f64x2_zero(f64x2.sub(z, f64x2.promote_low_f32x4(heads)));
    const parts = v128.shuffle<f32>(heads, tails, 0, 4, 1, 5);
    if (isComplex) v128.store(words, parts);
    else v128.store64_lane(words, parts, 0);
  }
}

/** Reads a device's matrix, which goes row by row, into the columns of X. */
export function decodeVectors(n: i32, words: usize, isComplex: bool, X: usize): void {
  for (let i = 0; i < n; i++, X += 16) {
    for (let j = 0; j < n; j++, words += isComplex ? 16 : 8) {
      const parts = isComplex ? v128.load(words) : v128.load64_zero(words);
      const heads = f64x2.promote_low_f32x4(v128.shuffle<f32>(parts, parts, 0, 2, 0, 2));
      const tails = f64x2.promote_low_f32x4(v128.shuffle<f32>(parts, parts, 1, 3, 1, 3));
      v128.store(X + 16 * n * j, f64x2.add(heads, tails));
    }
  }
}

/** Eigenvalues this near, against entries near 1, may have vectors that a device left far from orthogonal. */
const CLOSE: f64 = 1e-2;
/** A larger overlap is no rounding error: the device found one vector twice. */
const MOST_OVERLAP: f64 = 1e-2;

/**
 * Makes the vectors of close eigenvalues, or with `isForAll` of all, orthogonal in the form, in which each has the square 1.
 * Gives how many pairs it changed, or −1 if two vectors are dependent. `dual` is scratch for one.
 */
export function separateVectors(n: i32, isHermitian: bool, isForAll: bool, values: usize, X: usize, dual: usize): i32 {
  let changed = 0;
  for (let i = 0; i < n; i++) {
    const x = X + 16 * n * i;
    const y = isHermitian ? conjugated(n, x, dual) : x;
    for (let j = i + 1; j < n; j++) {
      if (!isForAll && size(f64x2.sub(v128.load(values + 16 * i), v128.load(values + 16 * j))) > CLOSE) continue;
      const overlap = dot(n, y, X + 16 * n * j);
      if (!(size(overlap) < MOST_OVERLAP)) return -1;
      axpy(n, f64x2.neg(overlap), x, X + 16 * n * j);
      changed++;
    }
  }
  return changed;
}

/** y ← x̄. It gives y. */
export function conjugated(n: i32, x: usize, y: usize): usize {
  for (let i = 0; i < n; i++) v128.store(y + 16 * i, conj(v128.load(x + 16 * i)));
  return y;
}
