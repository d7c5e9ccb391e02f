// One eigenvector of n entries, laid out as src/dense/eigenvectors.ts says: with `isPair` it is u + iv for two adjacent
// real columns u and v.
import { cmul, conj, pack, squared, times } from '../shared/complex';
import { largestPart } from './matrix';
import { entry, modulus, over, read, scalar, setEntryBytes, write } from './scalar';

// @inline
export function readEntry(n: i32, isPair: bool, x: usize, i: i32): v128 {
  return isPair ? pack(load<f64>(x + 8 * i), load<f64>(x + 8 * (n + i))) : read(x + entry * i);
}

// @inline
export function writeEntry(n: i32, isPair: bool, x: usize, i: i32, z: v128): void {
  write(x + entry * i, z);
  if (isPair) v128.store64_lane(x + 8 * (n + i), z, 1);
}

/** Scales x to 2-norm 1, with its largest entry real and positive, and leaves no negative zeros. */
export function normalizeVector(bytes: i32, n: i32, isPair: bool, x: usize): void {
  setEntryBytes(bytes);
  const largest = largestPart(isPair ? 2 * n : (n * bytes) / 8, x);
  const unit = 1 / largest;
  let sum: f64 = 0;
  let peak: f64 = 0;
  let at = 0;
  for (let i = 0; i < n; i++) {
    const square = squared(times(readEntry(n, isPair, x, i), unit));
    sum += square;
    if (square <= peak) continue;
    peak = square;
    at = i;
  }
  const factor = times(conj(over(readEntry(n, isPair, x, at), largest)), unit / sqrt(sum * peak));
  for (let i = 0; i < n; i++) {
    const z = f64x2.add(cmul(factor, readEntry(n, isPair, x, i)), scalar(0));
    writeEntry(n, isPair, x, i, i === at ? f64x2.replace_lane(z, 1, 0) : z);
  }
}

/** r += (re + i im) x, for a complex r. */
export function addVector(bytes: i32, n: i32, isPair: bool, re: f64, im: f64, x: usize, r: usize): void {
  setEntryBytes(bytes);
  const a = pack(re, im);
  for (let i = 0; i < n; i++, r += 16) v128.store(r, f64x2.add(v128.load(r), cmul(a, readEntry(n, isPair, x, i))));
}

/** |yᴴx|. */
export function overlap(bytes: i32, n: i32, isPair: bool, y: usize, x: usize): f64 {
  setEntryBytes(bytes);
  let sum = scalar(0);
  for (let i = 0; i < n; i++) sum = f64x2.add(sum, cmul(conj(readEntry(n, isPair, y, i)), readEntry(n, isPair, x, i)));
  return modulus(sum);
}
