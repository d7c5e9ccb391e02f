// The parts of the Jacobi–Davidson loop for a pencil A − λB. A method is a choice of those below.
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
import { jacobiDavidson, type LoopParts } from './jacobi-davidson.js';
import type { Check, Request, Search } from './search.js';
import { type Constraint, SearchSpace } from './search-space.js';

export interface Parts extends CorrectionParts, LoopParts {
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
  filter?: Filter;
}

class PencilSearch implements Search<Candidate> {
  readonly space: DeflatedSpace;
  readonly expand: Expansion;
  readonly correction: Correction;

  constructor(
    private readonly problem: Problem,
    private readonly parts: Parts,
  ) {
    const capacity = Math.min(problem.pencil.size, problem.count + parts.maxSize) + 2;
    this.space = new DeflatedSpace(new SearchSpace(problem, parts.field, parts.form, capacity, parts.constraint));
    this.expand = new Expansion(problem, this.space, parts.filter);
    this.correction = new Correction(problem, this.space, parts);
  }

  get values(): Complex[] {
    return this.space.values;
  }

  get isEmpty(): boolean {
    return this.space.active.cols === 0;
  }

  get isFull(): boolean {
    return this.space.active.cols >= this.parts.maxSize;
  }

  get isDry(): boolean {
    return this.expand.isFilterDry;
  }

  extract(isSlow: boolean): Candidate {
    const { goal } = this.problem;
    const projection = this.space.project();
    const candidate = this.parts.extraction(projection, goal);
    return isSlow ? sharpened(projection, goal, candidate) : candidate;
  }

  async lock(candidate: Candidate): Promise<void> {
    const { space, parts } = this;
    space.lock(candidate);
    await this.problem.checkpoint((X) => space.formLast(X), candidate.span.cols, parts.field);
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
    const t = await this.correction.solve(request);
    const keepsSpace = this.parts.accelerates || isChecking || request.stalls > 0;
    return keepsSpace ? this.expand.byCorrection(request.candidate, t) : this.expand.replaceBy(request.candidate, t);
  }
}

export async function pencilDavidson(problem: Problem, parts: Parts): Promise<Outcome> {
  const search = new PencilSearch(problem, parts);
  if (problem.initial) await search.expand.byColumns(problem.initial);
  const status = await jacobiDavidson(problem, search, parts);
  search.correction.release();
  return outcomeOf(problem, search.space, status);
}

const isOffAxis = (value: Complex): boolean => Math.abs(value.im) > Math.sqrt(Number.EPSILON) * abs(value);

async function outcomeOf(
  { accuracy, pencil }: Problem,
  deflated: DeflatedSpace,
  status: Outcome['status'],
): Promise<Outcome> {
  const { space } = deflated;
  await deflated.keep();
  const { S, T } = deflated.schurFactors();
  const Z = space.scope.allocate(pencil.size, S.cols);
  space.formImages(deflated.Z, Z);
  const pairs = eigenpairsWithin(S, T, (value) => accuracy.residual(value) / 2);
  return { basis: space.basis(S.cols), pairs, schur: { Z, S, T }, status };
}
