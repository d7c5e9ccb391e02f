// The page that compares adaptive with fixed inner stopping.
import { distance } from '../math/complex.js';
import { drawLinePlot } from '../plot/line-plot.js';
import { drawRace, workColumns } from '../race/draw.js';
import type { Lap, Race } from '../race/run.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import type { Request, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** The paper's products with the adaptive rule, by the number of eigenvalues. */
const PUBLISHED: Record<number, number> = { 1: 125, 10: 757 };

const SWEEP = [1, 5, 10, 20, 40];

const errorOf = ({ values }: Lap): number =>
  Math.max(...values.map((value, j) => distance(value, { re: Math.sqrt(j + 1), im: 0 })));

function draw({ request, laps: [adaptive, ...others] }: Race<Request>): void {
  drawRace(byId('race'), [adaptive, ...others.slice(0, 1)]);
  const fixed = others.map((lap, i) => ({ ...lap, steps: request.fixedSteps[i] })).sort((a, b) => a.steps - b.steps);
  const laps = [adaptive, ...fixed];
  drawLinePlot(byId('sweep'), {
    series: [
      { name: 'Adaptive', points: request.fixedSteps.map((steps) => [steps, adaptive.products]) },
      { name: 'Fixed', points: fixed.map(({ steps, products }) => [steps, products]), style: 'both' },
    ],
    x: { title: 'inner steps', isCount: true },
    y: { title: 'real products with A', domain: [0, 1.08 * Math.max(...laps.map(({ products }) => products))] },
    description: 'The work of a whole solve against the fixed number of inner steps',
  });
  const published = PUBLISHED[request.k];
  drawTable(byId('counts'), {
    ...workColumns(laps),
    ...(published && { Published: laps.map((lap) => (lap === adaptive ? String(published) : '')) }),
    Error: laps.map((lap) => formatResidual(errorOf(lap))),
  });
}

void new Session<Awaited<ReturnType<typeof solve>>, Race<Request>>({
  solve(context) {
    const [k, steps, seed] = ['count', 'steps', 'seed'].map(numberField);
    // The visitor's own number runs first, and is the one in the race.
    return job({ k, fixedSteps: [...new Set([steps, ...SWEEP])], seed }, context);
  },
  preview: draw,
  draw,
}).solve();
