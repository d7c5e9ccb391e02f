// The built command: its usage, and `eigs`, `eig` and `info`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMatrixFile } from '../../src/node/index.js';
import { fixture } from '../io/support.js';
import { hasShared, sharedJson, sharedPath } from '../support/shared.js';
import { CLI, denseFile, useCommand } from './support.js';

const ORDER = 200;

function diagonalFile(entries) {
  const lines = entries.map(([re, im], i) => `${i + 1} ${i + 1} ${re} ${im}\n`);
  const n = entries.length;
  return `%%MatrixMarket matrix coordinate complex symmetric\n${n} ${n} ${n}\n${lines.join('')}`;
}

const FILES = {
  // The eigenvalues −j − 0.1ji, for j = 1, 2, …
  'line.mtx': diagonalFile(Array.from({ length: ORDER }, (_, i) => [-(i + 1), -(i + 1) / 10])),
  'rotation.mtx': denseFile('2 2', [1, 2, -2, 1]),
  'singular.mtx': denseFile('2 2', [1, 0, 0, 0]),
  'jordan.mtx': denseFile('2 2', [1, 0, 1, 1]),
  'tenths.mtx': denseFile('2 2', ['0.1', '0.2', '0.2', '0.4']),
  'third.csv': 'a;b\r\n0,1;1/3\r\n1/3;0,1\r\n',
  'several.mat': fixture('several.mat'),
  // One entry, 4 + 0.5i, from a PETSc built in complex single precision.
  'single.petsc': Buffer.from('00127b50000000010000000100000001000000010000000040800000' + '3f000000', 'hex'),
  'wide.mtx': denseFile('1 2', [1, 2]),
  'cut.mtx': denseFile('2 2', [1, 2, 3]),
};
const { folder, ritzkit } = useCommand(FILES);

/** The rows of a table, as [re, im, backward error]. */
function parseTable(text) {
  return [...text.matchAll(/^\d+ +(\S+)(?: ([+-]) (\S+)i)? +(\S+)/gm)].map(([, re, sign = '', im = 0, error]) =>
    [re, sign + im, error].map(Number),
  );
}

function expectValues(rows, expected, tolerance) {
  expect(rows).toHaveLength(expected.length);
  for (const [j, [re, im, error]] of rows.entries()) {
    expect(Math.hypot(re - expected[j][0], im - expected[j][1])).toBeLessThan(tolerance);
    expect(error).toBeLessThanOrEqual(1e-12);
  }
}

