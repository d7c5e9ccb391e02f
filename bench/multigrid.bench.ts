// The low end of large elliptic problems with default options, beside the native multigrid solvers. ONLY names the parts
// to run, with commas between: 64, 100, growth, threads, steel.
import { composite } from '../test/support/diffusion.js';
import { isWanted, printTable } from './measure.js';
import { pyamgLobpcg, slepcHypre } from './peers/multigrid.js';
import { agreed, inProcess, megabytes, ratio, shown } from './sparse/compare.js';
import type { NodeTiming } from './sparse/problems.js';

const inNode = (name: string, threads: number = 1): NodeTiming =>
  inProcess(new URL('multigrid/worker.ts', import.meta.url), name, threads, 1);
/** Two answers for the composite are the same if they differ by no more than this. */
const TOLERANCE = 1e-7;

for (const points of [64, 100].filter((points) => isWanted(String(points)))) {
  const ours = ['SR', 'target'].map((question) => inNode(`composite-${points}-${question}`));
  const task = { A: composite(points), target: 0, k: 6, runs: 1, accepts: () => true };
  const [hypre, pyamg] = [slepcHypre, pyamgLobpcg].map((peer) => agreed(ours[0], peer(task), TOLERANCE));
  printTable(
    `The six lowest levels of the composite on ${points}³ points, one thread`,
    ['question', 'ours', 'SLEPc + hypre', 'PyAMG + LOBPCG', 'ratio (≤ 0.3)', 'peak memory', 'cycles'],
    ours.map((run, i) => [
      ...[
        i === 0 ? "`which: 'SR'`" : '`target: 0`',
        shown(agreed(ours[0], run, TOLERANCE)),
        shown(hypre),
        shown(pyamg),
      ],
      ...[ratio(run.seconds, Math.min(hypre, pyamg)), megabytes(run.peakBytes), run.solves],
    ]),
  );
}

if (isWanted('growth')) {
  const [fewer, more] = [50, 108].map((points) => inNode(`composite-${points}-SR`));
  printTable(
    'Ten times the unknowns',
    ['50³', '108³', 'ratio (≤ 13)'],
    [[shown(fewer.seconds), shown(more.seconds), ratio(more.seconds, fewer.seconds)]],
  );
}

if (isWanted('threads')) {
  printTable(
    'Two threads against one',
    ['composite', 'one thread', 'two threads', 'ratio (≤ 0.65)'],
    [64, 100].map((points) => {
      const [one, two] = [1, 2].map((threads) => inNode(`composite-${points}-SR`, threads));
      return [`${points}³`, shown(one.seconds), shown(agreed(one, two, TOLERANCE)), ratio(two.seconds, one.seconds)];
    }),
  );
}

if (isWanted('steel')) {
  const { seconds, peakBytes, error, values } = inNode('steel-196x40x20');
  printTable(
    'Twenty modes of a steel block of 506,268 unknowns, one thread',
    ['time', 'peak memory (≤ 3 GB)', 'backward error', 'lowest frequency'],
    [
      [
        shown(seconds),
        megabytes(peakBytes),
        error.toExponential(0),
        `${(Math.sqrt(values[0].re) / (2 * Math.PI)).toFixed(3)} Hz`,
      ],
    ],
  );
}
