// The Jacobi–Davidson methods for pencils with no symmetry. Without B they are JDQR and RJDQR.

import type { CorrectionOptions, SearchSpaceOptions } from '../../davidson/options.js';
import { DAVIDSON_OPTIONS } from '../../davidson/options.js';
import type { Problem } from '../../problem/problem.js';
import type { Task } from '../../problem/task.js';
import { checkChoice } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import { DavidsonSolver, type OwnParts } from './davidson-solver.js';
import type { SchurResult } from './sparse-solver.js';

/** The test space is (A − τB)V for 'harmonic', BV for 'ritz' and AV for 'inverse'. */
type PetrovOptions = CorrectionOptions<'gmres' | 'bicgstab'> &
  SearchSpaceOptions<'auto' | 'harmonic' | 'ritz' | 'inverse'>;

const CHOICES = { innerSolvers: ['gmres', 'bicgstab'], extractions: ['auto', 'harmonic', 'ritz', 'inverse'] };

export interface JdqzOptions extends PetrovOptions {
  /** For a real pencil: deflate the conjugate of each complex eigenvalue with it, as JDQZd does. Default false. */
  deflateConjugates?: boolean;
}

/** JDQZ (Fokkema, Sleijpen and van der Vorst 1998): a complex partial Schur form. */
export class Jdqz extends DavidsonSolver<SchurResult> {
  readonly method: string = 'jdqz';
  /** @internal */
  protected override readonly returnsSchur: boolean = true;
  private readonly deflateConjugates: boolean;

  constructor(options: JdqzOptions = {}) {
    super('Jdqz', options, { ...CHOICES, keys: [...DAVIDSON_OPTIONS, 'deflateConjugates'] });
    checkChoice('deflateConjugates', options.deflateConjugates, [true, false]);
    this.deflateConjugates = options.deflateConjugates ?? false;
  }

  /** @internal */
  check(): void {}

  /** @internal */
  protected partsFor({ problem }: Task): OwnParts {
    const deflatesConjugates = this.deflateConjugates && problem.field === 'real';
    return { field: 'complex', form: undefined, projection: 'orthogonal', innerSolver: 'gmres', deflatesConjugates };
  }
}

export interface RjdqzOptions extends PetrovOptions {
  /** How the correction of a conjugate pair is posed: Eq. 9 (the default, and the quickest), Eq. 10 or Eq. 12. */
  pairEquation?: 'complex' | 'real' | 'sylvester';
}

/** RJDQZ (van Noorden and Rommes 2007): real search and test spaces, and a real partial Schur form. */
export class Rjdqz extends DavidsonSolver<SchurResult> {
  readonly method: string = 'rjdqz';
  /** @internal */
  protected override readonly returnsSchur: boolean = true;
  private readonly pairEquation: 'complex' | 'real' | 'sylvester';

  constructor(options: RjdqzOptions = {}) {
    super('Rjdqz', options, { ...CHOICES, keys: [...DAVIDSON_OPTIONS, 'pairEquation'] });
    checkChoice('pairEquation', options.pairEquation, ['complex', 'real', 'sylvester']);
    this.pairEquation = options.pairEquation ?? 'complex';
  }

  /** @internal */
  check(_: SparseInput, problem: Problem): void {
    if (problem.field === 'complex') {
      throw invalidInput(
        "The method 'rjdqz' needs real A and B (for an operator, isComplex: false). Use 'auto' or 'jdqz'.",
      );
    }
  }

  /** @internal */
  protected partsFor(): OwnParts {
    const { pairEquation } = this;
    return { field: 'real', form: undefined, projection: 'orthogonal', innerSolver: 'gmres', pairEquation };
  }
}
