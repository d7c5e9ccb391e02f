// `polyeigs` on the quantum dot: beside SLEPc's TOAR, at 1.5 million unknowns, on the paper's mesh, and in the paper's iteration counts.
// ONLY=peer, meshes, large, browser, paper, tab, subdomains or levels runs one part; several may be named.
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build, type Rollup } from 'vite';
import { quantumDot } from '../src/models/index.js';
import { openTab, type Tab } from '../test/browser/harness.js';
import { DOT_LEVELS, PAPER_CLASSES } from '../test/support/polynomials.js';
import { formatSeconds, isWanted, printTable } from './measure.js';
import { slepcToar } from './peers/polynomial.js';
import { type Count, counts } from './polynomial/counts.js';
import type { Timing } from './polynomial/dot.js';

type Measured = Timing & { peakBytes: number };
/** The function of dot.ts, whose first argument is `which`. */
type Solve = 'timeDot' | 'timeClass';

/** The middle of the six levels, where shift-and-invert finds them soonest. */
const PEER_TARGET = 0.6;
/** Unrestarted FGMRES keeps two vectors a step, and at 128 cells no more than these fit. */
const MOST_LARGE_STEPS = 64;
const ROUNDS = 2;

const ratio = (a: number, b: number): string => (a / b).toFixed(2);
const megabytes = (bytes: number): string => (Number.isFinite(bytes) ? `${(bytes / 1e6).toFixed(0)} MB` : 'unknown');
const shown = ({ outer, inner }: Count): string => `${outer} (${inner.toFixed(1)})`;

/** Bundled, since a TypeScript loader would add its own memory to the process that is measured. */
const [{ output }] = (await build({
  configFile: false,
  logLevel: 'error',
  build: {
    ...{ write: false, minify: false, target: 'es2022' },
    lib: { entry: fileURLToPath(new URL('polynomial/worker.ts', import.meta.url)), formats: ['es'] },
    rollupOptions: { external: [/^node:/], output: { inlineDynamicImports: true } },
  },
})) as Rollup.RollupOutput[];
const folder = mkdtempSync(join(tmpdir(), 'ritzkit-bench-'));
const worker = join(folder, 'worker.mjs');
writeFileSync(worker, output[0].code);
process.on('exit', () => rmSync(folder, { recursive: true }));

/** A first call in a process of its own, so compilation is included. */
async function inNode(which: number, threads: number, solve: Solve = 'timeDot'): Promise<Measured> {
  return JSON.parse((await promisify(execFile)(process.execPath, [worker, solve, `${which}`, `${threads}`])).stdout);
}

/** The peak resident memory of the tab's process, which only Linux tells. */
async function peakOf({ page }: Tab): Promise<number> {
  const session = await page.browser().target().createCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const files = processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => `/proc/${id}/status`);
  return Math.max(
    ...files.filter(existsSync).map((file) => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(file, 'utf8'))?.[1])),
  );
}

async function inChromium(which: number, threads: number, solve: Solve = 'timeDot'): Promise<Measured> {
  const tab = await openTab({ entry: new URL('polynomial/dot.ts', import.meta.url), isolated: true });
  try {
    return { ...(await tab.call<Timing>(solve, which, threads)), peakBytes: await peakOf(tab) };
  } finally {
    await tab.close();
  }
}

const faster = (a: Measured | undefined, b: Measured): Measured => (a && a.seconds < b.seconds ? a : b);

/** The cases take turns, so that a slow spell of the machine falls on all. */
async function printScaling(where: string, measure: typeof inNode): Promise<void> {
  const best: Measured[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    best[0] = faster(best[0], await measure(64, 1));
    best[1] = faster(best[1], await measure(128, 1));
    best[2] = faster(best[2], await measure(128, 2));
  }
  const [small, one, two] = best;
  const row = (name: string, { seconds, peakBytes, error }: Measured, note: string): string[] => [
    name,
    formatSeconds(seconds),
    megabytes(peakBytes),
    error.toExponential(0),
    note,
  ];
  const rows = [
    row('64, 1', small, ''),
    row('128, 1', one, `${ratio(one.seconds, small.seconds)} × 64 cells (≤ 12)`),
    row('128, 2', two, `${ratio(two.seconds, one.seconds)} × one thread (≤ 0.65)`),
  ];
  if (measure === inNode) {
    // Two solves that share nothing but the memory bus: half their time is what perfect threads would take.
    const pair = faster(...(await Promise.all([measure(128, 1), measure(128, 1)])));
    rows.push(row('128, 1, two at once', pair, `${ratio(pair.seconds / 2, one.seconds)} × one thread, for each`));
  }
  printTable(
    `Six levels of the quantum dot in ${where}`,
    ['cells, threads', 'time', 'memory (≤ 3 GB)', 'error', 'ratio'],
    rows,
  );
}

