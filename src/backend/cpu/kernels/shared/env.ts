/**
 * `Atomics.wait` on the 32-bit word at `word`. Kernels never use WebAssembly's own wait instruction: a function that
 * has slept in it under the baseline compiler of Node 20 can go on to give wrong results, or never return.
 */
export declare function sleep(word: usize, whileValue: i32, milliseconds: f64): void;
