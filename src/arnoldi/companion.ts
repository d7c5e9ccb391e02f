// The scale γ of a polynomial's companion form. An eigenvector's blocks are (λ/γ)ʲx, so they are balanced where γ is the
// modulus of the wanted eigenvalues. A γ far below that leaves the operator nearly nilpotent, and a γ far above makes
// parallel the vectors of any two eigenvalues that share an x. A small target does not tell that modulus.
import { abs, type Complex } from '../matrix/complex.js';
import type { Task } from '../problem/task.js';
import { tropicalRoots } from '../problem/tropical.js';
import { Decomposition } from './decomposition.js';
import { companionForm } from './linearization.js';
import type { Transform } from './transform.js';
import { TwoLevelBasis } from './two-level-basis.js';

/**
 * γ is changed if the first and last block of a wanted vector differ by this factor. Of 100 random problems of degrees 2
 * to 5, ten give no answer with no change of γ, and none with this factor.
 */
const IMBALANCE = 30;
/** An estimate from a badly scaled run is rough, so it may take a second. */
const MOST_RESCALINGS = 2;

/**
 * About how far the eigenvalues just beyond the first `skipped` lie from the pole. The product of the subdiagonal of H
 * grows as that of the largest |μ| does. A bad scale makes the entries swing with period d, which the mean removes.
 */
function reachOf({ H, size }: Decomposition, skipped: number): number {
  let logarithm = 0;
  for (let j = skipped; j < size; j++) logarithm += Math.log(H.get(j + 1, j).re);
  return Math.exp(-logarithm / (size - skipped));
}

/** A decomposition of a well scaled companion form, with a few steps taken from a random vector: at most `room`. */
export async function companionDecomposition(task: Task, transform: Transform, room: number): Promise<Decomposition> {
  const { problem, count } = task;
  const pole = transform.pole as Complex;
  const steps = Math.min(room, count + 2 * problem.degree);
  const largest = Math.max(1, ...tropicalRoots(problem.norms));
  for (let unit = 1, rescalings = 0; ; rescalings++) {
    const krylov = new Decomposition(
      task,
      transform.field,
      (scope) => new TwoLevelBasis(task, scope, companionForm(problem.degree, pole, unit, transform.field)),
    );
    await krylov.reserve(room + 1);
    await krylov.begin(transform);
    await krylov.extend(transform, steps);
    const reach = reachOf(krylov, count);
    const better = Math.max(abs(pole), Math.min(reach, largest));
    const imbalance = (better / unit) ** (problem.degree - 1);
    const isOff = Math.max(imbalance, 1 / imbalance) > IMBALANCE;
    if (!(isOff && krylov.size > count && Number.isFinite(reach)) || rescalings === MOST_RESCALINGS) return krylov;
    krylov.release();
    unit = better;
  }
}
