// The plan for every eigenvalue in a region.

import { Cover, type CoverSettings } from '../../arnoldi/region/cover.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { type Area, lengthOf } from '../../problem/region.js';
import { Selection } from '../../problem/selection.js';
import { tropicalRoots } from '../../problem/tropical.js';
import { EigenError, invalidInput } from '../../run/error.js';
import type { SparseInput } from './input.js';
import type { Method, Stage } from './method.js';
import type { Setting } from './setting.js';
import { stageOf } from './stages.js';

/** The search reaches this share of the region's radius beyond it, for values that lie on its boundary within their error. */
const MARGIN = 1e-4;

export function coveringMethod(method: string, iterate: Method['iterate']): Method {
  return {
    ...{ method, iterate, takesPreconditioner: false },
    check: () => {},
    iterationsFor: ({ size, sources }) => 100_000 + 20 * size * sources.length,
  };
}

/** Refuses a preconditioner, since the discs rest on exact solves. */
export function checkExact({ preconditioner }: SparseInput, what: string): void {
  if (preconditioner === 'auto' || (!isLinearOperator(preconditioner) && preconditioner.type === 'direct')) return;
  throw new EigenError('unsupported', `${what} needs complete factors, and takes no preconditioner. Leave that out.`);
}

/** The region in the problem's unit. No eigenvalue of a matrix lies beyond its norm, so there it may be unbounded. */
function boundedArea({ input, problem }: Setting): Area {
  const area = (input.area as Area).times(1 / problem.scaling.unit);
  if (!problem.hasB) {
    const far = 2 * problem.norms[0] + 1;
    const reach = Math.max(far, 2 * area.excess({ re: 0, im: 0 }));
    return area.within({ re: [-reach, reach], im: [-reach, reach] }) ?? area;
  }
  if (Number.isFinite(lengthOf(area.box.re) + lengthOf(area.box.im))) return area;
  throw invalidInput('The region must be bounded, unless the spectrum is real or the problem is a matrix alone.');
}

/** The setting whose selection is the region, for a spectrum that need not be real. */
export function regionSetting(given: Setting): Setting {
  const { input, problem, run } = given;
  checkExact(input, 'A region');
  if (input.area?.isReal && !problem.symmetry.hermitian) {
    throw new EigenError(
      'unsupported',
      'A region with no im needs a real spectrum, and the matrices are not Hermitian. Give im as well, or declare the structure if the entries have few digits.',
    );
  }
  run.leaveDevice('A region of the complex plane is covered with complete factors');
  const area = boundedArea(given);
  return {
    ...given,
    input: { ...input, count: Number.POSITIVE_INFINITY },
    selection: new Selection('SR', undefined, undefined, { area, margin: MARGIN * area.radius }),
  };
}

export function coveringStage(setting: Setting, method: string, linearize?: CoverSettings['linearize']): Stage {
  const { area, margin } = setting.selection.region as NonNullable<Selection['region']>;
  const iterate: Method['iterate'] = async (task) => {
    const wanted = area.widened(margin);
    const cover = new Cover(task, { wanted, required: area, linearize });
    // The functions of a nonlinear problem need not be analytic in the margin. Each disc reaches past its cell anyway.
    if (linearize) return cover.outcome(await cover.cover(area));
    return cover.outcome(await cover.coverOutwards(wanted, tropicalRoots(task.problem.norms).at(-1) ?? Infinity));
  };
  return stageOf(setting, coveringMethod(method, iterate));
}
