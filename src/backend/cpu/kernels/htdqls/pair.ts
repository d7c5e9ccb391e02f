// One approximate eigenpair: the vector x, its images r and Bx, and its value. Without an overlap matrix Bx is x itself.
import { reciprocal } from '../shared/complex';
import { axpy, dot, root, scale, sumOfSquares } from './scalar';

/** Scales x and its images to xᵀBx = 1. */
export function normalizePair(n: i32, x: usize, r: usize, Bx: usize): void {
  const factor = reciprocal(root(dot(n, x, Bx)));
  scale(n, factor, x);
  scale(n, factor, r);
  if (Bx !== x) scale(n, factor, Bx);
}

/**
 * Given r = Ax, normalises x, leaves r = Ax − λBx and stores ‖x‖ and ‖r‖. With `improve`, λ first becomes the Rayleigh
 * quotient xᵀAx, found as a correction so that the sum's rounding errors are those of small terms.
 */
export function measurePair(n: i32, x: usize, r: usize, Bx: usize, value: usize, norms: usize, improve: bool): void {
  axpy(n, f64x2.neg(v128.load(value)), Bx, r);
  normalizePair(n, x, r, Bx);
  if (improve) {
    const correction = dot(n, x, r);
    axpy(n, f64x2.neg(correction), Bx, r);
    v128.store(value, f64x2.add(v128.load(value), correction));
  }
  store<f64>(norms, sqrt(sumOfSquares(n, x)));
  store<f64>(norms, sqrt(sumOfSquares(n, r)), 8);
}
