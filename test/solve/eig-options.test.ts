import { describe, expect, test } from 'vitest';
import { DeviceFault } from '../../src/backend/workspace.js';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { eig, eigSync } from '../../src/solve/eig/eig.js';
import { matchingDistance, randomMatrix, structures } from '../support/dense.js';

const A = [
  [1, 2],
  [3, 4],
];
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('bad input', () => {
  test.each([
    [[[1, 2]], {}, /square/],
    [[[Number.NaN]], {}, /finite/],
    ['1 2', {}, /array of rows/],
    [A, { B: [[1]] }, /same size/],
    [A, { B: [[1, Infinity], A[1]] }, /^B: .*finite/],
    [A, { vector: false }, /no option "vector"/],
    [A, { left: 1 }, /left must be/],
    [A, { method: 'lu' }, /method must be/],
    [A, { method: 'hermitian' }, /conjugate transpose/],
    [A, { method: 'htdqls' }, /its transpose/],
    [A, { method: 'qr', B: A }, /takes no B/],
    [A, null, /must be an object/],
    [[[1e200]], { B: [[1e-200]] }, /too large for a double/],
  ])('%j with %j is refused with its cause', async (matrix, options, message) => {
    expect(() => eigSync(matrix, options)).toThrow(failure('invalid-input', message));
    await expect(eig(matrix, options)).rejects.toEqual(failure('invalid-input', message));
  });

  test('a matrix that cannot fit is refused before it is made dense', () => {
    const huge = SparseMatrix.fromTriplets(15000, 15000, { row: [0], col: [1], re: [1] });
    expect(() => eigSync(huge)).toThrow(failure('too-large', /Use eigs/));
  });

  test('an eigenvalue that underflows is not returned as zero, and the others are in partial', () => {
    const matrix = [
      [1e-200, 0],
      [0, 0],
    ];
    const B = [
      [1e200, 0],
      [0, 1e200],
    ];
    const partial = expect.objectContaining({ values: [{ re: 0, im: 0 }] });
    expect(() => eigSync(matrix, { B })).toThrow(expect.objectContaining({ code: 'not-converged', partial }));
  });
});

test('orders 0 and 1 are problems like any other', async () => {
  expect(await eig([], { B: [], left: true })).toMatchObject({ values: [], residuals: [], vectors: { cols: 0 } });
  expect(eigSync([[{ re: 3, im: -2 }]]).values).toEqual([{ re: 3, im: -2 }]);
  expect(eigSync([[3]], { B: [[0]] }).values).toEqual([{ re: Infinity, im: 0 }]);
  expect(() => eigSync([[0]], { B: [[0]] })).toThrow(failure('singular-pencil', /rank 0/));
});

test('the largest and the smallest doubles are valid entries', () => {
  for (const size of [4e307, 1e-307]) {
    const { values } = eigSync([
      [size, 2 * size],
      [-2 * size, size],
    ]);
    expect(values.map(({ re, im }) => [re / size, im / size])).toEqual([
      [1, -2],
      [1, 2],
    ]);
  }
});

test('the input is left unchanged, and a sparse matrix gives the same answer as a dense one', () => {
  const dense = structures.sparse(30, 'complex', 1).toDense();
  const before = dense.toTriplets();
  expect(eigSync(SparseMatrix.fromTriplets(30, 30, before)).values).toEqual(eigSync(dense).values);
  expect(dense.toTriplets()).toEqual(before);
});

test.each([
  ['general', 'real', false],
  ['hermitian', 'complex', false],
  ['general', 'complex', true],
])('two threads give the eigenvalues of one: %s, %s, pencil %s', async (kind, field, isPencil) => {
  const matrix = structures[kind](270, field, 1).toDense();
  const B = isPencil ? structures.jordan(270, field, 2).toDense() : undefined;
  const { values } = await eig(matrix, { B, threads: 2 });
  expect(matchingDistance(values, eigSync(matrix, { B }).values)).toBeLessThan(1e-10);
});

test('progress counts the eigenvalues up to the order', async () => {
  const reports = [];
  const { stats } = await eig(randomMatrix(150, 150, 'real', 1).toDense(), { onProgress: (p) => reports.push(p) });
  const converged = reports.map((report) => report.converged);
  expect(new Set(converged).size).toBeGreaterThan(3);
  expect(converged).toEqual(converged.toSorted((a, b) => a - b));
  expect(reports.at(-1)).toEqual({ iteration: stats.outerIterations, converged: 150, residual: 0 });
});

test('an abort rejects with its reason, before the start or midway, and the next solve works', async () => {
  await expect(eig(A, { signal: AbortSignal.abort('early') })).rejects.toBe('early');
  const controller = new AbortController();
  let reports = 0;
  const onProgress = () => {
    reports++;
    controller.abort('midway');
  };
  const matrix = randomMatrix(150, 150, 'real', 1).toDense();
  await expect(eig(matrix, { signal: controller.signal, onProgress })).rejects.toBe('midway');
  expect(reports).toBe(1);
  expect((await eig(matrix)).values).toEqual(eigSync(matrix).values);
});

test('solves that run at once do not disturb each other', async () => {
  const matrices = ['real', 'complex', 'real'].map((field, seed) => randomMatrix(200, 200, field, seed).toDense());
  const results = await Promise.all(matrices.map((matrix) => eig(matrix)));
  expect(results.map(({ values }) => values)).toEqual(matrices.map((matrix) => eigSync(matrix).values));
});

describe('back ends', () => {
  const lostDevice = { name: 'webgpu', open: () => Promise.reject(new DeviceFault('It was lost.')) };

  test("'webgpu' fails where there is no adapter", async () => {
    await expect(eig(A, { backend: 'webgpu' })).rejects.toEqual(failure('backend-unavailable', /adapter/));
  });

  test.each([
    ['has no shader for the method', DenseMatrix.from(A)],
    ['is lost', structures.symmetric(6, 'complex', 1).toDense()],
  ])('the CPU takes over, with a warning, if the device %s', async (_, matrix) => {
    const result = await eig(matrix, { backend: lostDevice });
    expect(result).toMatchObject({ stats: { backend: 'cpu' }, warnings: [{ code: 'backend-fallback' }] });
    expect(result.values).toEqual(eigSync(matrix).values);
  });
});
