// The workbench page.
import { darkScheme } from '../plot/colours.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { field, resetFields, setField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { copyOnClick } from '../ui/share.js';
import { EXAMPLES } from './examples.js';
import { acceptFiles } from './intake.js';
import { PasteDialog } from './paste.js';
import { posedKind, termsOf } from './problem.js';
import type { read } from './reader.js';
import { printTarget, requestFor } from './request.js';
import { askForRegion, fitControls, readSettings } from './settings.js';
import { Slots } from './slots.js';
import { Sources } from './sources.js';
import { removeOldFiles, restore } from './storage.js';
import { View } from './view.js';
import type { Solution, solve, tracePencil } from './worker.js';

const job = connect<typeof read & typeof tracePencil & typeof solve>(
  () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
);

const view = new View({
  aim(target) {
    setField('which', 'target');
    setField('target', printTarget(target));
    solveAfresh();
  },
  enclose(region) {
    askForRegion(sources.problem, region);
    solveAfresh();
  },
  trace: job,
});
const sources = new Sources({ shown: () => slots.draw(), changed: solveAfresh });
const slots = new Slots(sources, new PasteDialog(sources));
const session = new Session<Solution>({
  async prepare(context) {
    view.pseudospectra.halt();
    await resumed;
    await sources.settle((list) => job({ sources: list }, context), context.signal);
    fitControls(sources.problem, view.spectrum.visible);
  },
  solve: (context) => job(requestFor(posedKind(sources.problem), termsOf(sources.problem), readSettings()), context),
  count: ({ errors }) => errors.length,
  draw: (solution, choice) => view.draw(solution, choice),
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
