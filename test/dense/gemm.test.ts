import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { gemm } from '../../src/backend/cpu/gemm.js';
import { gemmModule } from '../../src/backend/cpu/generated/gemm.js';
import { Heap, withHeap } from '../../src/backend/cpu/heap.js';
import { product } from '../../src/dense/gemm.js';
import { add, conj, mul, scale } from '../../src/matrix/complex.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { finish } from '../../src/run/pacer.js';
import { Random } from '../../src/run/random.js';

const random = new Random(1);
function randomMatrix(rows, cols, field) {
  const matrix = new PackedMatrix(rows, cols, field);
  random.fill(matrix.data);
  return matrix;
}
const entry = (M, op, i, j) => (op === 'none' ? M.get(i, j) : op === 'transpose' ? M.get(j, i) : conj(M.get(j, i)));

/** Compares with the triple loop, also in the gaps between columns and above the diagonal, which must stay as they were. */
async function checkProduct({
  field,
  m,
  n,
  k,
  opA = 'none',
  opB = 'none',
  beta = 1,
  lower = false,
  gap = 1,
  threads = 1,
}) {
  const alpha = { re: -0.75, im: field === 'real' ? 0 : 0.5 };
  const A = opA === 'none' ? randomMatrix(m + gap, k, field) : randomMatrix(k + gap, m, field);
  const B = opB === 'none' ? randomMatrix(k + gap, n, field) : randomMatrix(n + gap, k, field);
  const C = randomMatrix(m + gap, n, field);
  const expected = C.clone();
  for (let j = 0; j < n; j++) {
    for (let i = lower ? j : 0; i < m; i++) {
      let sum = { re: 0, im: 0 };
      for (let p = 0; p < k; p++) sum = add(sum, mul(entry(A, opA, i, p), entry(B, opB, p, j)));
      expected.set(i, j, add(mul(alpha, sum), scale(C.get(i, j), beta)));
      if (beta === 0) C.set(i, j, { re: Number.NaN, im: Number.NaN });
    }
  }
  const heap = Heap.acquire();
  if (threads > 1) await heap.startThreads(threads, [gemmModule]);
  const pointers = { A: heap.copyIn(A.data), B: heap.copyIn(B.data), C: heap.copyIn(C.data) };
  const fences = [];
  const spy = vi.spyOn(heap, 'allocate').mockImplementation((bytes) => {
    const pointer = Heap.prototype.allocate.call(heap, bytes + 64);
    fences.push(pointer + bytes);
    return pointer;
  });
  finish(
    gemm(heap, { field, m, n, k, opA, opB, alpha, beta, lower, ...pointers, lda: A.rows, ldb: B.rows, ldc: C.rows }),
  );
  const actual = heap.f64(pointers.C, C.data.length);
  const error = actual.reduce((worst, value, p) => Math.max(worst, Math.abs(value - expected.data[p])), 0);
  const overruns = fences.filter((fence) => heap.f64(fence, 8).some((x) => x !== 0));
  spy.mockRestore();
  heap.release();
  expect(overruns).toEqual([]);
  expect(error).toBeLessThan(1e-15 * (k + 1));
}

test('small products of every shape and option equal the triple loop', async () => {
  const size = fc.integer({ min: 0, max: 13 });
  const op = fc.constantFrom('none', 'transpose', 'adjoint');
  const field = fc.constantFrom('real', 'complex');
  const options = { beta: fc.constantFrom(0, 1, -2), lower: fc.boolean(), gap: fc.nat(2) };
  const tasks = fc.record({ field, m: size, n: size, k: size, opA: op, opB: op, ...options });
  await fc.assert(fc.asyncProperty(tasks, checkProduct), { seed: 1, numRuns: 2000 });
});

test.each([
  { field: 'complex', m: 270, n: 261, k: 9, lower: true, beta: 0 },
  { field: 'real', m: 530, n: 300, k: 7, lower: true, opB: 'transpose' },
  { field: 'complex', m: 67, n: 10, k: 1100, opA: 'adjoint', beta: -2 },
  { field: 'real', m: 30, n: 21, k: 1100, opB: 'transpose', beta: 0 },
  { field: 'complex', m: 5, n: 300, k: 4 },
  { field: 'real', m: 300, n: 5, k: 4 },
  { field: 'complex', m: 3001, n: 2, k: 41 },
])('a $field $m × $n × $k product that spans several blocks equals the triple loop', async (task) => {
  await checkProduct(task);
  await checkProduct({ ...task, threads: 3 });
});

test.each([9, 300, 301])('a narrow product of depth %d has the accuracy of f32, and no more', (k) => {
  const [A, B] = [randomMatrix(k, 13, 'complex'), randomMatrix(k, 6, 'complex')];
  const exact = product(A, B, 'adjoint').data;
  withHeap((heap) => {
    const pointers = { A: heap.copyIn(A.data), B: heap.copyIn(B.data), C: heap.allocate(exact.byteLength) };
    finish(gemm(heap, { field: 'complex', m: 13, n: 6, k, opA: 'adjoint', narrow: true, ...pointers }));
    const error = Math.max(...heap.f64(pointers.C, exact.length).map((x, p) => Math.abs(x - exact[p])));
    expect(error).toBeLessThan(3e-7 * k);
    expect(error).toBeGreaterThan(1e-9);
  });
});

test('product widens a real factor and refuses shapes that do not match', () => {
  const A = new PackedMatrix(2, 1, 'complex', Float64Array.of(1, 2, 3, 4));
  const B = new PackedMatrix(2, 1, 'real', Float64Array.of(5, 6));
  expect(product(A, B, 'adjoint').get(0)).toEqual({ re: 23, im: -34 });
  expect(() => product(A, B)).toThrow(/cannot multiply/);
});
