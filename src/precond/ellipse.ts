// Fits the ellipse on which a Chebyshev polynomial is to be small (Manteuffel 1977).
import { abs, add, type Complex, complex, conj, mul, ONE, scale, sub, ZERO } from '../matrix/complex.js';

/** The ellipses with foci centre ± focus. */
export interface Ellipses {
  centre: Complex;
  focus: Complex;
  /** What each degree gains on the points, relative to the origin. Below 1 if an ellipse holds them and not the origin. */
  factor: number;
}

/** The foci are sought on a polar grid this fine. */
const RADII = 20;
const ANGLES = 24;

/** The sum of the semi-axes of the ellipse through z. A polynomial of degree m grows as its mth power. */
function reach(z: Complex, centre: Complex, focus: Complex): number {
  const w = sub(z, centre);
  const major = (abs(sub(w, focus)) + abs(add(w, focus))) / 2;
  return major + Math.sqrt(Math.max(0, major ** 2 - abs(focus) ** 2));
}

/** With `isReal` the ellipses are symmetric about the real axis, so that the polynomial is real. */
export function fitEllipses(points: Complex[], isReal: boolean): Ellipses {
  const sum = points.reduce(add, ZERO);
  const direction = isReal || abs(sum) === 0 ? ONE : scale(sum, 1 / abs(sum));
  // The box round the points, seen along that direction, gives the centre.
  const turned = points.map((z) => mul(z, conj(direction)));
  const [xs, ys] = [turned.map((z) => z.re), turned.map((z) => z.im)];
  const middle = (values: number[]): number => (Math.min(...values) + Math.max(...values)) / 2;
  const centre = mul(direction, complex(middle(xs), isReal ? 0 : middle(ys)));
  const radius = Math.max(...points.map((z) => abs(sub(z, centre))));
  const axes = isReal
    ? [ONE, complex(0, 1)]
    : Array.from({ length: ANGLES }, (_, k) => (Math.PI * k) / ANGLES).map((t) => complex(Math.cos(t), Math.sin(t)));

  let best: Ellipses = { centre, focus: ZERO, factor: Number.POSITIVE_INFINITY };
  for (const axis of axes) {
    for (let k = 0; k <= RADII; k++) {
      const focus = scale(mul(direction, axis), (radius * k) / RADII);
      const factor = Math.max(...points.map((z) => reach(z, centre, focus))) / reach(ZERO, centre, focus);
      if (factor < best.factor) best = { centre, focus, factor };
    }
  }
  return best;
}
