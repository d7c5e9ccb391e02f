// The shifts of the QL iteration (Noble et al. 2017, Eqs. 14–16), each as an offset from the leading diagonal entry.
import { cmul, pack, real, reciprocal, size, squared, times } from '../shared/complex';
import { alignedWith, root } from './scalar';

/** The eigenvalue of [0 e; e a] nearer to 0. */
export function wilkinsonOffset(a: v128, e: v128): v128 {
  const half = times(a, 0.5);
  const eSquared = cmul(e, e);
  const far = f64x2.add(half, alignedWith(root(f64x2.add(cmul(half, half), eSquared)), half));
  return f64x2.neg(cmul(eSquared, reciprocal(far)));
}

/** Newton's method from the principal z^(1/4 + 1/16 + 1/64), for |z| between 1e-15 and 1e15. */
function cubeRoot(z: v128): v128 {
  let u = pack(1, 0);
  let power = z;
  for (let halvings = 1; halvings <= 6; halvings++) {
    power = alignedWith(root(power), pack(1, 0));
    if (halvings % 2 === 0) u = cmul(u, power);
  }
  for (let step = 0; step < 5; step++) u = times(f64x2.add(times(u, 2), cmul(z, reciprocal(cmul(u, u)))), 1.0 / 3);
  return u;
}

/** The eigenvalue of [0 e 0; e a f; 0 f b] nearest to 0, by Cardano's formula. */
export function cubicOffset(a: v128, b: v128, e: v128, f: v128): v128 {
  const unit = size(a) + size(b) + size(e) + size(f);
  a = times(a, 1 / unit);
  b = times(b, 1 / unit);
  const eSquared = times(cmul(e, e), 1 / (unit * unit));
  const linear = f64x2.sub(f64x2.sub(cmul(a, b), eSquared), times(cmul(f, f), 1 / (unit * unit)));
  // The eigenvalues are mean + y with y³ + 3py = 2q.
  const mean = times(f64x2.add(a, b), 1.0 / 3);
  const meanSquared = cmul(mean, mean);
  const p = f64x2.sub(times(linear, 1.0 / 3), meanSquared);
  const q = f64x2.sub(cmul(mean, meanSquared), times(f64x2.add(cmul(eSquared, b), cmul(linear, mean)), 0.5));
  let u = cubeRoot(f64x2.add(q, alignedWith(root(f64x2.add(cmul(q, q), cmul(p, cmul(p, p)))), q)));
  let best = pack(f64.POSITIVE_INFINITY, 0);
  for (let k = 0; k < 3; k++, u = cmul(u, pack(-0.5, sqrt(0.75)))) {
    const candidate = f64x2.add(mean, f64x2.sub(u, cmul(p, reciprocal(u))));
    if (squared(candidate) < squared(best)) best = candidate;
  }
  return times(real(best) === f64.POSITIVE_INFINITY ? mean : best, unit);
}
