// One mode of the resonator, with the outlines of its dielectric and its absorbing layer.
import type { Complex, ComplexVector } from 'ritzkit';
import type { ResonatorGrid } from 'ritzkit/models';
import { peakNormalised } from '../math/columns.js';
import { diverging, sequential } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { svg } from '../ui/dom.js';

type Quantity = 'field' | 'intensity';

/** Q = Re k / |2 Im k| for k = √λ, whose argument is half of λ's. */
export function qualityFactor({ re, im }: Complex): number {
  return 1 / Math.abs(2 * Math.tan(Math.atan2(im, re) / 2));
}

export function drawMode(container: HTMLElement, grid: ResonatorGrid, vector: ComplexVector, quantity: Quantity): void {
  const { re, im } = peakNormalised(vector);
  const edge = 1 - grid.spacing / 2;
  const { x, y, root } = drawHeatMap(container, {
    ...(quantity === 'field'
      ? { values: re, range: [-1, 1], colours: diverging(), quantity: 'Re u' }
      : { values: re.map((_, p) => re[p] ** 2 + im[p] ** 2), range: [0, 1], colours: sequential, quantity: '|u|²' }),
    columns: grid.points,
    x: { title: 'x', domain: [-edge, edge] },
    y: { title: 'y', domain: [-edge, edge] },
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
