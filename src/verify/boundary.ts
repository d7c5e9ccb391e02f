// Which values a region holds, given their errors.
import type { Complex } from '../matrix/complex.js';
import type { Area } from '../problem/region.js';

/** The order of `eig`. */
export const compareParts = (a: Complex, b: Complex): number => a.re - b.re || a.im - b.im;

/**
 * In a band of a real spectrum, inertia has already said that the values are inside, and only its ends are in doubt.
 * An end at 0 is not: it is there to take in the rigid modes.
 */
export function placesIn(
  area: Area | undefined,
  isBand: boolean,
  values: readonly Complex[],
  errors: readonly number[],
): ('inside' | 'boundary' | 'outside')[] {
  if (!area) return values.map(() => 'inside');
  const [low, high] = area.realStretch.map((end, side) =>
    isBand && area.isReal && end === 0 ? (side - 0.5) * Infinity : end,
  );
  return values.map((value, j) => {
    if (!isBand && area.excess(value) > errors[j]) return 'outside';
    const depth = isBand || area.isReal ? Math.min(value.re - low, high - value.re) : -area.excess(value);
    return depth > errors[j] ? 'inside' : 'boundary';
  });
}
