// The built `hopf` command.
import { expect, test } from 'vitest';
import { denseFile, useCommand } from './support.js';

const { ritzkit } = useCommand({
  stable: denseFile('2 2', [-1, -3, 3, -1]),
  unstable: denseFile('2 2', [1, -3, 3, 1]),
  double: denseFile('2 2', [2, 0, 0, 2]),
  zero: denseFile('2 2', [0, 0, 0, 0]),
});
const hopf = (line) => ritzkit(`hopf ${line}`);

test('the table gives the kind, the parameter and the frequency', () => {
  const { status, stdout } = hopf('stable double --M double');
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/^kind +hopf\nparameter +0.5\nfrequency +1.5\nbackward error/),
  ]);
});

test('JSON has no vector, and a warning also goes to standard error', () => {
  const { stdout, stderr } = hopf('unstable double --json');
  expect(JSON.parse(stdout)).toMatchObject({
    parameter: expect.closeTo(-0.5, 13),
    warnings: [{ code: 'unstable-start' }],
  });
  expect(JSON.parse(stdout)).not.toHaveProperty('vector');
  expect(stderr).toMatch(/already unstable/);
});

test('no crossing gives status 1, and a missing matrix status 2', () => {
  expect(hopf('stable zero')).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/No crossing/) });
  expect(hopf('stable').status).toBe(2);
});
