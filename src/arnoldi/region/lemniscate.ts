// Where an Arnoldi run from a random vector leaves room for eigenvalues. As exclusion.ts explains, none lies where the
// run's last polynomial p is large. What is left is a lemniscate round the roots of p, the Ritz values. It shrinks to a
// point at a converged one, and swallows those that mean nothing yet.
import type { Complex } from '../../matrix/complex.js';
import type { Decomposition } from '../decomposition.js';

/**
 * For each Ritz value μ of the active part, the radius of the circle round it on which |p| reaches `level` in the
 * geometric mean. By Jensen's formula, each root counts there with the larger of that radius and its own distance.
 */
export function uncertaintiesOf(krylov: Decomposition, roots: readonly Complex[], level: number): number[] {
  let logarithm = Math.log(level);
  for (let j = krylov.locked; j < krylov.size; j++) {
    // Past an invariant subspace the run starts afresh, and the roots found are exact. Rounding still blurs them.
    const column = Math.hypot(...krylov.H.columns(j).data);
    logarithm += Math.log(Math.max(krylov.H.get(j + 1, j).re, Number.EPSILON * column));
  }
  const logarithms = new Float64Array(roots.length);
  return roots.map(({ re, im }) => {
    for (let i = 0; i < roots.length; i++) {
      logarithms[i] = Math.log((roots[i].re - re) ** 2 + (roots[i].im - im) ** 2) / 2;
    }
    logarithms.sort();
    let [inside, rest] = [roots.length, logarithm];
    for (; inside > 1 && rest / inside < logarithms[inside - 1]; inside--) rest -= logarithms[inside - 1];
    return Math.exp(rest / inside);
  });
}
