// The result that all solvers share.
import type { GpuStats } from '../backend/backend.js';
import type { Grounds } from '../backend/choice.js';
import type { Complex } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';

export type WarningCode =
  | 'ambiguous-format'
  | 'backend-fallback'
  | 'branch-uncertain'
  | 'exceptional-point'
  | 'fewer-eigenvalues'
  | 'ill-conditioned'
  | 'method-fallback'
  | 'near-boundary'
  | 'near-defective'
  | 'nearest-unconfirmed'
  | 'neutral-start'
  | 'option-ignored'
  | 'order-unconfirmed'
  | 'preconditioner-fallback'
  | 'rounding-limited'
  | 'triangle-mirrored'
  | 'unknowns-missing'
  | 'unstable-start'
  | 'width-unresolved';

export interface Warning {
  code: WarningCode;
  message: string;
}

/** A condition number above this draws a warning. A Jordan block of order 2 that is disturbed by rounding has 10⁷. */
export const LARGE_CONDITION = 1e6;

export interface Stats extends Grounds {
  method: string;
  backend: 'cpu' | 'webgpu';
  seconds: number;
  outerIterations: number;
  /** Applications of the matrix or pencil to one vector. */
  matvecs: number;
  /** The same in real arithmetic: a real matrix counts 2 on a complex vector, and a complex matrix 4. */
  realMatvecs: number;
  preconditionerCalls: number;
  /** The preconditioner that a sparse solver ended with. */
  preconditioner?: string;
  gpu?: GpuStats;
}

export interface EigenResult {
  values: Complex[];
  /** Column j belongs to `values[j]`, and has 2-norm 1 unless `normalize` says otherwise. */
  vectors?: DenseMatrix;
  /** Backward errors ‖Ax − λBx‖₂ / ((‖A‖₁ + |λ|‖B‖₁)‖x‖₂), computed in f64 from the caller's matrices. */
  residuals?: number[];
  /** An estimate of |value − true eigenvalue| for each value; present with vectors. */
  errors?: number[];
  /** Eigenvalue condition numbers ‖x‖₂‖y‖₂ / |yᴴBx|, with y the left vector. */
  conditions?: number[];
  warnings: Warning[];
  stats: Stats;
}

// Errors are thrown by layers that know nothing of results, so the field that holds one is declared here.
declare module '../run/error.js' {
  interface ErrorDetails {
    partial?: EigenResult;
  }
  interface EigenError {
    /** With `'not-converged'`: the pairs that did converge. */
    readonly partial?: EigenResult;
  }
}
