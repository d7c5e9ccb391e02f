// The worker's end of a job.
import { EigenError, type Progress } from 'ritzkit';
import type { Columns } from '../math/columns.js';
import { type Context, type FromWorker, InputError, type Job, type ToWorker, type Update } from './protocol.js';

const send = (message: FromWorker, transfer: Transferable[] = []): void => self.postMessage(message, { transfer });

const isColumns = (value: Partial<Columns> | undefined): value is Columns =>
  value?.rows !== undefined && value.re instanceof Float64Array;

/** Runs the job for each request. The vectors in a result's fields move to the page without a copy. */
export function serve<Request, Result extends object, Preview>(job: Job<Request, Result, Preview>): void {
  let running = new AbortController();
  self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
    if (data === 'abort') return running.abort();
    running = new AbortController();
    const { signal } = running;
    try {
      const result = await job(data.request as Request, { signal, report: (update) => send({ update }) });
      const vectors = Object.values(result).filter(isColumns);
      send(
        { result },
        vectors.flatMap(({ re, im }) => [re.buffer, im.buffer]),
      );
    } catch (error) {
      const isExpected = signal.aborted || error instanceof EigenError || error instanceof InputError;
      const code = error instanceof EigenError ? error.code : undefined;
      send({ failure: error instanceof Error ? error.message : String(error), code, isExpected });
    }
  };
}

/** Announces a stage, and gives the options that tie a solver to the page's progress bar and Cancel button. */
export function begin(
  { signal, report }: Context<never>,
  stage: Update['stage'],
): { signal: AbortSignal; onProgress(progress: Progress): void } {
  report({ stage });
  return { signal, onProgress: (progress) => report({ progress }) };
}
