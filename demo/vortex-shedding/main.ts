// The vortex shedding page.
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { formatResidual } from '../ui/format.js';
import { Player } from '../ui/player.js';
import { drawTable } from '../ui/table.js';
import { drawChannel } from './picture.js';
import type { Shedding, Steady, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** Elman, Meerbergen, Spence and Wu (2012): the Reynolds number and the frequency, by the mesh's resolution. */
const PUBLISHED: Record<number, string[]> = { 16: ['366 to 367', '2.25320'], 32: ['371 to 372', ''] };

/** One second stands for one unit of the flow's time. */
const player = new Player(byId('play'));

/** `reached` is where the last step led, if it is known. */
function drawSteps(visited: number[], reached?: number): void {
  const next = [...visited.slice(1), reached];
  const cells = (cell: (to: number, from: number) => string): string[] =>
    visited.map((from, i) => (next[i] === undefined ? '…' : cell(next[i], from)));
  drawTable(byId('steps'), {
    'At Re': visited.map((at) => at.toFixed(4)),
    'Predicted Hopf point': cells((to) => to.toFixed(4)),
    Step: cells((to, from) => formatResidual(to - from)),
  });
}

function preview({ reynolds, steady, visited }: Steady): void {
  player.show();
  byId('wake-title').textContent = `The steady flow at Re = ${reynolds.toFixed(2)}`;
  drawChannel(byId('wake'), steady, 'The vorticity of the steady flow');
  drawSteps(visited);
}

function draw({ resolution, reynolds, frequency, visited, steady, re, im }: Shedding): void {
  byId('wake-title').textContent = `The wake at Re = ${reynolds.toFixed(2)}`;
  const paintWake = drawChannel(byId('wake'), steady, 'The vorticity of the flow, as vortices leave the obstacle');
  const paintMode = drawChannel(byId('mode'), re, 'The vorticity of the critical mode');
  const amplitude = numberField('amplitude');
  const [mode, wake] = [re.slice(), re.slice()];
  player.show((time) => {
    const [cos, sin] = [Math.cos(frequency * time), Math.sin(frequency * time)];
    for (let p = 0; p < re.length; p++) {
      mode[p] = re[p] * cos - im[p] * sin;
      wake[p] = steady[p] + amplitude * mode[p];
    }
    paintWake(wake);
    paintMode(mode);
  });

  drawTable(byId('eigenvalues'), {
    Quantity: ['Reynolds number', 'Frequency ω'],
    Ours: [reynolds.toFixed(3), frequency.toFixed(5)],
    ...(PUBLISHED[resolution] && { Published: PUBLISHED[resolution] }),
  });
  drawSteps(visited, reynolds);
}

void new Session<Shedding, Steady>({
  solve: (context) => job({ resolution: numberField('resolution'), start: numberField('start') }, context),
  preview,
  draw,
}).solve();
