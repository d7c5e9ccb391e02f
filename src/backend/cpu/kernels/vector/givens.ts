// Plane rotations: long sequences of them on many rows, and the least-squares problem of GMRES.
import { cmul, conj, pack, real, times } from '../shared/complex';
import { get, modulus, put, quotient, shareStart } from './scalar';

/** Rows are taken in strips of this many bytes, which stay in cache through the whole sequence. */
const STRIP: usize = 2048;

/** (x, y) ← (cx + sy, c*y − s*x) for the entries at x and y. */
// @inline
function rotatePair(isComplex: bool, conjugate: bool, c: v128, s: v128, x: usize, y: usize): void {
  const a = get(x, isComplex);
  const b = get(y, isComplex);
  put(x, f64x2.add(cmul(c, a), cmul(s, b)), isComplex);
  put(y, f64x2.sub(cmul(conjugate ? conj(c) : c, b), cmul(conjugate ? conj(s) : s, a)), isComplex);
}

function rotateComplex(conjugate: bool, c: v128, s: v128, x: usize, y: usize, length: usize): void {
  const lowerC = conjugate ? conj(c) : c;
  const lowerS = conjugate ? conj(s) : s;
  for (let p: usize = 0; p < length; p += 16) {
    const a = v128.load(x + p);
    const b = v128.load(y + p);
    v128.store(x + p, f64x2.add(cmul(c, a), cmul(s, b)));
    v128.store(y + p, f64x2.sub(cmul(lowerC, b), cmul(lowerS, a)));
  }
}

/** Two rows at a time. */
function rotateReal(c: f64, s: f64, x: usize, y: usize, length: usize): void {
  let p: usize = 0;
  for (; p + 16 <= length; p += 16) {
    const a = v128.load(x + p);
    const b = v128.load(y + p);
    v128.store(x + p, f64x2.add(times(a, c), times(b, s)));
    v128.store(y + p, f64x2.sub(times(b, c), times(a, s)));
  }
  if (p < length) rotatePair(false, false, pack(c, 0), pack(s, 0), x + p, y + p);
}

export function rotate(
  thread: i32,
  threads: i32,
  isComplex: bool,
  conjugate: bool,
  length: usize,
  X: usize,
  stride: usize,
  count: usize,
  planes: usize,
  factors: usize,
): void {
  const entry: usize = isComplex ? 16 : 8;
  const end = shareStart(thread + 1, threads, length);
  for (let start = shareStart(thread, threads, length); start < end; start += STRIP) {
    const stop = min(start + STRIP, end);
    for (let k: usize = 0; k < count; k++) {
      const x = X + stride * <usize>load<u32>(planes + 8 * k);
      const y = X + stride * <usize>load<u32>(planes + 8 * k, 4);
      const c = get(factors + 2 * k * entry, isComplex);
      const s = get(factors + (2 * k + 1) * entry, isComplex);
      if (isComplex) rotateComplex(conjugate, c, s, x + start, y + start, stop - start);
      else rotateReal(real(c), real(s), x + start, y + start, stop - start);
    }
  }
}

export function leastSquaresStep(
  isComplex: bool,
  j: usize,
  column: usize,
  givens: usize,
  stride: usize,
  g: usize,
): void {
  const entry: usize = isComplex ? 16 : 8;
  for (let k: usize = 0; k < j; k++) {
    const at = givens + k * stride;
    const x = column + k * entry;
    rotatePair(isComplex, true, get(at, isComplex), get(at + entry, isComplex), x, x + entry);
  }
  const top = column + j * entry;
  const a = get(top, isComplex);
  const b = get(top + entry, isComplex);
  const size = modulus(pack(modulus(a), modulus(b)));
  // With (c, s) = (0, −1) a column of zeros hands g[j] on unchanged.
  const c = quotient(conj(a), pack(size, 0));
  const s = size === 0 ? pack(-1, 0) : quotient(conj(b), pack(size, 0));
  put(givens + j * stride, c, isComplex);
  put(givens + j * stride + entry, s, isComplex);
  put(top, pack(size, 0), isComplex);
  put(top + entry, pack(0, 0), isComplex);
  const rest = get(g + j * entry, isComplex);
  put(g + j * entry, cmul(c, rest), isComplex);
  put(g + (j + 1) * entry, times(cmul(conj(s), rest), -1), isComplex);
}

export function backSubstitute(isComplex: bool, order: usize, R: usize, stride: usize, g: usize, y: usize): void {
  const entry: usize = isComplex ? 16 : 8;
  for (let i = order; i-- > 0; ) {
    const row = R + i * entry;
    let sum = get(g + i * entry, isComplex);
    for (let k = i + 1; k < order; k++) {
      sum = f64x2.sub(sum, cmul(get(row + k * stride, isComplex), get(y + k * entry, isComplex)));
    }
    put(y + i * entry, quotient(sum, get(row + i * stride, isComplex)), isComplex);
  }
}
