// The workbench page.
import type { Complex } from 'ritzkit';
import { column } from '../math/columns.js';
import { Spectrum } from '../plot/spectrum.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { enable, field, numberField, setField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatComplex, formatResidual, typeset } from '../ui/format.js';
import { copyOnClick } from '../ui/share.js';
import { drawTable } from '../ui/table.js';
import { commandFor, scriptFor } from './code.js';
import { offerDownloads } from './downloads.js';
import { EXAMPLES } from './examples.js';
import { printTarget, type Request } from './request.js';
import { Sources } from './sources.js';
import { drawVector } from './vector.js';
import type { Preview, Solution, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
const spectrum = new Spectrum(byId('spectrum'));

const formatPart = (part: number, digits: number): string =>
  Number.isFinite(part) ? typeset(part === 0 ? '0' : part.toPrecision(digits)) : '∞';

function formatCondition(condition: number): string {
  if (!Number.isFinite(condition)) return Number.isNaN(condition) ? '–' : '∞';
  return typeset(condition.toPrecision(3));
}

function aim(target: Complex): void {
  setField('which', 'target');
  setField('target', printTarget(target));
  setField('chosen', '1');
  void session.solve();
}

function draw(solution: Solution, choice: Choice): void {
  const { values, vectors, residuals, conditions, call, sources, gridWidth } = solution;
  const { chosen } = choice;
  spectrum.draw({ values, target: call.options.target, aim, ...choice });
  const digits = numberField('digits');
  const columns = {
    'Re λ': values.map(({ re }) => formatPart(re, digits)),
    'Im λ': values.map(({ im }) => formatPart(im, digits)),
    Residual: residuals.map(formatResidual),
    Condition: conditions.map(formatCondition),
  };
  drawTable(byId('eigenvalues'), columns, choice);
  byId('code').textContent =
    field('language') === 'shell' ? commandFor(call, sources, values.length) : scriptFor(call, sources);
  offerDownloads(solution);

  // A grid is the best view, so it is taken when it comes on offer.
  if (gridWidth && byId('as-grid').hidden) setField('view', 'grid');
  byId('as-grid').hidden = !gridWidth;
  if (!gridWidth && field('view') === 'grid') setField('view', 'parts');
  const view = field<'grid' | 'parts' | 'modulus'>('view');
  byId('vector-title').textContent = values[chosen] ? `λ = ${formatComplex(values[chosen], 4)}` : 'No eigenvector';
  drawVector(byId('vector'), column(vectors, chosen), view === 'grid' ? (gridWidth as number) : view);
}

function request(): Request {
  const which = field<Request['which']>('which');
  enable(['count', 'tol', 'preconditioner'], which !== 'all');
  enable(['method'], which !== 'all' && sources.entries.length <= 2);
  return {
    sources: sources.entries.map(({ id, file, variable }) => ({ id, file, variable })),
    ...{ which, target: field('target'), k: numberField('count'), tol: numberField('tol') },
    ...{ method: field('method'), preconditioner: field('preconditioner'), backend: field('backend') },
  };
}

const sources = new Sources(() => {
  // An example's "all" would be a long wait on a large matrix.
  if (field('example') !== '' && field('which') === 'all') setField('which', 'target');
  setField('example', '');
  setField('chosen', '1');
  void session.solve();
});

const session = new Session<Solution, Preview>({
  solve: (context) => job(request(), context),
  preview: (preview) => sources.show(preview),
  count: ({ values }) => values.length,
  draw,
});

/** Controls that are named in `kept` stay as they are. */
function showExample(kept: URLSearchParams): void {
  const example = EXAMPLES[field('example')];
  for (const [name, value] of Object.entries<string>(example?.controls ?? {})) {
    if (!kept.has(name)) setField(name, value);
  }
  sources.showExample(example?.files() ?? []);
  void session.solve();
}

byId('example').addEventListener('change', () => showExample(new URLSearchParams()));
byId('problem')
  .querySelector('[name=target]')
  ?.addEventListener('input', () => setField('which', 'target'));
copyOnClick(byId('copy'), byId('code'));
showExample(new URLSearchParams(location.search));
