// A shift for a defective eigenvalue, which Wilkinson's shift approaches only linearly: thousands of sweeps at high
// precision. Schröder's iteration λ ← λ − pp′/(p′² − pp″) converges quadratically to a root of any multiplicity.
import type { Steps } from '../run/pacer.js';
import type { Arithmetic } from './arithmetic.js';
import { dot, mapInSteps } from './vectors.js';

/** Each step doubles the digits, so this many reach any precision that is allowed. */
const MAX_STEPS = 24;

/** p, p′ and p″/2 at λ, where p is a multiple of det(H − λI). Hyman's recurrence solves all rows but the first. */
function* expand<T>(f: Arithmetic<T>, H: T[][], inverses: T[], value: T): Steps<T[]> {
  const series = [[f.one], [f.zero], [f.zero]];
  for (let i = H.length - 1; ; i--) {
    const sums: T[] = [];
    for (const [m, x] of series.entries()) {
      sums.push(f.sub(yield* dot(f, x, H[i], i), f.addProduct(m > 0 ? series[m - 1][0] : f.zero, value, x[0])));
    }
    if (i === 0) return sums;
    for (const [m, x] of series.entries()) x.unshift(f.neg(f.mul(sums[m], inverses[i - 1])));
    yield;
  }
}

/** An eigenvalue of the unreduced Hessenberg matrix H near `guess`. The iteration ends when its steps stop shrinking. */
export function* clusterShift<T>(f: Arithmetic<T>, H: T[][], guess: T): Steps<T> {
  const inverses = yield* mapInSteps(H.slice(1), (row, j) => f.inverse(row[j]));
  let value = guess;
  for (let count = 0, last = 0; count < MAX_STEPS; count++) {
    const [p, slope, curve] = yield* expand(f, H, inverses, value);
    const divisor = f.sub(f.mul(slope, slope), f.scale(f.mul(p, curve), 1));
    if (!Number.isFinite(f.size(divisor))) break;
    const step = f.mul(f.mul(p, slope), f.inverse(divisor));
    if (!(f.size(step) < last - 1)) break;
    [value, last] = [f.sub(value, step), f.size(step)];
  }
  return value;
}
