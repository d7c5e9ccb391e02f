// Whole `eigs` calls with default options beside ARPACK + SuperLU and SLEPc + MUMPS: six eigenvalues nearest a target,
// factorisation included. ONLY=resonators, collection, browser or million runs one part.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Complex } from '../src/index.js';
import { openTab } from '../test/browser/harness.js';
import { collectionCase } from '../test/support/collection.js';
import { hasShared } from '../test/support/shared.js';
import { largestMismatch } from '../test/support/spectra.js';
import { formatSeconds, printTable } from './measure.js';
import { type PeerRun, scipyEigs, slepcEigs } from './peers/sparse.js';
import { resonatorNamed, type Timing, timeEigs } from './sparse/problems.js';

type NodeTiming = Timing & { peakBytes: number; firstSeconds: number };

const RUNS = 2;
const isWanted = (part: string): boolean => (process.env.ONLY ?? part).includes(part);
const ratio = (a: number, b: number): string => (Number.isFinite(b) ? (a / b).toFixed(2) : '');
const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;

const timings = new Map<string, NodeTiming>();
function inNode(name: string, threads: number, runs: number = RUNS): NodeTiming {
  const worker = fileURLToPath(new URL('sparse/worker.ts', import.meta.url));
  const args = [...process.execArgv, worker, name, String(threads), String(runs)];
  const timing = timings.get(name + threads) ?? JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  timings.set(name + threads, timing);
  return timing;
}

/** Whether both answers have backward errors of at most 1e-12, and the same values. */
function agrees(ours: Timing, other: PeerRun, tolerance: number): boolean {
  const expected = ours.values.map(({ re, im }: Complex) => [re, im]);
  return largestMismatch(other.values, expected) <= tolerance && Math.max(ours.error, other.error) <= 1e-12;
}

/** The time of another solver, whose answer must agree with ours. */
function agreed(ours: Timing, other: PeerRun | undefined, tolerance: number): number {
  if (other && !agrees(ours, other, tolerance)) throw new Error(`The answers differ: ${JSON.stringify([ours, other])}`);
  return other?.seconds ?? Number.POSITIVE_INFINITY;
}
const shown = (seconds: number): string => (Number.isFinite(seconds) ? formatSeconds(seconds) : 'absent');

if (isWanted('resonators')) {
  const rows = ['500x2', '500x2-shuffled', '32x3', '32x3-shuffled'].map((name) => {
    const one = inNode(name, 1);
    const two = agreed(one, inNode(name, 2), 1e-7);
    const task = { ...resonatorNamed(name), runs: RUNS, accepts: (run: PeerRun) => agrees(one, run, 1e-7) };
    const peers = [scipyEigs(task, [name.endsWith('shuffled') ? 'renumbered' : 'symmetric']), slepcEigs(task)].map(
      (peer) => agreed(one, peer, 1e-7),
    );
    return [
      ...[
        name,
        shown(one.seconds),
        shown(one.firstSeconds),
        ...peers.map(shown),
        ratio(one.seconds, Math.min(...peers)),
      ],
      ...[shown(two), ratio(two, one.seconds), megabytes(one.peakBytes), one.solves],
    ];
  });
  const header = ['resonator', 'ours', 'first call', 'ARPACK + SuperLU', 'SLEPc + MUMPS', 'ratio (≤ 1)'];
  printTable('Resonators, one thread', [...header, 'two threads', 'ratio (≤ 0.7)', 'peak memory', 'solves'], rows);
}

if (isWanted('collection') && hasShared) {
  const rows: string[][] = [];
  for (const id of ['af23560', 'cry10000', 'bcsstk13']) {
    const { A, B, options, tolerance } = await collectionCase(id);
    const pencil = { A, B, k: options.k, target: options.target.re };
    const runs = id === 'af23560' ? 3 : 10;
    const ours = await timeEigs(pencil, 1, runs);
    const accepts = (run: PeerRun): boolean => agrees(ours, run, tolerance);
    const peer = agreed(ours, scipyEigs({ ...pencil, runs, accepts }, ['symmetric', 'colamd']), tolerance);
    rows.push([id, shown(ours.seconds), shown(peer), ratio(ours.seconds, peer)]);
  }
  printTable('Public matrices, one thread', ['matrix', 'ours', 'ARPACK + SuperLU', 'ratio (≤ 1.5)'], rows);
}

if (isWanted('browser')) {
  const rows: (string | number)[][] = [];
  for (const threads of [1, 2]) {
    const tab = await openTab({ isolated: threads > 1, entry: new URL('sparse/problems.ts', import.meta.url) });
    const pages = [];
    for (const name of ['500x2', '32x3']) {
      pages.push({ name, page: await tab.call<Timing & { longest: number }>('timeInPage', name, threads, RUNS) });
    }
    await tab.close();
    for (const { name, page } of pages) {
      const node = inNode(name, threads);
      const longest = page.longest > 0 ? `${page.longest} ms` : 'under 50 ms';
      rows.push([
        name,
        threads,
        shown(agreed(node, page, 1e-7)),
        shown(node.seconds),
        ratio(page.seconds, node.seconds),
        longest,
      ]);
    }
  }
  printTable(
    'Chromium',
    ['resonator', 'threads', 'Chromium', 'Node', 'ratio (≤ 1.2)', 'longest task (≤ 100 ms)'],
    rows,
  );
}

if (isWanted('million')) {
  const [small, large] = [inNode('500x2', 1), inNode('1000x2', 1, 1)];
  const row = [
    shown(large.seconds),
    ratio(large.seconds, small.seconds),
    megabytes(large.peakBytes),
    large.error.toExponential(0),
  ];
  printTable('A million unknowns, one thread', ['1000²', 'against 500² (≤ 8)', 'peak memory', 'backward error'], [row]);
}
