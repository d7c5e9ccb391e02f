import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { Random } from '../../src/run/random.js';
import { eigenError, rowsOf } from '../matrix/support.js';

/** A file from its banner's last three words and its lines, which are separated by bars. */
const file = (kind, lines) => `%%MatrixMarket matrix ${kind}\n${lines.replaceAll('|', '\n')}\n`;

describe('every layout, field and symmetry', () => {
  // biome-ignore format: a table
  test.each([
    ['coordinate real general', '2 3 3|1 3 1.5|2 1 -2|1 1 3e2', [[300, 0, 1.5], [-2, 0, 0]]],
    ['coordinate integer general', '2 2 2|1 2 7|2 1 -8', [[0, 7], [-8, 0]]],
    ['coordinate complex general', '1 2 2|1 2 1 2|1 1 3 0', [[3, [1, 2]]]],
    ['coordinate pattern general', '2 2 2|1 2|2 2', [[0, 1], [0, 1]]],
    ['coordinate real symmetric', '2 2 2|1 1 4|2 1 5', [[4, 5], [5, 0]]],
    ['coordinate real symmetric', '2 2 2|1 1 4|1 2 5', [[4, 5], [5, 0]]],
    ['coordinate real symmetric', '3 3 2|1 2 4|3 2 5', [[0, 4, 0], [4, 0, 5], [0, 5, 0]]],
    ['coordinate pattern symmetric', '2 2 1|2 1', [[0, 1], [1, 0]]],
    ['coordinate complex symmetric', '2 2 2|1 1 1 1|2 1 2 3', [[[1, 1], [2, 3]], [[2, 3], 0]]],
    ['coordinate complex hermitian', '2 2 2|1 1 1 0|2 1 2 3', [[1, [2, -3]], [[2, 3], 0]]],
    ['coordinate complex hermitian', '1 1 1|1 1 5 1e-17', [[5]]],
    ['coordinate real hermitian', '2 2 1|2 1 2', [[0, 2], [2, 0]]],
    ['coordinate real skew-symmetric', '2 2 2|2 1 2|1 1 0', [[0, -2], [2, 0]]],
    ['coordinate complex skew-symmetric', '2 2 1|2 1 2 3', [[0, [-2, -3]], [[2, 3], 0]]],
    ['coordinate real general', '2 2 3|1 2 1|1 1 5|1 2 2', [[5, 3], [0, 0]]],
    ['coordinate real general', '1 2 0', [[0, 0]]],
    ['array real general', '2 3|1|2|3|4|5|6', [[1, 3, 5], [2, 4, 6]]],
    ['array complex general', '2 1|1 2|3 0', [[[1, 2]], [3]]],
    ['array integer symmetric', '3 3|1|2|3|4|5|6', [[1, 2, 3], [2, 4, 5], [3, 5, 6]]],
    ['array real skew-symmetric', '3 3|1|2|3', [[0, -1, -2], [1, 0, -3], [2, 3, 0]]],
    ['array complex symmetric', '2 2|1 1|2 3|4 0', [[[1, 1], [2, 3]], [[2, 3], 4]]],
    ['array complex hermitian', '2 2|1 0|2 3|4 0', [[1, [2, -3]], [[2, 3], 4]]],
    ['array complex skew-symmetric', '2 2|2 3', [[0, [-2, -3]], [[2, 3], 0]]],
    ['array real skew-symmetric', '0 0', []],
  ])('%s: %s', async (kind, lines, rows) => {
    const matrix = await readMatrix(file(kind, lines));
    expect(matrix).toBeInstanceOf(kind.startsWith('array') ? DenseMatrix : SparseMatrix);
    expect(rowsOf(matrix)).toEqual(rows);
  });

  test('a complex file without imaginary parts is a real matrix', async () => {
    expect((await readMatrix(file('coordinate complex hermitian', '2 2 1|2 1 1 0'))).isComplex).toBe(false);
  });

  test('a long file in random order, with repeats in its first rows only, gives the sums of its entries', async () => {
    const [order, random] = [20_000, new Random()];
    const index = (limit) => Math.ceil(limit * Math.abs(random.next()));
    const entries = Array.from({ length: 60_000 }, () => [index(500), index(500), index(9), index(2) - 1]);
    for (let i = 501; i <= order; i++) entries.push([i, i - 1, i, 0], [i, i, -i, i % 2]);
    const sums = new Map();
    for (const [i, j, re, im] of entries) {
      const [sumRe, sumIm] = sums.get(i * order + j) ?? [0, 0];
      sums.set(i * order + j, [sumRe + re, sumIm + im]);
    }
    const lines = [[order, order, entries.length], ...entries].map((entry) => entry.join(' ')).join('|');
    const { row, col, re, im } = (await readMatrix(file('coordinate complex general', lines))).toTriplets();
    const read = Array.from(row, (i, p) => [(i + 1) * order + col[p] + 1, [re[p], im[p]]]);
    expect(read.join()).toBe([...sums].sort(([a], [b]) => a - b).join());
  });
});

