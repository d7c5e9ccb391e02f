// What the Jacobi–Davidson classes share: their options, and the step from options to parts.

import { firstPole } from '../../arnoldi/nearest.js';
import { glance, isEdgeCrowded, outerView, transformAt } from '../../arnoldi/poles.js';
import { Transform } from '../../arnoldi/transform.js';
import type { Workspace } from '../../backend/workspace.js';
import type { EigenResult } from '../../call/result.js';
import { EXTRACTIONS, type ExtractionName } from '../../davidson/extraction.js';
import { type Parts, pencilDavidson } from '../../davidson/pencil-search.js';
import { AdaptiveStopping, StoppingRule } from '../../krylov/stopping.js';
import { add, type Complex, complex, scale } from '../../matrix/complex.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import { Goal } from '../../problem/goal.js';
import type { Outcome, Problem } from '../../problem/problem.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import type { Means } from '../sparse/method.js';
import { SparseSolver } from './sparse-solver.js';

export interface CorrectionOptions<InnerSolver extends string> {
  innerSolver?: InnerSolver;
  /** When an inner solve ends. Default: `new AdaptiveStopping()`. */
  stopping?: StoppingRule;
  /** The residual ‖Ax − θBx‖₂ below which the shift moves from the target to θ. By default θ's own progress decides. */
  switchResidual?: number;
  /** Whether to look for a missed eigenvalue, from a fresh random vector, before stopping. Default true. */
  checkMissed?: boolean;
}

export interface SearchSpaceOptions<Extraction extends string> {
  extraction?: Extraction;
  /** A restart takes the search space, converged vectors aside, from `maxSize` vectors to `minSize`. */
  minSize?: number;
  maxSize?: number;
  /** How many outer iterations at the start take the preconditioned residual, with no inner solve. Default 0. */
  initialSteps?: number;
}

export type DavidsonOptions = CorrectionOptions<Parts['innerSolver']> & SearchSpaceOptions<ExtractionName>;

export const CORRECTION_OPTIONS: readonly string[] = ['innerSolver', 'stopping', 'switchResidual', 'checkMissed'];
export const DAVIDSON_OPTIONS: readonly string[] = /* @__PURE__ */ CORRECTION_OPTIONS.concat([
  'extraction',
  'minSize',
  'maxSize',
  'initialSteps',
]);

/** What a method chooses for itself. */
export type OwnParts = Pick<Parts, 'field' | 'form' | 'projection' | 'innerSolver'> & Partial<Parts>;

/** With a successor waiting, a method gives up after this many stalls on one eigenpair. */
const PATIENCE = 8;

interface Allowed {
  keys: readonly string[];
  innerSolvers: string[];
  extractions?: string[];
}

/** @internal */
export function checkDavidsonOptions(name: string, options: DavidsonOptions, allowed: Allowed): void {
  checkKeys(name, options, allowed.keys);
  const { innerSolver, extraction, stopping, minSize, maxSize } = options;
  checkChoice('innerSolver', innerSolver, allowed.innerSolvers);
  checkChoice('extraction', extraction, allowed.extractions ?? []);
  checkChoice('checkMissed', options.checkMissed, [true, false]);
  if (options.switchResidual !== 0 && options.switchResidual !== Number.POSITIVE_INFINITY) {
    checkPositive('switchResidual', options.switchResidual);
  }
  checkInteger('initialSteps', options.initialSteps, 0);
  checkInteger('minSize', minSize, 1);
  checkInteger('maxSize', maxSize, (minSize ?? 1) + 1);
  if (stopping !== undefined && !(stopping instanceof StoppingRule)) {
    throw invalidInput(
      `stopping must be an AdaptiveStopping, ResidualStopping, ToleranceStopping or FixedSteps, not ${describe(stopping)}.`,
    );
  }
}

export abstract class DavidsonSolver<Result extends EigenResult = EigenResult> extends SparseSolver<Result> {
  private readonly common: DavidsonOptions;

  /** @internal */
  protected constructor(name: string, options: DavidsonOptions, allowed: Allowed) {
    super();
    checkDavidsonOptions(name, options, allowed);
    this.common = { ...options };
  }

  /** @internal */
  iterationsFor({ count, aim }: SparseInput): number {
    return (typeof aim === 'string' ? 4 : 1) * (500 + 150 * count);
  }

