// The options that every call takes.

import type { BackendOption } from '../backend/backend.js';
import type { Complex } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { checkChoice, checkInteger } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';

export interface Progress {
  iteration: number;
  converged: number;
  residual: number;
  /** In a sparse solve: the eigenvalues that have converged so far, best first. They have not had the final check. */
  readonly values?: Complex[];
  /** Their vectors, of 2-norm 1. It must be called before `onProgress` returns, and then answers even after an abort. */
  vectors?(): Promise<DenseMatrix>;
}

export interface RunOptions {
  /** `'auto'` (the default) falls back to the CPU quietly; `'webgpu'` fails if there is no adapter. */
  backend?: BackendOption;
  /** Default: the cores on offer, or 1 where shared memory is not allowed. */
  threads?: number;
  /** Seeds the start vectors. Fixed by default, so the same call gives the same answer. */
  seed?: number;
  /** Aborting it rejects the call with `signal.reason`. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export const RUN_OPTIONS: readonly string[] = ['backend', 'threads', 'seed', 'signal', 'onProgress'];

export function checkRunOptions({ backend, threads, seed, signal, onProgress }: RunOptions): void {
  if (!(typeof backend === 'object' && typeof backend?.open === 'function')) {
    checkChoice('backend', backend, ['auto', 'cpu', 'webgpu']);
  }
  checkInteger('threads', threads, 1);
  if (seed !== undefined && !Number.isSafeInteger(seed)) {
    throw invalidInput(`seed must be an integer, but it is ${describe(seed)}.`);
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw invalidInput(`signal must be an AbortSignal, but it is ${describe(signal)}.`);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalidInput(`onProgress must be a function, but it is ${describe(onProgress)}.`);
  }
}
