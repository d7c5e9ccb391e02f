// Eigenvalues of T(z) = Σ fᵢ(z)Aᵢ for any analytic fᵢ.

import type { CoverSettings } from '../../arnoldi/region/cover.js';
import { type Area, boxAround } from '../../problem/region.js';
import { SMALLEST_SHARE } from '../../rational/approximation.js';
import type { TermFunctions } from '../../rational/functions.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { Stage } from '../sparse/method.js';
import { checkExact, coveringMethod, coveringStage, regionSetting } from '../sparse/region.js';
import type { Setting } from '../sparse/setting.js';
import { solveSparse } from '../sparse/solve.js';
import { stageOf } from '../sparse/stages.js';
import { checkNonlinearInput, type NonlinearOptions, type NonlinearTerm } from './input.js';
import { MODEL_REACH, Models } from './models.js';
import { nearestByDiscs } from './nearest.js';

const METHOD = 'rational-krylov';

async function plan(setting: Setting, functions: TermFunctions): Promise<Stage[]> {
  const { input, problem, run } = setting;
  const { area } = input;
  const { pacer } = run.monitor;
  checkExact(input, 'A nonlinear problem');
  run.leaveDevice('A nonlinear problem is solved with complete factors');
  const models = await pacer.run(Models.of(problem));
  if (!area)
    return [
      stageOf(
        { ...setting, selection: setting.selection.within() },
        coveringMethod(METHOD, (task) => nearestByDiscs(task, functions, models)),
      ),
    ];

  const linearize: CoverSettings['linearize'] = async (cell, pole) => {
    const radius = MODEL_REACH * cell.reachFrom(pole);
    const model = await pacer.run(models.on(area.within(boxAround({ center: pole, radius })) as Area, pole, radius));
    const singularity = 'term' in model ? model : model.poles[0];
    if (!singularity && !('term' in model)) return model;
    if (cell.radius >= SMALLEST_SHARE ** 2 * area.radius) return 'halve';
    throw functions.errorOf(singularity, 10 * cell.radius, 'Choose a region that leaves the place out.');
  };
  return [coveringStage(regionSetting(setting), METHOD, linearize)];
}

/**
 * The eigenvalues of T(z) = Σ f(z)·matrix: every one in a region, sorted as in `eig`, or the k nearest a target, best
 * first. They come with multiplicity, and each with a vector that has passed its residual check on T itself.
 */
export async function nonlinearEigs(terms: readonly NonlinearTerm[], options: NonlinearOptions): Promise<SparseResult> {
  const input = await checkNonlinearInput(terms, options);
  return solveSparse(input, { plan: (setting) => plan(setting, input.functions), balancing: 'bounded' });
}
