// The one Jacobi–Davidson loop. A method is a choice of the parts below.
import type { Form } from '../backend/workspace.js';
import { eigenpairsWithin } from '../dense/partial-schur.js';
import { abs, type Complex } from '../matrix/complex.js';
import type { Field } from '../matrix/packed-matrix.js';
import { DISMISSAL } from '../problem/goal.js';
import type { Outcome, Problem } from '../problem/problem.js';
import type { Candidate } from './candidate.js';
import { Correction, type CorrectionParts } from './correction.js';
import { DeflatedSpace } from './deflation.js';
import { Expansion, type Filter } from './expansion.js';
import { type Extraction, sharpened } from './extraction.js';
import { Pursuit, type ShiftParts } from './pursuit.js';
import { type Constraint, SearchSpace } from './search-space.js';

export interface Parts extends CorrectionParts, ShiftParts {
  /** Of the search space. A real one treats a conjugate pair as one candidate. */
  field: Field;
  /** The form in which the pencil is self-adjoint, if the method is to use that. */
  form: Form | undefined;
  extraction: Extraction;
  /** A restart takes the active space from `maxSize` vectors to `minSize`. */
  minSize: number;
  maxSize: number;
  /**
   * If not, the corrected vector replaces the old one. The space then serves only where one vector cannot: to look for
   * a missed eigenvalue, and when the iteration stalls between eigenvalues that are equally near.
   */
  accelerates: boolean;
  /** For a real pencil in a complex space: follow each converged vector with its conjugate. */
  deflatesConjugates: boolean;
  checksMissed: boolean;
  /** Gives up after this many stalls on one eigenpair. */
  patience: number;
  constraint?: Constraint;
  filter?: Filter;
}

/** After this many iterations in a row without a finite candidate, no finite eigenvalue is taken to be left. */
const BARREN_STEPS = 12;

export async function jacobiDavidson(problem: Problem, parts: Parts): Promise<Outcome> {
  const { goal, count, monitor, pencil } = problem;
  const capacity = Math.min(pencil.size, count + parts.maxSize) + 2;
  const space = new DeflatedSpace(new SearchSpace(problem, parts.field, parts.form, capacity, parts.constraint));
  const expand = new Expansion(problem, space, parts.filter);
  const correction = new Correction(problem, space, parts);
  const finish = (status: Outcome['status']): Outcome => {
    correction.release();
    return outcomeOf(problem, space, status);
  };
  let pursuit = new Pursuit(problem, parts);
  const extract = (): Candidate => {
    const projection = space.project();
    const candidate = parts.extraction(projection, goal);
    return pursuit.isSlow ? sharpened(projection, goal, candidate) : candidate;
  };
  let barren = 0;
  // Once enough pairs have converged, the search starts afresh from a random vector. The old space could not show a
  // missed one: a Krylov space holds only one vector of a multiple eigenvalue.
  let isChecking = false;

  if (problem.initial) await expand.byColumns(problem.initial);
  for (;;) {
    if (space.active.cols === 0 && !(await expand.atRandom())) return finish('complete');
    let candidate = extract();
    const hasConverged = pursuit.hasConverged(candidate);
    const bar = goal.bar(space.values, count);
    const isWanted = goal.beats(candidate.value, bar, hasConverged ? 2 * candidate.uncertainty : 0);

    if (isWanted && hasConverged) {
      space.lock(candidate);
      [isChecking, pursuit] = [false, new Pursuit(problem, parts)];
      await problem.checkpoint((X) => space.formLast(X), candidate.span.cols, parts.field);
      if (parts.deflatesConjugates && isOffAxis(candidate.value)) await expand.byConjugate();
      continue;
    }
    if (!isWanted && Number.isFinite(bar)) {
      if (!parts.checksMissed) return finish('complete');
      if (!isChecking) {
        space.keep();
        [isChecking, pursuit] = [true, new Pursuit(problem, parts)];
        continue;
      }
      const margin = goal.key(candidate.value) - bar;
      const isDismissed = hasConverged || (Number.isFinite(margin) && candidate.uncertainty <= DISMISSAL * margin);
      if (isDismissed) return finish('complete');
    }
    if (expand.isFilterDry && pursuit.stalls > 1 && !Number.isFinite(bar)) return finish('complete');
    if (monitor.iterations >= problem.iterationLimit || pursuit.stalls > parts.patience) {
      return finish(Number.isFinite(bar) && !isWanted ? 'unconfirmed' : 'incomplete');
    }

    if (space.active.cols >= parts.maxSize) {
      space.restart(candidate, parts.minSize);
      candidate = extract();
    }
    const converged = Math.min(count, space.values.length);
    if (!Number.isFinite(goal.key(candidate.value))) {
      await monitor.iterate(converged, 1);

      if (++barren > BARREN_STEPS || !(await expand.atRandom())) return finish('complete');
      continue;
    }
    barren = 0;
    await monitor.iterate(converged, candidate.residualNorm / pencil.magnitude(candidate.value));
    const request = pursuit.next(candidate, isChecking && !isWanted);
    if (request.stalls > 0) correction.widen();
    const t = await correction.solve(request);
    const keepsSpace = parts.accelerates || isChecking || request.stalls > 0;
    const grew = await (keepsSpace ? expand.byCorrection(candidate, t) : expand.replaceBy(candidate, t));
    if (!grew) pursuit.stalls++;
  }
}

const isOffAxis = (value: Complex): boolean => Math.abs(value.im) > Math.sqrt(Number.EPSILON) * abs(value);

function outcomeOf({ accuracy, pencil }: Problem, deflated: DeflatedSpace, status: Outcome['status']): Outcome {
  const { space } = deflated;
  deflated.keep();
  const { S, T } = deflated.schurFactors();
  const Z = space.scope.allocate(pencil.size, S.cols);
  space.formImages(deflated.Z, Z);
  const pairs = eigenpairsWithin(S, T, (value) => accuracy.residual(value) / 2);
  return { basis: space.basis(S.cols), pairs, schur: { Z, S, T }, status };
}
