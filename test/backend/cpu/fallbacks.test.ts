// What the CPU back end does where a system refuses a large shared memory, or a kernel traps on several threads.
import { afterEach, expect, test, vi } from 'vitest';
import { gemmModule } from '../../../src/backend/cpu/generated/gemm.js';
import { Heap } from '../../../src/backend/cpu/heap.js';
import { ThreadPool } from '../../../src/backend/cpu/thread-pool.js';
import { eig, eigBatch, eigs, factorize } from '../../../src/index.js';
import { resonator } from '../../../src/models/index.js';
import { randomSymmetric } from '../../support/symmetric.js';

afterEach(() => vi.restoreAllMocks());

const dense = randomSymmetric(260, 1).toDense();
const batch = { count: 3000, size: 16, re: Float64Array.from({ length: 3000 * 256 }, (_, p) => Math.sin(p * p)) };
const { A, options } = resonator({ points: 25, dimensions: 3 });
const CALLS = {
  eig: (threads) => eig(dense, { threads, vectors: false }),
  eigBatch: (threads) => eigBatch(batch, { threads }),
  eigs: (threads) => eigs(A, { ...options, k: 1, threads }),
};

function trapOnThreads() {
  const { run } = ThreadPool.prototype;
  const trap = () => {
    throw new WebAssembly.RuntimeError('Out of bounds memory access');
  };
  return vi.spyOn(ThreadPool.prototype, 'run').mockImplementation(function (id, _, ...rest) {
    run.call(this, id, trap, ...rest);
  });
}

test.each(Object.keys(CALLS))('after a trap on two threads, %s gives the answer of one, and says so', async (name) => {
  const { values } = await CALLS[name](1);
  trapOnThreads();
  const repeated = await CALLS[name](2);
  expect(JSON.stringify(repeated.values)).toBe(JSON.stringify(values));
  expect(repeated.warnings).toEqual([{ code: 'backend-fallback', message: expect.stringMatching(/repeated on one/) }]);
});

test('after a trap on two threads, factorize factors on one', async () => {
  const trapped = trapOnThreads();
  const factors = await factorize(A, { threads: 2 });
  const column = Float64Array.from({ length: A.rows }, (_, i) => A.get(i, 0).re);
  const x = await factors.solve({ re: column, im: column.map((_, i) => A.get(i, 0).im) });
  expect(x.re[0]).toBeCloseTo(1, 10);
  expect(trapped).toHaveBeenCalledOnce();
  factors.dispose();
});

// These come last, since a later solve would be lent the heap that has no shared memory.
test.each([
  [1024, 2],
  [256, 1],
])('where a shared memory may have at most %d MiB, there are %d threads', async (most, threads) => {
  const { Memory } = WebAssembly;
  // biome-ignore lint/complexity/useArrowFunction: it is called with `new`
  vi.spyOn(WebAssembly, 'Memory').mockImplementation(function (limits) {
    if (limits.shared && limits.maximum / 16 > most) throw new RangeError('Out of memory');
    return new Memory(limits);
  });
  const heap = new Heap();
  await heap.startThreads(2, [gemmModule]);
  expect(heap.threads).toBe(threads);
  heap.allocate(2 ** 29);
  heap.release();
});
