// What every solver says of values that it cannot vouch for, and of a problem that has none.
import { abs, type Complex } from '../matrix/complex.js';
import { EigenError } from '../run/error.js';
import type { Warning } from './result.js';

/** A value whose relative error may be above this has fewer than six good digits. */
export const DOUBTFUL_ERROR = 1e-6;

/** A message lists this many values or unknowns, and counts the rest. */
const MOST_NAMED = 8;
/** An unknown carries a null vector if its entry is at least this share of the largest: far above rounding errors. */
const LEAST_SHARE = 1e-6;

/** "a, b and c", or "a, b and 5 more". */
function listed<T>(items: readonly T[], name: (item: T) => string): string {
  const names = items.slice(0, MOST_NAMED).map(name);
  const last = items.length > MOST_NAMED ? `${items.length - MOST_NAMED} more` : names.pop();
  return names.length > 0 ? `${names.join(', ')} and ${last}` : `${last}`;
}

/** To four digits. */
export function shortly({ re, im }: Complex): string {
  const short = (x: number): number => Number(x.toPrecision(4));
  const isReal = Math.abs(im) <= Number.EPSILON * abs({ re, im });
  return isReal ? `${short(re)}` : `${short(re)} ${im < 0 ? '−' : '+'} ${short(Math.abs(im))}i`;
}

/** The warning for the values at `indices`, of which there is at least one. `advice` is a further sentence. */
export function illConditioned(values: readonly Complex[], indices: readonly number[], advice?: string): Warning {
  const which = listed(indices, (j) => `values[${j}] = ${shortly(values[j])}`);
  const message = `${indices.length} of the ${values.length} eigenvalues may have fewer than six good digits: ${which}. See errors for how far each may be off.`;
  return { code: 'ill-conditioned', message: advice ? `${message} ${advice}` : message };
}

/** The warning for the values at `indices`, which lie within their error of a region's boundary. */
export function onBoundary(values: readonly Complex[], indices: readonly number[]): Warning {
  const which = listed(indices, (j) => `values[${j}] = ${shortly(values[j])}`);
  const message = `The boundary of the region passes within the error of ${which}. Such a value is included, but may belong just outside. Move the boundary to be sure.`;
  return { code: 'near-boundary', message };
}

/**
 * The error for a problem that is singular for every λ. `moduli` are those of the entries of a vector that it takes to
 * zero, best in balanced units. `finding` is the first clause.
 */
export function singularPencilError(
  moduli: ArrayLike<number>,
  finding: string = 'The pencil is singular for every λ',
): EigenError {
  const sizes = Array.from(moduli);
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  const unknowns = [...sizes.keys()].filter((i) => sizes[i] > LEAST_SHARE * largest);
  const advice =
    unknowns.length === 0
      ? 'Look for a redundant equation, or an unknown that appears in no matrix, and remove it.'
      : unknowns.length === 1
        ? `Its null vector lies on unknown ${unknowns[0]} (counted from 0), which nothing determines. Fix it, by removing it with an equation or by giving it a diagonal entry.`
        : `Its null vector lies on unknowns ${listed(unknowns, String)} (counted from 0), which can move together, as a pressure or a potential does that is known only up to a constant. Fix one of them, by removing it with an equation or by giving it a diagonal entry.`;
  return new EigenError('singular-pencil', `${finding}, so its eigenvalues are not determined. ${advice}`);
}
