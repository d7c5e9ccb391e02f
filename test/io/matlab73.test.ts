// The fixtures are written by fixtures/generate-v73.py.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { listVariables, readMatrix } from '../../src/io/read-matrix.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { A, fixture, Z } from './support.js';

const [PROBLEM, SEVERAL] = ['problem73.mat', 'several73.mat'].map(fixture);

describe('MAT version 7.3', () => {
  test('gives the only matrix of a struct, plain or gzipped, and passes over text', async () => {
    expect(rowsOf(await readMatrix(PROBLEM))).toEqual(Z);
    expect(rowsOf(await readMatrix(gzipSync(PROBLEM), { variable: 'Problem.A' }))).toEqual(Z);
    expect(await listVariables(PROBLEM)).toEqual({
      format: 'MATLAB v7.3',
      variables: [
        { name: 'Problem.A', shape: [2, 4] },
        { name: 'Problem.id', shape: [1, 1] },
      ],
    });
  });

  test.each([
    ['A', 'dense', A],
    ['Z', 'dense', Z],
    ['whole', 'dense', [[-1], [2]]],
    ['tiles', 'dense', Array.from({ length: 19 }, (_, i) => Array.from({ length: 21 }, (_, j) => 21 * i + j))],
    ['none', 'dense', []],
    ['mask', 'sparse', A.map((row) => row.map((entry) => Number(entry > 0)))],
    [
      'zeros',
      'sparse',
      [
        [0, 0, 0],
        [0, 0, 0],
      ],
    ],
    ['C{1}', 'dense', A],
    ['runs(2).K', 'sparse', Z],
  ])('reads %s as %s', async (variable, storage, rows) => {
    const matrix = await readMatrix(SEVERAL, { variable });
    expect(rowsOf(matrix)).toEqual(rows);
    expect('nnz' in matrix).toBe(storage === 'sparse');
  });

  test.each([
    ['cube', 'unsupported', /variable cube: This is a 2 × 2 × 2 array/],
    ['gap', 'parse', /variable gap: .* column 2 is NaN/],
    ['packed', 'unsupported', /filter 32000/],
    ['unwritten', 'parse', /too short for the array that it declares/],
  ])('refuses %s', async (variable, code, message) => {
    await expect(readMatrix(SEVERAL, { variable })).rejects.toEqual(eigenError(code, message));
  });

  test('refuses a struct that contains itself', async () => {
    // In a table of symbols, which starts with SNOD, the first entry's address is 16 bytes on.
    const [root, struct] = [...PROBLEM.toString('latin1').matchAll(/SNOD/g)].map(({ index }) => index + 16);
    const looped = Buffer.from(PROBLEM);
    PROBLEM.copy(looped, struct, root, root + 8);
    await expect(readMatrix(looped)).rejects.toEqual(eigenError('parse', /Problem.A: It contains itself/));
  });

  test('notices a changed byte in compressed data', async () => {
    const changed = Buffer.from(PROBLEM);
    changed[changed.indexOf('\x78\x5e', 512, 'latin1') + 6] ^= 1;
    await expect(readMatrix(changed)).rejects.toEqual(eigenError('parse', /compressed data/));
  });
});
