// The implicit QR iteration with Wilkinson's shift on a real symmetric tridiagonal matrix: diagonal d, subdiagonal e.
import { EPSILON, real, times } from '../shared/complex';
import { rotate } from './columns';
import { aim, cosine, modulus, mul, phase, read, scalar, setEntryBytes, sine, write } from './scalar';

/** A coupling below this is dropped even between zeros. Its square, and the bulges that it makes, do not underflow. */
const FLOOR: f64 = 1e-100;
/** Wilkinson's shift needs fewer than two. */
const MAX_SWEEPS_PER_VALUE: i32 = 30;

// @inline
export function get(array: usize, i: i32): f64 {
  return load<f64>(array + 8 * i);
}

// @inline
export function set(array: usize, i: i32, value: f64): void {
  store<f64>(array + 8 * i, value);
}

/** Reads d and e ≥ 0 from a Hermitian tridiagonal A, and the phases of the diagonal similarity that makes it real. */
export function extractTridiagonal(bytes: i32, n: i32, A: usize, d: usize, e: usize, phases: usize): void {
  setEntryBytes(bytes);
  let turn = scalar(1);
  for (let i = 0; i < n; i++) {
    const diagonal = A + i * (n + 1) * bytes;
    set(d, i, real(read(diagonal)));
    write(phases + i * bytes, turn);
    const below = i < n - 1 ? read(diagonal + bytes) : scalar(0);
    set(e, i, modulus(below));
    turn = phase(mul(turn, below));
  }
}

/** X = diag(phases) Z, for a real Z of n rows and `cols` columns. */
export function restorePhases(bytes: i32, n: i32, cols: i32, phases: usize, Z: usize, X: usize): void {
  setEntryBytes(bytes);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < n; i++, Z += 8, X += bytes) write(X, times(read(phases + i * bytes), load<f64>(Z)));
  }
}

function splitsAfter(d: usize, e: usize, i: i32): bool {
  const coupling = abs(get(e, i));
  if (coupling > FLOOR && coupling * coupling > 0.25 * EPSILON * EPSILON * abs(get(d, i) * get(d, i + 1))) return false;
  set(e, i, 0);
  return true;
}

/** One sweep on the unreduced block that ends at row `last`, also applied to the n columns of Z. */
function sweep(n: i32, d: usize, e: usize, last: i32, Z: usize, ld: i32): void {
  let first = last - 1;
  while (first > 0 && !splitsAfter(d, e, first - 1)) first--;
  const half = 0.5 * (get(d, last - 1) - get(d, last));
  const coupling = get(e, last - 1) * get(e, last - 1);
  const repulsion = coupling / (half + copysign(sqrt(half * half + coupling), half));
  const shift = get(d, last) - repulsion;
  const partner = get(d, last - 1) + repulsion;
  let x = get(d, first) - shift;
  let bulge = get(e, first);
  for (let k = first; k < last; k++) {
    const length = real(aim(scalar(x), scalar(bulge)));
    const c = cosine;
    const s = real(sine);
    rotateReal(n, Z + 8 * k * ld, Z + 8 * (k + 1) * ld, c, s);
    if (k > first) set(e, k - 1, length);
    // The rotated 2 × 2 block, written as a transfer between its diagonal entries, which keeps the trace.
    const mixed = s * (get(d, k + 1) - get(d, k)) + 2 * c * get(e, k);
    set(d, k, get(d, k) + s * mixed);
    set(d, k + 1, get(d, k + 1) - s * mixed);
    x = c * mixed - get(e, k);
    set(e, k, x);
    bulge = s * get(e, k + 1);
    set(e, k + 1, c * get(e, k + 1));
  }
  if (first < last - 1) return;
  set(d, first, partner);
  set(d, last, shift);
  set(e, first, 0);
}

/** Overwrites d with the eigenvalues and a zero Z with the vectors. Returns whether it converged. */
export function tridiagonalQr(n: i32, d: usize, e: usize, Z: usize, ld: i32): bool {
  for (let i = 0; i < n; i++) set(Z, i * (ld + 1), 1);
  for (let last = n - 1, sweeps = 0; last > 0; ) {
    if (splitsAfter(d, e, last - 1)) last--;
    else if (sweeps++ < MAX_SWEEPS_PER_VALUE * n) sweep(n, d, e, last, Z, ld);
    else return false;
  }
  return true;
}

/** (x, y) ← (c x + s y, c y − s x). */
export function rotateReal(count: i32, x: usize, y: usize, c: f64, s: f64): void {
  setEntryBytes(8);
  rotate(count, x, y, c, scalar(s));
}
