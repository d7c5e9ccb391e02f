// The check that every matrix of a batch must pass, in f64, wherever its eigenvectors were found.

import { measurePair } from '../htdqls/pair';
import { axpy, dot, scale, sumOfSquares } from '../htdqls/scalar';
import { addProduct, pack, real, size, squared, timesI } from '../shared/complex';
import { conjugated } from './double-float';

/** The backward error to pass. It puts a well-conditioned eigenvalue within 1e-10 of the norm. */
const TOLERANCE: f64 = 5e-12;
/** A worse conditioned eigenvalue is left to the solver that can warn of it. */
export const CONDITION_LIMIT: f64 = 1e4;

/** Where the eigenvalues come from: they are given, or are the Rayleigh quotients xᵀAx / xᵀx or xᴴAx / xᴴx. */
export const GIVEN: i32 = 0;
export const BILINEAR: i32 = 1;
export const SESQUILINEAR: i32 = 2;

/** R ← AX, for A row by row. Two rows meet two columns at a time, and an odd order does its last of each twice. */
function multiply(n: i32, A: usize, X: usize, R: usize): void {
  const step: usize = 16 * n;
  for (let j = 0; j < n; j += 2) {
    const right: usize = j + 1 < n ? step : 0;
    for (let i = 0; i < n; i += 2) {
      const down: usize = i + 1 < n ? step : 0;
      let re00 = f64x2.splat(0);
      let re01 = re00;
      let re10 = re00;
      let re11 = re00;
      let im00 = re00;
      let im01 = re00;
      let im10 = re00;
      let im11 = re00;
      let x = X + step * j;
      for (let a = A + step * i, end = a + step; a !== end; a += 16, x += 16) {
        const upper = v128.load(a);
        const lower = v128.load(a + down);
        let part = v128.load64_splat(x);
        re00 = addProduct(re00, upper, part);
        re10 = addProduct(re10, lower, part);
        part = v128.load64_splat(x, 8);
        im00 = addProduct(im00, upper, part);
        im10 = addProduct(im10, lower, part);
        part = v128.load64_splat(x + right);
        re01 = addProduct(re01, upper, part);
        re11 = addProduct(re11, lower, part);
        part = v128.load64_splat(x + right, 8);
        im01 = addProduct(im01, upper, part);
        im11 = addProduct(im11, lower, part);
      }
      const r = R + step * j + 16 * i;
      const next: usize = down ? 16 : 0;
      v128.store(r, f64x2.add(re00, timesI(im00)));
      v128.store(r + next, f64x2.add(re10, timesI(im10)));
      v128.store(r + right, f64x2.add(re01, timesI(im01)));
      v128.store(r + right + next, f64x2.add(re11, timesI(im11)));
    }
  }
}

function oneNorm(n: i32, A: usize): f64 {
  let norm: f64 = 0;
  for (let j = 0; j < n; j++) {
    let sum: f64 = 0;
    for (let i = 0; i < n; i++) sum += sqrt(squared(v128.load(A + 16 * (n * i + j))));
    norm = max(norm, sum);
  }
  return norm;
}

/**
 * Checks the residuals, given A row by row. The trace shows that no eigenvalue came twice in place of another. `norms`
 * gets ‖x‖ and ‖r‖ for each pair, and R is scratch for n + 1 columns.
 */
export function check(n: i32, A: usize, source: i32, X: usize, values: usize, norms: usize, R: usize): bool {
  const step: usize = 16 * n;
  const norm = oneNorm(n, A);
  const dual = R + step * n;
  let excess = f64x2.splat(0);
  multiply(n, A, X, R);
  for (let j = 0; j < n; j++, X += step, R += step, values += 16, norms += 16) {
    if (source === BILINEAR) {
      v128.store(values, f64x2.splat(0));
      measurePair(n, X, R, X, values, norms, true);
    } else {
      if (source === SESQUILINEAR) {
        const shrink = pack(1 / sqrt(sumOfSquares(n, X)), 0);
        scale(n, shrink, X);
        scale(n, shrink, R);
        v128.store(values, pack(real(dot(n, conjugated(n, X, dual), R)), 0));
      }
      axpy(n, f64x2.neg(v128.load(values)), X, R);
      v128.store(norms, f64x2.sqrt(pack(sumOfSquares(n, X), sumOfSquares(n, R))));
    }
    const length = load<f64>(norms);
    if (!(load<f64>(norms, 8) <= TOLERANCE * norm * length && length * length < CONDITION_LIMIT)) return false;
    excess = f64x2.add(excess, f64x2.sub(v128.load(values), v128.load(A + (step + 16) * j)));
  }
  return size(excess) <= <f64>n * TOLERANCE * norm;
}
