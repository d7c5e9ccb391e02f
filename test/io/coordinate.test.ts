import { describe, expect, test, vi } from 'vitest';
import { readMatrices } from '../../src/io/read-matrices.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { writeMatrix } from '../../src/io/write-matrix.js';
import { readExact } from '../../src/precise/read-exact.js';
import { eigenError, rowsOf } from '../matrix/support.js';

async function read(source, options) {
  const warnings = [];
  const matrix = await readMatrix(source, { ...options, onWarning: ({ code }) => warnings.push(code) });
  return { rows: rowsOf(matrix), warnings };
}

const range = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
/** It is not symmetric. */
const banded = (n) => range(n, (i) => range(n, (j) => ({ 1: -1.25, 0: i + 2.5, '-1': -0.5 })[i - j] ?? 0));
const mirrored = (rows) => rows.map((row, i) => row.map((_, j) => rows[Math.min(i, j)][Math.max(i, j)]));
const entriesOf = (rows) => rows.flatMap((row, i) => row.flatMap((entry, j) => (entry ? [[i + 1, j + 1, entry]] : [])));
const listOf = (entries, line = (entry) => entry.flat().join(' ')) =>
  `${entries.map((entry) => line(entry)).join('\n')}\n`;
const printed = (value) => value.toExponential(13).replace(/e(.)(\d)$/, 'e$10$2');

// The longer one reaches the lines that are read straight from the bytes.
describe.each([4, 90])('a list of entries of order %i', (n) => {
  const rows = banded(n);
  const entries = entriesOf(rows);
  const plain = listOf(entries);
  const upper = entries.filter(([i, j]) => i <= j);
  const last = entries.length;

  test.each([
    ['blanks', plain],
    ['indices from 0', listOf(entries, ([i, j, value]) => `${i - 1}\t${j - 1}\t${value}`)],
    ['commas, and one at the end', listOf(entries, (entry) => `${entry.join(', ')},\r`)],
    [
      'the indices of save -ascii',
      listOf(entries, (entry) => entry.map((value) => `   ${value.toExponential(7)}`).join('')),
    ],
    ['semicolons and decimal commas', listOf(entries, (entry) => entry.join(';').replace('.', ','))],
    ['quotes and an empty first column', listOf(entries, (entry) => `,"${entry.join('","')}"`)],
    [
      'comments and empty lines',
      `% Model: beam.mph\n${listOf(entries.toReversed(), (entry) => `${entry.join('  ')}\n\n% on`)}`,
    ],
    ['a title and a header', `Stiffness\nRow,Column,Value\n-,-,N/m\n${listOf(entries, String)}`],
    ['the header of pandas', `0,1,2\n${listOf(entries, String)}`],
    ['a size line', `${n} ${n} ${last}\n${plain}`],
    ['a closing line for spconvert', `${plain}${n} ${n} 0\n`],
    ['imaginary parts of zero', listOf(entries, (entry) => `${entry.join(' ')} 0`)],
    ['the labels of Abaqus', listOf(entries, ([i, j, value]) => `${7 * i - 15},2, ${7 * j - 15},2, ${printed(value)}`)],
    ['UTF-16', Buffer.from(plain, 'utf16le')],
  ])('is read with %s, and no warning', async (_, source) => {
    expect(await read(source)).toEqual({ rows, warnings: [] });
  });

  test.each([' ', '+'])('is complex with %j between the parts', async (between) => {
    const text = listOf(entries, (entry) => `${entry.join(' ')}${between}0.5${between === '+' ? 'i' : ''}`);
    expect((await read(text)).rows).toEqual(rows.map((row) => row.map((entry) => entry && [entry, 0.5])));
  });

  test('with one triangle is symmetric, which only CalculiX is known to mean', async () => {
    const calculix = listOf(upper, ([i, j, value]) => `${i} ${j} ${printed(value).padStart(20)}`);
    expect(await read(calculix, { format: 'coordinate' })).toEqual({ rows: mirrored(rows), warnings: [] });
    for (const triangle of [upper, upper.map(([i, j, value]) => [j, i, value])]) {
      expect(await read(listOf(triangle), { format: 'coordinate' })).toEqual({
        rows: mirrored(rows),
        warnings: ['triangle-mirrored'],
      });
    }
    const triangular = rows.map((row, i) => row.map((entry, j) => (i <= j ? entry : 0)));
    expect(await read(calculix, { format: 'coordinate', mirror: 'none' })).toEqual({ rows: triangular, warnings: [] });
  });

  test('with both triangles is not mirrored, whatever the option', async () => {
    expect((await read(plain, { mirror: 'symmetric' })).rows).toEqual(rows);
  });

  test.each([
    [`${n} ${n} 1.5x`, 'parse', '"1.5x" in column 3 is not a number'],
    [`${n} ${n} nan`, 'parse', '"nan" in column 3 is not finite'],
    [`${n} ${n}`, 'parse', 'The rows have 3 cells.* cut short'],
    [`${n} 1 2.5 3.5`, 'parse', 'The rows have 3 cells'],
    ['1.5 1 2.5', 'parse', 'The row, "1.5", is not a whole number'],
    ['1 -1 2.5', 'parse', 'The column, "-1", is negative'],
    ['1 99999999999 2.5', 'too-large', 'The column, "99999999999", is past the limit'],
  ])('followed by %j is refused on that line', async (line, code, message) => {
    const error = eigenError(code, new RegExp(`line ${last + 2}: ${message}`));
    await expect(readMatrix(`${plain}\n${line}`.replaceAll('\n', '\r\n'), { format: 'coordinate' })).rejects.toEqual(
      error,
    );
  });

  test('that is cut in its last number is refused', async () => {
    const text = listOf(entries, ([i, j, value]) => `${i} ${j} ${printed(value)}`).slice(0, -2);
    await expect(readMatrix(text)).rejects.toEqual(eigenError('parse', new RegExp(`line ${last}: .* mid-number`)));
  });
});

