// The Campbell diagram's page.
import { abs } from '../math/complex.js';
import type { Axes } from '../plot/axes.js';
import { drawLinePlot, type Point, type Series } from '../plot/line-plot.js';
import { drawPoints } from '../plot/points.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { numberField } from '../ui/controls.js';
import { byId, html } from '../ui/dom.js';
import { formatCount } from '../ui/format.js';
import { Player } from '../ui/player.js';
import { drawTable } from '../ui/table.js';
import { drawWhirl } from './whirl.js';
import type { Branches, Diagram, solve, Whirl } from './worker.js';

/** One of each, in rad/s. */
const [RPM, HERTZ] = [Math.PI / 30, 2 * Math.PI];
const SHOWN_HERTZ = 0.4;
const COLOURS: Record<Whirl, number> = { forward: 0, backward: 1, mixed: 3 };

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
const player = new Player(byId('play'));

/** A step has the colour of the whirl at its end, since at rest there is none. */
function curvesOf({ speeds, branches, whirls }: Branches): Series[] {
  const curves: Series[] = [];
  for (const [j, branch] of branches.entries()) {
    const points = branch.map(({ im }, i): Point => [speeds[i] / RPM, im / HERTZ]);
    for (let i = 1; i < points.length; i++) {
      const colour = COLOURS[whirls?.[j][i] ?? 'mixed'];
      if (i === 1 || colour !== curves[curves.length - 1].colour) curves.push({ points: [points[i - 1]], colour });
      curves[curves.length - 1].points.push(points[i]);
    }
  }
  const keys = Object.entries(COLOURS)
    .filter(([, colour]) => whirls && curves.some((curve) => curve.colour === colour))
    .map(([whirl, colour]) => ({ name: `${whirl[0].toUpperCase()}${whirl.slice(1)} whirl`, points: [], colour }));
  return [...keys, ...curves];
}

function drawBranches(found: Branches): Axes {
  const top = found.speeds[found.speeds.length - 1];
  const highest = Math.max(...found.branches.flat().map(({ im }) => im));
  const shaft = [0, top].map((speed): Point => [speed / RPM, speed / HERTZ]);
  return drawLinePlot(byId('diagram'), {
    series: [...curvesOf(found), { name: 'Speed of the shaft', points: shaft, colour: 3, style: 'dashed' }],
    x: { title: 'speed, rpm', domain: [0, top / RPM] },
    y: { title: 'frequency, Hz', domain: [0, (1.06 * highest) / HERTZ] },
    description: 'The frequency of each branch against the speed, with the critical speeds',
  });
}

function draw(diagram: Diagram, choice: Choice): void {
  const { criticals, discs } = diagram;
  const points = criticals.map(({ speed }) => ({ re: speed / RPM, im: speed / HERTZ }));
  drawPoints(byId('diagram'), drawBranches(diagram), points, choice, { describe: ({ re }) => `${re.toFixed(0)} rpm` });
  const columns = {
    'Speed, rpm': points.map(({ re }) => re.toFixed(3)),
    Hz: points.map(({ im }) => im.toFixed(4)),
    Whirl: criticals.map(({ whirl }) => whirl),
    'Damping ratio': criticals.map(({ value }) => (Math.abs(value.re) / abs(value)).toFixed(5)),
  };
  drawTable(byId('critical'), columns, choice);
  const critical = criticals[choice.chosen];
  byId('whirl-title').textContent = critical
    ? `Whirl at ${formatCount(Math.round(critical.speed / RPM))} rpm`
    : 'Whirl';
  if (critical) {
    const place = drawWhirl(byId('whirl'), critical.mode, discs);
    player.show((seconds) => place(HERTZ * SHOWN_HERTZ * seconds));
  } else byId('whirl').replaceChildren(html('p', { class: 'empty' }, 'No branch has a critical speed in this range.'));
}

/** The critical speeds of the last diagram are gone, so nothing is left to choose. */
function preview(found: Branches): void {
  Object.assign(byId('diagram'), { onclick: null, onkeydown: null });
  drawBranches(found);
}

void new Session<Diagram, Branches>({
  solve(context) {
    const [speed, sideways, share, damping, disc, k] = ['speed', 'stiffness', 'share', 'damping', 'disc', 'count'].map(
      numberField,
    );
    return job({ top: speed * RPM, stiffness: [1e6 * sideways, 1e6 * sideways * share], damping, disc, k }, context);
  },
  count: ({ criticals }) => criticals.length,
  preview,
  draw,
}).solve();
