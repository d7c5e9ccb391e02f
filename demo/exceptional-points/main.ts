// The exceptional-point page.
import type { Complex } from 'ritzkit';
import { abs } from '../math/complex.js';
import { reversed } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { drawLinePlot, type Point } from '../plot/line-plot.js';
import { drawPoints } from '../plot/points.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { field, numberField } from '../ui/controls.js';
import { byId, html, svg } from '../ui/dom.js';
import { formatComplex, formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import type { GapMap, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** The colours span this many powers of ten below the widest gap. */
const DECADES = 1;

/** For χ = 0 and N = 2, 6, 10, …, two levels meet at 0 where z = iN/d, with d = 1, 5, 9, … below N. */
function closedForm(spins: number, { re, im }: Complex): string {
  const d = 4 * Math.round((spins / im - 1) / 4) + 1;
  return re === 0 ? `${spins}i/${d} = ${(spins / d).toFixed(9)}i` : '';
}

/** The spectrum is the same at −z, and conjugate at z̄. A point on an axis has one image, and any other has three. */
function imagesOf({ re, im }: Complex): Complex[] {
  const opposite = { re: -re, im: -im };
  return re === 0 || im === 0 ? [opposite] : [opposite, { re, im: -im }, { re: -re, im }];
}

function drawMap({ map, range, points }: GapMap, choice: Choice): void {
  const top = map.reduce((a, b) => Math.max(a, b));
  const axes = drawHeatMap(byId('map'), {
    ...{ values: map, columns: Math.sqrt(map.length), range: [top - DECADES, top], colours: reversed },
    x: { title: 'Re z', domain: [-range, range] },
    y: { title: 'Im z', domain: [-range, range] },
    quantity: 'log₁₀ gap',
    description: 'The smallest gap between two eigenvalues, over the complex coupling',
  });
  const couplings = points.map(({ z }) => z);
  drawPoints(byId('map'), axes, couplings, choice, { imagesOf });
}

function drawLevels({ points, fractions }: GapMap, chosen: number): void {
  const point = points[chosen];
  byId('levels-title').textContent = point ? `Levels through z = ${formatComplex(point.z, 4)}` : 'Levels';
  if (!point) {
    byId('levels').replaceChildren(html('p', { class: 'empty' }, 'No exceptional point lies in this range.'));
    return;
  }
  const { z, levels } = point;
  const order = levels.re.length / fractions.length;
  const curve = (j: number): Point[] => fractions.map((t, k) => [t * abs(z), levels.re[k * order + j]]);
  const { x, y, inside } = drawLinePlot(byId('levels'), {
    series: Array.from({ length: order }, (_, j) => ({ points: curve(j), colour: 0 })),
    x: { title: '|z|' },
    y: { title: 'Re λ' },
    description: 'The real parts of the eigenvalues along a line through the chosen point',
  });
  inside.append(svg('path', { class: 'curve dashed series-1', d: `M${x(abs(z))} 0V${y.range()[0]}` }));
}

function draw(result: GapMap, choice: Choice): void {
  const { points, model } = result;
  drawMap(result, choice);
  drawLevels(result, choice.chosen);
  const hasClosedForms = model.asymmetry === 0 && model.spins % 4 === 2;
  const columns = {
    'Re z': points.map(({ z }) => z.re.toFixed(9)),
    'Im z': points.map(({ z }) => z.im.toFixed(9)),
    'Gap there': points.map(({ gap }) => formatResidual(gap)),
    ...(hasClosedForms && { 'Closed form': points.map(({ z }) => closedForm(model.spins, z)) }),
  };
  drawTable(byId('points'), columns, choice);
}

void new Session<GapMap>({
  solve(context) {
    const [spins, asymmetry, range, pixels] = ['spins', 'asymmetry', 'range', 'pixels'].map(numberField);
    return job({ spins, asymmetry, range, pixels, backend: field('backend') }, context);
  },
  count: ({ points }) => points.length,
  draw,
}).solve();