describe('a list of entries', () => {
  const format = 'coordinate';

  // biome-ignore format: a table
  test.each([
    ['1 1 2\n1 1 3\n2 2 1', {}, [[5, 0], [0, 1]]],
    ['1 1 2 0\n2 1 1 3', { mirror: 'hermitian' }, [[2, [1, -3]], [[1, 3], 0]]],
    ['1 1 2 0\n2 1 1 3', {}, [[2], [[1, 3]]]],
    ['1 2 4', { mirror: 'skew-symmetric' }, [[0, 4], [-4, 0]]],
    ['1 1 2', { indexBase: 0 }, [[0, 0], [0, 2]]],
    ['1 1 2\n1 2 5\n2 3 0', {}, [[2, 5, 0], [0, 0, 0]]],
    ['1 1 2\n2 2 3\n1 3 1', {}, [[2, 0, 1], [0, 3, 0], [1, 0, 0]]],
  ])('%j is read with %j', async (text, options, rows) => {
    expect((await read(text, { format, ...options })).rows).toEqual(rows);
  });

  test.each([
    ['1 1 2\n0 1 3', { format, indexBase: 1 }, /line 2: This entry has an index of 0/],
    ['1 2 2\n2 2 3', { format, mirror: 'skew-symmetric' }, /line 2: .* this diagonal entry is not zero/],
    ['col,row,value\n1,2,2.5\n2,2,3.5', {}, /line 1: .* in that order/],
    [',row,col,value\n0,1,2,2.5\n1,2,2,3.5', {}, /line 1: .* in that order/],
    ['row,col,value\n1,2,2.5\n-2,2,3.5', {}, /line 3: The row, "-2", is negative/],
    ['1 2\n3 4', { format }, /lines hold 2 numbers/],
    ['1,1,1,1,2.5\n1,100,1,1,2.5', { format: 'abaqus' }, /line 2: The degree of freedom, "100"/],
  ])('%j is refused with %j', async (text, options, message) => {
    await expect(readMatrix(text, options)).rejects.toEqual(eigenError('parse', message));
  });

  test('of Abaqus is one triangle even where the labels put it on both sides', async () => {
    const text = '5,1, 5,1, 2.\n9,1, 5,1, -1.5\n9,1, 9,1, 3.\n-1,1, 9,1, .5\n-1,1, -1,1, 4.\n5,2, 5,2, 1.\n';
    const { matrices, labels } = await readMatrices([text]);
    expect(labels).toEqual(['-1.1', '5.1', '5.2', '9.1']);
    // biome-ignore format: a matrix
    expect(rowsOf(matrices[0])).toEqual([[4, 0, 0, 0.5], [0, 2, 0, -1.5], [0, 0, 1, 0], [0.5, -1.5, 0, 3]]);
  });

  test('keeps its decimals for extended precision', async () => {
    const rows = await readExact('2 2 2\n1 1 0.1\n1 2 0.30000000000000000001\n', { format, mirror: 'symmetric' });
    expect(rows[1][0]).toEqual({ re: '0.30000000000000000001', im: '0' });
  });
});

