// Questions that mean the same. The lowest eigenvalues of a Hermitian pencil are those nearest any point below them all,
// so 'SR', 'SM' and the target 0 of a semidefinite problem can each be answered by factors or without.

import { complex } from '../../matrix/complex.js';
import { leastKey } from '../../problem/bounds.js';
import { InertiaCounter } from '../../problem/inertia.js';
import { FINITE_LIMIT, Selection } from '../../problem/selection.js';
import { diagonalParts, hasMassless } from '../../problem/structure.js';
import type { Setting } from './setting.js';

/** A semidefinite matrix is singular or, by rounding, indefinite. This share of the problem's unit is beyond that. */
const BEYOND_ROUNDING = 1e-10;

/** Each is a factorisation. They end sooner, once the bracket holds few more eigenvalues than are wanted. */
const MOST_BISECTIONS = 20;

const isRealEnd = ({ problem, selection }: Setting): boolean =>
  problem.hasRealSpectrum && (selection.end === 'SR' || selection.end === 'LR');

/**
 * The same question about a target that inertia shows to lie beyond that end, if one is found. Where a problem has
 * infinite eigenvalues, or outsized ones, an iteration that sees it from outside is unreliable, so the end is sought by
 * bisection if need be. The largest in modulus are then the largest, if none is negative.
 */
export async function asTarget(setting: Setting): Promise<Setting | undefined> {
  const {
    problem,
    factors,
    input,
    run: { monitor },
  } = setting;
  const { end, filter } = setting.selection;
  const isStiff =
    problem.hasB && (problem.scaling.balance !== undefined || (await monitor.pacer.run(hasMassless(problem))));
  const counter = new InertiaCounter({ problem, factors, monitor });
  const rounding = BEYOND_ROUNDING * problem.typicalValue;
  if (end === 'LM' && !(isStiff && (await counter.between(-Infinity, -rounding, 0)) === 0)) return undefined;

  // In keys, which grow into the spectrum.
  const sign = end === 'SR' ? 1 : -1;
  const countBelow = async (key: number): Promise<number | undefined> => {
    const shift = sign * key + 0;
    factors.freeAll();
    if ((await counter.negativeAt(shift, true)) === undefined) return undefined;
    return sign > 0 ? counter.between(-Infinity, shift, 0) : counter.between(shift, Infinity, 0);
  };
  const at = (key: number): Setting => {
    const horizon = problem.hasB ? FINITE_LIMIT * Math.max(1, Math.abs(key)) : undefined;
    return { ...setting, selection: new Selection(complex(sign * key + 0), horizon, filter) };
  };
  const bound = await monitor.pacer.run(leastKey(problem, new Selection(sign > 0 ? 'SR' : 'LR')));
  const diagonal = (await monitor.pacer.run(diagonalParts(problem.form.coefficients[0]))).re;
  // Without a negative diagonal entry the matrix is likely to be semidefinite.
  const guesses = diagonal.some((entry) => sign * entry < 0) ? [] : [Math.max(0, bound)];
  for (const guess of new Set(Number.isFinite(bound) && !isStiff ? [...guesses, bound] : guesses)) {
    const count = await countBelow(guess);
    if (count === 0) return at(guess);
    const beyond = guess - rounding - BEYOND_ROUNDING * Math.abs(guess);
    if (count === undefined && (await countBelow(beyond)) === 0) return at(beyond);
  }
  if (!isStiff) return undefined;
  let [outside, inside] = [-2.1 * problem.typicalValue, 1.1 * problem.typicalValue];
  for (; (await countBelow(outside)) !== 0; [outside, inside] = [16 * outside, outside]) {
    if (-outside > (FINITE_LIMIT * problem.typicalValue) / 16) return undefined;
  }
  for (let steps = 0; steps < MOST_BISECTIONS; steps++) {
    const middle = (outside + inside) / 2;
    const count = await countBelow(middle);
    if (count === 0) outside = middle;
    else inside = middle;
    if (count && count <= 4 * input.count + 40) break;
  }
  return at(outside);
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
