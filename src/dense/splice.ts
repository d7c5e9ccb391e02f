// One list of eigenvalues from two solves of a problem, each of which was scaled for a part of its spectrum.
import { abs, type Complex } from '../matrix/complex.js';

export interface Estimated {
  value: Complex;
  /** An estimate of |value − true eigenvalue|. */
  error: number;
}

/** Moduli this far apart, relatively, are in the same order in every solve that has a few digits right. */
const CLEAR_GAP = 1e-3;

/** Whether the first digit is right. */
export const isResolved = ({ value, error }: Estimated): boolean => error < 0.1 * abs(value);

export const byModulus = (a: Estimated, b: Estimated): number => abs(a.value) - abs(b.value) || 0;

function isClearlyBelow(low: Estimated, high: Estimated): boolean {
  const margin = (pair: Estimated): number => (isResolved(pair) ? pair.error : 0);
  return (1 + CLEAR_GAP) * abs(low.value) + margin(low) < abs(high.value) - margin(high);
}

/** Whether the first k of one list and the rest of another hold no eigenvalue twice, and part no conjugates. */
function canJoin(lower: readonly Estimated[], upper: readonly Estimated[], k: number): boolean {
  const partsPair = (list: readonly Estimated[]): boolean =>
    list[k].value.im !== 0 && byModulus(list[k - 1], list[k]) === 0;
  if (partsPair(lower) || partsPair(upper)) return false;
  const [last, next] = [lower[k - 1], upper[k]];
  // A value with no digits says nothing of where its eigenvalue is, so the gap must show in the other list.
  if (!isResolved(last)) return isResolved(next) && isClearlyBelow(upper[k - 1], next);
  return isClearlyBelow(last, isResolved(next) ? next : lower[k]);
}

/**
 * Takes each range of ranks from one of the lists, which ascend in modulus, so that the sum of `cost` is least. The
 * second list serves only where it is cheaper by more than 1 a pair.
 */
export function splice<Pair extends Estimated>(first: Pair[], second: Pair[], cost: (pair: Pair) => number): Pair[] {
  const lists = [first, second];
  // The least cost of the ranks so far if the last is from each list, and the list that the rank before is then from.
  let totals = [0, 0];
  const sources = first.map((_, k) => {
    const from = [0, 1].map((own) =>
      totals[1 - own] < totals[own] && canJoin(lists[1 - own], lists[own], k) ? 1 - own : own,
    );
    totals = from.map((source, own) => totals[source] + cost(lists[own][k]) + own);
    return from;
  });
  const spliced = first.slice();
  for (let k = first.length - 1, own = totals[1] < totals[0] ? 1 : 0; k >= 0; own = sources[k--][own]) {
    spliced[k] = lists[own][k];
  }
  return spliced;
}