if (isWanted('peer')) {
  const ours = await inNode(64, 1);
  const peer = slepcToar(quantumDot({ cells: 64 }).coefficients, PEER_TARGET, 6);
  if (peer) {
    const error = Math.max(...DOT_LEVELS[64].map((level, j) => Math.abs(level - peer.values[j])));
    printTable(
      'Six levels on 64 cells, one thread',
      ['', 'ours', 'SLEPc TOAR + MUMPS', 'ratio'],
      [
        [
          'time',
          formatSeconds(ours.seconds),
          formatSeconds(peer.seconds),
          `${ratio(ours.seconds, peer.seconds)} (≤ 0.1)`,
        ],
        [
          'memory',
          megabytes(ours.peakBytes),
          megabytes(peer.peakBytes),
          `${ratio(ours.peakBytes, peer.peakBytes)} (≤ 0.3)`,
        ],
        ['error', ours.error.toExponential(0), error.toExponential(0), ''],
      ],
    );
  }
}

if (isWanted('meshes')) {
  const rows: (string | number)[][] = [];
  for (const cells of Object.keys(DOT_LEVELS).map(Number)) {
    const { seconds, iterations, error } = await inNode(cells, 1);
    rows.push([cells, formatSeconds(seconds), iterations.join(' '), error.toExponential(0)]);
  }
  printTable(
    'Six levels by mesh, one thread',
    ['cells', 'time', 'outer iterations a level (≤ 7), and for the check', 'error (≤ 1e-9)'],
    rows,
  );
}

if (isWanted('large')) await printScaling('Node', inNode);
if (isWanted('browser')) await printScaling('Chromium', inChromium);

const classRow = (name: string, { seconds, peakBytes, values, error }: Measured): string[] => [
  ...[name, values.map((value) => value.toFixed(13)).join(', '), error.toExponential(0)],
  ...[formatSeconds(seconds), `${(peakBytes / 2 ** 30).toFixed(2)} GiB`],
];
const CLASS_HEADINGS = ['class', 'levels', 'error (≤ 1e-10)', 'time', 'memory (≤ 4 GiB)'];

if (isWanted('paper')) {
  const rows: string[][] = [];
  let total = 0;
  for (const [index, { parity }] of PAPER_CLASSES.entries()) {
    const measured = await inNode(index, 2, 'timeClass');
    total += measured.seconds;
    rows.push(classRow(parity.join(', '), measured));
  }
  rows.push(['all (≤ 600 s)', '', '', formatSeconds(total), '']);
  printTable('The six levels on 320 cells, two threads, assembly included', CLASS_HEADINGS, rows);
}

if (isWanted('tab')) {
  const row = classRow('even, even', await inChromium(PAPER_CLASSES.length, 2, 'timeClass'));
  printTable('The ground state on 320 cells in Chromium, two threads', CLASS_HEADINGS, [row]);
}

if (isWanted('subdomains')) {
  const dot = quantumDot({ cells: 64 });
  const rows: (string | number)[][] = [];
  for (const subdomains of [8, 64, 512])
    rows.push([subdomains, ...(await counts(dot, 6, { subdomains }, 400)).map(shown)]);
  printTable(
    'Outer iterations (mean FGMRES steps) on 64 cells',
    ['subdomains', 'e₀', 'e₁', 'e₂', 'e₃', 'e₄', 'e₅'],
    rows,
  );
}

if (isWanted('levels')) {
  const dot = quantumDot({ cells: 128 });
  // The paper's method itself: one coarse mesh, here a quarter as fine, and solved exactly.
  const quarter = { levels: 2, coarse: dot.options.preconditioner.coarse?.coarse };
  const rows: (string | number)[][] = [];
  const [one] = await counts(dot, 1, { subdomains: 64, levels: 1 }, MOST_LARGE_STEPS);
  rows.push(['one level', 64, shown(one), '']);
  for (const [name, choices] of Object.entries({
    'two levels, 32 cells': quarter,
    'all levels: 64, 32 and 16 cells': {},
  })) {
    for (const subdomains of [8, 512]) {
      const [count] = await counts(dot, 1, { ...choices, subdomains }, MOST_LARGE_STEPS);
      rows.push([name, subdomains, shown(count), ratio(count.inner, one.inner)]);
    }
  }
  printTable('The ground state on 128 cells', ['method', 'subdomains', 'outer (FGMRES)', 'ratio (≤ 0.33)'], rows);
}
