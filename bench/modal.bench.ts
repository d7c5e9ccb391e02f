// Modal analysis with default options beside the fastest native peer: many modes, a band, an end without factors, and
// damped problems. ONLY names the parts to run, with commas between: laplacian, steel-20, steel-200, band, large-steel,
// spins, resonator, polynomials, threads, growth. REDUCED=1 tries them on small problems.
import { hasShared } from '../test/support/shared.js';
import { isWanted, printTable } from './measure.js';
import { comparePolynomials } from './modal/polynomials.js';
import { type ModalProblem, PROBLEMS, type ProblemName } from './modal/problems.js';
import { type PeerRun, type SparseTask, scipyEigs, scipyLowest, slepcEigs } from './peers/sparse.js';
import { agreed, agrees, inProcess, megabytes, ratio, shown } from './sparse/compare.js';
import type { NodeTiming } from './sparse/problems.js';

type ModalTiming = NodeTiming & { vectorBytes: number };

interface Peer {
  name: string;
  run(task: SparseTask, problem: ModalProblem): PeerRun | undefined;
}

const SUPERLU: Peer = { name: 'ARPACK + SuperLU', run: (task) => scipyEigs(task, ['symmetric']) };
const MUMPS: Peer = { name: 'SLEPc + MUMPS', run: (task, { region }) => slepcEigs(task, region?.re) };
const LANCZOS: Peer = { name: 'ARPACK', run: scipyLowest };

/** For each problem: its peer, the ratio of times that we aim at, and how often each side runs. */
const ROWS: Partial<Record<ProblemName, { peer: Peer; goal: number; runs: number }>> = {
  laplacian: { peer: SUPERLU, goal: 1.5, runs: 5 },
  'steel-20': { peer: MUMPS, goal: 0.8, runs: 2 },
  'steel-200': { peer: MUMPS, goal: 0.6, runs: 1 },
  band: { peer: MUMPS, goal: 0.7, runs: 1 },
  'large-steel': { peer: MUMPS, goal: 0.9, runs: 1 },
  spins: { peer: LANCZOS, goal: 1, runs: 2 },
  resonator: { peer: SUPERLU, goal: 0.55, runs: 2 },
};
const POLYNOMIALS = { goal: 0.8, runs: 3 };

const inNode = (name: ProblemName, threads: number): ModalTiming =>
  inProcess(new URL('modal/worker.ts', import.meta.url), name, threads, ROWS[name]?.runs ?? 1);
/** Two answers are the same if they differ by no more than this. */
const toleranceOf = ({ values }: PeerRun): number => 1e-8 * Math.max(...values.map(({ re, im }) => Math.hypot(re, im)));
const errorOf = (run: PeerRun | undefined): string => run?.error.toExponential(0) ?? '';

const rows: (string | number)[][] = [];
for (const [name, { peer, goal, runs }] of Object.entries(ROWS)) {
  if (!isWanted(name)) continue;
  const ours = inNode(name as ProblemName, 1);
  const problem: ModalProblem = PROBLEMS[name as ProblemName]();
  const accepts = (run: PeerRun): boolean => agrees(ours, run, toleranceOf(ours));
  const theirs = peer.run({ ...problem, target: problem.target ?? 0, runs, accepts }, problem);
  // A peer that misses 1e-12 at its tightest tolerance still counts, and the table shows its error.
  const seconds = agreed(ours, theirs && { ...theirs, error: 0 }, toleranceOf(ours));
  rows.push([
    ...[name, problem.A.rows, ours.values.length, shown(ours.seconds), errorOf(ours)],
    ...[peer.name, shown(seconds), errorOf(theirs), ratio(ours.seconds, seconds), goal],
  ]);
}
if (rows.length > 0) {
  const header = ['problem', 'n', 'values', 'ours', 'backward error', 'peer', 'its time', 'its error', 'ratio', 'goal'];
  printTable('Modal analysis, one thread', header, rows);
}

if (isWanted('polynomials') && !hasShared) console.log('The NLEVP files were not found, so they are left out.');
else if (isWanted('polynomials')) {
  const comparisons = await comparePolynomials(POLYNOMIALS.runs);
  const row = (name: string, ours: number, peer: number, errors: string[]): string[] => [
    ...[name, Number.isFinite(ours) ? shown(ours) : 'fails', shown(peer), ratio(ours, peer), ...errors],
  ];
  const secondsOf = (run: PeerRun | undefined): number => run?.seconds ?? Number.POSITIVE_INFINITY;
  const total = (side: 'ours' | 'peer'): number => comparisons.reduce((sum, each) => sum + secondsOf(each[side]), 0);
  printTable(
    'Polynomials of the NLEVP collection, one thread',
    ['problem', 'ours', 'companion form, ARPACK + SuperLU', 'ratio', 'backward error', 'its error'],
    [
      ...comparisons.map(({ name, ours, peer }) =>
        row(name, secondsOf(ours), secondsOf(peer), [ours, peer].map(errorOf)),
      ),
      row(`sum (goal ${POLYNOMIALS.goal})`, total('ours'), total('peer'), ['', '']),
    ],
  );
}

if (isWanted('threads')) {
  const names: ProblemName[] = ['steel-20', 'steel-200', 'band', 'large-steel'];
  printTable(
    'Two threads against one',
    ['problem', 'one thread', 'two threads', 'ratio (≤ 0.65)'],
    names.map((name) => {
      const one = inNode(name, 1);
      const two = agreed(one, inNode(name, 2), toleranceOf(one));
      return [name, shown(one.seconds), shown(two), ratio(two, one.seconds)];
    }),
  );
}

if (isWanted('growth')) {
  const [fewer, more] = [inNode('steel-200', 1), inNode('steel-800', 1)];
  agreed(fewer, { ...more, values: more.values.slice(0, fewer.values.length) }, toleranceOf(fewer));
  printTable(
    'Four times the modes of the steel block, one thread',
    ['k', 'time', 'ratio (≤ 5)', 'peak memory', 'less the returned vectors', 'backward error'],
    [fewer, more].map((run) => [
      ...[run.values.length, shown(run.seconds), ratio(run.seconds, fewer.seconds)],
      ...[megabytes(run.peakBytes), megabytes(run.peakBytes - run.vectorBytes), errorOf(run)],
    ]),
  );
}
