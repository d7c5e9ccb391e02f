// Questions that mean the same. The lowest eigenvalues of a Hermitian pencil are those nearest any point below them all,
// so 'SR', 'SM' and the target 0 of a semidefinite problem can each be answered by factors or without.

import { complex } from '../../matrix/complex.js';
import { leastKey } from '../../problem/bounds.js';
import { InertiaCounter } from '../../problem/inertia.js';
import { FINITE_LIMIT, Selection } from '../../problem/selection.js';
import { diagonalParts } from '../../problem/structure.js';
import type { Setting } from './setting.js';

/** A semidefinite matrix is singular or, by rounding, indefinite. This share of the problem's unit is beyond that. */
const BEYOND_ROUNDING = 1e-10;

export const isRealEnd = ({ problem, selection }: Setting): boolean =>
  problem.hasRealSpectrum && (selection.end === 'SR' || selection.end === 'LR');

/** For such an end: the same question about a target that inertia shows to lie beyond it, if one is found. */
export async function asTarget(setting: Setting): Promise<Setting | undefined> {
  const {
    problem,
    selection,
    factors,
    run: { monitor },
  } = setting;
  const sign = selection.end === 'SR' ? 1 : -1;
  const bound = await monitor.pacer.run(leastKey(problem, selection));
  const diagonal = (await monitor.pacer.run(diagonalParts(problem.form.coefficients[0]))).re;
  // In keys, which grow into the spectrum. Without a negative diagonal entry the matrix is likely to be semidefinite.
  const guesses = diagonal.some((entry) => sign * entry < 0) ? [bound] : [Math.max(0, bound), bound];
  const counter = new InertiaCounter({ problem, factors, monitor });
  for (const guess of new Set(guesses.filter(Number.isFinite))) {
    for (const key of [guess, guess - BEYOND_ROUNDING * (Math.abs(guess) + problem.typicalValue)]) {
      const shift = sign * key + 0;
      if ((await counter.negativeAt(shift, true)) === undefined) continue;
      if ((await (sign > 0 ? counter.between(-Infinity, shift, 0) : counter.between(shift, Infinity, 0))) === 0) {
        const horizon = problem.hasB ? FINITE_LIMIT * Math.max(1, Math.abs(shift)) : undefined;
        return { ...setting, selection: new Selection(complex(shift), horizon, selection.filter) };
      }
      factors.freeAll();
      break;
    }
  }
  return undefined;
}

/** The question as one about an end of a real spectrum, if it is one or Gershgorin's discs show that it means one. */
export async function asEnd(setting: Setting): Promise<Setting | undefined> {
  const { problem, selection, run } = setting;
  const { target, filter } = selection;
  if (!(target && problem.hasRealSpectrum)) return isRealEnd(setting) ? setting : undefined;
  for (const [end, sign] of [
    ['SR', 1],
    ['LR', -1],
  ] as const) {
    const other = new Selection(end, undefined, filter);
    const bound = await run.monitor.pacer.run(leastKey(problem, other));
    if (sign * target.re <= bound + 16 * Number.EPSILON * problem.typicalValue) return { ...setting, selection: other };
  }
  return undefined;
}
