// What the threads of one `heap.share` call use to work together. The words below lie at the start of the memory,
// where the heap allocates nothing; ../../thread-protocol.ts has the same map. Each call starts with all of them zero.

import { sleep } from './env';

const NEXT_TASK: usize = 64;
/** Set when a thread has trapped, so that the others do not wait for it. */
const FAILED: usize = 200;
/** Set if thread 0 is a page's main thread, which may not sleep. */
const MUST_SPIN: usize = 204;

/** 0, 1, 2, …: each number goes to exactly one of the threads of this `heap.share` call. */
// @inline
export function nextTask(): i32 {
  return atomic.add<i32>(NEXT_TASK, 1);
}

/** Longer than a task takes, unless its thread has lost its core. */
const TASK_SPINS: i32 = 500000;
const TASK_NAP_MILLISECONDS: f64 = 0.1;

/** Returns once another thread has stored `value` at `word`. That thread need not wake this one. */
export function waitFor(word: usize, value: i32, thread: i32): void {
  for (let spins = 0, seen = atomic.load<i32>(word); seen !== value; seen = atomic.load<i32>(word)) {
    if (spins++ < TASK_SPINS) continue;
    spins = TASK_SPINS;
    if (atomic.load<i32>(FAILED)) unreachable();
    if (thread > 0 || !load<i32>(MUST_SPIN)) sleep(word, seen, TASK_NAP_MILLISECONDS);
  }
}
