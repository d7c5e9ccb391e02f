// What `method: 'auto'` means: the stages to try, in order, until one gives the answer.

import { widthFor } from '../../lobpcg/lobpcg.js';
import { isMultigrid } from '../../precond/options.js';
import { extentOf, multigridCost, stepCost } from '../../problem/cost.js';
import { probeEntries } from '../../problem/probe.js';
import { EigenError } from '../../run/error.js';
import { Jdcg } from '../solvers/jdcg.js';
import { Jdcs } from '../solvers/jdcs.js';
import { Jdqz, Rjdqz } from '../solvers/jdqz.js';
import { KrylovSchur, obstacleToKrylovSchur } from '../solvers/krylov-schur.js';
import { Lobpcg } from '../solvers/lobpcg.js';
import { DENSE } from './dense.js';
import { looksElliptic, multigridOr } from './elliptic.js';
import { asEnd } from './equivalents.js';
import type { Method, Stage } from './method.js';
import { BLOCK_LANCZOS, bandPlan } from './modal.js';
import { byComponents } from './reducible.js';
import { coveringStage, regionSetting } from './region.js';
import type { Setting } from './setting.js';
import { setUp } from './setting.js';
import { stageOf, stagesOf } from './stages.js';

/** Up to these orders the dense solve takes some tens of milliseconds, and cannot miss anything. */
const DENSE_ORDER = { target: 100, end: 250, polynomial: 150 };
/** Up to this order it is the last resort: it takes a minute at most. */
const LAST_RESORT_ORDER = 2000;
/** Where k is this share of n, orthogonalisation alone costs an iteration more than the dense solve. */
const DENSE_SHARE = 0.2;
/** Where factoring costs this many steps of an iteration that needs no factors, that gets half as many first. */
const DEAR_FACTORS = 1000;
/** But for a few eigenvalues no more than these, since the cost of factoring is only guessed. */
const MOST_PLAIN_STEPS = 2500;
/** A graph of no more levels, such as a random one, is so well connected that it may need no preconditioner. */
const SMALL_WORLD = 20;
/** An operator up to this order is probed for its entries, once an iteration has spent this many products for each. */
const PROBING = { order: 20_000, patience: 10 };

/** Up to this many eigenvalues, start vectors save more than blocks do. */
const FEW_WARM = 12;

function davidsonFor({ input, problem, selection }: Setting): Method {
  if (problem.degree > 1 && input.polynomialDavidson) return input.polynomialDavidson;
  if (problem.hasRealSpectrum) return new Jdcg();
  if (problem.field === 'real' && (selection.target?.im ?? 0) === 0) return new Rjdqz();
  return problem.symmetry.symmetric ? new Jdcs() : new Jdqz();
}

function prefersDense({ input, problem, selection, run }: Setting): boolean {
  const order = problem.size * problem.degree;
  if (run.isBoundToDevice) return false;
  // Slices keep their cost for each eigenvalue, however many are wanted.
  const share =
    problem.hasRealSpectrum && problem.hasEntries && order > LAST_RESORT_ORDER / 2 ? 3 * DENSE_SHARE : DENSE_SHARE;
  if (input.count >= share * problem.size && order <= 2 * LAST_RESORT_ORDER) return true;
  const kind = problem.degree > 1 ? 'polynomial' : selection.target ? 'target' : 'end';
  return input.preconditioner === 'auto' && order <= DENSE_ORDER[kind];
}

/** The iteration that suits the problem, with factors where it has entries. */
async function iterationFor(setting: Setting): Promise<Stage[]> {
  const { input, problem } = setting;
  const davidson = davidsonFor(setting);
  const stages = await stagesOf(setting, obstacleToKrylovSchur(input) ? davidson : new KrylovSchur(), davidson);
  const [best] = stages;
  if (
    isMultigrid(input.preconditioner) &&
    problem.hasRealSpectrum &&
    ['SR', 'LR', undefined].includes(setting.selection.end)
  ) {
    // It gives up at once on a target that lies deep in the spectrum.
    return [
      { ...stageOf(setting, new Lobpcg()), fallback: { matvecs: Number.MAX_SAFE_INTEGER, plan: async () => stages } },
    ];
  }
  if (problem.degree > 1 && best.method instanceof KrylovSchur) {
    const afresh = (): Promise<Stage[]> => {
      setting.factors.freeAll();
      return stagesOf(setting, davidson, davidson);
    };
    return [{ ...best, fallback: { matvecs: Infinity, plan: afresh } }];
  }
  // A block has no use for start vectors, and on a device each of its solves would go to the host and back.
  const isModal =
    problem.hasRealSpectrum &&
    best.method instanceof KrylovSchur &&
    best.selection.target &&
    input.preconditioner === 'auto';
  if (!isModal || setting.run.isBoundToDevice || (setting.initial && input.count <= FEW_WARM)) return stages;
  return [{ ...best, method: BLOCK_LANCZOS, fallback: { matvecs: Infinity, plan: async () => stages } }];
}

