// The part of the plane that an Arnoldi run shows to hold no eigenvalue.
//
// After m steps from a random v₀ the last vector is p(Op)v₀, where p has the Ritz values for its roots. For a left
// eigenvector y of norm 1 then |p(μ)||yᴴv₀| ≤ 1, however far Op is from normal. Since yᴴv₀ is about n^(−1/2), no
// eigenvalue lies where |p| is much larger than √n. A further run from that last vector multiplies p by its own polynomial.
// A run never excludes its own roots: only another can, and near a true eigenvalue the better of two roots lies too close
// to the other for that.

import { abs, type Complex } from '../matrix/complex.js';
import { modulus } from '../matrix/sparse-algebra.js';
import type { Selection } from '../problem/selection.js';
import type { Decomposition, Ritz } from './decomposition.js';
import type { Transform } from './transform.js';

export type RitzValue = Ritz['entries'][number];

/** The chance that an eigenvector starts with too small a component to be noticed. */
const RISK = 1e-3;
/** Within this share of |μ| of a Ritz value, an eigenvalue is taken to be that one. Rounding allows no finer distinction. */
export const RESOLUTION = 1e-7;

export class Exclusion {
  /** The roots of p. */
  readonly roots: RitzValue[] = [];
  /** The logarithm of its leading coefficient, less that of the size which excludes. */
  private offset: number = 0;
  private hasStarted: boolean = false;

  /** It holds of the eigenvalues that `krylov` has not locked. */
  constructor(
    private readonly krylov: Decomposition,
    readonly transform: Transform,
    private readonly selection: Selection,
  ) {}

  /** Takes so many more steps, and gives their Ritz values, best first. Nothing else may use `krylov` between two calls. */
  async extend(steps: number): Promise<RitzValue[]> {
    const { krylov, transform } = this;
    await krylov.reserve(steps);
    if (!this.hasStarted) {
      krylov.lock(krylov.locked);
      await krylov.begin(transform);
      [this.hasStarted, this.offset] = [true, -Math.log(Math.sqrt(krylov.dimension) / RISK)];
    }
    while (!krylov.isExhausted && krylov.activeSize < steps) await krylov.extend(transform, steps - krylov.activeSize);
    // Past an invariant subspace p is infinite, and only its roots are left in doubt.
    if (krylov.isExhausted) this.offset = Number.POSITIVE_INFINITY;
    if (krylov.activeSize === 0) return [];
    for (let j = krylov.locked; j < krylov.size; j++) this.offset -= Math.log(krylov.H.get(j + 1, j).re);
    const { entries } = krylov.ritz(transform, this.selection);
    this.roots.push(...entries);
    krylov.keepLastVector();
    return entries;
  }

  /** Whether no eigenvalue lies at z. A root that `isAccounted` for does not count against the points that tie with it. */
  excludes(z: Complex, isAccounted: (root: RitzValue) => boolean): boolean {
    const mu = this.transform.image(z);
    if (!Number.isFinite(abs(mu))) return true;
    let logarithm = this.offset;
    for (const root of this.roots) {
      const distance = modulus(mu.re - root.mu.re, mu.im - root.mu.im);
      const least = RESOLUTION * modulus(root.mu.re, root.mu.im);
      if (distance <= least && !isAccounted(root)) return false;
      logarithm += Math.log(Math.max(distance, least));
    }
    return logarithm >= 0;
  }
}
