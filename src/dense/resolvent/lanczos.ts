// What every way to a least singular value shares: the start vector, and the rule of kernels/resolvent/stopping.ts.
import type { Random } from '../../run/random.js';

/** The least singular values at points, whose parts alternate. One that did not converge is negative. */
export type LeastSingularValues = (points: Float64Array) => Promise<Float64Array>;

/** A unit vector of random complex entries with one modulus, so that it is even along the axes too. Its parts alternate. */
export function startVector(order: number, random: Random): Float64Array {
  const start = new Float64Array(2 * order);
  for (let i = 0; i < order; i++) {
    const angle = Math.PI * random.next();
    start[2 * i] = Math.cos(angle) / Math.sqrt(order);
    start[2 * i + 1] = Math.sin(angle) / Math.sqrt(order);
  }
  return start;
}

/** Twice the steps in which Chebyshev's polynomial alone would meet the rule, or a few times the order if that is less. */
export function stepLimit(order: number, tolerance: number): number {
  return Math.ceil(Math.min(4 * order + 40, 10 + Math.log(400 * order) / Math.sqrt(8 * tolerance)));
}
