// What the Jacobi–Davidson classes for pencils share: the step from options to parts.

import { confirmEnd } from '../../arnoldi/end.js';
import { firstPole } from '../../arnoldi/nearest.js';
import { outerView, spectrumEstimates, transformAt } from '../../arnoldi/poles.js';
import { Transform } from '../../arnoldi/transform.js';
import type { Workspace } from '../../backend/workspace.js';
import { EXTRACTIONS } from '../../davidson/extraction.js';
import { defaultIterations } from '../../davidson/jacobi-davidson.js';
import type { Allowed, DavidsonOptions } from '../../davidson/options.js';
import { checkDavidsonOptions } from '../../davidson/options.js';
import { type Parts, pencilDavidson } from '../../davidson/pencil.js';
import { AdaptiveStopping } from '../../krylov/stopping.js';
import { add, complex, scale, ZERO } from '../../matrix/complex.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { buildPreconditioner } from '../../precond/build.js';
import { WeakCycle } from '../../precond/multigrid/trial.js';
import { isInexact, orderingOf } from '../../precond/options.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import type { Selection } from '../../problem/selection.js';
import type { Outcome, Task } from '../../problem/task.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { SparseInput } from '../sparse/input.js';
import type { Amendment, Stage } from '../sparse/method.js';
import { SparseSolver } from './sparse-solver.js';

/** What a method chooses for itself. */
export type OwnParts = Pick<Parts, 'field' | 'form' | 'projection' | 'innerSolver'> & Partial<Parts>;

/** With a successor waiting, a method gives up after this many stalls on one eigenpair. */
const STALL_LIMIT = 8;

export abstract class DavidsonSolver<Result extends SparseResult = SparseResult> extends SparseSolver<Result> {
  private readonly common: DavidsonOptions;

  /** @internal */
  protected constructor(name: string, options: DavidsonOptions, allowed: Allowed) {
    super();
    checkDavidsonOptions(name, options, allowed);
    this.common = { ...options };
  }

  /** @internal */
  iterationsFor({ count, aim }: SparseInput): number {
    return (typeof aim === 'string' ? 4 : 1) * defaultIterations(count);
  }

  /** @internal */
  async iterate(given: Task, stage: Stage): Promise<Outcome | Amendment> {
    const { common } = this;
    const prepared = await aidsFor(given, stage).catch((error) => {
      if (!(error instanceof WeakCycle && stage.hasSuccessor)) throw error;
    });
    if (!prepared) {
      const { size, field } = given.problem;
      return { basis: given.workspace.allocate(size, 0, field, 'wide'), realValues: [], status: 'incomplete' };
    }
    const { selection = nearerHorizon(given.selection), outer, ...aids } = prepared;
    const task = { ...given, selection };
    const own = await this.partsFor(task, aids.preconditioner);
    // A real space needs two vectors for each of a pair, which take the room of one complex vector.
    const least = Math.min(20, Math.max(10, task.count + 2)) * (own.field === 'real' && !own.form ? 1.5 : 1);
    const minSize = common.minSize ?? (common.maxSize ? common.maxSize >> 1 : Math.round(least));
    const outcome = await pencilDavidson(task, {
      minSize,
      maxSize: common.maxSize ?? Math.max(2 * minSize, minSize + 4),
      extraction: EXTRACTIONS[common.extraction ?? 'auto'],
      stopping: common.stopping ?? new AdaptiveStopping(),
      switchResidual:
        common.switchResidual === undefined ? 'auto' : common.switchResidual * task.problem.form.scales[0],
      initialSteps: common.initialSteps ?? 0,
      checksMissed: common.checkMissed ?? true,
      stepFactor: 1,
      stallLimit: stage.hasSuccessor ? STALL_LIMIT : Number.POSITIVE_INFINITY,
      pairEquation: 'complex',
      holdsTarget: false,
      accelerates: true,
      deflatesConjugates: false,
      ...aids,
      ...own,
      ...(common.innerSolver && { innerSolver: common.innerSolver }),
    });
    const found = { ...outcome, inverse: aids.preconditioner, isUnchecked: common.checkMissed === false };
    const transform = outer ?? (task.problem.hasB ? undefined : new Transform(task, undefined, undefined));
    const isOpen =
      selection.end && outcome.status === 'complete' && !found.isUnchecked && !task.problem.hasRealSpectrum;
    if (!(transform && isOpen && outcome.basis.cols >= task.count)) return found;
    // Off the real line, a round that finds nothing better is no proof that there is nothing.
    const options = { maxSize: undefined, checksMissed: true, mayFactor: true };
    const confirmed = await confirmEnd(task, { transform, selection }, found, task.monitor.matvecs, options);
    if (confirmed.basis === found.basis) return confirmed;
    return stage.amendments > 0
      ? { ...found, status: 'unconfirmed' }
      : { initial: (await task.workspace.read(confirmed.basis))[0] };
  }

  /** @internal */
  protected abstract partsFor(task: Task, K: Preconditioner | undefined): OwnParts | Promise<OwnParts>;
}

/** These methods stop on the residual, which an infinite eigenvalue's Jordan block meets already at tol^(−1/2). */
function nearerHorizon(selection: Selection): Selection {
  return selection.target ? selection.within(selection.horizon / 100) : selection;
}

/** A complex operator cannot purify a real vector. */
function purifierOf(transform: Transform, workspace: Workspace): Parts['purify'] {
  return async (x) => {
    if (x.field === 'complex' || transform.field === 'real') await transform.purify(workspace, x);
  };
}

/** The preconditioner; and for a pencil, what keeps the search away from infinite eigenvalues. */
async function aidsFor(
  task: Task,
  { preconditioner: choice }: Stage,
): Promise<Pick<Parts, 'preconditioner' | 'purify' | 'constraint'> & { selection?: Selection; outer?: Transform }> {
  const { problem, selection, workspace, factors } = task;
  const inexact = isInexact(choice) ? choice : undefined;
  const ordering = orderingOf(choice);
  if (isLinearOperator(choice) || !problem.hasEntries || (selection.target && inexact)) {
    return {
      preconditioner: inexact && (await buildPreconditioner(task, inexact, selection.target ? firstPole(task) : ZERO)),
    };
  }
  if (selection.target) {
    const transform = await transformAt(task, firstPole(task), ordering);
    if (choice === 'auto' && problem.hasB) transform.purifications = 2;
    return { preconditioner: transform.inverse, purify: purifierOf(transform, workspace) };
  }
  if (choice !== 'auto' && choice.type === 'none' && !problem.hasB) return { preconditioner: undefined };
  const { transform, selection: bounded } = await outerView(task);
  // Seen from a far pole, rounding errors along the infinite eigenvectors look like the best candidates of all.
  const constraint = transform.purifications > 0 ? purifierOf(transform, workspace) : undefined;
  const view = { selection: bounded, outer: transform, constraint };
  if (choice === 'auto') return { ...view, preconditioner: transform.inverse };

  const [best] = await spectrumEstimates(task, transform, bounded);
  let pole = best
    ? add(best.value, scale(bounded.outward(best.value), best.residual * transform.stretch(best.mu)))
    : ZERO;
  if (problem.field === 'real') pole = complex(pole.re);
  return {
    ...view,
    preconditioner: await (inexact ? buildPreconditioner(task, inexact, pole) : factors.at(pole, ordering)),
  };
}

/** Real, if nothing in the correction equation is complex. */
export function naturalField({ problem, selection }: Task, K: Preconditioner | undefined): Parts['field'] {
  return problem.field === 'real' && K?.field !== 'complex' && (selection.target?.im ?? 0) === 0 ? 'real' : 'complex';
}