describe('ritzkit', () => {
  test('is a script for Node, and knows its version', () => {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
    expect(readFileSync(CLI, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
    expect(ritzkit('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
  });

  test('lists its commands, and the options of each', () => {
    expect(ritzkit('--help')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^ {2}eigs /m) });
    expect(ritzkit('eigs -h')).toMatchObject({ status: 0, stdout: expect.stringContaining('--max-iterations N') });
  });

  test.each([
    ['', 'No command'],
    ['solve line.mtx', 'no command "solve"'],
    ['eigs', 'needs a file'],
    ['eigs line.mtx line.mtx', 'Unexpected argument "line.mtx"'],
    ['eigs line.mtx --traget 1', 'no option --traget'],
    ['eigs line.mtx --target --json', '--target needs a value'],
    ['eigs line.mtx --target 1,5', '--target must be a finite number'],
    ['eigs line.mtx -k 2.5', '-k must be a whole number'],
    ['eigs line.mtx -k 2 -k 3', 'given twice'],
    ['eigs line.mtx --tol 0', '--tol must be a positive number'],
    ['eigs line.mtx --json=no', 'takes no value'],
    ['eigs line.mtx --method qr', 'method must be one of'],
    ['eigs line.mtx --target 1 --which LR', 'which'],
    ['eigs missing.mtx', 'missing.mtx: There is no such file'],
    ['eigs .', 'is a folder'],
    ['eigs - --B -', 'Only one matrix'],
    ['eigs line.mtx --B cut.mtx', 'cut.mtx, line 5: The file ends after 3 of the 4'],
    ['eigs several.mat', 'Choose one as several.mat:NAME'],
    ['eigs several.mat --variable Q', 'no numeric variable "Q"'],
    ['eigs line.mtx --vectors out.xls', 'must end in .mtx'],
    ['eigs line.mtx --vectors nowhere/out.npy', 'no such file or folder'],
    ['eig third.csv --digits 30 --vectors out.npy', 'needs a .csv'],
    ['info cut.mtx', 'cut.mtx, line 5'],
    ['eigs wide.mtx', 'must be square'],
    ['eigs line.mtx --B rotation.mtx', 'same size'],
  ])('%j exits with 2 and says why, without a stack trace', (line, message) => {
    const { status, stdout, stderr } = ritzkit(line);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(/^ritzkit: /);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe('ritzkit eigs', () => {
  const nearest = [100, 101, 99].map((j) => [-j, -j / 10]);

  test('takes a negative complex target, and prints a table and nothing else', () => {
    const { status, stdout, stderr } = ritzkit('eigs line.mtx --target -100.2-10i -k 3 --threads 1 --seed -5');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expectValues(parseTable(stdout), nearest, 1e-9);
  });

  test('reads standard input, and prints JSON without vectors', () => {
    const result = JSON.parse(ritzkit('eigs - --target=(-100.2,-10) -k3 --json', FILES['line.mtx']).stdout);
    expectValues(
      result.values.map(({ re, im }, j) => [re, im, result.residuals[j]]),
      nearest,
      1e-9,
    );
    expect(result).toMatchObject({ warnings: [], stats: { backend: 'cpu' } });
    expect(result).not.toHaveProperty('vectors');
  });

  test('exits with 1 when it runs out of iterations, and prints the pairs that it found', () => {
    const line = 'eigs line.mtx --target -100.2-10i -k 30 --method jdcs --max-iterations 25 --json';
    const { status, stdout, stderr } = ritzkit(line);
    const { values, error } = JSON.parse(stdout);
    expect({ status, code: error.code }).toEqual({ status: 1, code: 'not-converged' });
    expect(stderr).toContain(error.message);
    expect(values[0].re).toBeCloseTo(-100, 8);
  });

  test.skipIf(!hasShared)('finds the six eigenvalues of the dwg961 waveguide', () => {
    const { expected, tolerance } = sharedJson('reference/collection.json').cases.find(({ id }) => id === 'dwg961');
    const [A, B] = ['a', 'b'].map((letter) => sharedPath(`matrices/dwg961${letter}.mtx.gz`));
    const { status, stdout } = ritzkit(['eigs', A, '--B', B, '--target', '100']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^1 +111\.15274799\d* \+ 0\.18825289\d*i /m);
    expectValues(parseTable(stdout), expected, tolerance);
  });
});

describe('ritzkit eig', () => {
  test('prints all eigenvalues in order', () => {
    // biome-ignore format: two values
    expectValues(parseTable(ritzkit('eig rotation.mtx').stdout), [[1, -2], [1, 2]], 1e-13);
  });

  test('spells out an infinite eigenvalue, in the table and in JSON', () => {
    expect(ritzkit('eig rotation.mtx --B singular.mtx').stdout).toMatch(/^2 +Infinity /m);
    const { values } = JSON.parse(ritzkit('eig rotation.mtx --B singular.mtx --json').stdout);
    expect(values).toEqual([
      { re: expect.closeTo(5, 13), im: 0 },
      { re: 'Infinity', im: 0 },
    ]);
  });

  test('warns on standard error, and still exits with 0', () => {
    const { status, stdout, stderr } = ritzkit('eig jordan.mtx');
    expect(status).toBe(0);
    expect(stderr).toMatch(/^ritzkit: warning \(near-defective\): /);
    expect(stdout).not.toContain('warning');
  });

  test('with --digits takes the decimals as they are written', () => {
    expect(ritzkit('eig tenths.mtx --digits 30').stdout).toMatch(/^1 +0\n2 +0\.50{29}\n$/m);
    const { values } = JSON.parse(ritzkit('eig rotation.mtx --B jordan.mtx --digits 25 --json').stdout);
    // The roots of λ² + 5.
    expect(values[1]).toEqual({ re: '0', im: '2.236067977499789696409174' });
  });

  test('picks variables of one file for A and for B, and saves the vectors', async () => {
    const { stdout } = ritzkit('eig several.mat --variable K --B several.mat:M --vectors modes.npy');
    // biome-ignore format: two values
    expectValues(parseTable(stdout), [[0.5, 0], [1.5, 0]], 1e-13);
    const X = await readMatrixFile(join(folder, 'modes.npy'));
    expect([0, 1].map((j) => X.get(0, j).re * X.get(1, j).re)).toEqual([
      expect.closeTo(0.5, 13),
      expect.closeTo(-0.5, 13),
    ]);
  });

  test('with --digits reads a spreadsheet exactly, and saves vectors with all their digits', () => {
    expect(ritzkit('eig third.csv --digits 30 --vectors exact.csv').stdout).toMatch(/^2 +0\.43{29}$/m);
    expect(readFileSync(join(folder, 'exact.csv'), 'utf8')).toMatch(/^(0\.70710678118654752440084436210485[,\n]){2}-/);
  });

  test('refuses a singular pencil', () => {
    const { status, stderr } = ritzkit('eig singular.mtx --B singular.mtx');
    expect(status).toBe(2);
    expect(stderr).toMatch(/singular/);
  });
});

describe('ritzkit info', () => {
  test('describes a matrix', () => {
    expect(ritzkit('info line.mtx').stdout).toMatch(
      /^Matrix Market\n.*\n200 × 200 +sparse +complex +symmetric +200 +200\.998\n$/,
    );
  });

  test('describes every variable, and says why one cannot be read', () => {
    const { matrices } = JSON.parse(ritzkit('info several.mat --json').stdout);
    expect(matrices[0]).toMatchObject({ variable: 'K', shape: [2, 2], structure: 'symmetric', nonzeros: 4, norm1: 3 });
    expect(matrices.find(({ variable }) => variable === 'cube').error).toContain('not a matrix');
  });
});

test('--petsc-precision says how a PETSc file is read, and the refusal without it names the flag', () => {
  expect(ritzkit('eig single.petsc').stderr).toMatch(/Say which with --petsc-precision single or double, or/);
  const { values } = JSON.parse(ritzkit('eig single.petsc --petsc-precision single --json').stdout);
  expect(values).toEqual([{ re: 4, im: 0.5 }]);
});
