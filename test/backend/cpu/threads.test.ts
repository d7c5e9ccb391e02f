import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import asc from 'assemblyscript/asc';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { kernelText } from '../../../scripts/kernel-text.js';
import { gemmModule } from '../../../src/backend/cpu/generated/gemm.js';
import { Heap } from '../../../src/backend/cpu/heap.js';

const KERNELS = `
  /** Returns once every thread has come, so that none is excused for being late. */
  function meet(thread: i32, threads: i32): void {
    atomic.add<i32>(128, 1);
    waitFor(128, threads, thread);
  }
  /** The threads count up in turn. */
  export function relay(thread: i32, threads: i32, rounds: i32, cells: usize): void {
    for (let turn = thread; turn < rounds * threads; turn += threads) {
      waitFor(cells, turn, thread);
      atomic.store<i32>(cells, turn + 1);
    }
  }
  export function tally(thread: i32, threads: i32, count: i32, cells: usize): void {
    for (let task = nextTask(); task < count; task = nextTask()) atomic.add<i32>(cells + 4 * task, 1);
  }
  export function mark(thread: i32, threads: i32, cells: usize): void {
    meet(thread, threads);
    memory.fill(cells + 4 * thread, 1, 1);
  }
  export function count(part: i32, parts: i32, cells: usize): void {
    atomic.add<i32>(cells + 4 * part, parts);
  }
  export function trap(thread: i32, threads: i32, culprit: i32): void {
    if (thread === culprit) unreachable();
    meet(thread, threads);
  }`;

const probe = { name: 'probe', needs: [], code: '' };
beforeAll(async () => {
  const source = (name) =>
    readFileSync(new URL(`../../../src/backend/cpu/kernels/shared/${name}`, import.meta.url), 'utf8');
  const sources = { 'probe.ts': source('threads.ts') + KERNELS, 'env.ts': source('env.ts') };
  const memory = {
    importMemory: true,
    noExportMemory: true,
    sharedMemory: true,
    initialMemory: 1,
    maximumMemory: 65536,
  };
  const { binary } = await asc.compileString(sources, { ...memory, enable: ['threads'], runtime: 'stub' });
  probe.code = kernelText(binary);
});

/** Grown past what is kept, so that releasing it ends its workers. */
function drop(heap) {
  heap.allocate(2 ** 28);
  heap.release();
}

async function threaded(count) {
  const heap = new Heap();
  onTestFinished(() => drop(heap));
  await heap.startThreads(count, [probe]);
  return heap;
}

test.each([1, 2, 5])('%d threads can wait for each other', async (threads) => {
  const heap = await threaded(threads);
  const cell = heap.allocate(4);
  heap.share(probe, 'relay', 50, cell);
  expect(heap.i32(cell, 1)[0]).toBe(50 * threads);
});

test('each task is taken exactly once, call after call', async () => {
  const heap = await threaded(3);
  const cells = heap.allocate(4 * 500);
  for (let call = 0; call < 1000; call++) heap.share(probe, 'tally', 500, cells);
  expect(new Set(heap.i32(cells, 500))).toEqual(new Set([1000]));
});

test.each([1, 3])('each part of a spread job runs exactly once on %d threads, late or not', async (threads) => {
  const heap = await threaded(threads);
  for (const parts of [3, 48]) {
    const cells = heap.allocate(4 * (parts + 1));
    for (let call = 0; call < 1000; call++) heap.spread(probe, 'count', parts, cells);
    expect([...heap.i32(cells, parts + 1)]).toEqual([...Array(parts).fill(1000 * parts), 0]);
  }
});

test('workers see memory that grew after they started, also above 2 GiB', async () => {
  const heap = await threaded(3);
  for (const bytes of [2 ** 22, 2 ** 31]) {
    heap.allocate(bytes);
    const cells = heap.allocate(12);
    heap.share(probe, 'mark', cells);
    expect([...heap.i32(cells, 3)]).toEqual([1, 1, 1]);
  }
});

test('a trap on any thread is an error, after which the pool still works', async () => {
  const heap = await threaded(3);
  for (const culprit of [0, 2]) expect(() => heap.share(probe, 'trap', culprit)).toThrow(WebAssembly.RuntimeError);
  expect(() => heap.share(probe, 'trap', -1)).not.toThrow();
});

test('a module runs on one thread until it is added, and the count can change', async () => {
  const heap = new Heap();
  onTestFinished(() => drop(heap));
  const marked = () => {
    const cells = heap.allocate(16);
    heap.share(probe, 'mark', cells);
    return [...heap.i32(cells, 4)];
  };
  await heap.startThreads(2, [gemmModule]);
  expect(marked()).toEqual([1, 0, 0, 0]);
  await heap.startThreads(4, [probe]);
  expect(marked()).toEqual([1, 1, 1, 1]);
  await heap.startThreads(2, []);
  expect(marked()).toEqual([1, 1, 0, 0]);
});

test('many heaps at once share a bounded number of workers, and dropping one returns its own', async () => {
  const cores = Math.min(Math.max(2, availableParallelism()), 64);
  const heaps = Array.from({ length: 6 }, () => new Heap());
  await Promise.all(heaps.map((heap) => heap.startThreads(cores, [probe])));
  expect(heaps.map((heap) => heap.threads)).toEqual([cores, cores, cores, cores, 1, 1]);
  heaps.forEach(drop);
  expect((await threaded(2)).threads).toBe(2);
});

test('idle workers do not keep a process alive', () => {
  const source = (path) => JSON.stringify(new URL(`../../../src/backend/cpu/${path}`, import.meta.url).href);
  const script = `const { Heap } = await import(${source('heap.ts')});
    const { gemmModule } = await import(${source('generated/gemm.ts')});
    const heap = Heap.acquire();
    await heap.startThreads(3, [gemmModule]);
    process.stdout.write(String(heap.threads));`;
  const options = { encoding: 'utf8', timeout: 60_000 };
  expect(execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script], options)).toBe('3');
});
