// Which form a pencil's correction equation takes: its projection, and for a conjugate pair a complex or a real system.
import type { Scope } from '../backend/scope.js';
import { product } from '../dense/gemm.js';
import { complex, ONE } from '../matrix/complex.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import type { Task } from '../problem/task.js';
import type { Candidate } from './candidate.js';
import type { CorrectionEquation, LinearForm } from './correction.js';
import type { DeflatedSpace } from './deflation.js';
import { ProjectedSystem } from './projected-system.js';
import { RealForm } from './real-form.js';
import type { Request } from './steps.js';

export interface EquationParts {
  /** 'skew' applies while the candidate is regular; the orthogonal projection takes over where it is not. */
  projection: 'skew' | 'orthogonal';
  /** The three ways to write the equation of a conjugate pair in a real space (van Noorden and Rommes 2007, §4). */
  pairEquation: 'complex' | 'real' | 'sylvester';
  preconditioner: Preconditioner | undefined;
}

export class PencilEquation implements CorrectionEquation<Candidate> {
  private readonly system: ProjectedSystem;
  private real: RealForm | undefined;

  constructor(
    task: Task,
    deflated: DeflatedSpace,
    private readonly parts: EquationParts,
    scope: Scope,
  ) {
    this.system = new ProjectedSystem(task, deflated, parts.preconditioner, scope);
  }

  async prepare(
    { candidate, shift, iterates }: Request<Candidate>,
    K: Preconditioner | undefined,
  ): Promise<LinearForm> {
    const { system } = this;
    const { projection, pairEquation } = this.parts;
    const asReal = iterates && candidate.span.cols === 2 && pairEquation !== 'complex';
    const isSkew = projection === 'skew' && candidate.isRegular;
    await system.prepare({ candidate, shift, isSkew, projectsSpan: asReal && pairEquation === 'sylvester' });
    let length = system.residualNorm;
    if (!asReal) {
      const keepsSymmetry =
        system.form === 'bilinear'
          ? (K?.symmetry.symmetric ?? true)
          : shift.im === 0 && (K?.symmetry.hermitian ?? true);
      const isSelfAdjoint = isSkew && keepsSymmetry;
      return {
        system,
        length,
        isSelfAdjoint,
        measure: (iterate) => system.measure(iterate, length),
        directionOf: (x) => x,
      };
    }
    this.real ??= new RealForm(system);
    const { real } = this;
    const y = product(candidate.span, candidate.vector, 'adjoint');
    length *= await (pairEquation === 'real' ? real.prepare(ONE, complex(0, 1)) : real.prepare(y.get(0), y.get(1)));
    return {
      ...{ system: real, length, isSelfAdjoint: false },
      measure: async ({ x }) => system.measure(await real.complexIterate(x), length),
      directionOf: (x) => real.toComplex(x),
    };
  }

  release(): void {
    this.real?.scope.release();
  }
}
