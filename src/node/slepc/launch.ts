// Runs the driver under an MPI launcher, with no shell between: relays its progress, stops it, and explains its failures.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { EigenError, type EigenErrorCode, type Progress, type RunOptions } from '../../index.js';
import { INSTALL } from './installation.js';

/** A launcher gets this long to end its processes before it is killed. */
const GRACE_MS = 5000;
/** How much of the launcher's output an error quotes. */
const QUOTED_CHARACTERS = 2000;
/** A flat JSON object. A launcher may put a label before it, or run the lines of two processes together. */
const MESSAGE = /ritzkit (\{(?:[^"{}]|"(?:[^"\\]|\\.)*")*\})/g;

interface Failure {
  error: EigenErrorCode;
  message: string;
}

function explain(launcher: string, ending: string, output: string, failure?: Failure): EigenError {
  if (failure) return new EigenError(failure.error, failure.message);
  const message = `${launcher} ended with ${ending} before SLEPc had finished. Check that it can start this many processes, that they have enough memory, and that all of them see the scratch folder.`;
  return new EigenError('backend-unavailable', `${message}\n${output}`.trim());
}

function messagesIn(line: string): (Progress | Failure)[] {
  return [...line.matchAll(MESSAGE)].flatMap(([, text]) => {
    try {
      return JSON.parse(text);
    } catch {
      // Other output, which only looks like a message.
      return [];
    }
  });
}

/** Settles only when the launcher has ended, so that the caller may then remove its files. */
export function launch([launcher, ...args]: string[], { signal, onProgress }: RunOptions): Promise<void> {
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const child = spawn(launcher, args, { stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    let failure: Failure | undefined;
    let stopped: { reason: unknown; timer: NodeJS.Timeout } | undefined;

    const terminate = (): void => void child.kill('SIGTERM');
    const stop = (reason: unknown): void => {
      if (stopped) return;
      const kill = (): void => {
        child.kill('SIGKILL');
        // Processes that outlive the launcher would hold these open.
        for (const stream of [child.stdout, child.stderr]) stream.destroy();
      };
      stopped = { reason, timer: setTimeout(kill, GRACE_MS) };
      terminate();
    };
    const abort = (): void => stop(signal?.reason);
    const hear = (line: string): void => {
      const messages = messagesIn(line);
      if (messages.length === 0) output = `${output}${line}\n`.slice(-QUOTED_CHARACTERS);
      try {
        for (const message of messages) {
          if ('error' in message) failure ??= message;
          else if (!stopped) onProgress?.(message);
        }
      } catch (error) {
        stop(error);
      }
    };
    for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', hear);
    signal?.addEventListener('abort', abort);
    process.on('exit', terminate);

    child.on('error', (cause) => {
      const message = `The MPI launcher ${launcher} cannot be started (${cause.message}). Name another with the launcher option, or install MPI. ${INSTALL} mpi-default-bin`;
      reject(new EigenError('backend-unavailable', message, { cause }));
    });
    child.on('close', (status, killedBy) => {
      signal?.removeEventListener('abort', abort);
      process.off('exit', terminate);
      clearTimeout(stopped?.timer);
      if (stopped) reject(stopped.reason);
      else if (status === 0 && !failure) resolve();
      else reject(explain(launcher, killedBy ?? `status ${status}`, output, failure));
    });
  });
}
