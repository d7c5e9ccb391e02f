// Generalised Householder reflections H = I − vvᵀ with vᵀv = 2 (Noble et al. 2017, Eqs. 2–10).
import { addProduct, cmul, conj, EPSILON, reciprocal, swap, times, timesI } from '../shared/complex';
import { alignedWith, axpy, dot, root, scale, sumOfSquares } from './scalar';

/**
 * Overwrites y with the v for which Hy = βe₁, stores β, and returns ‖H‖ ≈ ‖v‖², which is infinite or NaN if y is
 * isotropic. Where there is only rounding noise to eliminate, v = 0.
 */
export function makeReflector(m: i32, y: usize, beta: usize): f64 {
  const head = v128.load(y);
  if (sumOfSquares(m - 1, y + 16) <= EPSILON * EPSILON) {
    v128.store(beta, head);
    memory.fill(y, 0, 16 * m);
    return 1;
  }
  const length = alignedWith(root(dot(m, y, y)), head);
  const pivot = f64x2.add(head, length);
  v128.store(beta, f64x2.neg(length));
  v128.store(y, pivot);
  scale(m, reciprocal(root(cmul(length, pivot))), y);
  return sumOfSquares(m, y);
}

/** Turns p = Bv into the w for which HBH = B − vwᵀ − wvᵀ. */
export function finishUpdateVector(m: i32, v: usize, p: usize): void {
  axpy(m, times(dot(m, v, p), -0.5), v, p);
}

// @inline
function addTo(y: usize, z: v128): void {
  v128.store(y, f64x2.add(v128.load(y), z));
}

/**
 * For the m ≥ 1 rows of two columns [a b] below the diagonal: y += a x₋₂ + b x₋₁, y₋₂ += aᵀx and y₋₁ += bᵀx, where the
 * indices −2 and −1 are the two entries before x and y. The sums are arranged to need one shuffle a row.
 */
function addColumnPair(m: i32, a: usize, b: usize, x: usize, y: usize): void {
  const fRe = v128.load64_splat(x - 32);
  const fIm = conj(v128.load64_splat(x - 24));
  const gRe = v128.load64_splat(x - 16);
  const gIm = conj(v128.load64_splat(x - 8));
  let aByRe = f64x2.splat(0);
  let aByIm = aByRe;
  let bByRe = aByRe;
  let bByIm = aByRe;
  let i: usize = 0;
  do {
    const left = v128.load(a + i);
    const right = v128.load(b + i);
    const crossed = swap(addProduct(f64x2.mul(left, fIm), right, gIm));
    v128.store(y + i, f64x2.add(addProduct(addProduct(v128.load(y + i), left, fRe), right, gRe), crossed));
    const re = v128.load64_splat(x + i);
    const im = v128.load64_splat(x + i, 8);
    aByRe = addProduct(aByRe, left, re);
    aByIm = addProduct(aByIm, left, im);
    bByRe = addProduct(bByRe, right, re);
    bByIm = addProduct(bByIm, right, im);
    i += 16;
  } while (i !== <usize>(16 * m));
  addTo(y - 32, f64x2.add(aByRe, timesI(aByIm)));
  addTo(y - 16, f64x2.add(bByRe, timesI(bByIm)));
}

/** y += Bx for the columns from `first` up to `end` of B's lower triangle and their mirror images, two at a time. */
export function addSymmetricProduct(m: i32, first: i32, end: i32, B: usize, step: usize, x: usize, y: usize): void {
  for (let j = first; j < end; j += 2) {
    const at: usize = 16 * j;
    const left = B + step * j + at;
    const f = v128.load(x + at);
    addTo(y + at, cmul(f, v128.load(left)));
    if (j + 1 === m) break;
    const g = v128.load(x + at, 16);
    addTo(y + at, cmul(g, v128.load(left, 16)));
    addTo(y + at + 16, f64x2.add(cmul(f, v128.load(left, 16)), cmul(g, v128.load(left + step, 16))));
    if (j + 2 < m) addColumnPair(m - j - 2, left + 32, left + step + 32, x + at + 32, y + at + 32);
  }
}
