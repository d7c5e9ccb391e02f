// The Poiseuille flow's page.
import type { ComplexVector } from 'ritzkit';
import { column, peakNormalised } from '../math/columns.js';
import type { Box } from '../plot/axes.js';
import { diverging } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { drawLinePlot, type Point } from '../plot/line-plot.js';
import { Spectrum } from '../plot/spectrum.js';
import { Pseudospectra } from '../pseudospectra/overlay.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatComplex, formatDecimals, formatWithin } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import type { solve, traceFlow, Waves } from './worker.js';

const FRAME: Box = { re: [-0.05, 1.1], im: [-1, 0.15] };
/** Along one wavelength. */
const COLUMNS = 160;

const job = connect<typeof traceFlow & typeof solve>(
  () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
);
const spectrum = new Spectrum(byId('spectrum'));
const pseudospectra = new Pseudospectra(byId('pseudospectra'), () => spectrum.render());

function drawWave({ re, im }: ComplexVector, alpha: number): void {
  const values = Float64Array.from({ length: COLUMNS * re.length }, (_, p) => {
    const [row, phase] = [Math.floor(p / COLUMNS), (2 * Math.PI * ((p % COLUMNS) + 0.5)) / COLUMNS];
    return re[row] * Math.cos(phase) - im[row] * Math.sin(phase);
  });
  drawHeatMap(byId('mode'), {
    ...{ values, columns: COLUMNS, range: [-1, 1], colours: diverging(), quantity: 'v' },
    x: { title: 'x', domain: [0, (2 * Math.PI) / alpha] },
    y: { title: 'y', domain: [-1, 1] },
    description: 'The velocity across the channel, in the chosen mode',
  });
  const curve = (part: Float64Array): Point[] => Array.from(part, (v, i) => [(2 * i + 1) / part.length - 1, v]);
  drawLinePlot(byId('profile'), {
    series: [
      { name: 'Real part', points: curve(re) },
      { name: 'Imaginary part', points: curve(im) },
    ],
    x: { title: 'y', domain: [-1, 1] },
    y: { title: 'v' },
    description: 'The profile of the chosen mode',
  });
}

function draw(waves: Waves, choice: Choice): void {
  const { request, values, errors, conditions, profiles } = waves;
  const { chosen } = choice;
  const underlay = pseudospectra.underlayFor(waves, numberField('points'), (grid, context) =>
    job({ ...request, grid }, context),
  );
  spectrum.draw({ values, symbol: 'c', frame: FRAME, underlay, ...choice });
  const columns = {
    'Re c': values.map(({ re }, j) => formatDecimals(re, errors[j], 9)),
    'Im c': values.map(({ im }, j) => formatDecimals(im, errors[j], 9)),
    Condition: conditions.map((condition) => formatWithin(condition, 0, 3)),
  };
  drawTable(byId('eigenvalues'), columns, choice);
  byId('mode-title').textContent = `Mode ${chosen + 1}: c = ${formatComplex(values[chosen], 4, errors[chosen])}`;
  drawWave(peakNormalised(column(profiles, chosen)), request.alpha);
}

void new Session<Waves>({
  prepare: async () => pseudospectra.halt(),
  solve(context) {
    const [reynolds, alpha, order] = ['reynolds', 'alpha', 'order'].map(numberField);
    return job({ reynolds, alpha, order }, context);
  },
  count: ({ values }) => values.length,
  draw,
}).solve();
