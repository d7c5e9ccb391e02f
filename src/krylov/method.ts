// What the linear solvers work on, and the shape that they share. They start from x = 0, precondition so that the
// residual they monitor is the true one, and keep every scalar in the workspace: a step only queues operations.

import type { Scope } from '../backend/scope.js';
import type { Block, Combination, Form } from '../backend/workspace.js';
import type { Pacer } from '../run/pacer.js';

export interface LinearSystem {
  /** The form in which the operator and the preconditioner are self-adjoint. Only CG and QMR rely on it. */
  readonly form: Form;
  /**
   * y ← Op x, and probe ← ℓ(x) for a linear functional ℓ of the system's choice. A solver combines the probes as it
   * combines the vectors, and so knows ℓ of its solution for free (Hochstenbach and Notay 2009, §2.2).
   */
  apply(x: Block, y: Block, probe: Block): Promise<void>;
  /** z ← K⁻¹r. */
  precondition(r: Block, z: Block): Promise<void>;
  /** Offered where the system is self-adjoint and its workspace has fused steps. */
  readonly deferring?: DeferringSystem;
}

/** Leaves the last subtraction of each projection to the step that reads the vector next. */
export interface DeferringSystem {
  /** K⁻¹r is z less the result, and rho ← r*K⁻¹r. */
  precondition(r: Block, z: Block, rho: Block): Promise<Combination | undefined>;
  /** Op p is q less the result, and sigma ← p* Op p, for a p made of preconditioned vectors. */
  apply(p: Block, q: Block, probe: Block, sigma: Block): Promise<Combination>;
}

export interface Iterate {
  x: Block;
  /** ℓ(x). */
  probe: Block;
}

/** A solver with its work vectors. It serves one system after another. */
export interface KrylovMethod {
  /** Starts on Op x = b, for a unit b. */
  start(system: LinearSystem, b: Block): void;
  /** One step. `residualSquared` gets ‖b − Op x‖². */
  step(residualSquared: Block): Promise<void>;
  iterate(): Iterate;
}

export interface KrylovFamily {
  /** Whether the residual norm is (nearly) minimal, and so falls smoothly. */
  readonly minimizesNorm: boolean;
  /** Whether it needs a self-adjoint system. */
  readonly needsSymmetry: boolean;
  readonly matvecsPerStep: number;
  /** The most steps that it takes unless told otherwise. */
  readonly defaultSteps: number;
  create(scope: Scope, size: number, maxSteps: number, pacer: Pacer): KrylovMethod;
}
