// Generalised Householder reflections H = I − vvᵀ with vᵀv = 2 (Noble et al. 2017, Eqs. 2–10).
import { addProduct, cmul, timesI } from '../shared/complex';
import { alignedWith, axpy, dot, EPSILON, reciprocal, root, scale, sumOfSquares, times } from './scalar';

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

/** y += Bx for the columns from `first` up to `end` of B's lower triangle and their mirror images, two at a time. */
export function addSymmetricProduct(m: i32, first: i32, end: i32, B: usize, step: usize, x: usize, y: usize): void {
  for (let j = first; j < end; j += 2) {
    const at: usize = 16 * j;
    const left = B + step * j;
    const right = left + step;
    const f = v128.load(x + at);
    addTo(y + at, cmul(f, v128.load(left + at)));
    if (j + 1 === m) break;
    const g = v128.load(x + at, 16);
    const fTurned = timesI(f);
    const gTurned = timesI(g);
    let leftSum = cmul(g, v128.load(left + at, 16));
    let rightSum = f64x2.add(cmul(f, v128.load(left + at, 16)), cmul(g, v128.load(right + at, 16)));
    for (let i = at + 32; i < <usize>(16 * m); i += 16) {
      const z = v128.load(x + i);
      const zTurned = timesI(z);
      let re = v128.load64_splat(left + i);
      let im = v128.load64_splat(left + i, 8);
      leftSum = f64x2.add(leftSum, addProduct(f64x2.mul(re, z), im, zTurned));
      const sum = addProduct(addProduct(v128.load(y + i), re, f), im, fTurned);
      re = v128.load64_splat(right + i);
      im = v128.load64_splat(right + i, 8);
      rightSum = f64x2.add(rightSum, addProduct(f64x2.mul(re, z), im, zTurned));
      v128.store(y + i, addProduct(addProduct(sum, re, g), im, gTurned));
    }
    addTo(y + at, leftSum);
    addTo(y + at + 16, rightSum);
  }
}
