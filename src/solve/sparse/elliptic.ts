// Multigrid in the place of factors, at the low end of a large problem that looks elliptic.

import { firstPole } from '../../arnoldi/nearest.js';
import { widthFor } from '../../lobpcg/lobpcg.js';
import { abs } from '../../matrix/complex.js';
import { CORRECTIONS, correctionCost, type Extent, multigridCost, shiftInvertCost } from '../../problem/cost.js';
import { looksSemidefinite } from '../../problem/structure.js';
import { Lobpcg } from '../solvers/lobpcg.js';
import type { Stage } from './method.js';
import type { Setting } from './setting.js';
import { factorsFit } from './stages.js';

/** Up to this order, factors of a mesh in three dimensions take less time than the set-up of multigrid and its steps. */
const LEAST_ORDER = 20_000;
/** A target beyond this share of the spectrum's width has hundreds of eigenvalues before it, from that order on. */
const LOW_END = 0.05;
/** Factors depend on no assumption and can count, so multigrid must be predicted to win by this factor. */
const PREFERENCE = 1.5;
/** It is not worth an ordering to check a guess that says so by this much more. */
const CLEAR_GUESS = 1.3;
/** However dear the factors are guessed to be, a second look is due after this many times the usual corrections. */
const PATIENCE = 8;

/** Whether the question is about the low end of a matrix that looks semidefinite, or the high end of its negative. */
export async function looksElliptic({ input, problem, selection, run }: Setting): Promise<boolean> {
  const { target, end } = selection;
  if (!(problem.hasEntries && problem.hasRealSpectrum) || problem.size < LEAST_ORDER || input.certify) return false;
  if (target ? abs(target) > LOW_END * problem.typicalValue : end !== 'SR' && end !== 'LR') return false;
  for (const sense of target ? [1, -1] : [end === 'SR' ? 1 : -1]) {
    if (await run.monitor.pacer.run(looksSemidefinite(problem.form.coefficients[0], sense))) return true;
  }
  return false;
}

/** The cost of the whole solve with complete factors, which is infinite if they do not fit. It takes an ordering. */
async function costWithFactors(setting: Setting): Promise<number> {
  const { problem, factors, selection, input } = setting;
  const pole = selection.target ? firstPole(setting) : { re: 0, im: 0 };
  return (await factorsFit(setting, pole))
    ? shiftInvertCost(problem, await factors.predict(pole), input.count)
    : Infinity;
}

/** LOBPCG with multigrid if that is predicted to be faster, until it is predicted to be slower; else `otherwise`. */
export async function multigridOr(
  setting: Setting,
  extent: Extent,
  otherwise: () => Promise<Stage[]>,
): Promise<Stage[]> {
  const { problem, input } = setting;
  const width = widthFor(input.count);
  const bar = PREFERENCE * multigridCost(problem, width);
  const alternative = extent.factoringCost > CLEAR_GUESS * bar ? extent.factoringCost : await costWithFactors(setting);
  if (alternative <= bar) return otherwise();
  setting.factors.freeFormed();
  const stage = new Lobpcg().stageFor(setting);
  const corrections = Math.min(alternative / correctionCost(problem, width), PATIENCE * CORRECTIONS * width);
  // Without factors, even a weak cycle is likely to be the best there is.
  const plan = async (): Promise<Stage[]> =>
    Number.isFinite(await costWithFactors(setting))
      ? otherwise()
      : [{ ...stage, fallback: { matvecs: Infinity, plan: otherwise } }];
  return [{ ...stage, fallback: { matvecs: setting.run.monitor.matvecs + 2 * corrections, plan } }];
}
