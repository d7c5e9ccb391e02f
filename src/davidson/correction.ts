// Solves correction equations: picks their field, precision, form and inner solver, and hands the result back wide.
import { transfer } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { InnerSolver, KRYLOV_FAMILIES, type KrylovName } from '../krylov/inner-solver.js';
import type { KrylovFamily } from '../krylov/method.js';
import type { StoppingRule } from '../krylov/stopping.js';
import { type Complex, complex, ONE } from '../matrix/complex.js';
import type { Field } from '../matrix/packed-matrix.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import type { Problem } from '../problem/problem.js';
import type { Candidate } from './candidate.js';
import type { DeflatedSpace } from './deflation.js';
import { ProjectedSystem } from './projected-system.js';
import { RealForm } from './real-form.js';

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

export interface Request {
  candidate: Candidate;
  shift: Complex;
  /** False for the preconditioned residual alone, with no inner iteration. */
  iterates: boolean;
  /** The residual at which the candidate will have converged. */
  tolerance: number;
  /** Outer iterations, and stalls among them, since the last eigenpair converged. */
  step: number;
  stalls: number;
}

/** The correction t = length · direction, for the unit u. */
export interface Step {
  direction: Block;
  length: number;
}

/** Each stall doubles the inner solver's own limit on steps and tightens its rule, this many times at most. */
const MOST_ESCALATIONS = 3;

/** The equation and its solver in one field and precision. */
interface Station {
  system: ProjectedSystem;
  realForm?: RealForm;
  solvers: Map<Scope, InnerSolver>;
  /** The correction, in the outer workspace. */
  result: Block;
}

export class Correction {
  private stations: Partial<Record<Field, Station>> = {};
  private isWide: boolean = false;

  constructor(
    private readonly problem: Problem,
    private readonly deflated: DeflatedSpace,
    private readonly parts: CorrectionParts,
  ) {}

  /** Moves the inner solves to wide precision, for an operator too ill-conditioned for f32. */
  widen(): void {
    const { roundoff } = this.problem.innerWorkspace;
    if (this.isWide || roundoff.narrow === roundoff.wide) return;
    this.release();
    this.isWide = true;
  }

  /** The step is valid until the next call. It is complex if anything in the equation is. */
  async solve(request: Request): Promise<Step> {
    const { candidate, shift } = request;
    const { preconditioner: K, projection, pairEquation } = this.parts;
    const isReal = candidate.vector.field === 'real' && shift.im === 0 && K?.field !== 'complex';
    const station = this.station(isReal ? 'real' : 'complex');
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
    for (const { system, realForm, solvers, result } of Object.values(this.stations)) {
      for (const solver of solvers.values()) solver.release();
      realForm?.scope.release();
      system.scope.release();
      this.problem.workspace.free(result);
    }
    this.stations = {};
  }

  private async iterate(station: Station, request: Request, asReal: boolean, isSkew: boolean): Promise<Block> {
    const { pencil } = this.problem;
    const { preconditioner: K, stopping, pairEquation } = this.parts;
    const { system } = station;
    const { candidate, tolerance, step } = request;
    const stalls = Math.min(request.stalls, MOST_ESCALATIONS);
    if (asReal) station.realForm ??= new RealForm(system);
    const real = asReal ? station.realForm : undefined;
    let length = system.residualNorm;
    if (real) {
      const y = product(candidate.span, candidate.vector, 'adjoint');
      length *= await (pairEquation === 'real' ? real.prepare(ONE, complex(0, 1)) : real.prepare(y.get(0), y.get(1)));
    }

    const family = this.familyFor(system, request.shift, isSkew);
    const maxSteps = stopping.maxSteps ?? family.defaultSteps * 2 ** stalls;
    const { scope, rightHandSide } = real ?? system;
    let solver = station.solvers.get(scope);
    if (solver?.family !== family || solver.maxSteps !== maxSteps) {
      solver?.release();
      solver = new InnerSolver(scope, family, rightHandSide.rows, maxSteps);
      station.solvers.set(scope, solver);
    }
    const running = solver;
    const stop = stopping.begin({
      outerStep: step,
      outerTolerance: tolerance / length,
      stalls,
      minimizesNorm: family.minimizesNorm,
      isLongRecurrence: family === KRYLOV_FAMILIES.gmres,
      isGalerkin: family === KRYLOV_FAMILIES.cg && system.form === 'sesquilinear' && !pencil.hasB,
      measure: async () => {
        const iterate = running.iterate();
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

  private station(field: Field): Station {
    const { workspace, innerWorkspace, pencil } = this.problem;
    const scope = this.isWide ? new Scope(workspace, field, 'wide') : new Scope(innerWorkspace, field, 'narrow');
    this.stations[field] ??= {
      system: new ProjectedSystem(this.problem, this.deflated, this.parts.preconditioner, scope),
      solvers: new Map(),
      result: workspace.allocate(pencil.size, 1, field, 'wide'),
    };
    return this.stations[field];
  }
}
