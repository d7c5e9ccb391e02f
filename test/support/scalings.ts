// Small dense problems with constraints and units of every size, and their eigenvalues in closed form.
import { Random } from '../../src/run/random.js';

const table = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
export const identity = (n) => table(n, (i, j) => +(i === j));
const sizeOf = ({ re, im }) => Math.hypot(re, im);

/**
 * uₓₓ + uᵧᵧ, with a `drift` along x, on a grid of mx × my free points, whose border is held by `how`: `'removed'`, a
 * `'penalty'` of `size` (a number, or one for each point), a `'multiplier'` scaled by `size`, or a `'tiny'` mass.
 * `values` are those of the free points, ascending.
 */
export function heldMembrane({ mx, my = mx, how = 'removed', size = 1, drift = 0, shift = 0 }) {
  const border = how === 'removed' ? 0 : 1;
  const [wx, wy] = [mx + 2 * border, my + 2 * border];
  const place = (i) => [Math.floor(i / wy), i % wy];
  const isHeld = (i) => border > 0 && (place(i)[0] % (wx - 1) === 0 || place(i)[1] % (wy - 1) === 0);
  const held = [...Array(wx * wy).keys()].filter(isHeld);
  const sizeAt = (i) => (typeof size === 'function' ? size(i) : size);
  const n = wx * wy + (how === 'multiplier' ? held.length : 0);
  const A = table(n, (i, j) => {
    const [low, high] = [Math.min(i, j), Math.max(i, j)];
    if (high >= wx * wy) return held[high - wx * wy] === low ? sizeAt(low) : 0;
    if (i === j) return 4 - shift + (how === 'penalty' && isHeld(i) ? sizeAt(i) : 0);
    if (how === 'tiny' && (isHeld(i) || isHeld(j))) return 0;
    const [dx, dy] = [0, 1].map((k) => place(j)[k] - place(i)[k]);
    return Math.abs(dx) + Math.abs(dy) === 1 ? -1 + drift * dx : 0;
  });
  const B = table(n, (i, j) => (i !== j || i >= wx * wy ? 0 : how === 'tiny' && isHeld(i) ? sizeAt(i) : 1));
  const line = (m) => Array.from({ length: m }, (_, k) => 2 * Math.cos(((k + 1) * Math.PI) / (m + 1)));
  const values = line(mx).flatMap((x) => line(my).map((y) => 4 - shift - Math.sqrt(1 - drift ** 2) * x - y));
  return { A, B, held, values: values.sort((a, b) => a - b).map((re) => ({ re, im: 0 })) };
}

/** n seeded units from 10^−decades to 10^decades. */
export function units(n, decades, seed) {
  const random = new Random(seed);
  return Array.from({ length: n }, () => 10 ** (decades * random.next()));
}

/** diag(left) M diag(right), for real or complex entries. */
export const rescaled = (M, left, right) =>
  M.map((row, i) =>
    row.map((entry, j) => {
      const factor = left[i] * right[j];
      return typeof entry === 'number' ? entry * factor : { re: entry.re * factor, im: entry.im * factor };
    }),
  );

/**
 * Matches each expected value with the nearest that is left. Gives the largest relative error, and the largest ratio of
 * an error to its estimate, apart from the rounding of the closed form.
 */
export function accuracyOf({ values, errors }, expected) {
  const left = [...values.keys()];
  let [relative, ratio] = [0, 0];
  for (const value of expected) {
    const gaps = left.map((j) => sizeOf({ re: values[j].re - value.re, im: values[j].im - value.im }));
    const gap = Math.min(...gaps);
    const [j] = left.splice(gaps.indexOf(gap), 1);
    relative = Math.max(relative, gap / sizeOf(value));
    if (errors) ratio = Math.max(ratio, gap / (errors[j] + 2 * Number.EPSILON * sizeOf(value)));
  }
  return { relative, ratio };
}
