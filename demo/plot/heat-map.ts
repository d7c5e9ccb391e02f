// Values on a grid as colours, to scale, with axes, a colour bar and perhaps contours.
import { contours } from 'd3-contour';
import { scaleLinear } from 'd3-scale';
import { html, svg } from '../ui/dom.js';
import { type Area, type Axes, type Axis, drawAxes, fullArea, MARGIN, ticksOf } from './axes.js';
import { paint, type Raster } from './raster.js';

export interface HeatMapView extends Raster {
  /** The domains end at the outer edges of the first and last cells. */
  x: Axis;
  y: Axis;
  /** The colour bar's title. */
  quantity: string;
  description: string;
  /** The levels at which to draw lines. */
  contours?: number[];
}

export interface HeatMap extends Axes {
  repaint(values: ArrayLike<number>): void;
}

const BAR = { gap: 10, width: 10, room: 44, samples: 64 };

function place(raster: Raster, { left, width, height }: Area): HTMLCanvasElement {
  const canvas = paint(html('canvas'), raster);
  Object.assign(canvas.style, {
    left: `${left}px`,
    top: `${MARGIN.top}px`,
    width: `${width}px`,
    height: `${height}px`,
  });
  return canvas;
}

function contourPath({ values, columns, contours: levels = [] }: HeatMapView, area: Area): SVGElement {
  const rows = values.length / columns;
  const at = ([i, j]: number[]): string =>
    `${(area.left + (i * area.width) / columns).toFixed(1)} ${(MARGIN.top + area.height * (1 - j / rows)).toFixed(1)}`;
  const rings = contours().size([columns, rows]).thresholds(levels)(values as number[]);
  const d = rings.flatMap(({ coordinates }) => coordinates.flat()).map((ring) => `M${ring.map(at).join('L')}`);
  return svg('path', { class: 'outline contour', d: d.join('') });
}

/** Returns the axes, for drawing on top. */
export function drawHeatMap(container: HTMLElement, view: HeatMapView): HeatMap {
  const { range, colours, quantity } = view;
  const aspect = (view.x.domain[1] - view.x.domain[0]) / (view.y.domain[1] - view.y.domain[0]);
  const full = fullArea(container, 1 / aspect);
  const width = Math.min(full.width - BAR.room, full.height * aspect);
  const area = { left: full.left + (full.width - BAR.room - width) / 2, width, height: width / aspect };
  const axes = drawAxes(container, area, view);

  const left = area.left + width + BAR.gap;
  const steps = Array.from({ length: BAR.samples }, (_, level) => level);
  const bar = place(
    { values: steps, columns: 1, range: [0, BAR.samples - 1], colours },
    { ...area, left, width: BAR.width },
  );
  const { ticks, title } = ticksOf(scaleLinear(range, axes.y.range()), { title: quantity, domain: range });
  const canvas = place(view, area);
  container.prepend(canvas, bar);
  axes.root.append(
    ...ticks.map(([at, label]) => svg('text', { x: left + BAR.width + 5, y: at + 4 }, label)),
    svg(
      'text',
      { class: 'axis-title', x: left + BAR.room - 6, y: MARGIN.top + area.height + 38, 'text-anchor': 'end' },
      title,
    ),
  );
  if (view.contours) axes.inside.append(contourPath(view, area));
  axes.root.classList.add('heat-map', colours.isDark ? 'on-dark' : 'on-light');
  return { ...axes, repaint: (values) => void paint(canvas, { ...view, values }) };
}
