// One mode of the resonator, with the outlines of its dielectric and its absorbing layer.
import type { Complex, ComplexVector } from 'ritzkit';
import type { ResonatorGrid } from 'ritzkit/models';
import { diverging, sequential } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { svg } from '../ui/dom.js';

export type Quantity = 'field' | 'intensity';

/** Q = Re k / |2 Im k| for k = √λ, whose argument is half of λ's. */
export function qualityFactor({ re, im }: Complex): number {
  return 1 / Math.abs(2 * Math.tan(Math.atan2(im, re) / 2));
}

/** Re u or |u|², for the multiple u of the vector whose largest entry is 1. */
function sample({ re, im }: ComplexVector, quantity: Quantity): Float64Array {
  const squares = re.map((_, p) => re[p] ** 2 + im[p] ** 2);
  const peak = squares.reduce((best, square, p) => (square > squares[best] ? p : best), 0);
  if (quantity === 'intensity') return squares.map((square) => square / squares[peak]);
  return re.map((_, p) => (re[p] * re[peak] + im[p] * im[peak]) / squares[peak]);
}

export function drawMode(container: HTMLElement, grid: ResonatorGrid, vector: ComplexVector, quantity: Quantity): void {
  const edge = 1 - grid.spacing / 2;
  const { x, y, root } = drawHeatMap(container, {
    values: sample(vector, quantity),
    extent: [-edge, edge],
    domain: [-1, 1],
    colours: quantity === 'field' ? diverging() : sequential,
    quantity: quantity === 'field' ? 'Re u' : '|u|²',
    description: `The ${quantity} of the chosen mode, in and around the dielectric`,
  });
  const unit = x(1) - x(0);
  const [rx, ry] = grid.semiAxes.map((semiAxis) => semiAxis * unit);
  const inner = 1 - grid.layerWidth;
  root.append(
    svg('ellipse', { class: 'outline', cx: x(0), cy: y(0), rx, ry }),
    svg('rect', {
      class: 'outline dashed',
      x: x(-inner),
      y: y(inner),
      width: 2 * inner * unit,
      height: 2 * inner * unit,
    }),
  );
}
