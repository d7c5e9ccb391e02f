// The quantum dot page.
import { column, peakNormalised } from '../math/columns.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { field, numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatDecimals, formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import { drawOrbital } from './orbital.js';
import { drawSection } from './section.js';
import type { States, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** Zhao, Hwang and Cai (2016), Table 2, and the dot that it is for. */
const PUBLISHED = {
  dot: { base: 12.4, height: 6.2, barrier: 0.77 },
  energies: [0.4162409037031, 0.5990985865304, 0.5990985865304, 0.7179653490658, 0.7295464275825, 0.7925271797673],
};

function draw({ request, energies, vectors, errors, residuals, grid }: States, choice: Choice): void {
  const { chosen } = choice;
  const state = peakNormalised(column(vectors, chosen)).re;
  const unbound = energies[chosen] > request.barrier ? ', above the barrier' : '';
  byId('state-title').textContent = `State ${chosen + 1}: ${energies[chosen].toFixed(4)} eV${unbound}`;
  drawOrbital(byId('orbital'), grid, state, (numberField('turn') * Math.PI) / 180);
  drawSection(byId('section'), grid, state, field('plane') === 'level');
  const hasPublished = (['base', 'height', 'barrier'] as const).every((name) => request[name] === PUBLISHED.dot[name]);
  const columns = {
    'Energy, eV': energies.map((energy, j) => formatDecimals(energy, errors[j], 10)),
    ...(hasPublished && { Published: energies.map((_, j) => PUBLISHED.energies[j]?.toFixed(10) ?? '') }),
    Residual: residuals.map(formatResidual),
  };
  drawTable(byId('eigenvalues'), columns, choice);
}

void new Session<States>({
  solve(context) {
    const [cells, base, height, barrier, k] = ['cells', 'base', 'height', 'barrier', 'count'].map(numberField);
    return job({ cells, base, height, barrier, k }, context);
  },
  count: ({ energies }) => energies.length,
  draw,
}).solve();
