import { findNearest, firstPole } from '../../arnoldi/nearest.js';
import { upload } from '../../backend/blocks.js';
import { defaultIterations } from '../../davidson/jacobi-davidson.js';
import { checkDavidsonOptions, DAVIDSON_OPTIONS } from '../../davidson/options.js';
import { coarseStart } from '../../davidson/polynomial/coarse-start.js';
import type { Start } from '../../davidson/polynomial/davidson.js';
import { polynomialDavidson } from '../../davidson/polynomial/davidson.js';
import type { PolynomialChoices } from '../../davidson/polynomial/parts.js';
import { partsOf } from '../../davidson/polynomial/parts.js';
import { Pole } from '../../davidson/polynomial/pole.js';
import { beside, padded } from '../../dense/packed-algebra.js';
import type { Complex } from '../../matrix/complex.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { buildPreconditioner } from '../../precond/build.js';
import { isInexact, orderingOf } from '../../precond/options.js';
import type { Outcome, Task } from '../../problem/task.js';
import { checkChoice } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import type { PolynomialOptions } from '../polyeigs/input.js';
import { checkPolynomialInput } from '../polyeigs/input.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { SparseInput } from '../sparse/input.js';
import type { Amendment, Stage } from '../sparse/method.js';
import { solveSparse } from '../sparse/solve.js';
import { planFor } from '../sparse/stages.js';

export interface PolynomialJdOptions extends PolynomialChoices {}

/** Stalls on one eigenpair after which the default extraction gives way. */
const STALL_LIMIT = 12;

const columnsOf = (X: PackedMatrix): Start[] =>
  Array.from({ length: X.cols }, (_, j) => ({
    field: X.field,
    write: (workspace, x) => upload(workspace, x, X.columns(j)),
  }));

/** With its one factorisation and no projected polynomial, it solves the dot's coarse problem in a fifth of the time. */
async function byKrylovSchur(task: Task): Promise<Outcome | undefined> {
  const [options, placement] = [
    { maxSize: undefined, checksMissed: true },
    { pole: firstPole(task), isPoleAway: false },
  ];
  const outcome = await findNearest(task, options, placement, { mayStepAside: true, mayApproach: false });
  return 'basis' in outcome ? outcome : undefined;
}

/**
 * Polynomial Jacobi–Davidson (Zhao, Hwang and Cai 2016, Algorithm 1). It holds no state, so one object can solve many
 * problems, also at once.
 */
export class PolynomialJd {
  /** Its name in `stats.method`. */
  readonly method: string = 'polynomial-jd';
  /** @internal */
  readonly takesPreconditioner: boolean = true;
  private readonly choices: PolynomialChoices;

  constructor(options: PolynomialJdOptions = {}) {
    const keys = [...DAVIDSON_OPTIONS, 'projection'];
    checkDavidsonOptions('PolynomialJd', options, {
      keys,
      innerSolvers: ['gmres', 'bicgstab'],
      extractions: ['ritz', 'harmonic'],
    });
    checkChoice('projection', options.projection, ['skew', 'orthogonal']);
    this.choices = { ...options };
  }

  /** As `polyeigs`, but by this method alone, however small the problem. */
  async solve(coefficients: readonly MatrixLike[], options: PolynomialOptions): Promise<SparseResult> {
    const input = await checkPolynomialInput('solve', coefficients, options);
    return solveSparse(input, {
      plan: (setting) => planFor(setting, this),
      balancing: 'steep',
    });
  }

  /** @internal */
  check({ aim, hasEntries }: SparseInput): void {
    if (typeof aim === 'string' || !hasEntries) {
      throw invalidInput("The method 'polynomial-jd' needs a target, and the entries of the matrices. Use 'auto'.");
    }
  }

  /** @internal */
  iterationsFor({ count }: SparseInput): number {
    return defaultIterations(count);
  }

  /** @internal */
  async iterate(task: Task, { preconditioner: choice }: Stage): Promise<Outcome | Amendment> {
    const { choices } = this;
    const pole = isInexact(choice)
      ? new Pole(task, await buildPreconditioner(task, choice, task.selection.target as Complex))
      : await Pole.direct(task, orderingOf(choice));
    const { starts, coarse } = await coarseStart(task, await pole.preconditioner?.meshes?.(), byKrylovSchur);
    const parts = partsOf(task, choices, {
      pole,
      coarse,
      starts: [...(task.initial ? columnsOf(task.initial) : []), ...starts],
    });
    const { basis, pairs, status } = await polynomialDavidson(
      task,
      choices.extraction ? parts : { ...parts, stallLimit: STALL_LIMIT },
    );
    // Ritz values have ghosts and harmonic ones a blind spot, so where one kind stalls the other gets its turn.
    if (status === 'incomplete' && !choices.extraction && !task.isSpent()) {
      pole.preconditioner?.free();
      return {
        method: new PolynomialJd({ ...choices, extraction: parts.extraction === 'ritz' ? 'harmonic' : 'ritz' }),
      };
    }
    const vectors = pairs
      .map(({ vector }) => padded(vector, basis.cols))
      .reduce(beside, new PackedMatrix(basis.cols, 0, basis.field));
    return {
      basis,
      pairs: { values: pairs.map(({ value }) => value), vectors },
      inverse: pole.preconditioner,
      isUnchecked: !parts.checksMissed,
      status,
    };
  }
}