describe('a list or a table', () => {
  const laplacian = entriesOf(range(6, (i) => range(6, (j) => [2, -1][Math.abs(i - j)])));
  const scattered = range(20, (i) => [i + 1, ((7 * i + 3) % 20) + 1, i + 0.5]);

  test.each([
    ['the identity', '1 0 0\n0 1 0\n0 0 1', 'table', false],
    ['an affine map', '1,0,0.5\n0,1,0.5\n0,0,1', 'table', false],
    ['indices that leave most rows empty', '1,2,3.5\n4,5,6.5', 'table', false],
    ['whole numbers', '1 1 2\n1 2 -1\n2 2 2', 'table', false],
    ['a position twice', '1 1 0.5\n1 1 1.5\n2 2 2.5', 'table', false],
    ['named columns', `id,age,weight\n${listOf(scattered, String)}`, 'table', false],
    ['a square table with an index', '0,1,2.5,3\n1,1,0.5,1\n2,2,1,4', 'table', true],
    ['a square table with a diagonal', '1 1 2.5\n1 2 -1\n2 2 2', 'table', true],
    ['many whole numbers with a diagonal', listOf(laplacian), 'table', true],
    ['many decimals with a position twice', listOf([...laplacian, [1, 1, 0.5]]), 'table', true],
    ['a long list with one faulty index', listOf([...entriesOf(banded(90)), [1.5, 1, 1]]), 'table', true],
    [
      'three lines from CalculiX',
      '1 1  2.5000000000000e+00\n1 2 -1.0000000000000e+00\n2 2  2.0000000000000e+00',
      'list',
      true,
    ],
    [
      'five lines from Abaqus',
      '1,1, 1,1, 2.0\n1,2, 1,1, -1.0\n1,2, 1,2, 2.0\n4,1, 1,2, -1.0\n4,1, 4,1, 2.0',
      'list',
      true,
    ],
    ['a few lines with a diagonal', '1 1 2.5\n1 2 1\n2 1 3\n2 2 2', 'list', true],
    ['many lines with no diagonal', listOf(scattered), 'list', true],
    ['whole numbers under the names of a list', `i,j,v\n${listOf(laplacian, String)}`, 'list', false],
  ])('%s', async (_, text, reading, isDoubtful) => {
    const format = /^[^\n]*(,.*){4}/.test(text) ? 'abaqus' : 'coordinate';
    const settled = await read(text, { format: reading === 'table' ? 'table' : format });
    expect(settled.warnings).toEqual([]);
    expect(await read(text)).toEqual({ rows: settled.rows, warnings: isDoubtful ? ['ambiguous-format'] : [] });
  });

  test.each([1.5, { re: 1.5, im: 1 }])('is a table if writeMatrix wrote it, with %j last', async (last) => {
    const bytes = writeMatrix([...entriesOf(banded(4)), [1, 4, last]], 'csv');
    expect(await readMatrix(bytes, { onWarning: expect.unreachable })).toMatchObject({ rows: 11, cols: 3 });
  });

  test('is doubted on the console where nothing else listens', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    await readMatrix('1 1 2.5\n1 2 -1\n2 2 2', { name: 'A.txt' });
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/A\.txt: .* format: 'table' or 'coordinate'/)]]);
    warn.mockRestore();
  });
});

