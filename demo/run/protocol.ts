// What passes between a page and its worker. A worker runs one job at a time.
import type { EigenErrorCode, Progress } from 'ritzkit';

/** News from a job that is running. */
export interface Update<Preview = unknown> {
  /** A new stage begins, which seeks `wanted` eigenvalues if it reports progress. Its residuals are plotted if `plotted`. */
  stage?: { name: string; wanted?: number; plotted?: boolean };
  progress?: Progress;
  /** Something that the page can show before the result. */
  preview?: Preview;
}

export interface Context<Preview = unknown> {
  signal: AbortSignal;
  report(update: Update<Preview>): void;
}

export type Job<Request, Result, Preview = unknown> = (request: Request, context: Context<Preview>) => Promise<Result>;

export type ToWorker = { request: unknown } | 'abort';

/** `isExpected` tells a refused input or an unsolved problem from a fault in the code. */
export type FromWorker =
  { update: Update } | { result: unknown } | { failure: string; code?: EigenErrorCode; isExpected: boolean };

/** A failure that the visitor can mend. It has a code if the library raised it. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly code?: EigenErrorCode,
  ) {
    super(message);
  }
}

/** Nothing is wrong, but the problem is not yet whole. */
export class MissingInput extends InputError {}
