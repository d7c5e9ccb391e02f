// Safari on iOS can trap in a bulk memory operation on one thread after another has grown a shared memory. The same work
// succeeds on one thread.
import { isThreadedTrap } from '../backend/cpu/thread-pool.js';
import type { Warning } from './result.js';

export const TRAP_MESSAGE = 'A kernel failed on several threads, so the solve was repeated on one.';

/** Runs `work`, and once more with `threads: 1` if a kernel traps while it is on several threads. */
export async function despiteTrap<Options extends { threads?: number }, Result extends object>(
  options: Options,
  work: (options: Options) => Promise<Result>,
): Promise<Result> {
  try {
    return await work(options);
  } catch (error) {
    if (!isThreadedTrap(error)) throw error;
  }
  const result = await work({ ...options, threads: 1 });
  (result as { warnings?: Warning[] }).warnings?.push({ code: 'backend-fallback', message: TRAP_MESSAGE });
  return result;
}
