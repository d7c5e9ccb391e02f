// What Krylov–Schur at a target is foreseen to take with the factors on a device, and with them on the CPU. The analysis
// has been made by now, and gives the work of each level of the tree.

import type { Forecast } from '../backend/choice.js';
import { LANES } from '../backend/gpu/dispatch.js';
import { entryBytes, productFlops } from '../backend/gpu/format.js';
import { productDown, productUp } from '../backend/gpu/frontal/factors.js';
import { levelsOf } from '../backend/gpu/frontal/levels.js';
import { BLOCK } from '../backend/gpu/frontal/tables.js';
import type { Analysis } from '../factor/analysis.js';
import type { Field } from '../matrix/packed-matrix.js';
import { factoringCost, solvingCost, stepCost } from './cost.js';
import { speedupOn, Tally } from './device-cost.js';
import type { Problem } from './problem.js';

/** The passes of refinement that the resonators take, at any size. */
const PASSES = 3;
/** The host's seconds for each row of a front, to make the tables. */
const ROW_SECONDS = 6e-8;
/** The side of a tile of the larger fronts, which have most of the work. */
const TILE = 64;

export function forecastTarget(
  problem: Problem,
  field: Field,
  analysis: Analysis,
  count: number,
  threads: number,
): Forecast {
  const isSymmetric = problem.symmetry.symmetric && !analysis.matched;
  const format = { field, precision: 'narrow' } as const;
  const [entry, flops, share] = [entryBytes(format), productFlops(format), isSymmetric ? 0.5 : 1];
  const [tally, steps] = [new Tally(problem, count), 3 * count + 24];
  const { levels } = levelsOf(analysis.fronts);
  for (const [k, level] of levels.entries()) {
    const { work, panel, complement, pivots, rows, mostPivots } = level;
    const times = Math.ceil(mostPivots / BLOCK);
    // A sweep reads and writes the fronts, and their assembly is as much as two more.
    const entries = share * (2 * panel + complement);
    const workgroups = Math.max(level.fronts, entries / TILE ** 2);
    const bytes = 3 * entry * (2 * entries + (share * work) / Math.min(BLOCK, mostPivots));
    tally.add({ times, bytes: bytes / times, flops: (share * work * flops) / times, workgroups });
    tally.short(2 * times + 1);
    tally.host(ROW_SECONDS * (rows + pivots));
    for (const product of [productUp(rows, levels[k + 1] ?? level, entry, entry), productDown(level, entry, entry)]) {
      const workgroups = (product.count * product.sharers) / LANES;
      tally.add({ times: PASSES * steps, bytes: product.bytes, flops: product.work * flops, workgroups });
    }
  }
  // Each pass has a product with T(σ) or with B, and moves its vector about as often again.
  tally.products(PASSES * steps, 1, 'wide');
  tally.passes(2 * PASSES * steps, 1, 1, 'wide');
  tally.passes(4 * steps, 1.5 * count + 9, 1, 'wide');
  tally.short(6 * steps);
  tally.readbacks = steps + 10;
  const prediction = analysis.predict(isSymmetric ? 'symmetric' : 'general', field);
  const step = solvingCost({ field }, prediction) + stepCost(problem, count);
  return tally.against((factoringCost(problem, prediction) + steps * step) / speedupOn(threads), 0);
}
