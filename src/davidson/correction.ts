// Solves correction equations: picks their field, precision, form and inner solver, and hands the result back wide.
import { transfer } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { KRYLOV_FAMILIES, type KrylovName } from '../krylov/inner-solver.js';
import type { KrylovFamily } from '../krylov/method.js';
import type { StoppingRule } from '../krylov/stopping.js';
import { type Complex, complex, ONE } from '../matrix/complex.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import type { Problem } from '../problem/problem.js';
import type { Candidate } from './candidate.js';
import type { DeflatedSpace } from './deflation.js';
import { ProjectedSystem } from './projected-system.js';
import { RealForm } from './real-form.js';
import { type Request, relativeError } from './search.js';
import { escalated, MOST_ESCALATIONS, Stations } from './stations.js';

/** The three ways to write the equation of a conjugate pair in a real space (van Noorden and Rommes 2007, §4). */
export type PairEquation = 'complex' | 'real' | 'sylvester';

export interface CorrectionParts {
  /** 'skew' applies while the candidate is regular; the orthogonal projection takes over where it is not. */
  projection: 'skew' | 'orthogonal';
  /** One that needs symmetry gives way to GMRES where the equation has none. */
  innerSolver: KrylovName;
  stopping: StoppingRule;
  pairEquation: PairEquation;
  preconditioner: Preconditioner | undefined;
}

/** The correction t = length · direction, for the unit u. */
export interface Step {
  direction: Block;
  length: number;
}

/** The equation and its solver in one field and precision. */
interface Station {
  system: ProjectedSystem;
  realForm?: RealForm;
  /** The correction, in the outer workspace. */
  result: Block;
}

export class Correction {
  private readonly stations: Stations<Station>;

  constructor(
    private readonly problem: Problem,
    deflated: DeflatedSpace,
    private readonly parts: CorrectionParts,
  ) {
    this.stations = new Stations(problem, (inner, outer) => ({
      system: new ProjectedSystem(problem, deflated, parts.preconditioner, inner),
      result: outer.allocate(problem.pencil.size),
    }));
  }

  /** The step is valid until the next call. It is complex if anything in the equation is. */
  async solve(request: Request<Candidate>): Promise<Step> {
    const { candidate, shift } = request;
    const { preconditioner: K, projection, pairEquation } = this.parts;
    const isReal = candidate.vector.field === 'real' && shift.im === 0 && K?.field !== 'complex';
    if (request.stalls > 0) this.stations.widen();
    const station = this.stations.at(isReal ? 'real' : 'complex');
    const { system } = station;
    const asReal = request.iterates && candidate.span.cols === 2 && pairEquation !== 'complex';
    const isSkew = projection === 'skew' && candidate.isRegular;
    await system.prepare({ candidate, shift, isSkew, projectsSpan: asReal && pairEquation === 'sylvester' });

    const t = await (request.iterates
      ? this.iterate(station, request, asReal, isSkew)
      : system.preconditionedResidual());
    await transfer(system.scope.workspace, t, this.problem.workspace, station.result);
    return { direction: station.result, length: system.residualNorm };
  }

  release(): void {
    this.stations.release();
  }

  private async iterate(
    station: Station,
    request: Request<Candidate>,
    asReal: boolean,
    isSkew: boolean,
  ): Promise<Block> {
    const { pencil } = this.problem;
    const { preconditioner: K, stopping, pairEquation } = this.parts;
    const { system } = station;
    const { candidate, tolerance, step } = request;
    const stalls = Math.min(request.stalls, MOST_ESCALATIONS);
    if (asReal && !station.realForm) {
      station.realForm = new RealForm(system);
      this.stations.adopt(station.realForm.scope);
    }
    const real = asReal ? station.realForm : undefined;
    let length = system.residualNorm;
    if (real) {
      const y = product(candidate.span, candidate.vector, 'adjoint');
      length *= await (pairEquation === 'real' ? real.prepare(ONE, complex(0, 1)) : real.prepare(y.get(0), y.get(1)));
    }

    const family = this.familyFor(system, request.shift, isSkew);
    const { scope, rightHandSide } = real ?? system;
    const maxSteps = stopping.maxSteps ?? escalated(family.defaultSteps, stalls, family, rightHandSide);
    const solver = this.stations.solver(scope, rightHandSide, family, maxSteps);
    const stop = stopping.begin({
      outerStep: step,
      outerTolerance: tolerance / length,
      outerError: relativeError(candidate, this.problem.goal),
      stalls,
      minimizesNorm: family.minimizesNorm,
      isLongRecurrence: family === KRYLOV_FAMILIES.gmres,
      isGalerkin: family === KRYLOV_FAMILIES.cg && system.form === 'sesquilinear' && !pencil.hasB,
      measure: async () => {
        const iterate = solver.iterate();
        return system.measure(real ? await real.complexIterate(iterate.x) : iterate, length);
      },
    });
    const isResident = pencil.hasEntries && (K?.isResident ?? true);
    const x = await solver.solve(real ?? system, rightHandSide, stop, isResident ? scope.workspace.stepsPerRead : 1);
    if (!real) return x;
    scope.workspace.axpby(length / system.residualNorm, x, 0, x);
    return real.toComplex(x);
  }

  private familyFor(system: ProjectedSystem, shift: Complex, isSkew: boolean): KrylovFamily {
    const { innerSolver, preconditioner: K } = this.parts;
    const family = KRYLOV_FAMILIES[innerSolver];
    const keepsSymmetry =
      system.form === 'bilinear' ? (K?.symmetry.symmetric ?? true) : shift.im === 0 && (K?.symmetry.hermitian ?? true);
    return family.needsSymmetry && !(isSkew && keepsSymmetry) ? KRYLOV_FAMILIES.gmres : family;
  }
}
