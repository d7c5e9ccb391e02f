// Numbered points of the complex plane, of which one is chosen by pointer or arrow keys.
import type { Complex } from 'ritzkit';
import { arrowKeys, type Choice } from '../ui/choice.js';
import { svg } from '../ui/dom.js';
import { formatComplex } from '../ui/format.js';
import type { Axes } from './axes.js';

/** In pixels: how near a click must be, and how far apart two labels. */
const REACH = 14;
/** Of more points than this, only the chosen one has a label. */
const MOST_LABELS = 40;

interface PointOptions {
  /** The other places at which a value is drawn, and can be chosen. */
  imagesOf?(value: Complex): Complex[];
  /** Hears of a click inside the frame that is near no point. */
  onMiss?(at: Complex): void;
  /** What a screen reader says of a point. Default: the complex number. */
  describe?(value: Complex): string;
}

export function drawPoints(
  container: HTMLElement,
  { x, y, root, inside }: Axes,
  values: Complex[],
  { chosen, choose }: Choice,
  { imagesOf = () => [], onMiss, describe = (value) => formatComplex(value, 5) }: PointOptions,
): void {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const isInside = (u: number, v: number): boolean => u >= left && u <= right && v >= top && v <= bottom;
  const places = values
    .flatMap((value, j) =>
      [value, ...imagesOf(value)].map(({ re, im }, k) => ({ j, u: x(re), v: y(im), isImage: k > 0 })),
    )
    .filter(({ u, v }) => isInside(u, v));
  const originals = places.filter(({ isImage }) => !isImage);
  const isMany = originals.length > MOST_LABELS;
  const d = places.map(({ u, v }) => `M${u.toFixed(1)} ${v.toFixed(1)}h0`).join('');
  inside.append(svg('path', { class: `markers eigenvalues ${isMany ? 'many' : ''}`, d }));

  for (const { j, u, v } of places)
    if (j === chosen) root.append(svg('circle', { class: 'chosen', cx: u, cy: v, r: 5.5 }));
  const labelled = originals.filter(({ j }) => j === chosen);
  for (const place of isMany ? [] : originals) {
    if (labelled.every(({ u, v }) => Math.hypot(u - place.u, v - place.v) > 1.4 * REACH)) labelled.push(place);
  }
  for (const { j, u, v } of labelled) {
    // Above and to the right, except where that would leave the frame.
    const [across, anchor] = u + 2 * REACH > right ? [-9, 'end'] : [9, 'start'];
    const tag = { class: 'tag', x: u + across, y: v - 1.4 * REACH < top ? v + 15 : v - 7, 'text-anchor': anchor };
    inside.append(svg('text', tag, String(j + 1)));
  }

  const said = values[chosen] ? `${chosen + 1} of ${values.length}: ${describe(values[chosen])}` : 'none';
  const slider = { role: 'slider', tabindex: 0, 'aria-valuenow': chosen + 1, 'aria-valuetext': said };
  const label = { 'aria-label': root.getAttribute('aria-label'), 'aria-valuemin': 1, 'aria-valuemax': values.length };
  for (const [name, value] of Object.entries({ ...slider, ...label })) container.setAttribute(name, String(value));
  container.onkeydown = arrowKeys(values.length, { chosen, choose });
  container.onclick = ({ clientX, clientY, target }) => {
    const origin = container.getBoundingClientRect();
    const [u, v] = [clientX - origin.left, clientY - origin.top];
    if (target !== container || !isInside(u, v)) return;
    const gap = (place: { u: number; v: number }): number => Math.hypot(place.u - u, place.v - v);
    const [nearest] = places.filter((place) => gap(place) <= REACH).sort((a, b) => gap(a) - gap(b));
    if (nearest) choose(nearest.j);
    else onMiss?.({ re: x.invert(u), im: y.invert(v) });
  };
}
