// When a Schur vector of a Krylov decomposition has converged: when both its eigenvalue is sharp, and its residual in
// the problem itself is small.
import { wholeBlocks } from '../dense/partial-schur.js';
import { abs, type Complex, conj, sub } from '../matrix/complex.js';
import type { Selection } from '../problem/selection.js';
import { slopeMagnitudeOf } from '../problem/split-form.js';
import type { Task } from '../problem/task.js';
import type { Decomposition, Ritz } from './decomposition.js';
import type { Transform } from './transform.js';

type Entry = Ritz['entries'][number];

const ROUNDOFF: number = 4 * Number.EPSILON;

function leading(entries: Entry[], test: (entry: Entry) => boolean): number {
  const failed = entries.findIndex((entry) => !test(entry));
  return failed < 0 ? entries.length : failed;
}

/**
 * How many of the first `most` Schur vectors have converged. The second test costs a matvec, so it is made only when
 * all pass the first: a count below `most` is an upper bound.
 */
export async function countConverged(
  { accuracy, problem }: Task,
  krylov: Decomposition,
  { transform, selection }: { transform: Transform; selection: Selection },
  { form, entries }: Ritz,
  most: number,
  isSlow: boolean,
): Promise<number> {
  const { pole } = transform;
  const largest = Math.max(...entries.map(({ mu }) => abs(mu)));
  // Rounding in A splits a multiple eigenvalue by this much. The cluster is not worth resolving, but most problems do
  // better than this bound, so it applies only once the iteration is slow.
  const blur = (value: Complex): number =>
    isSlow ? (ROUNDOFF * problem.norms[0]) / slopeMagnitudeOf(problem.norms, value) : 0;
  const sharp = leading(entries.slice(0, wholeBlocks(form, most)), ({ mu, value, residual }) => {
    const size = pole ? Math.max(abs(sub(value, pole)), abs(value) / 100) : abs(value);
    const allowed = Math.max(Math.min(1, accuracy.relative) * size, blur(value));
    const isAtFloor = residual <= ROUNDOFF * (pole ? abs(mu) : largest);
    // A real form takes a conjugate pair whole, though a filter may accept only one of the two.
    const counts = [value, ...(krylov.field === 'real' ? [conj(value)] : [])].map(selection.key).some(Number.isFinite);
    return counts && (isAtFloor || residual * transform.stretch(mu) <= allowed);
  });
  if (sharp === 0 || sharp < most || krylov.isExhausted) return sharp;

  const gauge = await krylov.gauge(transform, entries[sharp - 1].value);
  return leading(entries.slice(0, sharp), ({ mu, value, residual }) => {
    const floor = Number.EPSILON * problem.magnitude(value);
    return residual * transform.weight(mu) * gauge <= Math.max(floor, accuracy.residual(value));
  });
}
