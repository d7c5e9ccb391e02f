// The grid of a pseudospectrum: its points, the rows that mirror others, and the values so far.
import { type Complex, complex } from '../../matrix/complex.js';
import { describe, EigenError, invalidInput } from '../../run/error.js';

/** 4096 × 4096: more than a screen shows, and 128 MiB of values. */
const MAX_POINTS: number = 2 ** 24;

/** So many numbers from one end to the other. Ends of opposite sign give numbers that mirror each other exactly. */
function axisOf(name: string, range: unknown, count: number): Float64Array {
  if (!(Array.isArray(range) && range.length === 2 && range.every(Number.isFinite))) {
    const given = Array.isArray(range) ? `[${range.slice(0, 4).map(describe).join(', ')}]` : describe(range);
    throw invalidInput(`${name} must be [low, high], two finite numbers, but it is ${given}.`);
  }
  const [low, high] = range;
  if (low > high) throw invalidInput(`${name} is inverted: it must ascend, but it is [${low}, ${high}].`);
  if (low === high && count > 1) {
    throw invalidInput(
      `${name} is empty: [${low}, ${high}] has no room for ${count} points. Widen it, or ask for one point along it.`,
    );
  }
  if (low < high && count === 1) {
    throw invalidInput(
      `A grid includes both ends of ${name}, so [${low}, ${high}] needs at least 2 points. For a line, make the ends equal.`,
    );
  }
  if (count === 1) return Float64Array.of(low);
  const axis = new Float64Array(count);
  for (let i = 0; i < count; i++) axis[i] = low * ((count - 1 - i) / (count - 1)) + high * (i / (count - 1));
  return axis;
}

export class Grid {
  readonly re: Float64Array;
  readonly im: Float64Array;
  /** Row by row; NaN where it is not yet known. */
  readonly values: Float64Array;
  /** The largest |z|. */
  readonly reach: number;
  readonly center: Complex;
  /** The rows that are done, in the order in which they were. */
  readonly done: number[] = [];
  /** For a row that is to be computed, the one that is its mirror image. */
  private readonly mirrors: Map<number, number> = new Map();

  constructor({ re, im, points }: Record<'re' | 'im' | 'points', unknown>) {
    if (
      !(Array.isArray(points) && points.length === 2 && points.every((count) => Number.isInteger(count) && count >= 1))
    ) {
      const given = Array.isArray(points) ? `[${points.slice(0, 4).map(describe).join(', ')}]` : describe(points);
      throw invalidInput(`points must be [along re, along im], two integers of at least 1, but it is ${given}.`);
    }
    if (points[0] * points[1] > MAX_POINTS) {
      throw new EigenError(
        'too-large',
        `A grid has at most ${MAX_POINTS} points, but ${points[0]} × ${points[1]} were asked for. Use fewer, or several calls.`,
      );
    }
    [this.re, this.im] = [axisOf('re', re, points[0]), axisOf('im', im, points[1])];
    this.reach = Math.hypot(...[this.re, this.im].map((axis) => Math.max(-axis[0], axis[axis.length - 1])));
    this.center = complex(
      ...([this.re, this.im].map((axis) => axis[0] / 2 + axis[axis.length - 1] / 2) as [number, number]),
    );
    this.values = new Float64Array(points[0] * points[1]).fill(Number.NaN);
  }

  /** The rows to compute. For a real problem a row whose conjugate is in the grid, to rounding, serves for both. */
  rowsFor(isReal: boolean): number[] {
    const { im } = this;
    const rounding = 2 * Number.EPSILON * Math.max(-im[0], im[im.length - 1]);
    for (let low = 0, high = im.length - 1; isReal && low < high && im[low] < 0; ) {
      const sum = im[low] + im[high];
      if (Math.abs(sum) <= rounding) this.mirrors.set(low++, high--);
      else if (sum < 0) low++;
      else high--;
    }
    const images = new Set(this.mirrors.values());
    return [...im.keys()].filter((row) => !images.has(row));
  }

  /** The points of these rows, with their parts alternating. */
  pointsOf(rows: readonly number[]): Float64Array {
    const { re, im } = this;
    const points = new Float64Array(2 * rows.length * re.length);
    for (const [k, row] of rows.entries()) {
      for (let i = 0, p = 2 * k * re.length; i < re.length; i++, p += 2) [points[p], points[p + 1]] = [re[i], im[row]];
    }
    return points;
  }

  record(rows: readonly number[], values: Float64Array): void {
    const { length } = this.re;
    for (const [k, row] of rows.entries()) {
      for (const target of new Set([row, this.mirrors.get(row) ?? row])) {
        this.values.set(values.subarray(k * length, (k + 1) * length), target * length);
        this.done.push(target);
      }
    }
  }
}
