// The built command on a finite-element program's files, and what it saves.
import { spawnSync } from 'node:child_process';
import { linkSync, openSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMatrixFile } from '../../src/node/index.js';
import { hasShared, sharedJson, sharedPath } from '../support/shared.js';
import { CLI, useCommand } from './support.js';

// A chain of unit masses between two walls. Every spring is two of stiffness 2 in a row, with a massless node between.
const MASSES = 30;
const NODES = Array.from({ length: 2 * MASSES + 1 }, (_, i) => i + 1);
const hertz = (j) => Math.sin((j * Math.PI) / (2 * MASSES + 2)) / Math.PI;

const stiffness = NODES.flatMap((i) => [
  [i - 1, i, -2],
  [i, i, 4],
]).slice(1);
const mass = NODES.filter((i) => i % 2 === 0).map((i) => [i, i, 1]);
const calculix = (entries) => entries.map(([i, j, value]) => `${i} ${j} ${value.toFixed(13)}e+00\n`).join('');
const abaqus = (entries) => entries.map(([i, j, value]) => `${10 * j},3, ${10 * i},3, ${value}.0\n`).join('');
const LABELS = NODES.map((i) => `${10 * i}.3\n`).join('');

const FILES = {
  'chain.sti': calculix(stiffness),
  'chain.mas': calculix(mass),
  'chain.dof': LABELS,
  'STIF1.mtx': abaqus(stiffness),
  'MASS1.mtx': abaqus(mass),
  'A.csv': '1,-2\n2,1\n',
  'B.csv': '1,0\n0,1\n',
  'either.txt': '1 1 2.5\n1 2 -1\n2 2 2\n',
  'k.mtx': '1,1, 1,1, 0.3\n7,1, 1,1, 0.1\n7,1, 7,1, 0.1\n',
  'm.mtx': '7,1, 7,1, 0.2\n1,1, 1,1, 0.2\n',
};
const { folder, ritzkit } = useCommand(FILES);
const textOf = (name) => readFileSync(join(folder, name), 'utf8');
const frequenciesIn = (table) => [...table.matchAll(/^\d+ +(\S+)/gm)].map(([, frequency]) => frequency);

