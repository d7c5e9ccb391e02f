// The k eigenvalues of a nonlinear problem nearest a target: all those in a disc round it, which grows until it holds k
// and then shrinks to the kth. The disc may hold poles of the functions. Round any other singularity a strip is left out,
// and the result says so.

import { Cover, type CoverSettings } from '../../arnoldi/region/cover.js';
import { abs, type Complex, sub } from '../../matrix/complex.js';
import { shiftIn } from '../../problem/cells.js';
import { Area } from '../../problem/region.js';
import type { Outcome, Status, Task } from '../../problem/task.js';
import { SMALLEST_SHARE } from '../../rational/approximation.js';
import type { Singularity, TermFunctions } from '../../rational/functions.js';
import { MODEL_REACH, type Models } from './models.js';
import { firstRadius } from './radius.js';

/** A cell at a singularity is left out once its radius is this share of its distance from the target. What is only hard to approximate gets more tries. */
const LEFT_OUT = { infinite: 0.1, pole: 0.1, jump: 0.1, rough: 0.01, steep: SMALLEST_SHARE };
/** The disc shrinks to this many times the distance of the kth value. Near a pole, a hundredth more may hold hundreds. */
const PAST_LAST = 1.000001;
/** The disc grows by at least and at most these factors. */
const GROWTH = { least: 1.5, most: 4 };
/** The search ends when, since it last gained a value, the disc has grown this many times over or taken this many poles. */
const FUTILE = { growth: 1e6, discs: 150 };

export async function nearestByDiscs(task: Task, functions: TermFunctions, models: Models): Promise<Outcome> {
  const { selection, count, monitor } = task;
  const target = selection.target as Complex;
  const distanceOf = ({ at }: Singularity): number => abs(sub(at, target));
  const modelFor = (cell: Area, pole: Complex): ReturnType<Models['on']> => {
    const radius = MODEL_REACH * cell.reachFrom(pole);
    return models.on(Area.ofDisc({ center: pole, radius }), pole, radius);
  };

  // The first disc is one that a single model serves.
  const guess = await firstRadius(task, functions.reference);
  let radius = guess;
  for (;;) {
    const cell = Area.ofDisc({ center: target, radius });
    const model = await monitor.pacer.run(modelFor(cell, shiftIn(cell)));
    if (!('term' in model)) break;
    radius *= 0.7;
    if (radius < SMALLEST_SHARE ** 2 * guess || radius < SMALLEST_SHARE * abs(target)) {
      throw functions.errorOf(model, 10 * radius, 'The functions must be analytic round the target. Choose another.');
    }
  }

  const [poles, gaps]: [Singularity[], { cell: Area; cause: Singularity }[]] = [[], []];
  const linearize: CoverSettings['linearize'] = async (cell, pole) => {
    const model = await monitor.pacer.run(modelFor(cell, pole));
    if (!('term' in model)) {
      poles.push(...model.poles);
      return model;
    }
    if (cell.radius > LEFT_OUT[model.kind] * abs(sub(cell.center, target))) return 'halve';
    gaps.push({ cell, cause: model });
    return 'skip';
  };
  const narrowed = (cell: Area, values: readonly Complex[]): Area | undefined => {
    const bar = PAST_LAST * selection.bar(values, count);
    return bar < radius ? Area.ofDisc({ center: target, radius: bar }).within(cell.box) : cell;
  };
  const cover = new Cover(task, { linearize, narrowing: { of: narrowed, first: target } });
  const heldWithin = (reach: number): number => cover.values.filter((value) => selection.key(value) <= reach).length;

  let status: Status;
  for (let [held, gained] = [0, Math.max(radius, guess)]; ; ) {
    status = await cover.cover(Area.ofDisc({ center: target, radius }), FUTILE.discs);
    if (heldWithin(radius) > held) [held, gained] = [heldWithin(radius), Math.max(radius, gained)];
    if (status !== 'complete' || held >= count || radius > FUTILE.growth * gained) break;
    radius *= Math.max(GROWTH.least, Math.min(GROWTH.most, count / held));
  }

  if (cover.emptyDiscs >= FUTILE.discs && status === 'incomplete') {
    const doubt = `the last ${FUTILE.discs} poles, up to ${radius.toPrecision(2)} from the target, found none.`;
    return { ...cover.outcome(status), doubt };
  }
  const bar = selection.bar(cover.values, count);
  const [gap] = gaps
    .filter(({ cell }) => cell.excess(target) < bar)
    .sort((a, b) => distanceOf(a.cause) - distanceOf(b.cause));
  if (gap && status === 'complete') {
    const doubt = `${functions.describe(gap.cause, SMALLEST_SHARE * gap.cell.radius)}, so no eigenvalue was sought close to there.`;
    return { ...cover.outcome('unconfirmed'), doubt };
  }
  return { ...cover.outcome(status), poles: poles.map(({ at }) => at) };
}
