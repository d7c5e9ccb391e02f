// The workbench page.
import type { Complex } from 'ritzkit';
import { column } from '../math/columns.js';
import { darkScheme } from '../plot/colours.js';
import { Spectrum } from '../plot/spectrum.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { field, numberField, resetFields, setField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatComplex } from '../ui/format.js';
import { copyOnClick } from '../ui/share.js';
import { drawTable } from '../ui/table.js';
import { commandFor, scriptFor } from './code.js';
import { offerDownloads } from './downloads.js';
import { EXAMPLES } from './examples.js';
import { acceptFiles } from './intake.js';
import { PasteDialog } from './paste.js';
import { termsOf } from './problem.js';
import type { read } from './reader.js';
import { printTarget, requestFor } from './request.js';
import { fitControls, readSettings } from './settings.js';
import { Slots } from './slots.js';
import { Sources } from './sources.js';
import { removeOldFiles, restore } from './storage.js';
import { COMPLETENESS, columnsOf } from './table.js';
import { drawVector } from './vector.js';
import type { Solution, solve } from './worker.js';

const job = connect<typeof read & typeof solve>(
  () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
);
const spectrum = new Spectrum(byId('spectrum'));

function aim(target: Complex): void {
  setField('which', 'target');
  setField('target', printTarget(target));
  solveAfresh();
}

function draw(solution: Solution, choice: Choice): void {
  const { values, errors, vectors, modes, request, gridWidth } = solution;
  const { chosen } = choice;
  spectrum.draw({ values, target: request.call.options.target, aim, ...choice });
  drawTable(byId('eigenvalues'), columnsOf(solution, numberField('digits')), choice);
  byId('completeness').textContent = COMPLETENESS[solution.completeness];
  byId('modes-note').hidden = !modes;
  byId('code').textContent = field('language') === 'shell' ? commandFor(request, values.length) : scriptFor(solution);
  offerDownloads(solution);

  // A grid is the best view, so it is taken when it comes on offer.
  if (gridWidth && byId('as-grid').hidden) setField('view', 'grid');
  byId('as-grid').hidden = !gridWidth;
  if (!gridWidth && field('view') === 'grid') setField('view', 'parts');
  const view = field<'grid' | 'parts' | 'modulus'>('view');
  const value = values[chosen];
  byId('vector-title').textContent = value ? `λ = ${formatComplex(value, 4, errors[chosen])}` : 'No eigenvector';
  drawVector(byId('vector'), column(vectors, chosen), view === 'grid' ? (gridWidth as number) : view);
}

const sources = new Sources({ shown: () => slots.draw(), changed: solveAfresh });
const slots = new Slots(sources, new PasteDialog(sources));
const session = new Session<Solution>({
  async prepare(context) {
    await resumed;
    await sources.settle((list) => job({ sources: list }, context), context.signal);
    fitControls(sources.problem);
  },
  solve: (context) => job(requestFor(sources.problem.kind, termsOf(sources.problem), readSettings()), context),
  count: ({ values }) => values.length,
  draw,
});

function solveAfresh(): void {
  setField('chosen', '1');
  void session.solve();
}

/** An example sets every control of the problem, except those that are named in `kept`. */
function showExample(kept: URLSearchParams): void {
  const example = EXAMPLES[field('example')];
  resetFields(byId('problem'), kept);
  for (const [name, value] of Object.entries<string>(example.controls)) if (!kept.has(name)) setField(name, value);
  sources.showExample(example);
}

/** The example that the address names, or else the visitor's own problem as this tab last held it. */
async function resume(): Promise<void> {
  if (sources.isExample) showExample(new URLSearchParams(location.search));
  else sources.resume((await restore()) ?? { kind: field('kind'), entries: [] });
  removeOldFiles();
  acceptFiles(sources);
}

const resumed = resume();

byId('example').addEventListener('change', () => {
  showExample(new URLSearchParams());
  void session.solve();
});
byId('kind').addEventListener('change', () => sources.setKind(field('kind')));
byId('clear').addEventListener('click', () => sources.clear());
for (const name of ['target', 'hertz']) {
  document.querySelector(`[name=${name}]`)?.addEventListener('input', () => setField('which', name));
}
darkScheme.addEventListener('change', () => slots.draw());
copyOnClick(byId('copy'), byId('code'));
void session.solve();
