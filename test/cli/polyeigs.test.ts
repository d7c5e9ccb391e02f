// The built `polyeigs` command, on λ² + 2λ + diag(5, 10), whose roots are −1 ± 2i and −1 ± 3i.
import { expect, test } from 'vitest';
import { denseFile, useCommand } from './support.js';

const { ritzkit } = useCommand({
  K: denseFile('2 2', [5, 0, 0, 10]),
  C: denseFile('2 2', [2, 0, 0, 2]),
  M: denseFile('2 2', [1, 0, 0, 1]),
  small: denseFile('1 1', [1]),
});
const polyeigs = (line) => ritzkit(`polyeigs ${line}`);

test('the files are the coefficients, the constant first', () => {
  const { status, stdout } = polyeigs('K C M --target -1+2.9i -k 3 --json');
  expect(status).toBe(0);
  expect(JSON.parse(stdout).values).toEqual(
    [3, 2, -2].map((im) => ({ re: expect.closeTo(-1, 12), im: expect.closeTo(im, 12) })),
  );
});

test.each([
  ['K C M', /needs --target/],
  ['K --target 1', /needs a file/],
  ['K small --target 1', /A1 has order 1/],
])('"%s" is bad usage', (line, message) => {
  expect(polyeigs(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
