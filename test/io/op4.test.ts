import { describe, expect, test } from 'vitest';
import { listVariables, readMatrix } from '../../src/io/read-matrix.js';
import { readExact } from '../../src/precise/read-exact.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { binaryOp4, textOp4 } from './op4-writer.js';

// Two strings in a column, one of them over a line long, an empty column, and signs that touch the number before.
// biome-ignore format: a matrix
const REAL = [[1, 0, 0], [0, 0, -0.5], [-2, 0, 0], [-3, 0, 0], [4, 0, 0], [5, 0, 0], [-6, 0, 0], [7.25, 0, 8]];
const COMPLEX = REAL.map((row, i) => row.map((entry) => (entry && i % 2 ? [entry, -i] : entry)));
const ONE = {
  name: 'KAA',
  rows: [
    [2, -1],
    [-1, 3],
  ],
};

const read = async (source, options) => rowsOf(await readMatrix(source, options));
const layouts = ['dense', 'sparse', 'bigmat'].flatMap((layout) => [1, 2, 3, 4].map((type) => ({ layout, type })));

describe.each(layouts)('the layout $layout of type $type', (form) => {
  const rows = form.type > 2 ? COMPLEX : REAL;
  const matrices = [ONE, { name: 'PHIA', rows }, { name: 'NULL', rows: [[0, 0]] }];

  test.each([
    ['text', textOp4(matrices, form)],
    ['text with a word for a number', textOp4(matrices, { ...form, words: 1 })],
    ['text with two words for a double', textOp4(matrices, { ...form, words: 2 - (form.type % 2) })],
    ['little-endian', binaryOp4(matrices, form)],
    ['big-endian', binaryOp4(matrices, { ...form, littleEndian: false })],
    ['little-endian with long words', binaryOp4(matrices, { ...form, wordBytes: 8 })],
    ['big-endian with long words', binaryOp4(matrices, { ...form, wordBytes: 8, littleEndian: false })],
  ])('is read from %s', async (_, file) => {
    for (const { name, rows } of matrices) expect(await read(file, { variable: name })).toEqual(rows);
  });
});

describe('OP4', () => {
  const form = { layout: 'sparse', type: 2 };
  const text = textOp4([ONE], form);

  test('gives every matrix a name of its own', async () => {
    const { variables } = await listVariables(textOp4([ONE, ONE, { ...ONE, name: '' }], form));
    expect(variables.map(({ name }) => name)).toEqual(['KAA', 'KAA(2)', '3']);
  });

  test.each([
    [
      'a symmetric matrix of which one triangle is stored',
      6,
      [
        [2, 0],
        [-1, 3],
      ],
      ONE.rows,
    ],
    [
      'a square matrix that is triangular',
      1,
      [
        [2, 0],
        [-1, 3],
      ],
      [
        [2, 0],
        [-1, 3],
      ],
    ],
    [
      'a diagonal in one column',
      3,
      [[2], [3]],
      [
        [2, 0],
        [0, 3],
      ],
    ],
    [
      'an identity with no entries',
      8,
      [
        [0, 0],
        [0, 0],
      ],
      [
        [1, 0],
        [0, 1],
      ],
    ],
  ])('reads %s by its form', async (_, kind, rows, expected) => {
    expect(await read(binaryOp4([{ name: 'A', rows, form: kind }], form))).toEqual(expected);
  });

  test('takes wide sizes, integers that touch, and more than 65535 rows as BIGMAT', async () => {
    const header = `${'10000001'.padStart(16)}${'10000001'.padStart(16)}       1       1BIG     1P,3E23.16|I16`;
    const lines = [
      header,
      '10000001       0       4',
      '       310000000',
      ' 1.5D+00-2.5-100',
      '10000002       1       1',
      ' 1.0E+00',
    ];
    const { row, col, re } = (await readMatrix(lines.join('\r\n'))).toTriplets();
    expect([...row, ...col, ...re]).toEqual([9_999_999, 1e7, 1e7, 1e7, 1.5, -2.5e-100]);
  });

  test('takes a string so long that its word is negative', async () => {
    const rows = Array.from({ length: 17_000 }, () => [1]);
    const file = binaryOp4([{ name: 'A', rows }], form);
    expect(file.readInt32LE(48)).toBeLessThan(0);
    expect((await readMatrix(file)).nnz).toBe(17_000);
  });

  test('keeps the decimals of a text file for extended precision', async () => {
    expect((await readExact(text))[1][0]).toEqual({ re: '-1.000000000E+00', im: '0' });
  });

  test.each([
    [
      'a value that is no number',
      text.replace('3.000', '3.0O0'),
      'parse',
      /line 7: "3.0O0000000E\+00" is not a number/,
    ],
    [
      'a value that is not finite',
      text.replace(' 3.000000000E+00', '             NaN'),
      'parse',
      /line 7: "NaN" is not finite/,
    ],
    ['a lost value', text.replace(' 3.000000000E+00', ''), 'parse', /line 8: .* 1 numbers .* 4 words/],
    ['a row outside', text.replace('327681', '327682'), 'parse', /line 5: Rows 2 to 3 of column 1 are outside/],
    [
      'a column outside',
      text.replace('       2       0', '       9       0'),
      'parse',
      /line 5: A record for column 9/,
    ],
    [
      'a string too long for its record',
      text.replace('0       5', '0       4'),
      'parse',
      /line 3: The strings of column 1/,
    ],
    ['a cut', text.slice(0, text.indexOf('       3       1')), 'parse', /line 7: .* cut short/],
    [
      'a size past the limit',
      text.replace('       2       2', '       299999999'),
      'too-large',
      /line 1: .* past the limit/,
    ],
    [
      'a binary value that is not finite',
      binaryOp4([{ name: 'A', rows: [[1], [1 / 0]] }], form),
      'parse',
      /variable A: .* row 2, column 1/,
    ],
    ['a binary cut', binaryOp4([ONE], form).subarray(0, -9), 'parse', /cut short/],
  ])('refuses %s', async (_, file, code, message) => {
    await expect(readMatrix(file)).rejects.toEqual(eigenError(code, message));
  });
});
