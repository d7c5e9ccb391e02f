// When a Schur vector of a Krylov decomposition has converged: when both its eigenvalue is sharp, and its residual in
// the pencil itself is small.
import { norm } from '../backend/blocks.js';
import { wholeBlocks } from '../dense/partial-schur.js';
import { abs, sub } from '../matrix/complex.js';
import type { Selection } from '../problem/selection.js';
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
  { accuracy, problem, workspace }: Task,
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
  const blur = isSlow ? (ROUNDOFF * problem.norms[0]) / problem.norms[1] : 0;
  const sharp = leading(entries.slice(0, wholeBlocks(form, most)), ({ mu, value, residual }) => {
    const size = pole ? Math.max(abs(sub(value, pole)), abs(value) / 100) : abs(value);
    const allowed = Math.max(Math.min(1, accuracy.relative) * size, blur);
    const isAtFloor = residual <= ROUNDOFF * (pole ? abs(mu) : largest);
    return Number.isFinite(selection.key(value)) && (isAtFloor || residual * transform.stretch(mu) <= allowed);
  });
  if (sharp === 0 || sharp < most || krylov.isExhausted) return sharp;

  const image = workspace.allocate(problem.size, 1, krylov.field, 'wide');
  await transform.applyInverted(workspace, krylov.v, image);
  const gauge = await norm(workspace, image);
  workspace.free(image);
  return leading(entries.slice(0, sharp), ({ mu, value, residual }) => {
    const floor = Number.EPSILON * problem.magnitude(value);
    return residual * transform.weight(mu) * gauge <= Math.max(floor, accuracy.residual(value));
  });
}
