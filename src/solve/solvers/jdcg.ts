import type { CorrectionOptions, SearchSpaceOptions } from '../../davidson/options.js';
import { DAVIDSON_OPTIONS } from '../../davidson/options.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import type { Problem } from '../../problem/problem.js';
import type { Task } from '../../problem/task.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import { DavidsonSolver, naturalField, type OwnParts } from './davidson-solver.js';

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
  check(_: SparseInput, problem: Problem): void {
    if (!problem.symmetry.hermitian) {
      throw invalidInput(
        "The method 'jdcg' needs A = Aᴴ and B = Bᴴ (for an operator, structure: 'hermitian'). Use 'auto' or 'jdqz'.",
      );
    }
  }

  /** @internal */
  protected partsFor(task: Task, K: Preconditioner | undefined): OwnParts {
    return { field: naturalField(task, K), form: 'sesquilinear', projection: 'skew', innerSolver: 'cg' };
  }
}
