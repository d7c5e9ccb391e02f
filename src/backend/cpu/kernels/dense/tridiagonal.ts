// The implicit QR iteration with Wilkinson's shift on a real symmetric tridiagonal matrix: diagonal d, subdiagonal e.
import { real } from '../shared/complex';
import { record } from './replay';
import { aim, cosine, EPSILON, modulus, mul, phase, read, scalar, setEntryBytes, sine, write } from './scalar';

/** A coupling below this is dropped even between zeros. Its square, and the bulges that it makes, do not underflow. */
const FLOOR: f64 = 1e-100;

// @inline
function get(array: usize, i: i32): f64 {
  return load<f64>(array + 8 * i);
}

// @inline
function set(array: usize, i: i32, value: f64): void {
  store<f64>(array + 8 * i, value);
}

/** Reads d and e from a Hermitian tridiagonal A, and puts the phases that make it real on the diagonal of Q. */
export function extractTridiagonal(bytes: i32, n: i32, A: usize, d: usize, e: usize, Q: usize): void {
  setEntryBytes(bytes);
  let turn = scalar(1);
  for (let i = 0; i < n; i++) {
    const diagonal = i * (n + 1) * bytes;
    set(d, i, real(read(A + diagonal)));
    write(Q + diagonal, turn);
    const below = i < n - 1 ? read(A + diagonal + bytes) : scalar(0);
    set(e, i, modulus(below));
    turn = phase(mul(turn, below));
  }
}

function splitsAfter(d: usize, e: usize, i: i32): bool {
  const coupling = abs(get(e, i));
  if (coupling > FLOOR && coupling * coupling > 0.25 * EPSILON * EPSILON * abs(get(d, i) * get(d, i + 1))) return false;
  set(e, i, 0);
  return true;
}

/** The last row, from `last` upwards, that is still coupled to the one above it; 0 if there is none. */
export function lastCoupled(d: usize, e: usize, last: i32): i32 {
  while (last > 0 && splitsAfter(d, e, last - 1)) last--;
  return last;
}

/** One sweep on the unreduced block that ends at row `last`. Logs its rotations, and returns their number. */
export function tridiagonalSweep(d: usize, e: usize, last: i32, log: usize): i32 {
  let first = last - 1;
  while (first > 0 && !splitsAfter(d, e, first - 1)) first--;
  const half = 0.5 * (get(d, last - 1) - get(d, last));
  const coupling = get(e, last - 1) * get(e, last - 1);
  const shift = get(d, last) - coupling / (half + copysign(sqrt(half * half + coupling), half));
  let x = get(d, first) - shift;
  let bulge = get(e, first);
  for (let k = first; k < last; k++) {
    const length = real(aim(scalar(x), scalar(bulge)));
    const c = cosine;
    const s = real(sine);
    log = record(log, k, c, sine);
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
  return last - first;
}
