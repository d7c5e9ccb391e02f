// The resonator page.
import { column } from '../math/columns.js';
import { Spectrum } from '../plot/spectrum.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { field, numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatComplex, formatDecimals, formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import { drawMode, qualityFactor } from './mode.js';
import type { Modes, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
const spectrum = new Spectrum(byId('spectrum'));

function draw({ values, vectors, errors, residuals, grid, target }: Modes, choice: Choice): void {
  const { chosen } = choice;
  spectrum.draw({ values, target: { re: target, im: 0 }, ...choice });
  byId('mode-title').textContent = `Mode ${chosen + 1}: λ = ${formatComplex(values[chosen], 4)}`;
  drawMode(byId('mode'), grid, column(vectors, chosen), field('view'));
  const columns = {
    'Re λ': values.map(({ re }, j) => formatDecimals(re, errors[j], 9)),
    'Im λ': values.map(({ im }, j) => formatDecimals(im, errors[j], 9)),
    Q: values.map((value) => qualityFactor(value).toFixed(1)),
    Residual: residuals.map(formatResidual),
  };
  drawTable(byId('eigenvalues'), columns, choice);
}

void new Session<Modes>({
  solve(context) {
    const [points, permittivity, height, target, k] = ['points', 'permittivity', 'height', 'target', 'count'].map(
      numberField,
    );
    return job({ points, permittivity, height, target, k, backend: field('backend') }, context);
  },
  count: ({ values }) => values.length,
  draw,
}).solve();
