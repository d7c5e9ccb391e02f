// The check of singular triplets, in f64 and by products with the caller's own matrix.
import { innerProducts, norm, randomize } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { abs, complex, sub } from '../matrix/complex.js';
import type { Pacer } from '../run/pacer.js';
import type { Random } from '../run/random.js';
import type { Triplets } from '../singular/iteration.js';
import type { LinearMap } from '../singular/linear-map.js';

export interface TripletCheck {
  /** The Rayleigh quotients, where they are better than the iteration's values. */
  values: number[];
  /** max(‖Av − σu‖, ‖Aᴴu − σv‖). */
  residualNorms: number[];
  /** For each triplet, the largest error in the inner products of its vectors with those of the others. */
  overlaps: number[];
}

/** The columns that are multiplied at a time. */
const PANEL = 4;
/** From a random start, so many steps of the power method find the norm to within about a tenth. */
const POWER_STEPS = 6;
/** A Rayleigh quotient has the rounding errors of ‖A‖. A value below this share of it can only lose by that. */
const LEAST_CORRECTED: number = 16 * Number.EPSILON;

/** A lower bound on ‖A‖₂. */
export async function estimateNorm(A: LinearMap, host: Workspace, random: Random): Promise<number> {
  const scope = new Scope(host, A.field, 'wide');
  try {
    const [x, y] = [scope.allocate(A.cols), scope.allocate(A.rows)];
    randomize(host, x, random);
    let length = await norm(host, x);
    for (let step = 0; step < 2 * POWER_STEPS && length > 0; step++) {
      const [from, to, apply] = step % 2 === 0 ? [x, y, A.apply] : [y, x, A.applyAdjoint];
      host.axpby(1 / length, from, 0, from);
      await apply(host, from, to);
      length = await norm(host, to);
    }
    return length;
  } finally {
    scope.release();
  }
}

/** `size` is about ‖A‖₂. */
export async function checkTriplets(
  A: LinearMap,
  size: number,
  triplets: Triplets,
  host: Workspace,
  pacer: Pacer,
): Promise<TripletCheck> {
  const scope = new Scope(host, A.field, 'wide');
  const k = triplets.values.length;
  const check: TripletCheck = { values: [], residualNorms: [], overlaps: new Array(k).fill(0) };
  const dot = async (x: Block, y: Block): Promise<number> => (await innerProducts(host, x, y, 'sesquilinear')).data[0];
  try {
    const [U, V] = [scope.reserve(A.rows, k), scope.reserve(A.cols, k)];
    const images = [scope.reserve(A.rows, PANEL), scope.reserve(A.cols, PANEL)];
    for (let first = 0; first < k; first += PANEL) {
      const count = Math.min(PANEL, k - first);
      const [u, v, Av, Ahu] = [
        ...[U, V].map((X) => X.columns(first, count)),
        ...images.map((X) => X.columns(0, count)),
      ];
      host.write(u, triplets.left.columns(first, count));
      host.write(v, triplets.right.columns(first, count));
      await A.apply(host, v, Av);
      await A.applyAdjoint(host, u, Ahu);
      for (let j = 0; j < count; j++) {
        const sides = [
          [u, Av],
          [v, Ahu],
        ].map((pair) => pair.map((X) => X.columns(j)));
        const value = triplets.values[first + j];
        // As a correction from both sides, the quotient does not depend on the last bits of the vectors' lengths.
        let change = 0;
        for (const [x, r] of sides) {
          host.axpby(-value, x, 1, r);
          if (value > LEAST_CORRECTED * size) change += (await dot(x, r)) / 2;
        }
        change = Math.max(change, -value);
        let square = 0;
        for (const [x, r] of sides) {
          host.axpby(-change, x, 1, r);
          square = Math.max(square, await dot(r, r));
        }
        check.values.push(value + change);
        check.residualNorms.push(Math.sqrt(square));
      }
      for (const X of [U, V]) {
        await pacer.breathe();
        const gram = await innerProducts(host, X.columns(0, first + count), X.columns(first, count), 'sesquilinear');
        for (let j = first; j < first + count; j++) {
          for (let i = 0; i <= j; i++) {
            check.overlaps[j] = Math.max(check.overlaps[j], abs(sub(gram.get(i, j - first), complex(Number(i === j)))));
          }
        }
      }
    }
    return check;
  } finally {
    scope.release();
  }
}
