// The method for a Hermitian pencil with complete factors: block Lanczos, which is Krylov–Schur's Hermitian case.

import { firstPole } from '../../arnoldi/nearest.js';
import type { Metric } from '../../lanczos/decomposition.js';
import type { Edge } from '../../lanczos/slices.js';
import { countedAt, Slicer } from '../../lanczos/slices.js';
import { ZERO } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/packed-matrix.js';
import { sliceSizeFor, solvingCost, stepCost } from '../../problem/cost.js';
import { FINITE_LIMIT, Selection } from '../../problem/selection.js';
import { hasMassless } from '../../problem/structure.js';
import type { Task } from '../../problem/task.js';
import { EigenError } from '../../run/error.js';
import type { Method, Stage } from './method.js';
import type { Setting } from './setting.js';
import { stageOf } from './stages.js';

/** The triangular solves take four real columns in one pass over the factors. */
const BLOCK_SIZE = 4;
/** A band's vectors may take this many bytes of WebAssembly's 4 GiB. */
const MOST_BAND_BYTES: number = 2 ** 31;
/** An edge of a band moves outward by this share of its size, so that an eigenvalue on it lies inside. */
const EDGE_MARGIN = 1e-11;

async function slicerFor(task: Task, stage: Stage, metric: Metric): Promise<Slicer> {
  const { problem, factors, monitor, count } = task;
  const prediction = await factors.predict(ZERO);
  const isMassless = await monitor.pacer.run(hasMassless(problem));
  const sliceSize = sliceSizeFor(problem, prediction);
  return new Slicer(task, {
    ...{ metric, sliceSize, checksMissed: true, isCareful: stage.tightenings > 0 },
    blockSize: Math.min(BLOCK_SIZE, count + 1),
    stepCost: solvingCost(problem, prediction) / 2 + stepCost(problem, Math.min(count, sliceSize)) / 2,
    // An unknown with no mass brings an infinite eigenvalue, and a constraint a Jordan chain of two.
    purifications: isMassless && metric === 'B' ? 2 : problem.hasB ? 1 : 0,
  });
}

function lanczos(iterate: Method['iterate']): Method {
  return {
    method: 'krylov-schur',
    takesPreconditioner: false,
    check: () => {},
    iterationsFor: ({ count }) => 1000 + 30 * count,
    iterate,
  };
}

export const BLOCK_LANCZOS: Method = /* @__PURE__ */ lanczos(async (task, stage) =>
  (await slicerFor(task, stage, 'B')).nearest(firstPole(task).re),
);

/** The product in which the pencil is self-adjoint and definite, if there is one. */
async function metricOf({ problem, factors }: Setting): Promise<Metric | undefined> {
  if (problem.hasRealSpectrum) return 'B';
  const inverse = problem.degree === 1 && problem.symmetry.hermitian ? await factors.at(ZERO) : undefined;
  return inverse?.factorization.inertia()?.positive === problem.size ? 'A' : undefined;
}

/**
 * The stage that finds every eigenvalue from `low` to `high`, in the caller's units, once they are counted. Nothing unless
 * the spectrum is known to be real.
 */
export async function bandPlan(given: Setting, [low, high]: readonly [number, number]): Promise<Stage[] | undefined> {
  const { problem, factors } = given;
  const metric = await metricOf(given);
  if (!metric) return undefined;
  const edges: Edge[] = [];
  for (const [end, sense] of low <= high && problem.size > 0
    ? [
        [low, -1],
        [high, 1],
      ]
    : []) {
    const far = (problem.hasB ? FINITE_LIMIT : 2) * problem.typicalValue;
    const at = Math.max(-far, Math.min(far, end / problem.scaling.unit));
    factors.freeAll();
    const { shift, index } = await countedAt(
      given,
      metric,
      at + sense * (EDGE_MARGIN * Math.abs(at) + 64 * Number.EPSILON * problem.typicalValue),
      sense,
    );
    edges.push({ shift, index });
  }
  const count = edges.length > 0 ? edges[1].index - edges[0].index : 0;
  if (8 * widthOf(problem.field) * problem.size * count > MOST_BAND_BYTES) {
    throw new EigenError(
      'too-large',
      `The region holds ${count} eigenvalues, whose vectors do not fit in memory. Solve it in narrower parts.`,
    );
  }
  const setting = { ...given, input: { ...given.input, count }, selection: new Selection('SR') };
  const [from, to] = count > 0 ? edges : [0, 1].map(() => ({ shift: 0, index: 0 }));
  return [
    stageOf(
      setting,
      lanczos(async (task, stage) => (await slicerFor(task, stage, metric)).between(from, to)),
    ),
  ];
}
