// The frame, ticks and titles of a plot. Plots are drawn at their size on screen, so that text is never scaled.
import { type ScaleContinuousNumeric, scaleLinear, scaleLog } from 'd3-scale';
import { svg } from '../ui/dom.js';
import { superscript, typeset } from '../ui/format.js';

export type Scale = ScaleContinuousNumeric<number, number>;
export type Range = [low: number, high: number];

/** A rectangle of the complex plane. */
export interface Box {
  re: Range;
  im: Range;
}

export interface Axis {
  title: string;
  domain: Range;
  isLog?: boolean;
  /** Keeps ticks to whole numbers. */
  isCount?: boolean;
}

export interface Area {
  left: number;
  width: number;
  height: number;
}

export interface Axes {
  x: Scale;
  y: Scale;
  root: SVGElement;
  /** To draw into, in the coordinates of `root`. It is clipped to the frame. */
  inside: SVGElement;
}

export const MARGIN = { left: 58, right: 12, top: 10, bottom: 42 };
const PIXELS_A_TICK = 70;

/** The whole width, and the height that the style sheet gives in `--height`, up to `tallest` times that width. */
export function fullArea(container: HTMLElement, tallest: number = 1): Area {
  const width = Math.max(100, container.clientWidth - MARGIN.left - MARGIN.right);
  const height = Number(getComputedStyle(container).getPropertyValue('--height'));
  return { left: MARGIN.left, width, height: Math.min(height, tallest * width) };
}

/** A range that holds the finite numbers, with a share of its width to spare at each end. */
export function around(numbers: number[], spare: number = 0.08): Range {
  const finite = numbers.filter(Number.isFinite);
  if (finite.length === 0) return [-1, 1];
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
  const room = high > low ? spare * (high - low) : Math.abs(low) / 2 || 1;
  return [low - room, high + room];
}

/** To the third digit of the range's width, which is about a pixel. */
export function roundedIn(value: number, [low, high]: Range): number {
  const power = Math.floor(Math.log10(high - low)) - 2;
  return Number(`${Math.sign(value) * Math.round(Math.abs(value) / 10 ** power)}e${power}`);
}

/** Each tick's position and label. Where labels would be long, an offset and a power of ten go into the title. */
export function ticksOf(scale: Scale, axis: Axis): { ticks: [number, string][]; title: string } {
  const [start, end] = scale.range();
  const count = Math.max(3, Math.abs(end - start) / PIXELS_A_TICK);
  if (axis.isLog) {
    const powers = scaleLinear(axis.domain.map(Math.log10), [0, 1]).ticks(count).filter(Number.isInteger);
    return { ticks: powers.map((power) => [scale(10 ** power), `10${superscript(power)}`]), title: axis.title };
  }
  const values = scale.ticks(count).filter((value) => !axis.isCount || Number.isInteger(value));
  const [low, high] = axis.domain;
  const offset = Math.abs(low) > 1e3 * (high - low) ? (values[0] ?? 0) : 0;
  const order = Math.floor(Math.log10(Math.max(Math.abs(low - offset), Math.abs(high - offset))));
  const power = order >= 5 || order <= -3 ? order : 0;
  const label = (value: number): string => String(Number(((value - offset) / 10 ** power).toPrecision(offset ? 3 : 6)));
  const shifted = offset ? `(${axis.title} ${offset < 0 ? '+' : '−'} ${Math.abs(offset)})` : axis.title;
  return {
    ticks: values.map((value) => [scale(value), typeset(label(value))]),
    title: power ? `${shifted} / 10${superscript(power)}` : shifted,
  };
}

/** Replaces what the container holds by empty axes round the area. `description` is what a screen reader says. */
export function drawAxes(container: HTMLElement, area: Area, view: { x: Axis; y: Axis; description: string }): Axes {
  const { left, width, height } = area;
  const { top } = MARGIN;
  const [right, bottom] = [left + width, top + height];
  const scaleOf = ({ domain, isLog }: Axis, range: Range): Scale => (isLog ? scaleLog : scaleLinear)(domain, range);
  const [x, y] = [scaleOf(view.x, [left, right]), scaleOf(view.y, [bottom, top])];
  const [across, up] = [ticksOf(x, view.x), ticksOf(y, view.y)];
  const title = { class: 'axis-title', 'text-anchor': 'middle' };
  const box = { x: left, y: top, width, height };
  const inside = svg('svg', { ...box, viewBox: Object.values(box).join(' ') });
  const root = svg(
    'svg',
    {
      width: Math.max(right, container.clientWidth),
      height: bottom + MARGIN.bottom,
      role: 'img',
      'aria-label': view.description,
    },
    ...across.ticks.flatMap(([at, label]) => [
      svg('path', { class: 'grid', d: `M${at} ${top}V${bottom}` }),
      svg('path', { class: 'frame', d: `M${at} ${bottom}v4` }),
      svg('text', { x: at, y: bottom + 18, 'text-anchor': 'middle' }, label),
    ]),
    ...up.ticks.flatMap(([at, label]) => [
      svg('path', { class: 'grid', d: `M${left} ${at}H${right}` }),
      svg('path', { class: 'frame', d: `M${left} ${at}h-4` }),
      svg('text', { x: left - 7, y: at + 4, 'text-anchor': 'end' }, label),
    ]),
    svg('rect', { class: 'frame', ...box }),
    svg('text', { ...title, x: left + width / 2, y: bottom + 38 }, across.title),
    svg('text', { ...title, transform: `translate(${left - 45} ${top + height / 2}) rotate(-90)` }, up.title),
    inside,
  );
  container.replaceChildren(root);
  return { x, y, root, inside };
}
