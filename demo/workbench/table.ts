// The columns of the table of eigenvalues.
import type { Completeness } from 'ritzkit';
import { formatParts, formatResidual, formatWithin } from '../ui/format.js';
import type { Mode } from './modes.js';
import type { Solution } from './worker.js';

/** What is known of eigenvalues that the table might lack. */
export const COMPLETENESS: Record<Completeness, string> = {
  counted: 'Complete: a count confirms that no wanted eigenvalue is missing.',
  searched: 'A search for a missed eigenvalue found none, but they were not counted.',
  unconfirmed: 'Not confirmed: a wanted eigenvalue may be missing.',
};

/** An error or a residual. */
const formatSize = (size: number): string => (Number.isFinite(size) ? formatResidual(size) : formatWithin(size, 0, 1));

const formatCondition = (condition: number): string => formatWithin(condition, 0, 3);

/** A plain 0 would say that the mode has no damping. */
function formatDamping({ dampingRatio, relativeError }: Mode, digits: number): string {
  const isHidden = dampingRatio !== 0 && Math.abs(dampingRatio) <= relativeError;
  return isHidden ? `0 ± ${formatWithin(relativeError, 0, 1)}` : formatWithin(dampingRatio, relativeError, digits);
}

/** Numbers have at most `digits` digits, and none that their errors leave in doubt. */
export function columnsOf(
  { values, errors, residuals, conditions, modes }: Solution,
  digits: number,
): Record<string, string[]> {
  const parts = values.map((value, j) => formatParts(value, errors[j], digits));
  return {
    ...(modes && {
      'Frequency, Hz': modes.map(({ hertz, relativeError }) => formatWithin(hertz, hertz * relativeError, digits)),
    }),
    ...(modes?.some(({ dampingRatio }) => dampingRatio) && {
      'Damping ratio': modes.map((mode) => formatDamping(mode, digits)),
    }),
    'Re λ': parts.map(([re]) => re),
    'Im λ': parts.map(([, im]) => im),
    Error: errors.map(formatSize),
    Residual: residuals.map(formatResidual),
    Condition: conditions.map(formatCondition),
  };
}
