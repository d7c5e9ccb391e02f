// What the threads of one `heap.parallel` call use to work together. The words below lie at the start of the memory,
// where the heap allocates nothing; ../../thread-protocol.ts has the same map. Each call starts with all of them zero.

import { sleep } from './env';

const NEXT_TASK: usize = 64;
const ARRIVED: usize = 128;
const GENERATION: usize = 192;
const SLEEPERS: usize = 196;
/** Set when a thread has trapped, so that the others do not wait for it. */
const FAILED: usize = 200;
/** Set if thread 0 is a page's main thread, which may not sleep. */
const MUST_SPIN: usize = 204;

/** About 30 µs, which is what it costs to sleep and be woken. */
const SPINS: i32 = 50000;
const NAP_MILLISECONDS: f64 = 20;

/** 0, 1, 2, …: each number goes to exactly one of the threads of this `heap.parallel` call. */
// @inline
export function nextTask(): i32 {
  return atomic.add<i32>(NEXT_TASK, 1);
}

/** Returns once every thread has called it. Then all see what all wrote before, and `nextTask` starts again from 0. */
export function barrier(thread: i32, threads: i32): void {
  const generation = atomic.load<i32>(GENERATION);
  if (atomic.add<i32>(ARRIVED, 1) === threads - 1) {
    store<i32>(ARRIVED, 0);
    store<i32>(NEXT_TASK, 0);
    atomic.add<i32>(GENERATION, 1);
    if (atomic.load<i32>(SLEEPERS)) atomic.notify(GENERATION, threads);
    return;
  }
  for (let spins = 0; atomic.load<i32>(GENERATION) === generation; ) {
    if (spins++ < SPINS) continue;
    spins = SPINS;
    if (atomic.load<i32>(FAILED)) unreachable();
    if (thread === 0 && load<i32>(MUST_SPIN)) continue;
    atomic.add<i32>(SLEEPERS, 1);
    sleep(GENERATION, generation, NAP_MILLISECONDS);
    atomic.sub<i32>(SLEEPERS, 1);
  }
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
