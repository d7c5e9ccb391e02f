// Entries of either field as complex numbers, and a thread's share of a column.
import { cmul, conj, imag, pack, real } from '../shared/complex';

// @inline
export function get(at: usize, isComplex: bool): v128 {
  return isComplex ? v128.load(at) : v128.load64_zero(at);
}

// @inline
export function put(at: usize, z: v128, isComplex: bool): void {
  if (isComplex) v128.store(at, z);
  else store<f64>(at, real(z));
}

/** |z|, without overflow or underflow in the squares. */
export function modulus(z: v128): f64 {
  const largest = max(abs(real(z)), abs(imag(z)));
  if (largest === 0) return 0;
  const unit = f64x2.div(z, f64x2.splat(largest));
  return largest * sqrt(real(unit) * real(unit) + imag(unit) * imag(unit));
}

/** a / b, or 0 where b is 0. */
export function quotient(a: v128, b: v128): v128 {
  const size = modulus(b);
  if (size === 0) return pack(0, 0);
  return f64x2.div(cmul(a, conj(f64x2.div(b, f64x2.splat(size)))), f64x2.splat(size));
}

/** Where this thread's share of `length` bytes starts; the next thread's start is its end. Shares are whole lines. */
export function shareStart(thread: i32, threads: i32, length: usize): usize {
  return thread === threads ? length : ((length / <usize>threads) & ~63) * <usize>thread;
}
