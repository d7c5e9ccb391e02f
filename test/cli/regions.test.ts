// The built command on regions of the complex plane, and on nonlinear problems.
import { expect, test } from 'vitest';
import { lambertW } from '../support/regions.js';
import { largestMismatch } from '../support/spectra.js';
import { useCommand } from './support.js';

// A has the eigenvalues 1 ± 2i and 5.
const { ritzkit } = useCommand({
  'A.csv': '1,-2,0\n2,1,0\n0,0,5\n',
  'I.csv': '1,0,0\n0,1,0\n0,0,1\n',
  'one.csv': '1\n',
});
const DELAY = '--term=-z:one.csv --term=-2*exp(-z):one.csv';
const root = (k) => lambertW(-2, k).toVector();

test.each([
  ['eigs A.csv --re 0:6 --im=-1:3', [[1, 2], 5]],
  ['eigs A.csv --center 1-2i --radius 1', [[1, -2]]],
  ['polyeigs A.csv I.csv --re=-2:0 --im 0:3', [[-1, 2]]],
  [`nonlinear ${DELAY} --re=-2:1 --im 0:10`, [root(0), root(1)]],
  [`nonlinear ${DELAY} --target 14i -k 1`, [root(2)]],
])('%s has its eigenvalues, counted', (line, expected) => {
  const { values, completeness } = JSON.parse(ritzkit(`${line} --certify --json`).stdout);
  expect(values).toHaveLength(expected.length);
  expect(largestMismatch(values, expected)).toBeLessThan(1e-11);
  expect(completeness).toBe('counted');
});

test.each([
  ['eigs A.csv --im 0:1', '--im needs --re'],
  ['nonlinear --term z+*1:absent.csv --target 0', 'character 3'],
  ['nonlinear --term z:one.csv --term 1:A.csv --target 0', 'one size'],
  ['nonlinear --term 1/z:one.csv --re=-1:1 --im=-1:1', 'has a pole'],
  [`nonlinear ${DELAY}`, 'needs a region'],
])('%s is refused', (line, message) => {
  expect(ritzkit(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
