import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { writeMatrix } from '../../src/io/write-matrix.js';
import { Random } from '../../src/run/random.js';
import { eigenError, rowsOf } from '../matrix/support.js';

const random = new Random(3);
const list = (count, entry) => Array.from({ length: count }, (_, k) => entry(k));

/** A sparse matrix of one row, with `count` scalars that these numbers make up. */
function file(count, numbers: Float32Array | Float64Array) {
  const indices = Int32Array.from([1211216, 1, count, count, count, ...list(count, (k) => k)]);
  const scalars = Buffer.from(numbers.buffer);
  return Buffer.concat([
    Buffer.from(indices.buffer).swap32(),
    numbers.BYTES_PER_ELEMENT === 4 ? scalars.swap32() : scalars.swap64(),
  ]);
}
const asDouble = (re) => file(re.length, Float64Array.from(re));
const asComplexSingle = (re, im = []) => file(re.length, Float32Array.from(re.flatMap((x, k) => [x, im[k] ?? 0])));

/** The distinct entries of matrices that people have. */
const REAL = {
  'the identity': [[1]],
  Laplacians: [2, 4, 6].flatMap((centre) => list(64, (n) => [centre * (n + 1) ** 2, -((n + 1) ** 2)])),
  'mass matrices': list(100, (n) => [4 / 6 / (n + 1), 1 / 6 / (n + 1)]),
  'shifted Laplacians': list(50, () => [4 + random.next(), -1]),
  '1 to n': [3, 10, 1000].map((n) => list(n, (k) => k + 1)),
  'whole numbers': [10, 1e3, 1e6, 1e9].map((size) => list(50, () => Math.round(size * random.next()) || 1)),
  'short decimals': list(30, () => list(9, () => Number((2 + random.next()).toFixed(2)))),
  'random numbers': [1e-12, 1e-3, 1, 1e9].map((size) => list(30, () => size * random.next())),
  'numbers from single precision': [list(50, () => Math.fround(random.next()))],
  'a stencil with rounding errors': list(20, (n) =>
    list(90, (k) => (n + 1.3) * [4, -1, 2][k % 3] * (1 + 1e-13 * random.next())),
  ),
};
const AMBIGUOUS = eigenError('parse', /look complex in single precision.* precision: 'single' or 'double'/);

describe.each(Object.entries(REAL))('%s', (_, cases) => {
  test('in real double precision are read', async () => {
    for (const re of cases) expect(rowsOf(await readMatrix(asDouble(re)))).toEqual([re]);
  });

  test('in complex single precision are refused, with or without imaginary parts', async () => {
    for (const re of cases) {
      await expect(readMatrix(asComplexSingle(re)), `${re}`).rejects.toEqual(AMBIGUOUS);
      await expect(readMatrix(asComplexSingle(re, [0.5, ...re.slice(2)])), `${re}`).rejects.toEqual(AMBIGUOUS);
    }
  });
});

test('the option precision says how a file is to be read', async () => {
  const read = async (bytes, precision) => rowsOf(await readMatrix(bytes, { precision }));
  expect(await read(asComplexSingle([4, -1], [0.5]), 'single')).toEqual([[[4, 0.5], -1]]);
  expect(await read(asComplexSingle([4, -1]), 'double')).toEqual([[512, -1 / 128]]);
  const realSingle = file(2, Float32Array.of(4, -1));
  expect(await read(realSingle, 'single')).toEqual([[4, -1]]);
  await expect(readMatrix(realSingle)).rejects.toEqual(eigenError('parse', /give the option precision: 'single'/));
  await expect(read(realSingle, 'half')).rejects.toEqual(eigenError('invalid-input', /precision must be one of/));
});

test('doubles that look like single precision read back as they were written', async () => {
  expect(rowsOf(await readMatrix(writeMatrix([[512, -1 / 128]], 'petsc')))).toEqual([[512, -1 / 128]]);
});