describe('an error gives the file, the line and the cause', () => {
  const general = 'coordinate real general';
  test.each([
    [general, '3 3 5|2 3 5.5', 3, 'ends after 1 of the 5 entries'],
    [general, '% only a comment', 2, 'ends before its size line'],
    [general, '2 2 1|1 1 1||2 2 1', 5, 'too many entries'],
    ['array real symmetric', '2 2|1|2|2|3', 6, 'only its lower triangle'],
    [general, '2 2 1|3 1 1', 3, 'Entry \\(3, 1\\) is outside the 2 × 2 matrix'],
    [general, '2 2 1|1 -1 1', 3, 'outside'],
    [general, '2 2 1|1 4294967297 1', 3, 'outside'],
    [general, '2 2 2|1 1 1|1 0 1', 4, 'indices start at 1'],
    [general, '2 2 1|1.5 1 1', 3, 'not a whole number'],
    [general, '2 2 1|1 1 NaN', 3, '"NaN" is not finite'],
    [general, '2 2 1|1 1 -Infinity', 3, 'not finite'],
    [general, '2 2 1|1 1 1.#INF00', 3, 'not finite'],
    [general, '2 2 1|1 1 1e999', 3, 'too large for double precision'],
    [general, '2 2 2|1 1 1e308|1 1 1e308', 4, 'add up to more'],
    [general, '2 2 1|1 1 1,5', 3, 'decimal point'],
    [general, '2 2 1|1,1,1.5', 3, 'blanks'],
    [general, '2 2 1|1 1 0x10', 3, '"0x10" is not a number'],
    [general, '2 2 1|1 1 voilà', 3, '"voilà" is not a number'],
    [general, '2 2 1|1 1 1.2.3', 3, 'not a number'],
    [general, '2 2 1|1 1 1-2', 3, 'not a number'],
    [general, '2 2 1|1 1 1\x002', 3, 'control character'],
    [general, '2 2 2|1 1 1|\0\0\0\0', 4, 'zero bytes'],
    [general, '2 2 1|1 1 1 2', 3, 'must hold 3 numbers .* holds 4'],
    [general, '2 2 2|1 1|2 2 1', 3, 'must hold 3 numbers .* holds 2'],
    ['coordinate complex general', '2 2 1|1 1 1', 3, 'imaginary part.* holds 3'],
    ['coordinate pattern general', '2 2 1|1 1 1', 3, 'must hold 2 numbers'],
    ['array real general', '2 2|1 2|3 4', 3, 'must hold one number'],
    [general, '2 2', 2, 'size line must hold 3'],
    [general, '2 -2 0', 2, 'size line'],
    ['array real general', '2 2 4', 2, 'size line must hold 2'],
    ['coordinate real symmetric', '2 3 0', 2, 'must be square'],
    ['coordinate real symmetric', '2 2 3|1 1 1|%|2 1 2|1 2 3', 5, '\\(2, 1\\) and \\(1, 2\\) .* do not match'],
    ['coordinate complex hermitian', '2 2 2|2 1 2 1|1 2 2 1', 3, 'do not match'],
    ['coordinate real skew-symmetric', '2 2 2|2 1 2|1 2 2', 3, 'do not match'],
    ['coordinate real skew-symmetric', '2 2 2|2 1 1|2 2 1', 4, '\\(2, 2\\) is not zero'],
    ['coordinate complex hermitian', '2 2 1|2 2 1 1', 3, '\\(2, 2\\) is not real'],
    ['array complex hermitian', '3 3|1 0|2 1|3 1|4 1|5 1|6 0', 6, '\\(2, 2\\) is not real'],
    ['coordinate quaternion general', '1 1 0', 1, '"quaternion" as its field'],
    ['coordinate constructor general', '1 1 0', 1, 'as its field'],
    ['coordinate real', '1 1 0', 1, 'ends before its symmetry'],
    ['array pattern general', '1 1', 1, 'coordinate layout'],
  ])('%s: %j', async (kind, lines, line, cause) => {
    for (const lineEnd of ['\n', '\r\n', '\r']) {
      await expect(readMatrix(file(kind, lines).replaceAll('\n', lineEnd), { name: 'A.mtx' })).rejects.toEqual(
        eigenError('parse', `^A.mtx, line ${line}: .*${cause}`),
      );
    }
  });

  test('a file in a fixed format is refused wherever it is cut, even inside its last number', async () => {
    const text = file(general, '4 4 4|1 1 1.2500e+01|2 2 -3.5000e-02|3 3 7.0000e+00|4 4 -1.1250e+12');
    for (let length = 0; length < text.length - 1; length++) {
      await expect(readMatrix(text.slice(0, length)), `${length}`).rejects.toEqual(eigenError('parse', /./));
    }
    await expect(readMatrix(text.slice(0, -4))).rejects.toEqual(eigenError('parse', /line 6: .*cut short/));
    await expect(readMatrix(text.slice(0, -6))).rejects.toEqual(eigenError('parse', /line 6: .*cut short/));
    expect((await readMatrix(text.slice(0, -1))).get(3, 3).re).toBe(-1.125e12);
  });

  test('a typed file may end in a shorter number without a line end', async () => {
    const matrix = await readMatrix(file('array real general', '5 1|1.0|2.0|3.0|4.0|5').trimEnd());
    expect(rowsOf(matrix).flat()).toEqual([1, 2, 3, 4, 5]);
  });
});

describe('limits', () => {
  test.each([
    ['coordinate real general', '100000000 1 0'],
    ['coordinate real general', '1e30 1e30 0'],
    ['coordinate real general', '10 10 99999999999'],
    ['coordinate real symmetric', '10 10 200000000'],
    ['array real symmetric', '20000 20000'],
  ])('%s %s is too large', async (kind, sizes) => {
    await expect(readMatrix(file(kind, sizes))).rejects.toEqual(eigenError('too-large', /line 2: .*limit/));
  });

  test.each([
    ['coordinate complex general', '60000000 60000000 250000000|1 1 1 1'],
    ['array complex symmetric', '16000 16000|1 1'],
  ])('%s %s allocates nothing for what it claims', async (kind, lines) => {
    const before = process.memoryUsage().arrayBuffers;
    await expect(readMatrix(file(kind, lines))).rejects.toEqual(eigenError('parse', /ends after 1 of/));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e6);
  });
});
