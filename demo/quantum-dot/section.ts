// A plane through the peak of a state, with the outline of the pyramid.
import type { QuantumDotGrid } from 'ritzkit/models';
import type { Axis } from '../plot/axes.js';
import { diverging } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { svg } from '../ui/dom.js';

/** The corners of the pyramid's section, which is a square seen from above and a trapezium from the side. */
function outline({ apex, base, height }: QuantumDotGrid, isLevel: boolean, at: number): number[][] {
  const [middle, , top] = apex;
  if (isLevel) {
    const half = ((top - at) / height) * (base / 2);
    if (half < 0 || half > (base / 2) * (1 + 1e-9)) return [];
    return [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ].map((corner) => corner.map((sign) => middle + sign * half));
  }
  const off = Math.abs(at - middle);
  if (off > base / 2) return [];
  const ridge = top - (off / (base / 2)) * height;
  return [
    [middle - base / 2, top - height],
    [middle + base / 2, top - height],
    [middle + off, ridge],
    [middle - off, ridge],
  ];
}

export function drawSection(container: HTMLElement, grid: QuantumDotGrid, state: Float64Array, isLevel: boolean): void {
  const { shape, spacing } = grid;
  const strides = [1, shape[0], shape[0] * shape[1]];
  const [up, normal] = isLevel ? [1, 2] : [2, 1];
  const peak = state.reduce((best, value, p) => (value > state[best] ? p : best), 0);
  const plane = Math.floor(peak / strides[normal]) % shape[normal];
  const values = new Float64Array(shape[0] * shape[up]).map(
    (_, p) => state[(p % shape[0]) + strides[up] * Math.floor(p / shape[0]) + strides[normal] * plane],
  );
  const axis = (a: number): Axis => ({
    title: `${'xyz'[a]}, nm`,
    domain: [0.5 * spacing[a], (shape[a] + 0.5) * spacing[a]],
  });
  const { x, y, inside } = drawHeatMap(container, {
    ...{ values, columns: shape[0], range: [-1, 1], colours: diverging(), quantity: 'u', x: axis(0), y: axis(up) },
    contours: [0.2, 0.4, 0.6, 0.8],
    description: 'The wave function on a plane through its peak',
  });
  const corners = outline(grid, isLevel, (plane + 1) * spacing[normal]);
  inside.append(svg('polygon', { class: 'outline', points: corners.map(([u, v]) => `${x(u)},${y(v)}`).join(' ') }));
}
