// In a worker: computes the least singular values on a grid, and sends their contours as the rows are done.
import { contours } from 'd3-contour';
import { type MatrixLike, type PseudospectrumOptions, pseudospectrum } from 'ritzkit';
import type { Box } from '../plot/axes.js';
import type { Contour } from '../plot/contours.js';
import type { Point } from '../plot/line-plot.js';
import type { Context } from '../run/protocol.js';
import type { Message } from '../run/summary.js';

export interface Grid extends Box {
  points: [number, number];
}

export interface Tracing {
  contours: Contour[];
  /** How many rows of the grid are done. */
  rows: number;
  /** Once all are. */
  ending?: { seconds: number; warnings: Message[] };
}

const MOST_LEVELS = 10;
const FEWEST_LEVELS = 4;
/** Until the result gives its floor, levels stay above this share of the largest value. */
const EARLY_FLOOR = 1e-12;
const REPORT_MS = 100;

/** Descending round numbers between the two: powers of ten, or where those are too few, also 2 and 5 times them. */
function levelsBetween(low: number, high: number): number[] {
  if (!(low > 0 && low < high)) return [];
  const [first, last] = [high, low].map((value) => Math.floor(Math.log10(value)));
  const powers = Array.from({ length: first - last + 1 }, (_, i) => first - i);
  const choices = [[1], [5, 2, 1], [9, 8, 7, 6, 5, 4, 3, 2, 1]].map((digits) =>
    powers
      .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
      .filter((level) => level > low && level < high),
  );
  const levels = choices.find(({ length }) => length >= FEWEST_LEVELS) ?? choices[2];
  return levels.filter((_, i) => i % Math.ceil(levels.length / MOST_LEVELS) === 0);
}

/** Interpolated in log σ. A row that is not done holds NaN, and counts as outside. */
export function contoursOf({ re, im, points }: Grid, sigmaMin: Float64Array, floor?: number): Contour[] {
  const known = sigmaMin.filter(Number.isFinite).sort();
  const high = known[known.length - 1];
  const least = floor ?? EARLY_FLOOR * high;
  const depths = Array.from(sigmaMin, (sigma) => -Math.log10(Math.max(sigma, least)));
  const tracer = contours().size(points);
  // The tracer puts point i at i + ½.
  const along = ([from, to]: number[], count: number, at: number): number =>
    from + ((to - from) * (at - 0.5)) / (count - 1);
  return levelsBetween(Math.max(known[0], least), high).map((level) => ({
    level,
    rings: tracer
      .contour(depths, -Math.log10(level))
      .coordinates.flat()
      .map((ring) => ring.map(([i, j]): Point => [along(re, points[0], i), along(im, points[1], j)])),
  }));
}

export async function trace(
  A: MatrixLike,
  options: Pick<PseudospectrumOptions, 'B' | 'weight' | 'dual' | 'backend'>,
  grid: Grid,
  { signal, report }: Context<Tracing>,
): Promise<Tracing> {
  let reported = Number.NEGATIVE_INFINITY;
  const { sigmaMin, floor, stats, warnings } = await pseudospectrum(A, {
    ...{ ...options, ...grid, signal },
    onProgress({ rows, sigmaMin }) {
      if (performance.now() - reported < REPORT_MS) return;
      report({ preview: { contours: contoursOf(grid, sigmaMin), rows: rows.length } });
      reported = performance.now();
    },
  });
  const ending = { seconds: stats.seconds, warnings };
  return { contours: contoursOf(grid, sigmaMin, floor), rows: grid.points[1], ending };
}
