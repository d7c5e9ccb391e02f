// Inverse iteration and Rayleigh quotient iteration, as Jacobi–Davidson without a search space. The corrected vector
// u + t is a multiple of (A − ζB)⁻¹Bu (Hochstenbach and Notay 2009, Eq. 2.24), and solving for t rather than for the
// new vector keeps the inner work bounded as the iteration converges. The quotient is bilinear for a complex symmetric
// pencil (Arbenz and Hochstenbach 2004, Algorithm 4.2), Hermitian for a Hermitian one, and else of least squares.
import { EXTRACTIONS } from '../../davidson/extraction.js';
import type { CorrectionOptions } from '../../davidson/options.js';
import { CORRECTION_OPTIONS } from '../../davidson/options.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import type { Task } from '../../problem/task.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import { DavidsonSolver, naturalField, type OwnParts } from './davidson-solver.js';

export type SingleVectorOptions = CorrectionOptions<'cg' | 'cocg' | 'qmr' | 'gmres' | 'bicgstab'>;

const ALLOWED = { keys: CORRECTION_OPTIONS, innerSolvers: ['cg', 'cocg', 'qmr', 'gmres', 'bicgstab'] };

abstract class SingleVectorSolver extends DavidsonSolver {
  /** @internal */
  check({ aim }: SparseInput): void {
    if (typeof aim === 'string') {
      throw invalidInput(
        `The method '${this.method}' finds eigenvalues near a point, so it needs a target or which: 'SM'.`,
      );
    }
  }

  /** @internal */
  override iterationsFor({ count }: SparseInput): number {
    return 1000 + 500 * count;
  }

  /** @internal */
  protected partsFor(task: Task, K: Preconditioner | undefined): OwnParts {
    const { hasRealSpectrum, symmetry } = task.problem;
    const form = hasRealSpectrum ? 'sesquilinear' : symmetry.symmetric ? 'bilinear' : undefined;
    return {
      form,
      accelerates: false,
      extraction: EXTRACTIONS.ritz,
      holdsTarget: this.method !== 'rqi',
      projection: form ? 'skew' : 'orthogonal',
      innerSolver: form ? 'qmr' : 'gmres',
      field: hasRealSpectrum ? naturalField(task, K) : 'complex',
    };
  }
}

/** Inexact inverse iteration with deflation. The shift leaves the target only where the iteration stalls there. */
export class InverseIteration extends SingleVectorSolver {
  readonly method: string = 'inverse-iteration';

  constructor(options: SingleVectorOptions = {}) {
    super('InverseIteration', options, ALLOWED);
  }
}

/** Inexact Rayleigh quotient iteration with deflation. It starts from the target, so that it goes to a near value. */
export class RayleighQuotientIteration extends SingleVectorSolver {
  readonly method: string = 'rqi';

  constructor(options: SingleVectorOptions = {}) {
    super('RayleighQuotientIteration', options, ALLOWED);
  }
}
