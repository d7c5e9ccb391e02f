import { deflateSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { listVariables, readMatrix } from '../../src/io/read-matrix.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { A, array, bigWords, element, fixture, mat, npy, words, Z } from './support.js';

describe('binary files', () => {
  test.each([
    ['real.npy', undefined, A],
    ['half.npy', undefined, A],
    ['complex-fortran-big.npy', undefined, Z],
    ['arrays.npz', 'Z', Z],
    ['arrays.npz', 'whole', [[-1], [2]]],
    ...['csr', 'csc', 'coo', 'dia', 'bsr'].map((format) => [`${format}.npz`, undefined, Z]),
    ['dense4.mat', undefined, Z],
    ['sparse4.mat', undefined, Z],
    ['problem.mat', 'Problem.A', Z],
    ['problem.mat', 'Problem', Z],
    ['problem.mat', undefined, Z],
    ['problem.mat', 'Problem.b', [[1], [2]]],
    ['several.mat', 'C{2}', Z],
    [
      'several.mat',
      'M',
      [
        [2, 0],
        [0, 2],
      ],
    ],
    ['several.mat', 'mask', A.map((row) => row.map((value) => +(value > 0)))],
    ...[
      ['real.petsc', A],
      ['complex.petsc', Z],
    ].flatMap(([name, rows]) => [
      [name, '1', rows],
      [name, '2', rows[1].map((value) => [value])],
      [name, '3', rows],
    ]),
  ])('%s (%s) is read, plain, gzipped and at any offset', async (name, variable, rows) => {
    const bytes = fixture(name);
    for (const source of [bytes, gzipSync(bytes), Buffer.concat([Buffer.alloc(3), bytes]).subarray(3)]) {
      expect(rowsOf(await readMatrix(source, { variable }))).toEqual(rows);
    }
  });

  test('PETSc with 64-bit indices is read', async () => {
    const integers = [1211216, 1, 2, 1, 1, 1].flatMap((value) => [0, value]);
    expect(rowsOf(await readMatrix(bigWords(...integers, 0x40040000, 0)))).toEqual([[0, 2.5]]);
  });

  test('variables are listed with their shapes', async () => {
    expect(await listVariables(fixture('problem.mat'))).toEqual({
      format: 'MATLAB v5 to v7',
      variables: [
        { name: 'Problem.A', shape: [2, 4] },
        { name: 'Problem.id', shape: [1, 1] },
        { name: 'Problem.b', shape: [2, 1] },
      ],
    });
  });

  const flipped = (bytes, at) => bytes.map((byte, k) => (k === at ? byte ^ 1 : byte));
  test.each([
    ['invalid-input', /several variables: A \(2 × 4\), Z \(2 × 4\), whole \(2 × 1\)\./, fixture('arrays.npz')],
    ['invalid-input', /no numeric variable "B". The file holds Problem.A/, fixture('problem.mat'), 'B'],
    ['unsupported', /variable cube: This is a 2 × 2 × 2 array/, fixture('several.mat'), 'cube'],
    ['parse', /variable gap: The entry in row 1, column 2 is NaN/, fixture('several.mat'), 'gap'],
    ['unsupported', /pickled/, fixture('pickled.npy')],
    ['unsupported', /pickled/, zipSync({ 'a.npy': fixture('pickled.npy') })],
    ['unsupported', /dtype "record"/, npy("'descr': [('a', '<f8')], 'shape': (1,)")],
    ['parse', /header .* is damaged/, npy("'descr': '<f8', 'shape': (print(1),)")],
    ['parse', /second array/, Buffer.concat([fixture('real.npy'), fixture('real.npy')])],
    ['parse', /damaged/, flipped(fixture('csr.npz'), fixture('csr.npz').indexOf('data.npy') + 170)],
    ['parse', /damaged/, flipped(fixture('problem.mat'), fixture('problem.mat').length - 1)],
    ['parse', /row 1, column 3 is outside/, bigWords(1211216, 1, 2, 1, 1, 2, 0, 0)],
    ['unsupported', /no numeric array/, mat()],
  ])('%s: %s', async (code, message, bytes, variable?) => {
    await expect(readMatrix(bytes, { variable })).rejects.toEqual(eigenError(code, message));
  });

  const claiming = (size) => {
    const bytes = array(6, [1, 1], Buffer.alloc(2000));
    bytes.writeUInt32LE(size, 4);
    return mat(element(15, deflateSync(bytes)));
  };
  const zipClaiming = (size) => {
    const bytes = Buffer.from(zipSync({ 'a.npy': fixture('real.npy') }));
    bytes.writeUInt32LE(size, bytes.indexOf('PK\x01\x02') + 24);
    return bytes;
  };
  test.each([
    ['too-large', /entries is past the limit/, npy("'descr': '<f8', 'shape': (100000, 100000)")],
    ['parse', /cut short/, npy("'descr': '<f8', 'shape': (16000, 16000)")],
    ['too-large', /a side/, bigWords(1211216, 2e9, 2e9, 1)],
    ['parse', /cut short/, bigWords(1211216, 6e7, 6e7, 2e8)],
    ['parse', /cut short/, Buffer.concat([words(0, 16000, 16000, 0, 2), Buffer.from('x\0')])],
    ['parse', /does not fit/, mat(array(6, [16000, 16000], element(9, words(0, 0))))],
    ['too-large', /inflates to more/, claiming(4e9)],
    ['parse', /damaged/, claiming(2e9)],
    ['too-large', /inflates to more/, zipClaiming(4e9)],
    ['parse', /damaged/, zipClaiming(2e9)],
    [
      'too-large',
      /nested past the limit/,
      mat(
        Array(40)
          .fill(0)
          .reduce((inner) => array(1, [1, 1], inner), element(14)),
      ),
    ],
  ])('a header that claims too much allocates nothing (%s: %s)', async (code, message, bytes) => {
    const before = process.memoryUsage().arrayBuffers;
    await expect(readMatrix(bytes)).rejects.toEqual(eigenError(code, message));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e7);
  });
});
