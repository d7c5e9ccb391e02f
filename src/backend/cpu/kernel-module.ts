// Compiles the WebAssembly modules that scripts/kernels.js embeds, each at its first use.
import { EigenError } from '../../run/error.js';

export interface KernelModule<Kernels> {
  readonly name: string;
  /** The modules whose functions this one imports. */
  readonly needs: readonly KernelModule<unknown>[];
  /** Built for a shared memory, in the text of scripts/kernel-text.js. */
  readonly code: string;
  /** The same with fused multiply-add, for engines that have relaxed SIMD. */
  readonly relaxedCode?: string;
  /** Never set: it carries the type of the exports. */
  readonly kernels?: Kernels;
}

/** The import of `env.memory`, up to the byte whose second bit says that the memory is shared. */
const MEMORY_IMPORT = '\x03env\x06memory\x02';

/** The inverse of scripts/kernel-text.js, which explains the numbers. */
export function fromKernelText(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  const places = [0, text.indexOf('~') + 1];
  const end = places[1] - 1;
  let length = 0;
  for (let stream = 0; places[stream] < (stream ? text.length : end); length++) {
    let code = text.charCodeAt(places[stream]++);
    if (code < 37) code = 88 * (code - 31) + text.charCodeAt(places[stream]++);
    bytes[length] = code - 37 - 3;
    stream = Number(!stream && bytes[length] >= 0x20 && bytes[length] <= 0x22);
  }
  return bytes.subarray(0, length);
}

function decode(text: string, shared: boolean): Uint8Array<ArrayBuffer> {
  const bytes = fromKernelText(text);
  // Nothing else differs between the two builds, so only one is shipped.
  if (!shared) {
    const start = bytes.findIndex((_, at) =>
      [...MEMORY_IMPORT].every((letter, i) => bytes[at + i] === letter.charCodeAt(0)),
    );
    bytes[start + MEMORY_IMPORT.length] &= ~2;
  }
  return bytes;
}

const compiled: Map<string, WebAssembly.Module> = new Map();

export function compile(module: KernelModule<unknown>, shared: boolean): WebAssembly.Module {
  const key = `${module.name} ${shared}`;
  let result = compiled.get(key);
  if (!result) {
    try {
      const relaxed = module.relaxedCode && decode(module.relaxedCode, shared);
      result = new WebAssembly.Module(relaxed && WebAssembly.validate(relaxed) ? relaxed : decode(module.code, shared));
    } catch (cause) {
      throw new EigenError(
        'backend-unavailable',
        "WebAssembly SIMD cannot be compiled here. Use a current engine, and under a content security policy allow 'wasm-unsafe-eval'.",
        { cause },
      );
    }
    compiled.set(key, result);
  }
  return result;
}
