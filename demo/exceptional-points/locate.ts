// From the dips of a map of the gap to the exceptional points themselves.
import type { Complex } from 'ritzkit';
import { abs, add, distance, div, mul, sub } from '../math/complex.js';
import { type Lipkin, orderOf, spectraAt, squaredGap } from './lipkin.js';

export interface ExceptionalPoint {
  z: Complex;
  gap: number;
}

const MOST_STEPS = 30;
/** The iteration has settled when its step is under this share of |z|, and points that near are the same. */
const SETTLED = 1e-9;
const SAME = 1e-6;

/** The cells of a square map that are lower than their eight neighbours. The last row and column have too few. */
export function dipsOf(map: Float64Array, side: number): number[] {
  const at = (i: number, j: number): number => map[Math.max(0, i) + side * Math.max(0, j)];
  return [...map.keys()].filter((p) => {
    const [i, j] = [p % side, Math.floor(p / side)];
    return (
      Math.max(i, j) + 1 < side && [-1, 0, 1].every((di) => [-1, 0, 1].every((dj) => at(i + di, j + dj) >= map[p]))
    );
  });
}

/** The secant method on the squared gap, from every seed at once. A seed that does not settle within `reach` is dropped. */
export async function locate(
  model: Lipkin,
  seeds: Complex[],
  reach: number,
  signal: AbortSignal,
): Promise<ExceptionalPoint[]> {
  async function gapsAt(points: Complex[]): Promise<Complex[]> {
    const spectra = await spectraAt(model, points, { signal });
    return points.map((_, k) => squaredGap(spectra, orderOf(model), k));
  }
  const first = await gapsAt(seeds);
  let open = seeds.map((seed, k) => ({
    seed,
    before: seed,
    fBefore: first[k],
    z: add(seed, { re: 0, im: reach / 100 }),
  }));
  const found: ExceptionalPoint[] = [];
  for (let steps = 0; steps < MOST_STEPS && open.length > 0; steps++) {
    const gaps = await gapsAt(open.map(({ z }) => z));
    open = open.flatMap(({ seed, before, fBefore, z }, k) => {
      const next = sub(z, mul(gaps[k], div(sub(z, before), sub(gaps[k], fBefore))));
      if (distance(z, before) > SETTLED * abs(z)) {
        return distance(next, seed) <= reach ? [{ seed, before: z, fBefore: gaps[k], z: next }] : [];
      }
      const fold = (part: number): number => (Math.abs(part) < SETTLED * abs(z) ? 0 : Math.abs(part));
      const folded = { re: fold(z.re), im: fold(z.im) };
      if (found.every((other) => distance(other.z, folded) > SAME))
        found.push({ z: folded, gap: Math.sqrt(abs(gaps[k])) });
      return [];
    });
  }
  return found.sort((a, b) => abs(a.z) - abs(b.z));
}
