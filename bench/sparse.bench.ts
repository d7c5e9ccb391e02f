// Whole `eigs` calls with default options beside ARPACK + SuperLU and SLEPc + MUMPS: six eigenvalues nearest a target,
// factorisation included. ONLY=resonators, collection, browser or million runs one part.
import { openTab } from '../test/browser/harness.js';
import { collectionCase } from '../test/support/collection.js';
import { hasShared } from '../test/support/shared.js';
import { printTable } from './measure.js';
import { type PeerRun, scipyEigs, slepcEigs } from './peers/sparse.js';
import { agreed, agrees, inProcess, megabytes, ratio, shown } from './sparse/compare.js';
import { type NodeTiming, resonatorNamed, type Timing, timeEigs } from './sparse/problems.js';

const RUNS = 2;
const isWanted = (part: string): boolean => (process.env.ONLY ?? part).includes(part);
const inNode = (name: string, threads: number, runs: number = RUNS): NodeTiming =>
  inProcess(new URL('sparse/worker.ts', import.meta.url), name, threads, runs);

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
