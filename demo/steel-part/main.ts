// The steel part's page.
import { column } from '../math/columns.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { numberField, setField } from '../ui/controls.js';
import { byId, html } from '../ui/dom.js';
import { counted, formatCount, formatWithin } from '../ui/format.js';
import { Player } from '../ui/player.js';
import { drawTable } from '../ui/table.js';
import { Band } from './band.js';
import { drawShape } from './shape.js';
import type { solve, Vibrations } from './worker.js';

/** Every mode is shown at this frequency. */
const SHOWN_HERTZ = 0.6;

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
const player = new Player(byId('play'));
const band = new Band(byId('band'), ([from, to]) => {
  for (const [name, value] of Object.entries({ from, to, chosen: 1 })) setField(name, String(value));
  void session.solve();
});

function draw(vibrations: Vibrations, choice: Choice): void {
  const { mesh, hertz, errors, shares, vectors, completeness } = vibrations;
  const { chosen } = choice;
  band.draw(vibrations, choice);
  const check = completeness === 'counted' ? 'A count confirms it.' : 'No count confirms it.';
  byId('count').textContent =
    `${counted(hertz.length, 'mode')} from ${vibrations.band.map(formatCount).join(' to ')} Hz. ${check}`;
  const percentages = (axis: number): string[] => shares.map((share) => (100 * share[axis]).toFixed(1));
  const columns = {
    'Frequency, Hz': hertz.map((frequency, j) => formatWithin(frequency, errors[j], 8)),
    ...{ 'Along, %': percentages(0), 'Across, %': percentages(1), 'Up, %': percentages(2) },
  };
  drawTable(byId('eigenvalues'), columns, choice);
  if (hertz.length === 0) {
    player.show();
    byId('mode-title').textContent = 'No mode';
    byId('shape').replaceChildren(html('p', { class: 'empty' }, 'No mode lies in this band.'));
    return;
  }
  byId('mode-title').textContent = `Mode ${chosen + 1}: ${formatWithin(hertz[chosen], 0, 5)} Hz`;
  const paint = drawShape(byId('shape'), mesh, column(vectors, chosen).re, (numberField('turn') * Math.PI) / 180);
  player.show((seconds) => paint(Math.cos(2 * Math.PI * SHOWN_HERTZ * seconds)));
}

const session = new Session<Vibrations>({
  solve(context) {
    const [width, thickness, from, to, along] = ['width', 'thickness', 'from', 'to', 'cells'].map(numberField);
    // The solver has more use for the time than the last mode has.
    player.show();
    return job({ sides: [1, width, thickness], along, band: [from, to] }, context);
  },
  count: ({ hertz }) => hertz.length,
  draw,
});
void session.solve();