describe('--hertz', () => {
  test.each(['chain.sti --B chain.mas', 'STIF1.mtx --B MASS1.mtx'])(
    'gives the lowest modes of %s, with labels',
    async (files) => {
      const { status, stdout, stderr } = ritzkit(`eigs ${files} --hertz -k 3 --vectors modes.npy --output modes.csv`);
      expect(status).toBe(0);
      expect(stderr).toMatch(/^ritzkit: warning \(unknowns-missing\)[^\n]*\n$/);
      expect(frequenciesIn(stdout)).toEqual([1, 2, 3].map((j) => hertz(j).toPrecision(7)));
      expect(textOf('modes.csv')).toMatch(/^hertz_re,hertz_im,eigenvalue_re,eigenvalue_im,backward_error/);
      expect(Number(textOf('modes.csv').split('\n')[3].split(',')[0])).toBeCloseTo(hertz(3), 12);
      expect(textOf('modes.npy.dof')).toBe(LABELS);
      expect(await readMatrixFile(join(folder, 'modes.npy'))).toMatchObject({ rows: NODES.length, cols: 3 });
    },
  );

  test('takes the target in hertz, and adds frequencies to JSON', () => {
    const result = JSON.parse(
      ritzkit(`eigs chain.sti --B chain.mas --hertz -k 1 --json --target ${hertz(9) + 1e-4}`).stdout,
    );
    expect(result.frequencies).toEqual([{ re: expect.closeTo(hertz(9), 12), im: 0 }]);
    expect(result.values[0].re).toBeCloseTo((2 * Math.PI * hertz(9)) ** 2, 10);
    expect(result.warnings[0].code).toBe('unknowns-missing');
  });

  test('takes an interval in hertz, and gives its modes with their errors and a unit mass', async () => {
    const line = `eigs chain.sti --B chain.mas --hertz --re ${hertz(3.5)}:${hertz(6.5)} --normalize mass`;
    const { stdout } = ritzkit(`${line} --vectors band.csv --output table.csv`);
    expect(frequenciesIn(stdout)).toEqual([4, 5, 6].map((j) => hertz(j).toPrecision(7)));
    expect(stdout).toMatch(/ error \(Hz\)\n[^#]*# counted: /);
    const [titles, cells] = textOf('table.csv')
      .split('\n')
      .map((row) => row.split(','));
    const first = Object.fromEntries(titles.map((title, j) => [title, cells[j]]));
    expect(first.completeness).toBe('counted');
    expect((first.hertz_error * 8 * Math.PI ** 2 * hertz(4)) / first.error).toBeCloseTo(1, 6);
    const { re } = (await readMatrixFile(join(folder, 'band.csv'))).column(0);
    expect(mass.reduce((sum, [i]) => sum + re[i - 1] ** 2, 0)).toBeCloseTo(1, 10);
  });

  test('takes the principal root of a complex or a negative eigenvalue', () => {
    const { frequencies } = JSON.parse(ritzkit('eig - --hertz --json', '-4,0\n0,-3-4i').stdout);
    const roots = [
      [0, 2],
      [1, -2],
    ].map((root) => root.map((part) => expect.closeTo(part / (2 * Math.PI), 14)));
    expect(frequencies.map(({ re, im }) => [re, im])).toEqual(roots);
  });

  test.skipIf(!hasShared).each([
    ['beam.sti.gz', 'beam.mas.gz'],
    ['beam_STIF1.mtx.gz', 'beam_MASS1.mtx.gz'],
  ])('prints what CalculiX does for %s', (...names) => {
    const [K, M] = names.map((name) => sharedPath(`exports/${name}`));
    const { status, stdout, stderr } = ritzkit(['eigs', K, '--B', M, '--hertz', '--re', '100:2000']);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^# counted/m);
    expect(frequenciesIn(stdout).map(Number)).toEqual(
      sharedJson('exports/EXPECTED.json').calculixPrintsHertz.slice(0, 5),
    );
  });
});

describe('what is asked of a solve', () => {
  test.each(['eig', 'eigs'])('%s saves left vectors, and gives conditions and errors', async (command) => {
    const { values, conditions, errors } = JSON.parse(
      ritzkit(`${command} - --left-vectors y.npy --json`, '1,3\n0,2').stdout,
    );
    // For the eigenvalue 1, x = (1, 0) and y = (1, −3)/√10.
    const j = values.findIndex(({ re }) => re < 1.5);
    const { re } = (await readMatrixFile(join(folder, 'y.npy'))).column(j);
    expect([re[1] / re[0], conditions[j], errors[j]]).toEqual(
      [-3, Math.sqrt(10), 0].map((value) => expect.closeTo(value, 10)),
    );
  });

  test('a declared structure takes the symmetric part', () => {
    const { values } = JSON.parse(ritzkit('eig - --structure hermitian --json', '0,1.0001\n0.9999,0').stdout);
    expect(values[1].re).toBeCloseTo(1, 13);
  });

  test('an interval may be empty', () => {
    expect(ritzkit('eigs chain.sti --re 100:200 --vectors none.npy')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^#[^\n]*\n# counted/),
      stderr: expect.stringContaining('none.npy is not written'),
    });
  });

  test('--certify has the eigenvalues counted', () => {
    expect(JSON.parse(ritzkit('eigs chain.sti -k 2 --certify --method krylov-schur --json').stdout).completeness).toBe(
      'counted',
    );
  });

  test.each([
    ['eigs A.csv --re 2:1', 'in ascending order'],
    ['eigs A.csv --re 1:2 -k 3', 'cannot go with -k'],
    ['eig A.csv --digits 20 --normalize mass', '--normalize works in double precision'],
    ['eigs chain.sti --left --engine slepc', 'the option left'],
  ])('%j is refused', (line, message) => {
    expect(ritzkit(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

describe('the flags of files', () => {
  test('settle a reading that is in doubt, as the warning says', () => {
    expect(ritzkit('info either.txt')).toMatchObject({
      stdout: expect.stringContaining('3 × 3'),
      stderr: expect.stringContaining('--format table or coordinate'),
    });
    expect(ritzkit('info either.txt --format coordinate --mirror none --index-base 0')).toMatchObject({
      stdout: expect.stringMatching(/3 × 3 +sparse +real +general/),
      stderr: '',
    });
  });

  test('reach extended precision, whose vectors get labels too', () => {
    expect(ritzkit('eig k.mtx --B m.mtx --format abaqus --digits 25 --vectors v.csv --output t.csv').status).toBe(0);
    // 1 − 1/√2
    expect(textOf('t.csv')).toMatch(/^eigenvalue_re,eigenvalue_im\n0\.2928932188134524755991556,0\n/);
    expect(textOf('v.csv')).toMatch(/^node\.dof,v1,v2\n1\.1,.*\n7\.1,/);
  });

  test('put the labels into an exported job', () => {
    const { stdout } = ritzkit('eigs chain.sti --B chain.mas --hertz --export job --python none');
    expect(stdout).toContain('ritzkit collect job --hertz');
    expect(textOf('job/labels.dof')).toBe(LABELS);
    expect(ritzkit('collect job --vectors job/B.petsc').stderr).toContain('would overwrite job/B.petsc');
  });
});

describe('an output', () => {
  test('as CSV has a column for each part', async () => {
    ritzkit('eig A.csv --output table.csv');
    const table = await readMatrixFile(join(folder, 'table.csv'));
    expect([0, 1].map((j) => table.get(0, j).re)).toEqual([expect.closeTo(1, 14), expect.closeTo(-2, 14)]);
  });

  test.each([
    'eig A.csv --vectors A.csv',
    'eig A.csv --digits 20 --output ./A.csv',
    'eigs B.csv --B A.csv:x --vectors soft.csv',
    'polyeigs B.csv A.csv --target 0 --output hard.csv',
    'hopf B.csv B.csv --M A.csv --vectors A.csv',
    'eig B.csv --vectors same.csv --output same.csv',
  ])('does not overwrite another file of %j', (line) => {
    if (line.includes('soft')) symlinkSync('A.csv', join(folder, 'soft.csv'));
    if (line.includes('hard')) linkSync(join(folder, 'A.csv'), join(folder, 'hard.csv'));
    expect(ritzkit(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('would overwrite') });
    expect(textOf('A.csv')).toBe(FILES['A.csv']);
  });

  test('does not overwrite the file on standard input', () => {
    const stdio = [openSync(join(folder, 'A.csv')), 'pipe', 'pipe'];
    expect(spawnSync(process.execPath, [CLI, 'eig', '-', '--vectors', 'A.csv'], { cwd: folder, stdio }).status).toBe(2);
    expect(textOf('A.csv')).toBe(FILES['A.csv']);
  });
});
