// What `preconditioner: 'auto'` means for a given method.

import { firstPole } from '../../arnoldi/nearest.js';
import type { Complex } from '../../matrix/complex.js';
import { ZERO } from '../../matrix/complex.js';
import type { PreconditionerChoice } from '../../precond/options.js';
import { invalidInput } from '../../run/error.js';
import { DENSE } from './dense.js';
import { asTarget } from './equivalents.js';
import type { Method, Stage } from './method.js';
import type { Setting } from './setting.js';

/** The long vectors of an iteration and its inner solver, beside four for each wanted eigenvalue. */
const WORK_VECTORS = 40;
/** Incomplete factors for when complete ones do not fit, each tried if the one before has stalled. */
const INCOMPLETE: PreconditionerChoice[] = [
  { type: 'ilut', dropTolerance: 1e-3, maxFill: 6, balanced: true },
  { type: 'ilut', dropTolerance: 1e-5, maxFill: 18, balanced: true },
];

export function stageOf(setting: Setting, method: Method): Stage {
  const {
    input: { preconditioner, count },
    selection,
    initial,
  } = setting;
  return { setting, method, preconditioner, selection, count, initial, amendments: 0, tightenings: 0 };
}

export const factorsFit = ({ factors, input }: Setting, shift: Complex): Promise<boolean> =>
  factors.canFactor(shift, WORK_VECTORS + 4 * input.count);

/** A method with complete factors, where it needs them and they fit. Otherwise `inexact`, if given, with incomplete ones. */
export async function stagesOf(given: Setting, method: Method, inexact: Method | undefined): Promise<Stage[]> {
  const { input, problem, run } = given;
  if (problem.size === 0) return [stageOf(given, DENSE)];
  method.check(input, problem);
  if (method.stageFor) return [method.stageFor(given)];
  const fits = (shift: Complex): Promise<boolean> => factorsFit(given, shift);
  const isFree = input.preconditioner === 'auto' && problem.hasEntries;
  // An end that needs no factors is left to a method that takes a preconditioner, and to a device.
  const isRealEnd =
    problem.hasRealSpectrum && ['SR', 'LR', ...(problem.hasB ? ['LM'] : [])].includes(given.selection.end ?? '');
  const mayShift = isFree && isRealEnd && (problem.hasB || !(method.takesPreconditioner || run.isBoundToDevice));
  const setting = (mayShift && (await fits(ZERO)) && (await asTarget(given))) || given;
  const best = stageOf(setting, method);
  if (!(inexact && isFree && setting.selection.target)) return [best];
  // Multigrid tells within a short trial whether it is of use. A Hermitian pencil has had its turn with it, under LOBPCG.
  const choices: PreconditionerChoice[] =
    problem.degree > 1 || problem.hasRealSpectrum ? INCOMPLETE : [{ type: 'multigrid' }, ...INCOMPLETE];
  const incomplete = choices.map((preconditioner, i) => ({
    ...{ ...best, method: inexact, preconditioner },
    hasSuccessor: i + 1 < choices.length,
  }));
  // Delayed pivots, or a device with less than 4 GiB to give, can prove the prediction wrong.
  return setting !== given || (await fits(firstPole(setting))) ? [{ ...best, ifTooLarge: incomplete }] : incomplete;
}

/** The plan for a method that the caller has chosen. */
export async function planFor(setting: Setting, method: Method): Promise<Stage[]> {
  if (setting.input.area) throw invalidInput(`The method '${method.method}' cannot cover a region. Leave method out.`);
  if (setting.problem.degree > 1 && method.method !== 'polynomial-jd') {
    throw invalidInput(
      `The method '${method.method}' is for pencils, but the degree is ${setting.problem.degree}. Use 'auto'.`,
    );
  }
  return stagesOf(setting, method, method.takesPreconditioner ? method : undefined);
}
