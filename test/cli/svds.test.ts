// The built `svds` command, on a 3 × 2 matrix whose singular values are √45 and √5.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { denseFile, useCommand } from './support.js';

const { ritzkit, folder } = useCommand({ A: denseFile('3 2', [3, 4, 0, 0, 5, 0]) });

test('it prints a table, or JSON, and saves both sets of vectors', () => {
  expect(ritzkit('svds A').stdout).toMatch(/singular value.*\n.*6\.7082039.*\n.*2\.2360679/);
  const { stdout } = ritzkit('svds A -k 1 --which smallest --json --vectors v.csv --left-vectors u.csv');
  expect(JSON.parse(stdout).values).toEqual([expect.closeTo(Math.sqrt(5), 13)]);
  const sizes = (file) =>
    readFileSync(join(folder, file), 'utf8')
      .trim()
      .split('\n')
      .map((cell) => Number(cell) ** 2);
  expect([...sizes('v.csv'), ...sizes('u.csv')]).toEqual(
    [0.5, 0.5, 0.9, 0.1, 0].map((square) => expect.closeTo(square, 13)),
  );
});

test('an unknown end is bad usage', () => {
  expect(ritzkit('svds A --which LM')).toMatchObject({ status: 2, stderr: expect.stringMatching(/largest/) });
});
