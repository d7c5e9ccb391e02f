// The one loop of a sparse solve. It runs the stages of the plan until one gives an answer that passes verification.
// Whatever calls for another try puts a changed stage at the head of the list, and passes on what has converged.

import { plainTransform } from '../../arnoldi/poles.js';
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Workspace } from '../../backend/workspace.js';
import { Run } from '../../call/run.js';
import { beside } from '../../dense/packed-algebra.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { accuracyAt, type Task } from '../../problem/task.js';
import { EigenError, invalidInput } from '../../run/error.js';
import { type Verdict, verify } from '../../verify/verify.js';
import { conclude, isAnswer, type SparseResult } from './conclusion.js';
import { DENSE } from './dense.js';
import type { SparseInput } from './input.js';
import type { Stage } from './method.js';
import { isLarge, type Setting, setUp, startVectors } from './setting.js';
import { residentBytes } from './stages.js';

export interface Strategy {
  /** The stages to try. */
  plan(setting: Setting): Promise<Stage[]>;
  /** False where the iteration must see the caller's own coordinates. */
  mayBalance: boolean;
  wantsSchur?: boolean;
}

/** When a pair fails its check, the iteration goes on from its vectors with a tolerance this much tighter. */
const TIGHTENING = 0.03;
const MOST_TIGHTENINGS = 3;

export async function solveSparse(input: SparseInput, strategy: Strategy): Promise<SparseResult> {
  const run = await Run.start(input.options, residentBytes(input));
  const heap = Heap.acquire(isLarge(input));
  try {
    const setting = await setUp(input, strategy.mayBalance, run, heap);
    const { symmetry, hasAdjoint } = setting.problem;
    if (input.left && !(symmetry.symmetric || hasAdjoint || setting.problem.hasRealSpectrum)) {
      throw invalidInput(
        'Left vectors need the adjoint of an operator. Give it an applyAdjoint, or a structure if it has one.',
      );
    }
    const stages = await strategy.plan(setting);
    let best: (Verdict & { method: string }) | undefined;
    for (let stage = stages.shift(); stage; stage = stages.shift()) {
      const { method } = stage;
      if (method === DENSE && best) run.leaveDevice('The iteration did not converge');
      stage.iterationLimit ??= input.options.maxIterations ?? run.monitor.iterations + method.iterationsFor(input);
      const [host, saved] = [new CpuWorkspace(heap), [] as PackedMatrix[]];
      let device: Workspace | undefined;
      try {
        device = await run.open();
        const task = taskOf(setting, stage, host, device, saved);
        const outcome = await method.iterate(task, stage);
        if (!('basis' in outcome)) {
          stages.unshift({ ...stage, ...outcome, amendments: stage.amendments + 1 });
          continue;
        }
        const verdict = await verify(task, outcome, host, { ...input, wantsSchur: strategy.wantsSchur });
        if (isAnswer(verdict) || verdict.values.length >= (best?.values.length ?? 0))
          best = { ...verdict, method: method.method };
        const sequel = await sequelOf(setting, task, stage, verdict);
        if (sequel) stages.unshift(sequel);
        else if (isAnswer(verdict) || run.monitor.iterations >= (input.options.maxIterations ?? Infinity)) break;
        else if (stages[0] && verdict.values.length > 0)
          stages[0].initial = await run.monitor.pacer.run(startVectors(verdict.vectors, setting.problem));
      } catch (error) {
        stages.unshift(...recoveryFrom(error, setting, stage, saved));
      } finally {
        run.close(device);
        host.release();
      }
    }
    return conclude(setting, best as Verdict & { method: string });
  } finally {
    heap.release();
  }
}

/** On a device, converged vectors are copied to `saved`. */
function taskOf(
  { input, run, problem, factors }: Setting,
  stage: Stage,
  host: Workspace,
  device: Workspace | undefined,
  saved: PackedMatrix[],
): Task {
  const { monitor, random } = run;
  const workspace = device?.hasWide ? device : host;
  const tightening = TIGHTENING ** stage.tightenings;
  const residual = tightening * (input.absTol as number) * problem.form.scales[0];
  return {
    ...{ problem, factors, monitor, random, workspace, innerWorkspace: device ?? host },
    ...{ selection: stage.selection, count: input.count, initial: stage.initial },
    accuracy: input.tol
      ? accuracyAt(problem, tightening * input.tol)
      : { residual: () => residual, relative: Infinity },
    isSpent: () => monitor.iterations >= (stage.iterationLimit as number),
    async checkpoint(form, cols, field) {
      if (workspace === host) return;
      const X = workspace.allocate(problem.size, cols, field, 'wide');
      form(X);
      saved.push(...(await workspace.read(X)));
      workspace.free(X);
    },
  };
}

/** The same stage with a change that may mend its verdict, if there is one. */
async function sequelOf(
  { run, problem, factors }: Setting,
  task: Task,
  stage: Stage,
  verdict: Verdict,
): Promise<Stage | undefined> {
  if (verdict.status === 'incomplete' || stage.method === DENSE || task.isSpent()) return undefined;
  if (verdict.failures.length > 0) {
    if (stage.tightenings === MOST_TIGHTENINGS) return undefined;
    if (stage.tightenings > 0) run.leaveDevice('Double-float arithmetic did not reach the tolerance');
    return { ...stage, initial: verdict.basis, tightenings: stage.tightenings + 1 };
  }
  if (verdict.values.length === task.count || !Number.isFinite(stage.selection.horizon) || !problem.hasEntries)
    return undefined;
  // What passed for infinite eigenvalues are finite after all if the last term turns out to be regular.
  const isRegular = problem.degree === 1 ? await plainTransform(task) : (await factors.at(problem.infinity)).isExact;
  return isRegular ? { ...stage, selection: stage.selection.within() } : undefined;
}

/** The stages that get round an error. Any other error is thrown again. */
function recoveryFrom(error: unknown, { run, factors }: Setting, stage: Stage, saved: PackedMatrix[]): Stage[] {
  if (run.survives(error)) {
    const vectors = [...saved, ...(stage.initial ? [stage.initial] : [])];
    return [{ ...stage, initial: vectors.length > 0 ? vectors.reduce(beside) : undefined }];
  }
  if (!(stage.ifTooLarge && error instanceof EigenError && error.code === 'too-large')) throw error;
  factors.freeAll();
  return stage.ifTooLarge;
}
