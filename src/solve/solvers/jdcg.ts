import type { Preconditioner } from '../../precond/preconditioner.js';
import type { Pencil } from '../../problem/pencil.js';
import type { Problem } from '../../problem/problem.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import type { Means } from '../sparse/method.js';
import {
  type CorrectionOptions,
  DAVIDSON_OPTIONS,
  DavidsonSolver,
  naturalField,
  type OwnParts,
  type SearchSpaceOptions,
} from './davidson-solver.js';

export interface JdcgOptions
  extends CorrectionOptions<'cg' | 'qmr' | 'gmres' | 'bicgstab'>,
    SearchSpaceOptions<'auto' | 'ritz' | 'harmonic' | 'refined'> {}

/** Jacobi–Davidson for Hermitian matrices and pencils, with preconditioned CG (Hochstenbach and Notay 2009, §4). */
export class Jdcg extends DavidsonSolver {
  readonly method: string = 'jdcg';

  constructor(options: JdcgOptions = {}) {
    super('Jdcg', options, {
      keys: DAVIDSON_OPTIONS,
      innerSolvers: ['cg', 'qmr', 'gmres', 'bicgstab'],
      extractions: ['auto', 'ritz', 'harmonic', 'refined'],
    });
  }

  /** @internal */
  check(_: SparseInput, pencil: Pencil): void {
    if (!pencil.symmetry.hermitian) {
      throw invalidInput(
        "The method 'jdcg' needs A = Aᴴ and B = Bᴴ (for an operator, structure: 'hermitian'). Use 'auto' or 'jdqz'.",
      );
    }
  }

  /** @internal */
  protected partsFor(problem: Problem, _: Means, K: Preconditioner | undefined): OwnParts {
    return { field: naturalField(problem, K), form: 'sesquilinear', projection: 'skew', innerSolver: 'cg' };
  }
}
