// Curves with a legend.
import { html, svg } from '../ui/dom.js';
import { type Axes, type Axis, around, drawAxes, fullArea, type Range } from './axes.js';

export type Point = [x: number, y: number];

export interface Series {
  /** For the legend. */
  name?: string;
  points: Point[];
  /** The style sheet's `series-N`. Default: its place in the list. */
  colour?: number;
  style?: 'line' | 'dots' | 'both' | 'dashed';
}

type OpenAxis = Omit<Axis, 'domain'> & Partial<Axis>;

export interface LinePlotView {
  series: Series[];
  /** A domain that is left out is fitted to the points. */
  x: OpenAxis;
  y: OpenAxis;
  description: string;
}

function fitted(axis: OpenAxis, numbers: number[], spare: number): Axis {
  if (!axis.isLog) return { domain: around(numbers, spare), ...axis };
  const [low, high] = around(numbers.map(Math.log10), 0.02);
  return { domain: [10 ** Math.floor(low), 10 ** Math.ceil(high)] as Range, ...axis };
}

export function drawLinePlot(container: HTMLElement, view: LinePlotView): Axes {
  const { series, description } = view;
  const all = series.flatMap(({ points }) => points);
  const [across, up] = [0, 1].map((k) => all.map((point) => point[k]));
  const axes = drawAxes(container, fullArea(container), {
    x: fitted(view.x, across, 0.02),
    y: fitted(view.y, up, 0.06),
    description,
  });
  const legend = html('p', { class: 'legend' });
  for (const [s, { name, points, colour = s, style = 'line' }] of series.entries()) {
    const stops = points
      .map(([x, y]) => [axes.x(x), axes.y(y)])
      .filter((stop) => stop.every(Number.isFinite))
      .map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
    const kind = `series-${colour} ${style}`;
    if (name) legend.append(html('span', { class: kind }, name));
    if (stops.length === 0) continue;
    if (style !== 'dots') axes.inside.append(svg('path', { class: `curve ${kind}`, d: `M${stops.join('L')}` }));
    if (style === 'dots' || style === 'both') {
      axes.inside.append(svg('path', { class: `markers ${kind}`, d: `M${stops.join('h0M')}h0` }));
    }
  }
  container.append(legend);
  return axes;
}