describe('readMatrices', () => {
  const diagonals = ({ matrices }) => matrices.map((matrix) => rowsOf(matrix).map((row, i) => row[i]));
  const format = 'coordinate';

  test('lines up by label, where each file lacks some of the other', async () => {
    const K = '3,1, 3,1, 1.5\n3,4, 3,4, 2.5\n20,1, 3,1, -1.0\n20,1, 20,1, 3.5\n';
    const M = '20,1, 20,1, 7.0\n3,1, 3,1, 5.0\n8,2, 8,2, 6.0\n';
    const set = await readMatrices([K, { source: M, name: 'M.mtx' }], { format: 'abaqus' });
    expect(set.labels).toEqual(['3.1', '3.4', '8.2', '20.1']);
    expect(diagonals(set)).toEqual([
      [1.5, 2.5, 0, 3.5],
      [5, 0, 6, 7],
    ]);
    expect(rowsOf(set.matrices[0])[0]).toEqual([1.5, 0, 0, -1]);
    expect(set.warnings[1]).toEqual({
      code: 'unknowns-missing',
      message: expect.stringMatching(/^M\.mtx: .* 1 of the 4/),
    });
  });

  test.each([
    ['a list that lacks the last unknown', '1 1 1\n2 2 2\n3 3 3', '1 1 5\n2 2 6', [5, 6, 0]],
    ['a list from 0 that lacks the first', '0 0 1\n1 1 2\n2 2 3', '1 1 5\n2 2 6', [0, 5, 6]],
    ['a list from 1 beside one from 0', '0 0 1\n1 1 2\n2 2 3', '1 1 5\n3 3 6', [5, 0, 6]],
    [
      'a list beside a file that has a size',
      writeMatrix(
        [
          [1, 0, 0],
          [0, 2, 0],
          [0, 0, 3],
        ],
        'npy',
      ),
      '1 1 5',
      [5, 0, 0],
    ],
  ])('lines up %s', async (_, K, M, masses) => {
    expect(diagonals(await readMatrices([K, M], { format }))).toEqual([[1, 2, 3], masses]);
  });

  test('leaves the size of a table alone', async () => {
    const { matrices, warnings } = await readMatrices(['1,2\n3,4', '5']);
    expect([matrices.map(({ rows }) => rows), warnings]).toEqual([[2, 1], []]);
  });

  test('takes labels from a .dof file, and CSV keeps them and reads back', async () => {
    const { matrices, labels } = await readMatrices(['1,2\n3,4'], { labels: '10.1\r\n10.10\r\n' });
    const csv = writeMatrix(matrices[0], 'csv', { labels });
    expect(Buffer.from(csv).toString()).toBe('node.dof,v1,v2\n10.1,1,2\n10.10,3,4\n');
    expect(await readMatrix(csv)).toEqual(matrices[0]);
    expect(() => writeMatrix(matrices[0], 'npy', { labels })).toThrow(/no room for labels/);
    expect(() => writeMatrix(matrices[0], 'csv', { labels: ['1.1'] })).toThrow(/each of the 2 rows/);
  });

  test.each([
    [['1,2\n3,4'], { labels: '10.1' }, 'invalid-input', /Label file: The file holds 1 labels, but the matrices have 2/],
    [['1,2\n3,4'], { labels: '10.1\nten' }, 'parse', /line 2: "ten" is not a node/],
    [['1', 'x'], {}, 'parse', /^Matrix file 2: /],
    ['1,2\n3,4', {}, 'invalid-input', /takes an array/],
    [['1'], { variable: 'K' }, 'invalid-input', /variable/],
  ])('refuses %j with %j', async (files, options, code, message) => {
    await expect(readMatrices(files, options)).rejects.toEqual(eigenError(code, message));
  });
});
