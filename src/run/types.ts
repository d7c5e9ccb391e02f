// The options and the result that all solvers share.
import type { Backend } from '../backend/backend.js';
import type { Complex } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';

export interface Progress {
  iteration: number;
  converged: number;
  residual: number;
}

export interface RunOptions {
  /** `'auto'` (the default) falls back to the CPU quietly; `'webgpu'` fails if there is no adapter. */
  backend?: 'auto' | 'cpu' | 'webgpu' | Backend;
  /** Default: the cores on offer, or 1 where shared memory is not allowed. */
  threads?: number;
  /** Seeds the start vectors. Fixed by default, so the same call gives the same answer. */
  seed?: number;
  /** Aborting it rejects the call with `signal.reason`. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Warning {
  code: string;
  message: string;
}

/** A condition number above this draws a warning. A Jordan block of order 2 that is disturbed by rounding has 10⁷. */
export const LARGE_CONDITION = 1e6;

export interface GpuStats {
  dispatches: number;
  submissions: number;
  readbacks: number;
  bytesUploaded: number;
  bytesRead: number;
}

export interface Stats {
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
  /** Column j belongs to `values[j]`, and has 2-norm 1. */
  vectors?: DenseMatrix;
  /** Backward errors ‖Ax − λBx‖₂ / ((‖A‖₁ + |λ|‖B‖₁)‖x‖₂), computed in f64 from the caller's matrices. */
  residuals?: number[];
  /** Eigenvalue condition numbers ‖x‖₂‖y‖₂ / |yᴴBx|, with y the left vector. */
  conditions?: number[];
  warnings: Warning[];
  stats: Stats;
}
