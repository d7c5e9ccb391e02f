// Singular values against their place in the list.
import { drawLinePlot, type Point } from '../plot/line-plot.js';
import { drawPoints } from '../plot/points.js';
import type { Choice } from '../ui/choice.js';
import { formatWithin } from '../ui/format.js';
import type { SingularTriplets } from './triplets.js';

/** Values that span more than this factor get a logarithmic axis. */
const WIDE = 100;

export function drawSingularValues(
  container: HTMLElement,
  { singularValues, errors }: SingularTriplets,
  choice: Choice,
): void {
  // A value below its error is drawn at its error, since 0 has no logarithm.
  const heights = singularValues.map((value, j) => Math.max(value, errors[j]));
  const ends = [heights[0], heights[heights.length - 1]];
  const axes = drawLinePlot(container, {
    series: [{ points: heights.map((height, j): Point => [j + 1, height]), style: 'dashed' }],
    x: { title: 'place in the list', isCount: true },
    y: { title: 'σ', isLog: Math.min(...ends) > 0 && Math.max(...ends) > WIDE * Math.min(...ends) },
    description: 'The singular values',
  });
  const points = heights.map((im, j) => ({ re: j + 1, im }));
  drawPoints(container, axes, points, choice, { describe: ({ re }) => formatWithin(singularValues[re - 1], 0, 5) });
}
