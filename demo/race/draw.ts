// The plot and the columns that both comparisons show.
import { drawLinePlot } from '../plot/line-plot.js';
import { formatCount } from '../ui/format.js';
import type { Lap } from './run.js';

export function drawRace(container: HTMLElement, laps: Lap[]): void {
  drawLinePlot(container, {
    series: laps.map(({ name, history }) => ({ name, points: history })),
    x: { title: 'real products with A', isCount: true },
    y: { title: 'residual', isLog: true },
    description: 'The residual of each method against its work',
  });
}

export function workColumns(laps: Lap[]): Record<string, string[]> {
  return {
    Method: laps.map(({ name }) => name),
    'Outer steps': laps.map(({ iterations }) => formatCount(iterations)),
    Products: laps.map(({ products }) => formatCount(products)),
  };
}
