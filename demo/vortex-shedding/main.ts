// The vortex shedding page.
import { diverging } from '../plot/colours.js';
import { drawHeatMap, type HeatMap } from '../plot/heat-map.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { numberField } from '../ui/controls.js';
import { byId, svg } from '../ui/dom.js';
import { formatResidual } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import { CHANNEL } from './channel.js';
import type { Shedding, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

/** Elman, Meerbergen, Spence and Wu (2012): the Reynolds number and the frequency, by the mesh's resolution. */
const PUBLISHED: Record<number, string[]> = { 16: ['366 to 367', '2.25320'], 32: ['371 to 372', ''] };
/** The vorticity at which the colours saturate. */
const SATURATION = 6;

let isPlaying = !matchMedia('(prefers-reduced-motion: reduce)').matches;
/** One second stands for one unit of the flow's time. */
let time = 0;
let paintFrame = (): void => {};

function drawChannel(id: string, values: Float32Array, description: string): HeatMap {
  const map = drawHeatMap(byId(id), {
    ...{ values, columns: CHANNEL.columns, range: [-SATURATION, SATURATION], colours: diverging(), description },
    x: { title: 'x', domain: CHANNEL.x },
    y: { title: 'y', domain: CHANNEL.y },
    quantity: 'vorticity',
  });
  const { left, top, side } = CHANNEL.obstacle;
  const width = map.x(side) - map.x(0);
  map.inside.append(svg('rect', { class: 'solid', x: map.x(left), y: map.y(top), width, height: width }));
  return map;
}

function draw({ resolution, reynolds, frequency, visited, steady, re, im }: Shedding): void {
  const wakeMap = drawChannel(
    'wake',
    steady,
    'The vorticity of the flow, with vortices that leave the obstacle in turn',
  );
  const modeMap = drawChannel('mode', re, 'The vorticity of the critical mode');
  const amplitude = numberField('amplitude');
  const [mode, wake] = [re.slice(), re.slice()];
  paintFrame = () => {
    const [cos, sin] = [Math.cos(frequency * time), Math.sin(frequency * time)];
    for (let p = 0; p < re.length; p++) {
      mode[p] = re[p] * cos - im[p] * sin;
      wake[p] = steady[p] + amplitude * mode[p];
    }
    wakeMap.repaint(wake);
    modeMap.repaint(mode);
  };
  paintFrame();

  drawTable(byId('eigenvalues'), {
    Quantity: ['Reynolds number', 'Frequency ω'],
    Ours: [reynolds.toFixed(3), frequency.toFixed(5)],
    ...(PUBLISHED[resolution] && { Published: PUBLISHED[resolution] }),
  });
  drawTable(byId('steps'), {
    'At Reynolds number': visited.map((at) => at.toFixed(4)),
    'Distance from the Hopf point': visited.map((at) => formatResidual(Math.abs(at - reynolds))),
  });
}

let frame = 0;

function play(shouldPlay: boolean): void {
  isPlaying = shouldPlay;
  byId('play').textContent = isPlaying ? 'Pause' : 'Play';
  cancelAnimationFrame(frame);
  const origin = performance.now() / 1000 - time;
  function tick(): void {
    time = performance.now() / 1000 - origin;
    paintFrame();
    frame = requestAnimationFrame(tick);
  }
  if (isPlaying) tick();
}

byId('play').onclick = () => play(!isPlaying);
play(isPlaying);
void new Session<Shedding, Float32Array>({
  solve: (context) => job({ resolution: numberField('resolution'), start: numberField('start') }, context),
  preview(steady) {
    paintFrame = () => {};
    drawChannel('wake', steady, 'The vorticity of the steady flow');
  },
  draw,
}).solve();
