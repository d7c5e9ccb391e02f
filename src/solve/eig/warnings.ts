// Which eigenvalues of a dense problem are in doubt, and why.
import { DOUBTFUL_ERROR, illConditioned } from '../../call/doubts.js';
import { LARGE_CONDITION, type Warning } from '../../call/result.js';
import type { Estimate } from '../../dense/estimates.js';
import { abs, type Complex } from '../../matrix/complex.js';

/** The digits that suffice for a well-conditioned value that is large only because B is nearly singular: three. */
const DOUBTFUL_IF_LARGE = 1e-3;

/** Whether a value may have fewer than six good digits. One that is zero to rounding, and well conditioned, has none to lose. */
export function isInDoubt({ value, error, balancedCondition, scales }: Estimate): boolean {
  const size = abs(value);
  if (size === Infinity || error <= DOUBTFUL_ERROR * size) return false;
  if (!(balancedCondition <= LARGE_CONDITION)) return true;
  if (size > scales.large) return !(error <= DOUBTFUL_IF_LARGE * size);
  return !(size <= 10 * error && error <= DOUBTFUL_ERROR * scales.small);
}

/** Whether a value's vector is close to the span of the others', which a definite problem rules out. */
export const isNearDefective = ({ balancedCondition }: Estimate): boolean => balancedCondition > LARGE_CONDITION;

/**
 * `'near-defective'` if any value is, with `finding` as its first sentence, and `'ill-conditioned'` if any other is in
 * doubt. Between them they name all that are.
 */
export function warningsFor(
  values: readonly Complex[],
  doubtful: boolean[],
  defective: boolean[],
  finding: string,
): Warning[] {
  const indices = [...values.keys()].filter((j) => doubtful[j]);
  const doubt = indices.length > 0 ? illConditioned(values, indices) : undefined;
  if (!defective.includes(true)) return doubt ? [doubt] : [];
  const isExplained = doubt && indices.every((j) => defective[j]);
  const warning: Warning = { code: 'near-defective', message: isExplained ? `${finding} ${doubt.message}` : finding };
  return doubt && !isExplained ? [warning, doubt] : [warning];
}
