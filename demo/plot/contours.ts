// The nested level sets of a pseudospectrum, each with its own colour and a label.
import type { Complex } from 'ritzkit';
import { html, svg } from '../ui/dom.js';
import { formatPower } from '../ui/format.js';
import type { Axes } from './axes.js';
import type { Point } from './line-plot.js';

export interface Contour {
  level: number;
  /** Closed curves round the set where the value is at most the level, in the coordinates of the data. */
  rings: Point[][];
}

/** From the highest level to the lowest. These hues show on either background. */
const HUES = { first: 190, last: 395 };
/** In pixels: the room that a label needs, from the frame and from other labels. */
const ROOM = { across: 44, up: 18 };
/** A label is tried at every so many points of a curve, against so many values. More would slow a zoom. */
const STRIDE = 5;
const MOST_AVOIDED = 200;

const colourOf = (index: number, count: number): string =>
  `hsl(${HUES.first + ((HUES.last - HUES.first) * index) / Math.max(3, count - 1)} 68% 52%)`;

/** `contours` descend. No label is put over one of the `values`. */
export function drawContours(
  container: HTMLElement,
  { x, y, inside }: Axes,
  contours: Contour[],
  values: Complex[],
): void {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const taken = values.slice(0, MOST_AVOIDED).map(({ re, im }): Point => [x(re), y(im)]);
  const hasRoom = ([u, v]: Point): boolean =>
    Math.min(u - left, right - u) > ROOM.across / 2 &&
    Math.min(v - top, bottom - v) > ROOM.up &&
    taken.every(([a, b]) => Math.abs(u - a) > ROOM.across || Math.abs(v - b) > ROOM.up);
  const labels: SVGElement[] = [];
  const legend = html('p', { class: 'legend' });
  for (const [k, { level, rings }] of contours.entries()) {
    const style = `--series: ${colourOf(k, contours.length)}`;
    const curves = rings.map((ring) => ring.map(([re, im]): Point => [x(re), y(im)]));
    const d = curves.map((curve) => `M${curve.map(([u, v]) => `${u.toFixed(1)} ${v.toFixed(1)}`).join('L')}Z`);
    inside.append(svg('path', { class: 'level-set', 'data-level': level, style, d: d.join('') }));
    legend.append(html('span', { style }, `${k === 0 ? 'ε = ' : ''}${formatPower(level)}`));
    // A label would hide a small ring.
    const isWide = (curve: Point[]): boolean => curve.some(([u]) => Math.abs(u - curve[0][0]) > ROOM.across);
    const place = curves
      .filter(isWide)
      .flat()
      .find((point, i) => i % STRIDE === 0 && hasRoom(point));
    if (!place) continue;
    taken.push(place);
    labels.push(
      svg('text', { class: 'tag', x: place[0], y: place[1] + 4, 'text-anchor': 'middle' }, formatPower(level)),
    );
  }
  inside.append(...labels);
  container.append(legend);
}
