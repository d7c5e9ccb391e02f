// An abort is noticed at a pause, so no loop over a large input may run between two of them.
import { constants, gzipSync } from 'node:zlib';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { startWorkMeter } from '../support/work-meter.js';

const meter = startWorkMeter();
const { DenseMatrix, SparseMatrix, eigs, readMatrix, writeMatrix } = await import('../../src/index.js');
const { Pacer, STEP } = await import('../../src/run/pacer.js');
const { Factors } = await import('../../src/problem/factors.js');

afterEach(() => vi.restoreAllMocks());
afterAll(() => meter.stop());

/** A loop over any of the inputs below runs SIZE times at least; a step's loop runs MOST times at most. */
const SIZE = 5 * STEP;
const MOST = 4.5 * STEP;

async function busiestStep(work) {
  const { breathe } = Pacer.prototype;
  let busiest = { count: 0 };
  const note = () => {
    const reading = meter.read();
    if (reading.count > busiest.count) busiest = reading;
  };
  vi.spyOn(Pacer.prototype, 'breathe').mockImplementation(function () {
    note();
    return breathe.call(this);
  });
  meter.read();
  const outcome = await work().catch((error) => error);
  note();
  return { outcome, ...busiest };
}

async function expectPaced(work, expected) {
  const { outcome, count, name } = await busiestStep(work);
  expect(outcome).toMatchObject(expected);
  expect(count, name).toBeLessThan(MOST);
}

const index = Int32Array.from({ length: SIZE }, (_, i) => i);
const values = Float64Array.from(index, (i) => 2 + (i % 7));
const diagonal = (re) => SparseMatrix.fromTriplets(SIZE, SIZE, { row: index, col: index, re });
const order = Math.ceil(Math.sqrt(SIZE));
const full = DenseMatrix.fromArrays(order, order, { re: new Float64Array(order ** 2).fill(3) });

test('the meter sees a loop that does not pause', async () => {
  expect((await busiestStep(async () => diagonal(values))).count).toBeGreaterThanOrEqual(SIZE);
});

describe('the set-up of eigs pauses', () => {
  const initial = DenseMatrix.fromArrays(SIZE, 1, { re: values, im: values });
  test.each([
    [
      'a pencil with an outsized row, and start vectors',
      diagonal(values.with(0, 1e9)),
      { B: diagonal(values), initial },
    ],
    ['a dense matrix', full, {}],
  ])('for %s', async (_, A, options) => {
    vi.spyOn(Factors.prototype, 'canFactor').mockRejectedValue({ isSetUp: true });
    await expectPaced(() => eigs(A, { ...options, k: 1, target: 1, threads: 1 }), { isSetUp: true });
  });
});

describe('readMatrix pauses', () => {
  const market = (sizes, lines) => `%%MatrixMarket matrix coordinate real ${sizes}\n${lines}`;
  const backwards = Array.from(index, (j) => `1 ${SIZE - j} 1\n`).join('');
  test.each([
    ...['mtx', 'npy'].map((format) => [`dense ${format}`, () => writeMatrix(full, format), { rows: order }]),
    ['sparse PETSc', () => writeMatrix(diagonal(values), 'petsc'), { nnz: SIZE }],
    ['one row of commas', () => '1,'.repeat(SIZE), { cols: SIZE }],
    ['one row of quotes and blanks', () => '"1" '.repeat(SIZE / 4), { cols: SIZE / 4 }],
    ['one sparse row out of order', () => market(`general\n1 ${SIZE} ${SIZE}`, backwards), { nnz: SIZE }],
    ['many empty rows', () => market(`general\n${SIZE} 2 2`, '1 2 1\n1 1 1\n'), { nnz: 2 }],
    ['many comments', () => market(`general\n${'%\n'.repeat(SIZE)}1 1 1`, `${'%\n'.repeat(SIZE)}1 1 1\n`), { nnz: 1 }],
    [
      'a late contradiction',
      () => market(`symmetric\n2 2 ${SIZE + 2}`, `${'1 1 1\n'.repeat(SIZE)}1 2 1\n2 1 2\n`),
      { code: 'parse' },
    ],
    [
      'gzip',
      () =>
        gzipSync(market('general', `${'%      \n'.repeat(SIZE / 8)}1 1 0`), {
          strategy: constants.Z_HUFFMAN_ONLY,
        }),
      { nnz: 0 },
    ],
  ])('in %s', async (_, make, expected) => {
    const source = make();
    await expectPaced(() => readMatrix(source), expected);
  });
});
