// A dense cluster far from the target. Seen from there its eigenvalues are all about equally near, so they converge
// slowly, and the pole moves towards them. But from its new place the rest of the disc round the target is no longer
// in front of the cluster, so a run of its own must show that no eigenvalue lies there.
import { abs, add, type Complex, complex, mul, scale, sub, ZERO } from '../matrix/complex.js';
import type { Task } from '../problem/task.js';
import type { Decomposition, Ritz } from './decomposition.js';
import { Exclusion } from './exclusion.js';
import type { Transform } from './transform.js';

/**
 * Values count as a cluster if their distance from the pole is this many times its radius, and a move takes the pole as
 * many times nearer. At 3, the spurious Ritz values of NLEVP's damped_gyro pass for a cluster, and draw the pole to and fro.
 */
const APPROACH = 8;
/**
 * With the pole r times nearer to the cluster than the target is, a line of eigenvalues beside the disc is excluded in
 * about this many times r steps. A move waits until as many have been spent without it.
 */
const STEPS_PER_RATIO = 8;
/** The exclusion gives up after this many times those steps. */
const PATIENCE = 4;
/** With relative residuals below this the values are a third of the way to convergence, and no move is repaid. */
const ADVANCED = 1e-4;
/** The edge is tested at angles from the pole's direction that shrink by this factor. */
const GRADING = 1.15;

/**
 * Where the pole should go after so many steps, given the best Ritz values: nearer to them; or 'back' to `home`, if they
 * are slow and yet no cluster; or nowhere.
 */
export function approach(
  home: Complex,
  transform: Transform,
  best: Ritz['entries'],
  steps: number,
): Complex | 'back' | undefined {
  const pole = transform.pole as Complex;
  const mean = scale(best.map(({ value }) => value).reduce(add, ZERO), 1 / best.length);
  const centre = transform.field === 'real' ? complex(mean.re) : mean;
  const radius = Math.max(...best.map(({ value }) => abs(sub(value, centre))));
  const distance = abs(sub(pole, centre));
  const due = STEPS_PER_RATIO * APPROACH * Math.max(1, abs(sub(home, centre)) / distance);
  if (!(steps >= due) || best.every(({ mu, residual }) => residual < ADVANCED * abs(mu))) return undefined;
  if (APPROACH * radius <= distance) return add(centre, scale(sub(pole, centre), 1 / APPROACH));
  return steps >= 2 * due ? 'back' : undefined;
}

/**
 * Whether the disc round the target that holds `found` has no other eigenvalue. The part of it that is about as near to
 * the pole as they are is left to the ordinary search. `krylov` has locked them, and runs `cycle` steps at a time.
 */
export async function isDiscClear(
  { selection, count }: Task,
  krylov: Decomposition,
  transform: Transform,
  found: Complex[],
  cycle: number,
): Promise<boolean> {
  const [target, pole] = [selection.target as Complex, transform.pole as Complex];
  const bar = selection.bar(found, count);
  const distances = found.map((value) => abs(sub(value, pole)));
  const searched = Math.max(...distances);
  const limit = (PATIENCE * STEPS_PER_RATIO * bar) / Math.max(Math.min(...distances), searched / APPROACH);
  const nearest = scale(sub(pole, target), bar / abs(sub(pole, target)));
  const edge: Complex[] = [];
  for (let angle = Math.PI; angle * bar > searched; angle /= GRADING) {
    for (const turn of [angle, -angle]) edge.push(add(target, mul(nearest, complex(Math.cos(turn), Math.sin(turn)))));
  }
  // Inside the disc, the polynomial is least on the edge or at a root.
  const exclusion = new Exclusion(krylov, transform, selection);
  const isOutside = ({ value }: { value: Complex }): boolean => !selection.beats(value, bar);
  for (let steps = 0; steps < limit + cycle; steps += cycle) {
    await exclusion.extend(cycle);
    if (!exclusion.roots.every(isOutside)) return false;
    if (edge.every((point) => exclusion.excludes(point, isOutside))) return true;
  }
  return false;
}
