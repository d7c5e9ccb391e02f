// Makes the WebAssembly memory of a heap, and says what to do where the system refuses one.
import { EigenError } from '../../run/error.js';

export const PAGE = 65536;
export const MAX_PAGES = 65536;
const FIRST_PAGES = 16;
/** 512 MiB. With less, room to grow is worth more than threads. */
const LEAST_SHARED_PAGES = 8192;

export const mayShareMemory = (): boolean =>
  typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;

export function createMemory(): WebAssembly.Memory {
  if (mayShareMemory()) {
    for (let maximum = MAX_PAGES; maximum >= LEAST_SHARED_PAGES; maximum /= 2) {
      try {
        return new WebAssembly.Memory({ initial: FIRST_PAGES, maximum, shared: true });
      } catch {
        // A shared memory reserves its maximum at once. A phone that refuses 4 GiB may grant less.
      }
    }
  }
  try {
    return new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: MAX_PAGES });
  } catch (cause) {
    // V8 puts guard pages round a memory of any size, and then needs no bounds checks.
    const advice = globalThis.process?.versions?.node
      ? 'Node reserves 10 GiB of address space for each, which a limit such as ulimit -v may forbid. Start Node (20.15 or later) with --disable-wasm-trap-handler, raise the limit, or run fewer solves at once.'
      : 'Close other tabs, or run fewer solves at once.';
    throw new EigenError('too-large', `No WebAssembly memory can be made. ${advice}`, { cause });
  }
}
