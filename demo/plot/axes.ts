// The frame, ticks and titles of a plot. Plots are drawn at their size on screen, so that text is never scaled.
import { type ScaleLinear, scaleLinear } from 'd3-scale';
import { svg } from '../ui/dom.js';
import { typeset } from '../ui/format.js';

export type Scale = ScaleLinear<number, number>;

export interface Axis {
  title: string;
  domain: [number, number];
}

export interface Axes {
  x: Scale;
  y: Scale;
  /** To draw into. */
  root: SVGElement;
}

export const MARGIN = { left: 50, right: 8, top: 10, bottom: 42 };
/** Room at the right for a colour bar and its ticks. */
export const COLOUR_BAR_WIDTH = 46;
const MAX_SIDE = 420;
const PIXELS_A_TICK = 75;

/** The side of a square plot that fits with a colour bar. Plots that stand side by side take it as their height. */
export function squareSide(container: HTMLElement): number {
  return Math.max(100, Math.min(MAX_SIDE, container.clientWidth - MARGIN.left - MARGIN.right - COLOUR_BAR_WIDTH));
}

/** Each tick's position on screen, and its label. */
export function ticksOf(scale: Scale): [position: number, label: string][] {
  const [start, end] = scale.range();
  const count = Math.max(3, Math.abs(end - start) / PIXELS_A_TICK);
  const format = scale.tickFormat(count, '~f');
  return scale.ticks(count).map((tick) => [scale(tick), typeset(format(tick))]);
}

/** Replaces what the container holds by empty axes round an area of the given size, which starts at `left`. */
export function drawAxes(
  container: HTMLElement,
  area: { left: number; width: number; height: number },
  horizontal: Axis,
  vertical: Axis,
): Axes {
  const { left, width, height } = area;
  const { top } = MARGIN;
  const [right, bottom] = [left + width, top + height];
  const x = scaleLinear(horizontal.domain, [left, right]);
  const y = scaleLinear(vertical.domain, [bottom, top]);
  const title = { class: 'axis-title', 'text-anchor': 'middle' };
  const root = svg(
    'svg',
    { height: bottom + MARGIN.bottom },
    ...ticksOf(x).flatMap(([at, label]) => [
      svg('line', { class: 'grid', x1: at, x2: at, y1: top, y2: bottom + 4 }),
      svg('text', { x: at, y: bottom + 18, 'text-anchor': 'middle' }, label),
    ]),
    ...ticksOf(y).flatMap(([at, label]) => [
      svg('line', { class: 'grid', x1: left - 4, x2: right, y1: at, y2: at }),
      svg('text', { x: left - 7, y: at + 4, 'text-anchor': 'end' }, label),
    ]),
    svg('rect', { class: 'frame', x: left, y: top, width, height }),
    svg('text', { ...title, x: left + width / 2, y: bottom + 38 }, horizontal.title),
    svg('text', { ...title, transform: `translate(${left - 40} ${top + height / 2}) rotate(-90)` }, vertical.title),
  );
  container.replaceChildren(root);
  return { x, y, root };
}
