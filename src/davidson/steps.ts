// What the Jacobi–Davidson loop asks of a method's space, extraction and correction.

import { abs, type Complex } from '../matrix/complex.js';
import type { Converged } from '../problem/progress.js';
import type { Selection } from '../problem/selection.js';

/** An approximate eigenpair (θ, u), for a unit u. */
export interface Estimate {
  /** Not finite if the space holds no finite candidate. */
  value: Complex;
  /** The norm of the derivative of the residual by θ: ‖Bu‖, or ‖P′(θ)u‖. */
  derivativeNorm: number;
  /** The residual that counts towards convergence. */
  residualNorm: number;
  /** The residual in units of the eigenvalue. */
  uncertainty: number;
  /** The distance to the next best approximate eigenvalue. */
  gap: number;
  /** Below 1 if only that share of u is new, so that it must converge that much further. */
  novelty?: number;
}

/** The uncertainty over the value's size, or over its distance from the target where that is more. */
export function relativeError({ value, uncertainty }: Estimate, selection: Selection): number {
  return uncertainty / Math.max(abs(value), selection.target ? selection.unfilteredKey(value) : 0);
}

/** The correction to compute for a candidate. */
export interface Request<Candidate extends Estimate> {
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

/** How the search for a missed eigenvalue goes on. */
export interface Check {
  /** It ends when its candidate's uncertainty is this share of the margin by which the candidate loses. */
  dismissal: number;
  /** Whether it starts from a random vector. */
  isFresh: boolean;
}

export interface DavidsonSteps<Candidate extends Estimate> {
  /** The eigenvalues that have converged. */
  readonly values: readonly Complex[];
  /** The same with their eigenvectors. */
  converged(): Converged;
  /** Whether there is nothing to extract from, and whether a restart is due. */
  readonly isEmpty: boolean;
  readonly isFull: boolean;
  /** Whether a new random vector last brought nothing finite. */
  readonly hasNoFiniteLeft: boolean;
  /** The best pair that has not converged. `isSlow` says that the iteration makes little progress. */
  extract(isSlow: boolean): Candidate | Promise<Candidate>;
  lock(candidate: Candidate): Promise<void>;
  restart(candidate: Candidate): Promise<void>;
  /**
   * Enough pairs have converged, the last of them with the key `bar`. `dismissed` is the candidate that the check before
   * ended with. Gives nothing if no more checks are needed.
   */
  beginCheck(bar: number, dismissed?: Candidate): Promise<Check | undefined>;
  /** Each of these two is false if the space did not grow. */
  expandAtRandom(): Promise<boolean>;
  expandByCorrection(request: Request<Candidate>, isChecking: boolean): Promise<boolean>;
}
