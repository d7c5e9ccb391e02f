// What the functions of `ritzkit/precise` share: options, the result, and a paced run with progress.

import type { Progress } from '../call/options.js';
import { checkRunOptions } from '../call/options.js';
import type { Warning } from '../call/result.js';
import { Pacer, type Steps } from '../run/pacer.js';
import type { PreciseValue } from './digits.js';

export interface PreciseOptions {
  /** The correct significant digits that each part of each value is to have. */
  digits: number;
  /** Aborting it rejects the call with `signal.reason`. */
  signal?: AbortSignal;
  /** `iteration` counts the precisions or bases tried, and `residual` is the worst relative error of the last one. */
  onProgress?: (progress: Progress) => void;
}

export interface PreciseStats {
  method: string;
  arithmetic: 'double-double' | 'bigint';
  /** The working precision that gave the answer, in decimal digits. */
  workingDigits: number;
  /** How many precisions, or bases, were tried. */
  attempts: number;
  seconds: number;
}

export interface PreciseResult {
  values: PreciseValue[];
  /** `vectors[j]` belongs to `values[j]`. It has 2-norm 1, and its largest entry is real and positive. */
  vectors?: PreciseValue[][];
  /** Backward errors, as in `eig`, of the pairs before they are rounded to decimals. Present with vectors. */
  residuals?: number[];
  warnings: Warning[];
  stats: PreciseStats;
}

const REPORT_MS = 100;

/** Runs the work, which keeps `progress` up to date. It is reported when it moves on, and at intervals in between. */
export async function runPrecise<Result extends PreciseResult>(
  { signal, onProgress }: PreciseOptions,
  work: (progress: Progress) => Steps<Result>,
): Promise<Result> {
  checkRunOptions({ signal, onProgress });
  const start = performance.now();
  const progress = { iteration: 0, converged: 0, residual: 1 };
  function* reporting(steps: Steps<Result>): Steps<Result> {
    for (let reported = { iteration: 0, at: start }; ; yield) {
      const step = steps.next();
      if (step.done || progress.iteration > reported.iteration || performance.now() > reported.at + REPORT_MS) {
        reported = { iteration: progress.iteration, at: performance.now() };
        onProgress?.({ ...progress });
      }
      if (step.done) return step.value;
    }
  }
  const result = await new Pacer(signal).run(onProgress ? reporting(work(progress)) : work(progress));
  result.stats.seconds = (performance.now() - start) / 1000;
  return result;
}
