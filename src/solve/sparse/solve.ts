// The one loop of a sparse solve. It runs the stages of the plan until one gives an answer that passes verification.
// Whatever calls for another try puts a changed stage at the head of the list, and passes on what has converged.

import { plainTransform } from '../../arnoldi/poles.js';
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Workspace } from '../../backend/workspace.js';
import { Run } from '../../call/run.js';
import { despiteTrap } from '../../call/trap.js';
import { beside } from '../../dense/packed-algebra.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Balancing } from '../../problem/set-up.js';
import { accuracyAt, type Task } from '../../problem/task.js';
import { EigenError } from '../../run/error.js';
import { type Verdict, verify } from '../../verify/verify.js';
import type { Attempt } from './conclusion.js';
import { conclude, isAnswer, type SparseResult } from './conclusion.js';
import { DENSE } from './dense.js';
import { forecastOf } from './forecast.js';
import type { SparseInput } from './input.js';
import type { Stage } from './method.js';
import { isLarge, type Setting, setUp, startVectors } from './setting.js';

export interface Strategy {
  /** The stages to try. */
  plan(setting: Setting): Promise<Stage[]>;
  balancing: Balancing;
  wantsSchur?: boolean;
}

/** When a pair fails its check, the iteration goes on from its vectors with a tolerance this much tighter. */
const TIGHTENING = 0.03;
const MOST_TIGHTENINGS = 3;

/** A count sends the iteration back until it looks for this many times the eigenvalues that were asked for, and a few more. */
const MOST_COUNT = { times: 4, more: 20 };

export function solveSparse(input: SparseInput, strategy: Strategy): Promise<SparseResult> {
  return despiteTrap(input.options, (options) => runStages({ ...input, options }, strategy));
}

async function runStages(input: SparseInput, strategy: Strategy): Promise<SparseResult> {
  const run = await Run.start(input.options);
  const { monitor } = run;
  const heap = Heap.acquire(isLarge(input));
  try {
    const stages = await strategy.plan(await setUp(input, strategy.balancing, run, heap));
    let best: Attempt | undefined;
    for (let stage = stages.shift(); stage; stage = stages.shift()) {
      const { method } = stage;
      await run.weigh(stage.foresee ?? forecastOf(stage));
      if (method === DENSE && best) run.leaveDevice('The iteration did not converge');
      stage.iterationLimit ??=
        input.options.maxIterations ?? monitor.iterations + method.iterationsFor(stage.setting.input);
      const [host, saved] = [new CpuWorkspace(heap), [] as PackedMatrix[]];
      let device: Workspace | undefined;
      try {
        device = await run.open();
        const task = taskOf(stage, host, device, saved);
        const outcome = await method.iterate(task, stage);
        if (!('basis' in outcome)) {
          stages.unshift({ ...stage, ...outcome, amendments: stage.amendments + 1 });
          continue;
        }
        const verdict = await verify(task, outcome, host, { ...stage.setting.input, wantsSchur: strategy.wantsSchur });
        if (!best || meritOf(verdict) >= meritOf(best)) best = { ...verdict, stage };
        const isOver = monitor.iterations >= (input.options.maxIterations ?? Number.POSITIVE_INFINITY);
        const sequels = isOver ? [] : await sequelsOf(task, stage, verdict, strategy);
        if (sequels.length === 0 && (isOver || isAnswer(verdict))) break;
        stages.unshift(...sequels);
        if (stages[0] && !stages[0].initial && verdict.pairs.values.length > 0) {
          stages[0].initial = await monitor.pacer.run(startVectors(verdict.pairs.vectors, stages[0].setting.problem));
        }
      } catch (error) {
        stages.unshift(...recoveryFrom(error, stage, saved));
      } finally {
        run.close(device);
        host.release();
      }
    }
    return conclude(best as Attempt);
  } finally {
    heap.release();
  }
}

/** An answer is better than any other verdict, and more pairs are better than fewer. */
const meritOf = (verdict: Verdict): number =>
  isAnswer(verdict) ? Infinity : verdict.pairs.values.length + (verdict.status === 'incomplete' ? 0 : 0.5);

