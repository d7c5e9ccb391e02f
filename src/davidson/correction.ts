// Solves correction equations, for pencils and polynomials alike: picks their field, precision and inner solver, and
// hands the result back wide. On a device the inner solves run in its narrow precision until the iteration stalls.

import { transfer } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { InnerSolver, KRYLOV_FAMILIES, type KrylovName } from '../krylov/inner-solver.js';
import type { Iterate, KrylovFamily, LinearSystem } from '../krylov/method.js';
import type { Outlook, StoppingRule } from '../krylov/stopping.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import type { Task } from '../problem/task.js';
import { MOST_ESCALATIONS } from './shift-strategy.js';
import { type Estimate, type Request, relativeError } from './steps.js';

export interface CorrectionParts {
  /** One that needs symmetry gives way to GMRES where the equation has none. */
  innerSolver: KrylovName;
  stopping: StoppingRule;
  /** Multiplies the inner solver's own limit on steps. */
  stepFactor: number;
}

/** A correction equation as the inner solver takes it, with a right-hand side of norm 1. */
export interface LinearForm {
  system: LinearSystem & { scope: Scope; rightHandSide: Block };
  /** The norm that the right-hand side had. */
  length: number;
  /** Whether the system and its preconditioner are self-adjoint in the system's form. */
  isSelfAdjoint: boolean;
  measure(iterate: Iterate): Promise<Outlook>;
  /** t / length, for a solution x of the system. */
  directionOf(x: Block): Block;
}

/** The correction equations of one method, in the field and precision of its scope. */
export interface CorrectionEquation<Candidate extends Estimate> {
  prepare(request: Request<Candidate>, K: Preconditioner | undefined): Promise<LinearForm>;
  release?(): void;
}

/** The correction t = length · direction, for the unit u. */
export interface Correction {
  direction: Block;
  length: number;
}

/** What is kept for the equations of one field. */
interface Held<Candidate extends Estimate> {
  equation: CorrectionEquation<Candidate>;
  inner: Scope;
  /** The correction, in the outer workspace. */
  result: Block;
}

/** GMRES keeps two vectors a step. Stalls do not raise its limit past so many bytes of them. */
const MOST_BASIS_BYTES: number = 2 ** 30;

export class CorrectionSolver<Candidate extends Estimate> {
  private held: Partial<Record<Field, Held<Candidate>>> = {};
  private readonly solvers: Map<Scope, InnerSolver> = new Map();
  private isWide: boolean = false;

  constructor(
    private readonly task: Task,
    private readonly parts: CorrectionParts,
    private readonly equationIn: (scope: Scope) => CorrectionEquation<Candidate>,
  ) {}

  /** `field` is that of u. The correction is valid until the next call, and complex if anything in the equation is. */
  async solve(request: Request<Candidate>, field: Field, K: Preconditioner | undefined): Promise<Correction> {
    const { roundoff } = this.task.innerWorkspace;
    if (request.stalls > 0 && !this.isWide && roundoff.narrow !== roundoff.wide) {
      this.release();
      this.isWide = true;
    }
    const { equation, inner, result } = this.heldFor(
      request.shift.im === 0 && K?.field !== 'complex' ? field : 'complex',
    );
    const linear = await equation.prepare(request, K);
    const { system } = linear;
    const x = request.iterates ? await this.iterate(linear, request, K) : inner.allocate(result.rows);
    if (!request.iterates) await system.precondition(system.rightHandSide, x); // Davidson's method, with Olsen's projection
    await transfer(inner.workspace, linear.directionOf(x), this.task.workspace, result);
    if (!request.iterates) inner.free(x);
    return { direction: result, length: linear.length };
  }

  release(): void {
    for (const solver of this.solvers.values()) solver.release();
    for (const { equation, inner, result } of Object.values(this.held)) {
      equation.release?.();
      inner.release();
      this.task.workspace.free(result);
    }
    this.solvers.clear();
    this.held = {};
  }

  private heldFor(field: Field): Held<Candidate> {
    const { workspace, innerWorkspace, problem } = this.task;
    if (this.held[field]) return this.held[field];
    const inner = this.isWide ? new Scope(workspace, field, 'wide') : new Scope(innerWorkspace, field, 'narrow');
    const result = workspace.allocate(problem.size, 1, field, 'wide');
    this.held[field] = { equation: this.equationIn(inner), inner, result };
    return this.held[field];
  }

  private iterate(linear: LinearForm, request: Request<Candidate>, K: Preconditioner | undefined): Promise<Block> {
    const { problem, selection } = this.task;
    const { system } = linear;
    const asked = KRYLOV_FAMILIES[this.parts.innerSolver];
    const family = asked.needsSymmetry && !linear.isSelfAdjoint ? KRYLOV_FAMILIES.gmres : asked;
    const stalls = Math.min(request.stalls, MOST_ESCALATIONS);
    const solver = this.solverFor(system, family, stalls);
    const stop = this.parts.stopping.begin({
      outerStep: request.step,
      outerTolerance: request.tolerance / linear.length,
      outerError: relativeError(request.candidate, selection),
      stalls,
      minimizesNorm: family.minimizesNorm,
      isLongRecurrence: family === KRYLOV_FAMILIES.gmres,
      isGalerkin: family === KRYLOV_FAMILIES.cg && system.form === 'sesquilinear' && !problem.hasB,
      measure: () => linear.measure(solver.iterate()),
    });
    const isResident = problem.hasEntries && (K?.isResident ?? true);
    return solver.solve(system, system.rightHandSide, stop, isResident ? system.scope.workspace.stepsPerRead : 1);
  }

  /** It is kept until another family or limit on steps is asked for. */
  private solverFor(
    { scope, rightHandSide: b }: LinearForm['system'],
    family: KrylovFamily,
    stalls: number,
  ): InnerSolver {
    const usual = this.parts.stepFactor * family.defaultSteps;
    const fitting = family === KRYLOV_FAMILIES.gmres ? MOST_BASIS_BYTES / (16 * widthOf(b.field) * b.rows) : Infinity;
    const maxSteps =
      this.parts.stopping.maxSteps ?? Math.max(usual, Math.min(usual * 2 ** stalls, Math.floor(fitting)));
    const known = this.solvers.get(scope);
    if (known?.family === family && known.maxSteps === maxSteps) return known;
    known?.release();
    const solver = new InnerSolver(scope, family, b.rows, maxSteps, this.task.monitor.pacer);
    this.solvers.set(scope, solver);
    return solver;
  }
}
