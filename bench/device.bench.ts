// The traffic of one resident inner iteration on WebGPU, beside the least that its algorithm needs. Nothing is timed.
// docs/backends.md derives the least.
import { openTab } from '../test/browser/harness.js';
import { printTable } from './measure.js';

const [POINTS, STEPS] = [64, 16];
/** The columns of the projectors. One is the worst case: each more costs 4 vectors, where the least is 3 or 4. */
const PROJECTED = 1;
/** A complex f32, and an index. */
const [ENTRY, INDEX] = [8, 4];
const MEAN_BASIS = (STEPS + 1) / 2;

/** The passes over the vectors that sums over all rows keep apart, and the vectors that they read or write. */
const LEAST = {
  cocg: { passes: 3, vectors: 13 + 3 * PROJECTED },
  qmr: { passes: 3, vectors: 17 + 3 * PROJECTED },
  gmres: { passes: 5, vectors: 12 + 4 * PROJECTED + 3 * MEAN_BASIS },
};

type Totals = Record<'size' | 'entries' | 'dispatches' | 'readbacks' | 'bytes', number>;

const entry = new URL('../test/browser/pages/inner-traffic.ts', import.meta.url);
const tab = await openTab({ adapter: true, entry });
try {
  const rows: (string | number)[][] = [];
  for (const [name, { passes, vectors }] of Object.entries(LEAST)) {
    const { size, entries, dispatches, readbacks, bytes } = await tab.call<Totals>(
      'countInnerSolve',
      name,
      POINTS,
      STEPS,
    );
    const least = entries * (ENTRY + INDEX) + 2 * size * INDEX + vectors * size * ENTRY;
    const counts = [(dispatches / STEPS).toFixed(1), passes, (readbacks / STEPS).toFixed(3), 0];
    rows.push([name, ...counts, Math.round(bytes / STEPS), least, `${(bytes / STEPS / least).toFixed(2)} ×`]);
  }
  printTable(
    `One inner iteration on WebGPU: the mean of ${STEPS}, on the ${POINTS}² resonator with Jacobi preconditioning`,
    ['solver', 'dispatches', 'least', 'readbacks', 'least', 'bytes', 'least', 'ratio'],
    rows,
  );
} finally {
  await tab.close();
}
