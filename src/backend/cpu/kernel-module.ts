// Compiles the WebAssembly modules that scripts/kernels.js embeds, each at its first use.
import { EigenError } from '../../run/error.js';

export interface KernelModule<Kernels> {
  readonly name: string;
  /** The modules whose functions this one imports. */
  readonly needs: readonly KernelModule<unknown>[];
  /** Base64, built for a shared memory. */
  readonly code: string;
  /** The same with fused multiply-add, for engines that have relaxed SIMD. */
  readonly relaxedCode?: string;
  /** Never set: it carries the type of the exports. */
  readonly kernels?: Kernels;
}

/** The import of `env.memory`, up to the byte whose second bit says that the memory is shared. */
const MEMORY_IMPORT = '\x03env\x06memory\x02';

function decode(base64: string, shared: boolean): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  // Nothing else differs between the two builds, so only one is shipped.
  if (!shared) bytes[text.indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length] &= ~2;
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
