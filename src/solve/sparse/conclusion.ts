// What the caller hears of a verdict: a result, a result with warnings, or an error with advice.

import type { EigenResult } from '../../call/result.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { isMultigrid } from '../../precond/options.js';
import { EigenError } from '../../run/error.js';
import type { Completeness, Verdict } from '../../verify/verify.js';
import type { SparseInput } from './input.js';
import type { Stage } from './method.js';
import { analysesBehind } from './setting.js';

export interface SparseResult extends EigenResult {
  vectors: DenseMatrix;
  residuals: number[];
  errors: number[];
  /**
   * `'counted'`: an independent count agrees that no better eigenvalue was missed. `'searched'`: a search for one found
   * none. `'unconfirmed'`: neither, which comes with a warning.
   */
  completeness: Completeness;
  /** With `left: true`: column j is a y of 2-norm 1 with yᴴT(λ) = 0 for `values[j]`. */
  leftVectors?: DenseMatrix;
}

/** A verdict, and the stage that led to it. */
export type Attempt = Verdict & { stage: Stage };

export const isAnswer = ({ status, failures }: Verdict): boolean => status === 'complete' && failures.length === 0;

export function conclude(verdict: Attempt): SparseResult {
  const { pairs, failures, status, warnings, stage } = verdict;
  const { input, run, factors } = stage.setting;
  const { monitor } = run;
  for (const { code, message } of warnings) monitor.warn(code, message);
  const stats = { ...run.stats(stage.method.method), preconditioner: monitor.preconditioner };
  const result = { ...pairs, warnings: monitor.warnings, stats };
  const found = pairs.values.length;
  const isOutOfIterations = monitor.iterations >= (input.options.maxIterations ?? Number.POSITIVE_INFINITY);
  analysesBehind.set(result.vectors, factors.factorizer);
  const isUsable = isAnswer(verdict) || (status === 'unconfirmed' && failures.length === 0 && !isOutOfIterations);
  if (!isUsable)
    throw new EigenError('not-converged', adviceOn(verdict, input, monitor.iterations), { partial: result });
  if (pairs.completeness === 'unconfirmed') {
    monitor.warn('order-unconfirmed', doubtOf(verdict));
  }
  if (stage.selection.region) {
    const advice =
      'No eigenvalue lies on this stretch of the real line. Any others are found only if the region has an im.';
    if (found === 0 && input.area?.isReal) monitor.warn('fewer-eigenvalues', advice);
  } else if (found < input.count) {
    const rest = input.options.filter ? 'infinite, or refused by the filter' : 'infinite, or too large to tell';
    monitor.warn(
      'fewer-eigenvalues',
      `Only ${found} finite ${found === 1 ? 'eigenvalue was' : 'eigenvalues were'} found; the rest are ${rest}.`,
    );
  }
  return result;
}

function doubtOf({ missing, doubt, stage }: Attempt): string {
  if (doubt) return `These are eigenvalues, but others could not be ruled out: ${doubt}`;
  if (stage.selection.region) {
    const count = missing === 0 ? 'could not be made' : `gives ${Math.abs(missing)} ${missing > 0 ? 'more' : 'fewer'}`;
    return `These are eigenvalues, but a count of those in the region ${count}. Try a smaller region, or move its boundary.`;
  }
  return missing > 0
    ? `These are eigenvalues, but a count shows that ${missing} better ones were missed. Try a larger k, or another method.`
    : 'These are eigenvalues, but better ones could not be ruled out. A target near the wanted ones is more reliable.';
}

function adviceOn(
  { pairs: { values }, failures, status, stage, doubt }: Attempt,
  input: SparseInput,
  iterations: number,
): string {
  const { region } = stage.selection;
  const progress = `${stage.method.method} found ${values.length}${region ? '' : ` of ${input.count}`} eigenvalues in ${iterations} iterations`;
  if (doubt && status === 'incomplete')
    return `${progress}, and gave up: ${doubt} Try another ${region ? 'region' : 'target'}.`;
  if (failures.length > 0 && status !== 'incomplete') {
    const worst = Math.max(...failures).toExponential(1);
    return `${progress}; ${failures.length} more reached a backward error of only ${worst}. Try a looser tolerance.`;
  }
  if (region)
    return `${progress}, but had not yet covered the region. Try a smaller region, or a larger maxIterations.`;
  if (values.length === input.count) {
    return `${progress}, but had not yet ruled out a missed one. Try a larger maxIterations.`;
  }
  if (isMultigrid(stage.preconditioner)) {
    return `${progress}. Multigrid suits the low end of an elliptic problem. For a target deep in the spectrum, or a matrix of another kind, try the preconditioner 'direct' or 'ilut', or the SLEPc engine of ritzkit/node.`;
  }
  const remedy =
    typeof input.aim === 'string'
      ? 'a target near the wanted eigenvalues'
      : 'a preconditioner nearer to the matrix at the target';
  return `${progress}. Try a larger maxIterations, ${remedy} or a looser tolerance.`;
}
