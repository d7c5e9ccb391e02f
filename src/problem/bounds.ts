// Where the spectrum cannot be, by Gershgorin's discs.

import { abs, div, scale } from '../matrix/complex.js';
import { addModuli, inRowSteps } from '../matrix/sparse-algebra.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';
import type { Problem } from './problem.js';
import type { Selection } from './selection.js';

/**
 * A key that no eigenvalue beats at an end of the spectrum, from the discs of the rows or of the columns, whichever say
 * more. It is −∞ unless the problem is a pencil with entries and a regular diagonal B.
 */
export function* leastKey({ form, degree, hasEntries, size }: Problem, selection: Selection): Steps<number> {
  const [A, B] = form.coefficients;
  if (!hasEntries || degree > 1 || B.nnz !== size) return Number.NEGATIVE_INFINITY;
  const [rows, columns] = [new Float64Array(size), new Float64Array(size)];
  yield* inRowSteps([A], (first, end) => addModuli(A, 1, { rows, columns, skipsDiagonal: true }, first, end));
  const [{ unfilteredKey }, ratio] = [selection.within(), -form.scales[0] / form.scales[1]];
  let [byRows, byColumns] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  yield* inSteps(
    size,
    (first, end) => {
      for (let i = first; i < end; i++) {
        const mass = B.get(i, i);
        const [key, unit] =
          abs(mass) > 0
            ? [unfilteredKey(scale(div(A.get(i, i), mass), ratio)), Math.abs(ratio) / abs(mass)]
            : [-Infinity, 0];
        byRows = Math.min(byRows, key - unit * rows[i]);
        byColumns = Math.min(byColumns, key - unit * columns[i]);
      }
    },
    STEP / 8,
  );
  return Math.max(byRows, byColumns);
}
