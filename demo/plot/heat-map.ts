// Values on a square grid as colours, with axes and a colour bar.
import { scaleLinear } from 'd3-scale';
import { svg } from '../ui/dom.js';
import { type Axes, COLOUR_BAR_WIDTH, drawAxes, MARGIN, squareSide, ticksOf } from './axes.js';
import type { ColourMap } from './colours.js';

export interface HeatMapView {
  /** Row by row, from the bottom left. */
  values: Float64Array;
  /** The outer edges of the first and last cell, along both axes. */
  extent: [number, number];
  /** The range that both axes show. */
  domain: [number, number];
  colours: ColourMap;
  /** The colour bar's title. */
  quantity: string;
  /** What a screen reader says. */
  description: string;
}

const LEVELS = 255;
const BAR = { gap: 10, width: 10 };

function canvasContext(width: number, height: number): CanvasRenderingContext2D {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  return canvas.getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D;
}

/** One pixel for each level, with the highest at the top. */
function colourBar(colours: ColourMap): CanvasRenderingContext2D {
  const bar = canvasContext(1, LEVELS);
  for (let level = 0; level < LEVELS; level++) {
    bar.fillStyle = colours.at(1 - level / (LEVELS - 1));
    bar.fillRect(0, level, 1, 1);
  }
  return bar;
}

/** One pixel for each value, in the colours of the bar. */
function paint(
  values: Float64Array,
  [low, high]: [number, number],
  bar: CanvasRenderingContext2D,
): CanvasRenderingContext2D {
  const side = Math.sqrt(values.length);
  const palette = new Uint32Array(bar.getImageData(0, 0, 1, LEVELS).data.buffer);
  const image = new ImageData(side, side);
  const pixels = new Uint32Array(image.data.buffer);
  for (let j = 0; j < side; j++) {
    for (let i = 0; i < side; i++) {
      const level = Math.round(((high - values[i + side * j]) / (high - low)) * (LEVELS - 1));
      pixels[i + side * (side - 1 - j)] = palette[level];
    }
  }
  const picture = canvasContext(side, side);
  picture.putImageData(image, 0, 0);
  return picture;
}

function place({ canvas }: CanvasRenderingContext2D, x: number, y: number, width: number, height: number): SVGElement {
  return svg('image', { href: canvas.toDataURL(), x, y, width, height, preserveAspectRatio: 'none' });
}

/** Returns the axes, for drawing on top. */
export function drawHeatMap(container: HTMLElement, view: HeatMapView): Axes {
  const { values, extent, domain, colours, quantity, description } = view;
  const side = squareSide(container);
  const left = (container.clientWidth - side + MARGIN.left - MARGIN.right - COLOUR_BAR_WIDTH) / 2;
  const axes = drawAxes(container, { left, width: side, height: side }, { title: 'x', domain }, { title: 'y', domain });
  const { x, y, root } = axes;
  const bar = colourBar(colours);
  const barLeft = left + side + BAR.gap;
  const size = x(extent[1]) - x(extent[0]);
  root.append(
    place(paint(values, colours.domain, bar), x(extent[0]), y(extent[1]), size, size),
    place(bar, barLeft, MARGIN.top, BAR.width, side),
    ...ticksOf(scaleLinear(colours.domain, y.range())).map(([at, label]) =>
      svg('text', { x: barLeft + BAR.width + 5, y: at + 4 }, label),
    ),
    svg('text', { class: 'axis-title', x: barLeft, y: MARGIN.top + side + 38 }, quantity),
  );
  root.classList.toggle('on-dark', colours.isDark);
  root.setAttribute('role', 'img');
  root.setAttribute('aria-label', description);
  return axes;
}
