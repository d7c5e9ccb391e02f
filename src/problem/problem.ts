// What an iterative eigensolver is given, and what it gives back. All values are those of the scaled pencil.
import type { Block, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import type { Eigenpairs } from '../dense/partial-schur.js';
import type { Complex } from '../matrix/complex.js';
import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Random } from '../run/random.js';
import type { Goal } from './goal.js';
import type { MatrixPolynomial } from './matrix-polynomial.js';
import type { Pencil } from './pencil.js';

export interface Accuracy {
  /** The most that ‖Ax − λBx‖₂ may be, for a unit x. */
  residual(value: Complex): number;
  /**
   * A bound on the residual relative to the eigenvalue itself. A small backward error alone says little of an
   * eigenvalue that is much smaller than the matrix. Infinite when the caller fixes the absolute residual.
   */
  readonly relative: number;
}

export interface Task {
  /** The matrix function whose eigenvalues are sought. */
  readonly pencil: Pick<Pencil, 'size' | 'magnitude'>;
  readonly goal: Goal;
  /** How many eigenvalues are wanted. */
  readonly count: number;
  readonly accuracy: Accuracy;
  /** Holds what decides the answer, in wide precision. */
  readonly workspace: Workspace;
  /** Runs the inner solves. It differs from `workspace` for a device that has no wide precision. */
  readonly innerWorkspace: Workspace;
  readonly random: Random;
  readonly monitor: Monitor;
  /** The value of `monitor.iterations` at which to give up. */
  readonly iterationLimit: number;
  /** On a device: saves the `cols` converged vectors that `form` writes, so that they survive its loss. */
  checkpoint(form: (X: Block) => void, cols: number, field: Field): Promise<void>;
}

export interface Problem extends Task {
  readonly pencil: Pencil;
  /** Start vectors. */
  readonly initial: PackedMatrix | undefined;
}

export interface PolynomialProblem extends Task {
  readonly pencil: MatrixPolynomial;
}

export interface Outcome {
  /** An orthonormal basis of the invariant subspace that was found, in the problem's workspace. */
  basis: Block;
  /** Its eigenvalues, and their vectors as coordinates in the basis. If absent, they are found by projection. */
  pairs?: Eigenpairs;
  /** With Q the basis: AQ = ZS and BQ = ZT. */
  schur?: { Z: Block; S: PackedMatrix; T: PackedMatrix };
  /** 'unconfirmed': enough pairs converged, but the search for better ones was cut short. */
  status: 'complete' | 'unconfirmed' | 'incomplete';
}
