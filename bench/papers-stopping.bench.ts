// The experiments of Hochstenbach and Notay (2009), and their adaptive rule against fixed numbers of inner steps.
import { STOPPING_EXPERIMENTS, stoppingCounts } from '../test/support/paper-experiments.js';
import { hasShared } from '../test/support/shared.js';
import { printTable } from './measure.js';

const FIXED_STEPS = [10, 5, 8, 15, 20, 3, 2, 40];
const SEEDS = 3;
const rows: (string | number)[][] = [];

for (const experiment of STOPPING_EXPERIMENTS.filter(({ id }) => hasShared || id === 'bandrand')) {
  const { id, preconditioner, matvecs } = experiment;
  for (const k of [1, 10]) {
    const adaptive = await stoppingCounts(experiment, k, undefined, SEEDS);
    let best = { steps: 0, matvecs: Number.POSITIVE_INFINITY, outer: 0 };
    for (const steps of FIXED_STEPS) {
      // A count of steps that is far behind is given up.
      const most = Math.ceil(Math.min(2.5 * adaptive.matvecs, 1.3 * best.matvecs) / (steps + 1));
      const fixed = await stoppingCounts(experiment, k, steps, SEEDS, most).catch(() => undefined);
      if (fixed && fixed.matvecs < best.matvecs) best = { ...fixed, steps };
    }
    rows.push([
      ...[id, preconditioner === 'none' ? 'none' : `ILUT(${preconditioner.dropTolerance})`, k],
      ...[matvecs[k], adaptive.matvecs.toFixed(0), (adaptive.matvecs / matvecs[k]).toFixed(2)],
      ...[best.steps, best.matvecs.toFixed(0), (adaptive.matvecs / best.matvecs).toFixed(2)],
      `${adaptive.outer.toFixed(0)} / ${best.outer.toFixed(0)}`,
    ]);
  }
}
const header = ['problem', 'preconditioner', 'k', 'matvecs: paper', 'ours', 'ratio'];
printTable(
  'Adaptive inner stopping',
  [...header, 'best fixed steps', 'its matvecs', 'adaptive / fixed', 'outer: adaptive / fixed'],
  rows,
);
