// A vector, entry by entry or on its grid.
import type { ComplexVector } from 'ritzkit';
import { peakNormalised } from '../math/columns.js';
import { diverging } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { drawLinePlot, type Point } from '../plot/line-plot.js';

/** A longer vector is cut into this many runs, and only the least and greatest entry of each is drawn. */
const MOST_RUNS = 600;
/** Up to this length each entry has a marker. */
const SHORT = 80;

function envelope(entries: Float64Array): Point[] {
  const length = Math.ceil(entries.length / MOST_RUNS);
  const points: Point[] = [];
  for (let start = 0; start < entries.length; start += length) {
    let [low, high] = [start, start];
    for (let p = start; p < Math.min(entries.length, start + length); p++) {
      if (entries[p] < entries[low]) low = p;
      if (entries[p] > entries[high]) high = p;
    }
    for (const p of new Set([Math.min(low, high), Math.max(low, high)])) points.push([p + 1, entries[p]]);
  }
  return points;
}

/** `view` is a grid's width, or what to plot against the index. */
export function drawVector(container: HTMLElement, vector: ComplexVector, view: number | 'parts' | 'modulus'): void {
  const { re, im } = peakNormalised(vector);
  const description = 'The entries of the chosen vector';
  if (typeof view === 'number') {
    drawHeatMap(container, {
      ...{ values: re, columns: view, range: [-1, 1], colours: diverging(), quantity: 'Re x', description },
      x: { title: 'column of the grid', domain: [0.5, view + 0.5], isCount: true },
      y: { title: 'row of the grid', domain: [0.5, re.length / view + 0.5], isCount: true },
    });
    return;
  }
  const curves =
    view === 'modulus'
      ? { Modulus: re.map((_, p) => Math.hypot(re[p], im[p])) }
      : { 'Real part': re, ...(im.some((part) => part !== 0) && { 'Imaginary part': im }) };
  const style = re.length <= SHORT ? 'both' : 'line';
  drawLinePlot(container, {
    series: Object.entries(curves).map(([name, entries]) => ({ name, points: envelope(entries), style })),
    x: { title: 'index', isCount: true },
    y: { title: 'entry', isLog: view === 'modulus' },
    description,
  });
}