/** The same, with a first try without factors where those are dear and the question allows it. */
async function cheapestFor(setting: Setting): Promise<Stage[]> {
  const { input, problem, run } = setting;
  const isElliptic = await looksElliptic(setting);
  const mayBePlain = problem.hasEntries && !problem.hasB && problem.hasRealSpectrum && !run.isBoundToDevice;
  if (!(isElliptic || mayBePlain)) return iterationFor(setting);
  const extent = await run.monitor.pacer.run(extentOf(problem));
  const preconditioned = (): Promise<Stage[]> =>
    isElliptic ? multigridOr(setting, extent, () => iterationFor(setting)) : iterationFor(setting);
  const cost = Math.min(
    extent.factoringCost,
    isElliptic ? 2 * multigridCost(problem, widthFor(input.count)) : Infinity,
  );
  const steps = cost / stepCost(problem, input.count);
  const isPlainFirst = mayBePlain && (isElliptic ? extent.depth <= SMALL_WORLD : steps > DEAR_FACTORS);
  const end = isPlainFirst ? await asEnd(setting) : undefined;
  if (!end) return preconditioned();
  const fallback = { matvecs: Math.min(steps / 2, MOST_PLAIN_STEPS * (1 + input.count / 20)), plan: preconditioned };
  return [{ ...stageOf(end, new KrylovSchur()), preconditioner: { type: 'none' }, fallback }];
}

/** For a region of the complex plane. */
function regionPlan(setting: Setting): Stage[] {
  const order = setting.problem.size * setting.problem.degree;
  const [dense, covering] = [stageOf(setting, DENSE), coveringStage(setting, 'arnoldi-discs')];
  return order <= DENSE_ORDER.polynomial
    ? [dense, covering]
    : order <= LAST_RESORT_ORDER
      ? [covering, dense]
      : [covering];
}

/** The plan for the entries of an operator. Nothing if there are too many. */
async function probedPlan(setting: Setting): Promise<Stage[] | undefined> {
  const { input, problem, run } = setting;
  const sources = await probeEntries(input.sources, problem.form.host, run.monitor);
  return sources && plan(await setUp({ ...input, sources, hasEntries: true }, 'steep', run, problem.form.host.heap));
}

export async function plan(setting: Setting): Promise<Stage[]> {
  const { input, problem, selection } = setting;
  const isAuto = input.preconditioner === 'auto';
  const dense = stageOf(setting, DENSE);
  if (problem.size === 0) return [dense];
  if (input.area) {
    const stages = problem.hasEntries
      ? ((await bandPlan(setting, input.area.realStretch)) ?? regionPlan(regionSetting(setting)))
      : await probedPlan(setting);
    if (stages) return stages;
    throw new EigenError(
      'too-large',
      'A region needs the entries of the matrices, and this operator has too many to store.',
    );
  }
  // The dense solve counts more cheaply than a path round half the plane does.
  const isCount = input.certify && selection.end && !problem.hasRealSpectrum && problem.size <= LAST_RESORT_ORDER;
  const whole =
    prefersDense(setting) || isCount
      ? DENSE
      : isAuto &&
        (selection.end || !problem.symmetry.symmetric) &&
        !setting.run.isBoundToDevice &&
        (await byComponents(setting));
  if (whole)
    return [{ ...stageOf(setting, whole), fallback: { matvecs: Infinity, plan: () => iterationFor(setting) } }];
  if (isAuto && !problem.hasEntries && problem.size <= PROBING.order) {
    const probed = async (): Promise<Stage[]> => (await probedPlan(setting)) ?? iterationFor(setting);
    if (input.certify) return probed();
    const [first] = await iterationFor(setting);
    return [{ ...first, fallback: { matvecs: PROBING.patience * problem.size, plan: probed } }];
  }
  const iteration = await (isAuto && selection.end !== 'LM' ? cheapestFor(setting) : iterationFor(setting));
  // A caller who chose the preconditioner has chosen an iteration, and should hear that it failed.
  return isAuto && problem.size * problem.degree <= LAST_RESORT_ORDER ? [...iteration, dense] : iteration;
}
