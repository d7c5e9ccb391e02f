import { nullSpaceConstraint } from '../../davidson/null-space.js';
import type { CorrectionOptions, SearchSpaceOptions } from '../../davidson/options.js';
import { DAVIDSON_OPTIONS } from '../../davidson/options.js';
import { type MatrixLike, toMatrix, toSparse } from '../../matrix/matrix-like.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Problem } from '../../problem/problem.js';
import type { Task } from '../../problem/task.js';
import { checkChoice } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import { DavidsonSolver, type OwnParts } from './davidson-solver.js';

export interface JdcsOptions
  extends CorrectionOptions<'cocg' | 'qmr' | 'gmres' | 'bicgstab'>,
    SearchSpaceOptions<'auto' | 'ritz' | 'harmonic' | 'refined'> {
  /** 'skew' (the default) is Eq. 3.10, which keeps the symmetry; 'orthogonal' is Eq. 3.6, which needs GMRES. */
  projection?: 'skew' | 'orthogonal';
  /** Columns that span an invariant subspace to stay out of, such as the null space of A. They may be sparse. */
  nullSpace?: MatrixLike;
}

/** Jacobi–Davidson for complex symmetric matrices and pencils, in the form xᵀBy (Arbenz and Hochstenbach 2004). */
export class Jdcs extends DavidsonSolver {
  readonly method: string = 'jdcs';
  private readonly projection: 'skew' | 'orthogonal';
  private readonly nullSpace: SparseMatrix | undefined;

  constructor(options: JdcsOptions = {}) {
    super('Jdcs', options, {
      keys: [...DAVIDSON_OPTIONS, 'projection', 'nullSpace'],
      innerSolvers: ['cocg', 'qmr', 'gmres', 'bicgstab'],
      extractions: ['auto', 'ritz', 'harmonic', 'refined'],
    });
    checkChoice('projection', options.projection, ['skew', 'orthogonal']);
    this.projection = options.projection ?? 'skew';
    this.nullSpace = options.nullSpace === undefined ? undefined : toSparse(toMatrix(options.nullSpace, 'nullSpace'));
  }

  /** @internal */
  check({ size, count }: SparseInput, problem: Problem): void {
    const { nullSpace } = this;
    if (!problem.symmetry.symmetric) {
      throw invalidInput(
        "The method 'jdcs' needs A = Aᵀ and B = Bᵀ (for an operator, structure: 'complex-symmetric'). Use 'auto' or 'jdqz'.",
      );
    }
    if (!nullSpace) return;
    if (nullSpace.rows !== size) throw invalidInput(`nullSpace needs ${size} rows, but it has ${nullSpace.rows}.`);
    if (count > size - nullSpace.cols) {
      throw invalidInput(`k is ${count}, but only ${size - nullSpace.cols} eigenvalues lie outside nullSpace.`);
    }
    if (!(problem.terms[1].source instanceof SparseMatrix))
      throw invalidInput('nullSpace needs the entries of B, and an operator has none.');
  }

  /** @internal */
  protected async partsFor(task: Task): Promise<OwnParts> {
    const { nullSpace, projection } = this;
    const constraint = nullSpace && (await nullSpaceConstraint(task, nullSpace, 'bilinear'));
    return { field: 'complex', form: 'bilinear', projection, innerSolver: 'qmr', ...(constraint && { constraint }) };
  }
}
