// The columns of the table of values, and what is said above it.
import type { Completeness } from 'ritzkit';
import { counted, formatParts, formatResidual, formatWithin, typeset } from '../ui/format.js';
import type { Eigenpairs } from './eigenpairs.js';
import { hertzAt, type Mode } from './modes.js';
import { isPencil } from './request.js';
import type { SingularTriplets } from './triplets.js';

/** What is known of eigenvalues that the table might lack. */
const COMPLETENESS: Record<Completeness, string> = {
  counted: 'Complete: a count confirms that no wanted eigenvalue is missing.',
  searched: 'A search for a missed eigenvalue found none, but they were not counted.',
  unconfirmed: 'Not confirmed: a wanted eigenvalue may be missing.',
};

const between = (range: number[]): string => typeset(range.map((end) => Number(end.toPrecision(12))).join(' to '));

/** How many eigenvalues the region holds, if one was asked for, and whether any may be missing. */
export function describeList({ request, values, completeness, modes }: Eigenpairs): [string, string] {
  const { region } = request.call.options;
  if (!region) return ['', COMPLETENESS[completeness]];
  const { re, im } = region;
  let place = im
    ? `with Re λ from ${between(re)} and Im λ from ${between(im)}`
    : `on the real axis from ${between(re)}`;
  if (modes && isPencil(request.call) && !im) place = `from ${between(re.map((end) => Math.max(0, hertzAt(end))))} Hz`;
  const count = `${completeness === 'unconfirmed' ? 'At least ' : ''}${counted(values.length, 'eigenvalue')}`;
  return [`${count} ${place}.`, COMPLETENESS[completeness]];
}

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
  { values, errors, residuals, conditions, modes }: Eigenpairs,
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

export function singularColumnsOf(
  { singularValues, errors, residuals }: SingularTriplets,
  digits: number,
): Record<string, string[]> {
  return {
    σ: singularValues.map((value, j) => formatWithin(value, errors[j], digits)),
    Error: errors.map(formatSize),
    Residual: residuals.map(formatResidual),
  };
}