/** On a device, converged vectors are copied to `saved`. */
function taskOf(stage: Stage, host: Workspace, device: Workspace | undefined, saved: PackedMatrix[]): Task {
  const { input, run, problem, factors } = stage.setting;
  const { monitor, random } = run;
  const workspace = device?.hasWide ? device : host;
  const tightening = TIGHTENING ** stage.tightenings;
  const residual = tightening * (input.absTol as number) * problem.form.scales[0];
  return {
    ...{ problem, factors, monitor, random, workspace, innerWorkspace: device ?? host },
    ...{ selection: stage.selection, count: stage.count, initial: stage.initial },
    accuracy: input.tol
      ? accuracyAt(problem, tightening * input.tol)
      : { residual: () => residual, relative: Infinity },
    isSpent: (more = 0) =>
      monitor.iterations + more >= (stage.iterationLimit as number) ||
      monitor.matvecs > (stage.fallback?.matvecs ?? Infinity),
    async checkpoint(form, cols, field) {
      if (workspace === host) return;
      const X = workspace.allocate(problem.size, cols, field, 'wide');
      form(X);
      saved.push(...(await workspace.read(X)));
      workspace.free(X);
    },
  };
}

/** The stages that may mend a verdict, to run before the rest of the plan. */
async function sequelsOf(task: Task, stage: Stage, verdict: Verdict, strategy: Strategy): Promise<Stage[]> {
  const { input, run, problem, factors } = stage.setting;
  const { failures, missing, basis: initial } = verdict;
  const isSuspect = !isAnswer(verdict) || verdict.warnings.length > 0;
  if (isSuspect && problem.hasB && run.monitor.factorizations > 0) await factors.checkRegular(problem);
  const mayGoOn = verdict.status !== 'incomplete' && stage.method.method !== DENSE.method && !task.isSpent();
  if (mayGoOn && failures.length > 0 && stage.tightenings < MOST_TIGHTENINGS) {
    if (stage.tightenings > 0) run.leaveDevice('Double-float arithmetic did not reach the tolerance');
    return [{ ...stage, initial, tightenings: stage.tightenings + 1 }];
  }
  const count = Math.min(problem.size * problem.degree, stage.count + missing);
  if (mayGoOn && count > stage.count && count <= MOST_COUNT.times * input.count + MOST_COUNT.more)
    return [{ ...stage, initial, count }];
  if (!isAnswer(verdict)) {
    // A steep similarity can leave a vector with no digits where the caller's coordinates make it large.
    const { balance } = problem.scaling;
    if (failures.length === 0 || balance?.left === balance?.right) return (await stage.fallback?.plan()) ?? [];
    factors.freeAll();
    return strategy.plan(await setUp(input, 'none', run, problem.form.host.heap));
  }
  // An operator cannot be balanced, but its entries can.
  if (isSuspect && !problem.hasEntries && stage.fallback) return stage.fallback.plan();
  const isShort = verdict.pairs.values.length < input.count && Number.isFinite(stage.selection.horizon);
  if (!(mayGoOn && isShort && problem.hasEntries)) return [];
  // What passed for infinite eigenvalues are finite after all if the last term turns out to be regular.
  const isRegular = problem.degree === 1 ? await plainTransform(task) : (await factors.at(problem.infinity)).isExact;
  return isRegular ? [{ ...stage, selection: stage.selection.within() }] : [];
}

/** The stages that get round an error. Any other error is thrown again. */
function recoveryFrom(error: unknown, stage: Stage, saved: PackedMatrix[]): Stage[] {
  const { run, factors } = stage.setting;
  if (run.survives(error)) {
    const vectors = [...saved, ...(stage.initial ? [stage.initial] : [])];
    return [{ ...stage, initial: vectors.length > 0 ? vectors.reduce(beside) : undefined }];
  }
  if (!(stage.ifTooLarge && error instanceof EigenError && error.code === 'too-large')) throw error;
  factors.freeAll();
  return stage.ifTooLarge;
}
