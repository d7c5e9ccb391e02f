// What an iterative eigensolver is given, and what it gives back. All values are those of the scaled problem.

import type { Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import type { Eigenpairs } from '../dense/partial-schur.js';
import type { Complex } from '../matrix/complex.js';
import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Random } from '../run/random.js';
import type { Factors } from './factors.js';
import type { Problem } from './problem.js';
import type { Selection } from './selection.js';

export interface Accuracy {
  /** The most that ‖T(λ)x‖₂ may be, for a unit x. */
  residual(value: Complex): number;
  /**
   * A bound on the residual relative to the eigenvalue itself. A small backward error alone says little of an
   * eigenvalue that is much smaller than the matrix. Infinite when the caller fixes the absolute residual.
   */
  readonly relative: number;
}

export interface Task {
  readonly problem: Problem;
  readonly factors: Factors;
  readonly selection: Selection;
  /** How many eigenvalues are wanted. */
  readonly count: number;
  readonly accuracy: Accuracy;
  /** Holds what decides the answer, in wide precision. */
  readonly workspace: Workspace;
  /** Runs the inner solves. It differs from `workspace` for a device that has no wide precision. */
  readonly innerWorkspace: Workspace;
  readonly random: Random;
  readonly monitor: Monitor;
  /** Whether it is time to give up, or will be after so many more outer iterations. */
  isSpent(more?: number): boolean;
  /** On a device: saves the `cols` converged vectors that `form` writes, so that they survive its loss. */
  checkpoint(form: (X: Block) => void, cols: number, field: Field): Promise<void>;
  /** Start vectors. */
  readonly initial: PackedMatrix | undefined;
}

/** 'unconfirmed': enough pairs converged, but the search for better ones was cut short. */
export type Status = 'complete' | 'unconfirmed' | 'incomplete';

/** Arnoldi's method on shift-and-invert, with the invariant subspace that was found as the first vectors of its basis. */
export interface Continuation {
  /** Starts from x, with room for so many steps. Gives its coordinates: in that subspace, and then its length outside. */
  begin(x: Block, steps: number): Promise<PackedMatrix>;
  /** Gives the coordinates of the images of the new vectors, as columns. */
  extendTo(steps: number): Promise<PackedMatrix>;
}

export interface Outcome {
  /** A basis of the vectors that were found, in the task's workspace. */
  basis: Block;
  /** Its eigenvalues, and their vectors as coordinates in the basis. If absent, they are found by projection. */
  pairs?: Eigenpairs;
  /** Instead: the basis holds eigenvectors of a Hermitian pencil, best first, and these are their values. */
  realValues?: number[];
  /** Or: it holds eigenvectors of any problem, in any order. A sample is a random one of ‖y‖, for yᴴT′x = 1. */
  columns?: { values: Complex[]; samples: (number | undefined)[] };
  /** The poles of T near the values, round which a count must go. */
  poles?: Complex[];
  /** Why no count can confirm it. */
  doubt?: string;
  /** Whether inertia has shown that no wanted eigenvalue is missing. */
  isCounted?: boolean;
  /** With Q the basis: AQ = ZS and BQ = ZT. */
  schur?: { Z: Block; S: PackedMatrix; T: PackedMatrix };
  /** About T(σ)⁻¹ for a σ near the values, if the iteration used such an operator and still holds it. */
  inverse?: Operator;
  /** For a polynomial, whose basis holds only the first block of that subspace of its companion form. */
  continuation?: Continuation;
  status: Status;
  /** Whether the values were chosen from the whole spectrum. */
  isWhole?: boolean;
  /** Whether the caller turned the search for a missed eigenvalue off. */
  isUnchecked?: boolean;
  /** Left vectors of `pairs`, if the method has them. */
  left?: PackedMatrix;
}

/** What an iteration aims at for a backward error of `tol`. */
export function accuracyAt(problem: Problem, tol: number): Accuracy {
  // An eigenvector is a combination of Schur vectors, so it gathers their residuals.
  const aim = tol / 2;
  const residual = (value: Complex): number => aim * problem.magnitude(value);
  // The iteration for a polynomial locks eigenvectors, whose residuals in units of the eigenvalue do not add up.
  if (problem.degree > 1) return { residual, relative: 100 * tol };
  // Where left and right eigenvectors agree, the Rayleigh quotient's error is the square of the vector's.
  return { residual, relative: problem.symmetry.symmetric || problem.hasRealSpectrum ? Math.sqrt(aim) / 100 : aim };
}
