// The page's end of a job. The worker lives on between jobs, and so can keep matrices and start vectors.
import { type Context, type FromWorker, InputError, type Job, type ToWorker } from './protocol.js';

/** A worker that has not heeded an abort by then is busy with an assembly that cannot pause, and is replaced. */
const ABORT_GRACE_MS = 500;

/** The job that `spawn`'s worker serves, as a function. Calls take turns. */
export function connect<J extends Job<never, unknown, never>>(spawn: () => Worker): J {
  let worker: Worker | undefined;
  let last: Promise<unknown> = Promise.resolve();

  function run(request: unknown, { signal, report }: Context): Promise<unknown> {
    signal.throwIfAborted();
    worker ??= spawn();
    const own = worker;
    const send = (message: ToWorker): void => own.postMessage(message);
    const ended = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    return new Promise((resolve, reject) => {
      const discard = (reason: unknown): void => {
        own.terminate();
        worker = undefined;
        reject(reason);
      };
      own.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ('result' in data) resolve(data.result);
        else if ('failure' in data)
          reject(data.isExpected ? new InputError(data.failure, data.code) : new Error(data.failure));
        else if (!signal.aborted) report(data.update);
      };
      own.onerror = ({ message = 'it could not be loaded' }) => discard(new Error(`The worker failed: ${message}.`));
      const abort = (): void => {
        send('abort');
        timer = setTimeout(() => discard(signal.reason), ABORT_GRACE_MS);
      };
      signal.addEventListener('abort', abort, { signal: ended.signal });
      send({ request });
    }).finally(() => {
      ended.abort();
      clearTimeout(timer);
    });
  }

  return ((request: unknown, context: Context) => {
    const result = last.then(() => run(request, context));
    last = result.catch(() => {});
    return result;
  }) as unknown as J;
}
