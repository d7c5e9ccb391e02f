import type { EigenResult } from '../../call/result.js';
import type { LinearOperator } from '../../matrix/linear-operator.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { hasOwnCoordinates } from '../../precond/options.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { type EigsMethod, METHODS, tryStages } from '../sparse/choice.js';
import { type Attempt, isAnswer } from '../sparse/conclusion.js';
import { solveWhole } from '../sparse/dense-route.js';
import { checkSparseInput, SPARSE_OPTIONS, type SparseOptions } from '../sparse/input.js';
import { SparseRun } from '../sparse/run.js';

export interface EigsOptions extends SparseOptions {
  /** Default `'auto'`: from the structure, the size and the predicted fill. `stats.method` tells what ran. */
  method?: EigsMethod;
}

/**
 * The k eigenvalues of A, or of the pencil (A, B), nearest a target or at an end of the spectrum: with multiplicity,
 * best first, and each with a vector that has passed its residual check. Infinite eigenvalues are left out.
 */
export async function eigs(A: MatrixLike | LinearOperator, options: EigsOptions = {}): Promise<EigenResult> {
  checkKeys('eigs', options, [...SPARSE_OPTIONS, 'method']);
  const { method = 'auto', maxIterations = Number.POSITIVE_INFINITY } = options;
  checkChoice('method', method, ['auto', ...Object.keys(METHODS)]);
  const input = await checkSparseInput(A, options);
  const mayEquilibrate = !hasOwnCoordinates(input.preconditioner);

  return SparseRun.with(input, { mayEquilibrate }, async (run) => {
    let best: Attempt | undefined;
    await tryStages(run, method, async (stage) => {
      if (stage === 'dense' && best) run.leaveDevice('The iteration did not converge');
      const attempt = await (stage === 'dense' ? solveWhole(run) : run.attempt(stage));
      if (isAnswer(attempt) || !best || attempt.pairs.values.length > best.pairs.values.length) best = attempt;
      return isAnswer(attempt) || run.monitor.iterations >= maxIterations;
    });
    return run.conclude(best as Attempt);
  });
}
