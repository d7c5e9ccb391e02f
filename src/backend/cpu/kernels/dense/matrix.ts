// Copies, scalings and norms of whole matrices.
import { conj, squared } from '../shared/complex';
import { normSquared } from './columns';
import { read, setEntryBytes, write } from './scalar';

/** Copies `cols` columns of `length` bytes each. The strides are in bytes. */
export function copyColumns(length: i32, cols: i32, from: usize, fromStride: i32, to: usize, toStride: i32): void {
  for (; cols > 0; cols--, from += fromStride, to += toStride) memory.copy(to, from, length);
}

/**
 * A ← Aᴴ; or if `reversed` A ← J Aᴴ J, where J reverses the order, which keeps an upper triangle upper. It exchanges one
 * triangle's share of columns `from`, …, `to` − 1 with its mirror image.
 */
export function adjointInPlace(bytes: i32, n: i32, A: usize, reversed: bool, from: i32, to: i32): void {
  setEntryBytes(bytes);
  for (let j = from; j < to; j++) {
    const count = reversed ? n - j : j + 1;
    for (let i = 0; i < count; i++) {
      const p = A + (i + j * n) * bytes;
      const q = A + (reversed ? n - 1 - j + (n - 1 - i) * n : j + i * n) * bytes;
      const value = read(p);
      write(p, conj(read(q)));
      write(q, conj(value));
    }
  }
}

/** The 2-norm of `count` doubles whose squares are in range. */
export function euclideanNorm(count: i32, x: usize): f64 {
  setEntryBytes(8);
  return sqrt(normSquared(count, x));
}

export function oneNorm(bytes: i32, rows: i32, cols: i32, A: usize): f64 {
  let norm: f64 = 0;
  for (; cols > 0; cols--) {
    let sum: f64 = 0;
    for (const end = A + rows * bytes; A < end; A += bytes) {
      sum += bytes === 8 ? abs(load<f64>(A)) : sqrt(squared(v128.load(A)));
    }
    norm = max(norm, sum);
  }
  return norm;
}

/** The largest magnitude among `count` doubles. */
export function largestPart(count: i32, x: usize): f64 {
  let largest: f64 = 0;
  for (; count > 0; count--, x += 8) if (abs(load<f64>(x)) > largest) largest = abs(load<f64>(x));
  return largest;
}

export function scaleParts(count: i32, factor: f64, x: usize): void {
  for (; count > 0; count--, x += 8) store<f64>(x, factor * load<f64>(x));
}
