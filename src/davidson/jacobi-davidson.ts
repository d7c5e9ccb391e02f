// The one Jacobi–Davidson loop. A method is a `Search`: pencil-search.ts for A − λB, polynomial/ for any degree.
import type { Outcome, Task } from '../problem/problem.js';
import { Pursuit, type ShiftParts } from './pursuit.js';
import type { Check, Estimate, Search } from './search.js';

export interface LoopParts extends ShiftParts {
  checksMissed: boolean;
  /** Gives up after this many stalls on one eigenpair. */
  patience: number;
}

/** After this many iterations in a row without a finite candidate, no finite eigenvalue is taken to be left. */
const BARREN_STEPS = 12;

export async function jacobiDavidson<Candidate extends Estimate>(
  task: Task,
  search: Search<Candidate>,
  parts: LoopParts,
): Promise<Outcome['status']> {
  const { goal, count, monitor, pencil } = task;
  let pursuit = new Pursuit(task, parts);
  let barren = 0;
  // Once enough pairs have converged, the search looks for a missed one, as a rule afresh from a random vector. The
  // old space could not show it: a Krylov space holds only one vector of a multiple eigenvalue.
  let check: Check | undefined;

  for (;;) {
    if (search.isEmpty && !(await search.expandAtRandom())) return 'complete';
    let candidate = await search.extract(pursuit.isSlow);
    const hasConverged = pursuit.hasConverged(candidate);
    const bar = goal.bar(search.values, count);
    const isWanted = goal.beats(candidate.value, bar, hasConverged ? 2 * candidate.uncertainty : 0);

    if (isWanted && hasConverged) {
      await search.lock(candidate);
      [check, pursuit] = [undefined, new Pursuit(task, parts)];
      continue;
    }
    if (!isWanted && Number.isFinite(bar)) {
      if (!parts.checksMissed) return 'complete';
      const margin = goal.key(candidate.value) - bar;
      if (!check || hasConverged || (Number.isFinite(margin) && candidate.uncertainty <= check.dismissal * margin)) {
        const isInDoubt = check?.isFresh && pursuit.mayHaveMissed(candidate, bar);
        [check, pursuit] = [await search.beginCheck(bar, check && candidate), new Pursuit(task, parts)];
        if (!check) return isInDoubt ? 'unconfirmed' : 'complete';
        continue;
      }
    }
    if (search.isDry && pursuit.stalls > 1 && !Number.isFinite(bar)) return 'complete';
    if (monitor.iterations >= task.iterationLimit || pursuit.stalls > parts.patience) {
      return Number.isFinite(bar) && !isWanted ? 'unconfirmed' : 'incomplete';
    }

    if (search.isFull) {
      await search.restart(candidate);
      candidate = await search.extract(pursuit.isSlow);
    }
    const converged = Math.min(count, search.values.length);
    if (!Number.isFinite(goal.key(candidate.value))) {
      await monitor.iterate(converged, 1);
      if (++barren > BARREN_STEPS || !(await search.expandAtRandom())) return 'complete';
      continue;
    }
    barren = 0;
    await monitor.iterate(converged, candidate.residualNorm / pencil.magnitude(candidate.value));
    const request = pursuit.next(candidate, check?.isFresh === true && !isWanted);
    if (!(await search.expandByCorrection(request, check !== undefined))) pursuit.stalls++;
  }
}
