// The page that compares adaptive with fixed inner stopping.
import { distance } from '../math/complex.js';
import { drawLinePlot } from '../plot/line-plot.js';
import { drawRace, workColumns } from '../race/draw.js';
import type { Lap } from '../race/run.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import type { Race, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** The paper's products with the adaptive rule, by the number of eigenvalues. */
const PUBLISHED: Record<number, number> = { 1: 125, 10: 757 };

const errorOf = ({ values }: Lap): number =>
  Math.max(...values.map((value, j) => distance(value, { re: Math.sqrt(j + 1), im: 0 })));

function draw({ request, adaptive, fixed }: Race): void {
  const laps = [adaptive, ...fixed];
  drawRace(byId('race'), [adaptive, ...fixed.filter(({ steps }) => steps === request.steps)]);
  drawLinePlot(byId('sweep'), {
    series: [
      { name: 'Adaptive', points: fixed.map(({ steps }) => [steps, adaptive.products]) },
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

void new Session<Race>({
  solve(context) {
    const [k, steps, seed] = ['count', 'steps', 'seed'].map(numberField);
    return job({ k, steps, seed }, context);
  },
  draw,
}).solve();
