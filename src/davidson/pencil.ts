// The parts of the Jacobi–Davidson loop for a pencil A − λB. A method is a choice of those below.

import type { Form } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { eigenpairsWithin } from '../dense/partial-schur.js';
import { abs, type Complex } from '../matrix/complex.js';
import type { Field } from '../matrix/packed-matrix.js';
import { DISMISSAL, untilNoneMissed } from '../problem/missed.js';
import type { Converged } from '../problem/progress.js';
import type { Outcome, Task } from '../problem/task.js';
import type { Candidate } from './candidate.js';
import { type CorrectionParts, CorrectionSolver } from './correction.js';
import { DeflatedSpace } from './deflation.js';
import { Expansion, type Purifier } from './expansion.js';
import { type Extraction, sharpened } from './extraction.js';
import type { LoopParts } from './jacobi-davidson.js';
import { JacobiDavidson } from './jacobi-davidson.js';
import type { EquationParts } from './pencil-equation.js';
import { PencilEquation } from './pencil-equation.js';
import { type Constraint, SearchSpace } from './search-space.js';
import type { Check, DavidsonSteps, Request } from './steps.js';

export interface Parts extends CorrectionParts, EquationParts, LoopParts {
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
  constraint?: Constraint;
  purify?: Purifier;
}

class PencilDavidson implements DavidsonSteps<Candidate> {
  readonly space: DeflatedSpace;
  readonly expand: Expansion;
  readonly correction: CorrectionSolver<Candidate>;

  constructor(
    private readonly task: Task,
    private readonly parts: Parts,
  ) {
    const capacity = Math.min(task.problem.size, task.count + parts.maxSize) + 2;
    this.space = new DeflatedSpace(new SearchSpace(task, parts.field, parts.form, capacity, parts.constraint));
    this.expand = new Expansion(task, this.space, parts.purify);
    this.correction = new CorrectionSolver(task, parts, (scope) => new PencilEquation(task, this.space, parts, scope));
  }

  get values(): Complex[] {
    return this.space.values;
  }

  converged(): Converged {
    const { space: deflated, task } = this;
    const { S, T } = deflated.schurFactors();
    const { values, vectors } = eigenpairsWithin(S, T, (value) => task.accuracy.residual(value) / 2);
    return {
      values,
      basis: () => deflated.space.basis(deflated.Q.rows),
      coordinates: (j) => product(deflated.Q, vectors.columns(j)),
    };
  }

  get isEmpty(): boolean {
    return this.space.active.cols === 0;
  }

  get isFull(): boolean {
    return this.space.active.cols >= this.parts.maxSize;
  }

  get hasNoFiniteLeft(): boolean {
    return this.expand.hasNoFiniteLeft;
  }

  extract(isSlow: boolean): Candidate {
    const { selection } = this.task;
    const projection = this.space.project();
    const candidate = this.parts.extraction(projection, selection);
    return isSlow ? sharpened(projection, selection, candidate) : candidate;
  }

  async lock(candidate: Candidate): Promise<void> {
    const { space, parts } = this;
    space.lock(candidate);
    await this.task.checkpoint((X) => space.formLast(X), candidate.span.cols, parts.field);
    if (parts.deflatesConjugates && isOffAxis(candidate.value)) await this.expand.byConjugate();
  }

  restart(candidate: Candidate): Promise<void> {
    return this.space.restart(candidate, this.parts.minSize);
  }

  async beginCheck(_bar: number, dismissed?: Candidate): Promise<Check | undefined> {
    if (dismissed) return undefined;
    await this.space.keep();
    return { dismissal: DISMISSAL, isFresh: true };
  }

  expandAtRandom(): Promise<boolean> {
    return this.expand.atRandom();
  }

  async expandByCorrection(request: Request<Candidate>, isChecking: boolean): Promise<boolean> {
    const t = await this.correction.solve(request, request.candidate.vector.field, this.parts.preconditioner);
    const keepsSpace = this.parts.accelerates || isChecking || request.stalls > 0;
    return keepsSpace ? this.expand.byCorrection(request.candidate, t) : this.expand.replaceBy(request.candidate, t);
  }
}

export async function pencilDavidson(task: Task, parts: Parts): Promise<Outcome> {
  const davidson = new PencilDavidson(task, parts);
  if (task.initial) await davidson.expand.byColumns(task.initial);
  const status = await untilNoneMissed(new JacobiDavidson(task, davidson, parts), parts.checksMissed);
  davidson.correction.release();
  return outcomeOf(task, davidson.space, status);
}

const isOffAxis = (value: Complex): boolean => Math.abs(value.im) > Math.sqrt(Number.EPSILON) * abs(value);

async function outcomeOf(
  { accuracy, problem }: Task,
  deflated: DeflatedSpace,
  status: Outcome['status'],
): Promise<Outcome> {
  const { space } = deflated;
  await deflated.keep();
  const { S, T } = deflated.schurFactors();
  const Z = space.scope.allocate(problem.size, S.cols);
  space.formImages(deflated.Z, Z);
  const pairs = eigenpairsWithin(S, T, (value) => accuracy.residual(value) / 2);
  return { basis: space.basis(S.cols), pairs, schur: { Z, S, T }, status };
}
