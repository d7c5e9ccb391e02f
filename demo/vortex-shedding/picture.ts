// A field of vorticity in the channel, which lies level unless the style sheet sets `--upright`.
import { diverging } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { svg } from '../ui/dom.js';
import { CHANNEL } from './channel.js';

/** The vorticity at which the colours saturate. */
const SATURATION = 6;

function transposed(values: Float32Array): Float32Array {
  const { columns, rows } = CHANNEL;
  return values.map((_, p) => values[Math.floor(p / rows) + columns * (p % rows)]);
}

/** Returns what paints other values on the same axes. */
export function drawChannel(
  container: HTMLElement,
  values: Float32Array,
  description: string,
): (values: Float32Array) => void {
  const isUpright = getComputedStyle(container).getPropertyValue('--upright') !== '';
  const [across, up] = isUpright ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const arranged = isUpright ? transposed : (level: Float32Array) => level;
  const { x, y, inside, repaint } = drawHeatMap(container, {
    ...{ values: arranged(values), range: [-SATURATION, SATURATION], colours: diverging(), description },
    columns: isUpright ? CHANNEL.rows : CHANNEL.columns,
    x: { title: across, domain: CHANNEL[across] },
    y: { title: up, domain: CHANNEL[up] },
    quantity: 'vorticity',
  });
  const { obstacle } = CHANNEL;
  const width = x(obstacle.side) - x(0);
  const corner = { x: x(obstacle[across]) - width / 2, y: y(obstacle[up]) - width / 2 };
  inside.append(svg('rect', { class: 'solid', ...corner, width, height: width }));
  return (next) => repaint(arranged(next));
}
