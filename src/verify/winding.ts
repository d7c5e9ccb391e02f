// The number of eigenvalues inside a closed path, by the argument principle: the turns of det T(z) along it.
// Most of the change of log det from node to node comes from far eigenvalues, and is smooth. So each step is predicted
// from the one before, and is taken only if the prediction holds in both modulus and phase. An eigenvalue near the path
// bends the modulus before the path reaches it, so no turn slips between two nodes.
import { abs, add, type Complex, complex, scale, sub } from '../matrix/complex.js';
import type { Task } from '../problem/task.js';

/** A piece of a path, for t from 0 to 1. */
export type Arc = (t: number) => Complex;

/** A step is taken if log det misses its prediction by less than this. Passing an eigenvalue would miss by π. */
const LARGEST_MISS = 0.5;
/** The first and the least step in t, and the largest. */
const FIRST_STEP = 1e-7;
const LEAST_STEP = 1e-15;
const LARGEST_STEP = 1 / 8;

/** log(det T(z) / Π(z − λ)), with any branch of its imaginary part. */
async function logarithmAt({ factors }: Task, z: Complex, known: readonly Complex[]): Promise<Complex> {
  const inverse = await factors.at(z);
  const { phase, logarithm } = inverse.factorization.determinant();
  inverse.free();
  const logOf = (value: Complex): Complex => complex(Math.log(abs(value)), Math.atan2(value.im, value.re));
  return known.reduce((sum, value) => sub(sum, logOf(sub(z, value))), complex(logarithm, logOf(phase).im));
}

/** The eigenvalues that the arcs enclose anticlockwise, apart from the known ones. Nothing if one lies on the path. */
export async function windingNumber(
  task: Task,
  arcs: readonly Arc[],
  known: readonly Complex[],
): Promise<number | undefined> {
  let angle = 0;
  for (const arc of arcs) {
    let [t, step, slope, last] = [0, FIRST_STEP, complex(0), await logarithmAt(task, arc(0), known)];
    while (t < 1) {
      if (step < LEAST_STEP) return undefined;
      const length = Math.min(step, 1 - t);
      const next = await logarithmAt(task, arc(t + length), known);
      const miss = sub(sub(next, last), scale(slope, length));
      miss.im -= 2 * Math.PI * Math.round(miss.im / (2 * Math.PI));
      const isTaken = abs(miss) < LARGEST_MISS;
      step = Math.min(LARGEST_STEP, length * (!isTaken ? 0.4 : abs(miss) < LARGEST_MISS / 3 ? 1.6 : 1));
      if (!isTaken) continue;
      slope = add(slope, scale(miss, 1 / length));
      [t, last, angle] = [t + length, next, angle + slope.im * length];
    }
  }
  return Math.round(angle / (2 * Math.PI));
}
