// The page that compares real with complex Jacobi–Davidson.
import type { Complex } from 'ritzkit';
import { distance } from '../math/complex.js';
import { drawRace, workColumns } from '../race/draw.js';
import type { Race } from '../race/run.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { field, numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatComplex, formatCount, formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import type { Request, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** The paper's outer steps and real products, in the order of the laps, and the settings that they are for. */
const PUBLISHED = {
  k: 6,
  steps: 10,
  gmres: [
    [47, 657],
    [62, 1226],
    [49, 1006],
  ],
  bicgstab: [
    [34, 883],
    [42, 1214],
    [31, 878],
  ],
};

const EXACT: Complex[] = [
  ...[-1.5, -3.5, -5.5].flatMap((re) => [1, -1].map((sign) => ({ re, im: (sign * Math.sqrt(3)) / 2 }))),
  ...Array.from({ length: 94 }, (_, i) => ({ re: -7 - i, im: 0 })),
];

function draw({ laps, request }: Race<Request>): void {
  drawRace(byId('race'), laps);
  const hasPublished = request.k === PUBLISHED.k && request.steps === PUBLISHED.steps;
  const published = PUBLISHED[request.innerSolver].map((counts) => counts.map(formatCount).join(' and '));
  drawTable(byId('counts'), { ...workColumns(laps), ...(hasPublished && { Published: published }) });
  const [{ values }] = laps;
  const errors = values.map((value) => Math.min(...EXACT.map((exact) => distance(exact, value))));
  drawTable(byId('eigenvalues'), {
    λ: values.map((value, j) => formatComplex(value, 10, errors[j])),
    Error: errors.map(formatResidual),
  });
}

void new Session<Awaited<ReturnType<typeof solve>>, Race<Request>>({
  solve(context) {
    const [steps, k, seed] = ['steps', 'count', 'seed'].map(numberField);
    return job({ innerSolver: field('inner'), steps, k, seed }, context);
  },
  preview: draw,
  draw,
}).solve();