  /** @internal */
  async iterate(given: Problem, means: Means): Promise<Outcome> {
    const { common } = this;
    const { goal = nearerHorizon(given.goal), outer, ...aids } = await aidsFor(given, means);
    const problem = { ...given, goal };
    const own = await this.partsFor(problem, means, aids.preconditioner);
    // A real space needs two vectors for each of a pair, which take the room of one complex vector.
    const least = Math.min(20, Math.max(10, problem.count + 2)) * (own.field === 'real' && !own.form ? 1.5 : 1);
    const minSize = common.minSize ?? (common.maxSize ? common.maxSize >> 1 : Math.round(least));
    const outcome = await pencilDavidson(problem, {
      minSize,
      maxSize: common.maxSize ?? Math.max(2 * minSize, minSize + 4),
      extraction: EXTRACTIONS[common.extraction ?? 'auto'],
      stopping: common.stopping ?? new AdaptiveStopping(),
      switchResidual: common.switchResidual === undefined ? 'auto' : common.switchResidual * problem.pencil.A.scale,
      initialSteps: common.initialSteps ?? 0,
      checksMissed: common.checkMissed ?? true,
      patience: means.hasSuccessor ? PATIENCE : Number.POSITIVE_INFINITY,
      pairEquation: 'complex',
      holdsTarget: false,
      accelerates: true,
      deflatesConjugates: false,
      ...aids,
      ...own,
      ...(common.innerSolver && { innerSolver: common.innerSolver }),
    });
    const view = outer ?? (problem.pencil.hasB ? undefined : new Transform(problem, undefined, undefined));
    const mayDoubt = view && goal.end && outcome.status === 'complete' && common.checkMissed !== false;
    const isInDoubt = mayDoubt && (await isEdgeCrowded(problem, view, goal, outcome.pairs?.values ?? []));
    return isInDoubt ? { ...outcome, status: 'unconfirmed' } : outcome;
  }

  /** @internal */
  protected abstract partsFor(
    problem: Problem,
    means: Means,
    K: Preconditioner | undefined,
  ): OwnParts | Promise<OwnParts>;
}

/** These methods stop on the residual, which an infinite eigenvalue's Jordan block meets already at tol^(−1/2). */
function nearerHorizon(goal: Goal): Goal {
  return goal.target ? new Goal(goal.target, goal.horizon / 100) : goal;
}

/** A complex operator cannot filter a real vector. */
function filterOf(transform: Transform, workspace: Workspace): Parts['filter'] {
  return async (x) => {
    if (x.field === 'complex' || transform.field === 'real') await transform.purify(workspace, x);
  };
}

/** The preconditioner; and for a pencil, what keeps the search away from infinite eigenvalues. */
async function aidsFor(
  problem: Problem,
  { factory, preconditioner: choice }: Means,
): Promise<Pick<Parts, 'preconditioner' | 'filter' | 'constraint'> & { goal?: Goal; outer?: Transform }> {
  const { pencil, goal, count, workspace } = problem;
  if (isLinearOperator(choice)) return { preconditioner: factory.wrap(choice) };
  if (!pencil.hasEntries) return { preconditioner: undefined };
  if (goal.target) {
    const pole = firstPole(problem);
    if (choice !== 'auto' && choice.type !== 'direct') return { preconditioner: await factory.build(choice, pole) };
    if (choice === 'auto' && !(await factory.canFactor(pole, 6 * count + 120))) {
      return { preconditioner: await factory.build({ type: 'ilut', maxFill: 10, balanced: true }, pole) };
    }
    const ordering = choice === 'auto' ? undefined : choice.ordering;
    const transform = await transformAt(problem, factory, pole, ordering);
    if (choice === 'auto' && pencil.hasB) transform.purifications = 2;
    return { preconditioner: transform.inverse, filter: filterOf(transform, workspace) };
  }
  if (choice !== 'auto' && choice.type === 'none' && !pencil.hasB) return { preconditioner: undefined };
  const { transform, goal: bounded } = await outerView(problem, factory);
  // Seen from a far pole, rounding errors along the infinite eigenvectors look like the best candidates of all.
  const filter = transform.purifications > 0 ? filterOf(transform, workspace) : undefined;
  const view = { goal: bounded, outer: transform, constraint: filter };
  if (choice === 'auto') return { ...view, preconditioner: transform.inverse };

  const [best] = await glance(problem, transform, bounded);
  let pole: Complex = complex(0);
  if (best) pole = add(best.value, scale(bounded.outward(best.value), best.residual * transform.stretch(best.mu)));
  return { ...view, preconditioner: await factory.build(choice, pencil.field === 'real' ? complex(pole.re) : pole) };
}

/** Real, if nothing in the correction equation is complex. */
export function naturalField({ pencil, goal }: Problem, K: Preconditioner | undefined): Parts['field'] {
  return pencil.field === 'real' && K?.field !== 'complex' && (goal.target?.im ?? 0) === 0 ? 'real' : 'complex';
}
