// `svds` at the sizes and conditions of real models.
import { expect, test } from 'vitest';
import { multiply, svds } from '../../src/index.js';
import { gradient, largestRelativeGap, sparseOf, squared } from '../support/singular.js';
import { expectEnd } from '../support/singular-expect.js';

function cubed(n) {
  const first = gradient([n]);
  return { A: multiply(first.A, squared(first).A), values: first.values.map((value) => value ** 3) };
}

test.each([
  ['smallest', 'a chain of 30,000', () => gradient([30_000]), 8],
  ['smallest', 'a free square', () => gradient([100, 100], { isFree: true }), 8],
  ['smallest', 'second differences', () => squared(gradient([20_000])), 40],
  ['smallest', 'third differences, of condition 3e10', () => cubed(5000), 8],
  ['largest', 'a chain, whose values are 1e-7 apart', () => gradient([8000]), 6],
  ['largest', 'a cube', () => gradient([16, 16, 16]), 100],
])('the %s of %s', async (which, _, make, k) => {
  const problem = make();
  expectEnd(problem, await svds(problem.A, { k, which }), k, which);
});

test('ends that are fixed by penalties of 1e30 leave the smallest values their digits', async () => {
  const { A, values } = squared(gradient([3000]));
  const { row, col, re } = A.toTriplets();
  const penalized = sparseOf(3002, 3002, (put) => {
    for (let p = 0; p < row.length; p++) put(row[p] + 1, col[p] + 1, re[p]);
    for (const end of [0, 3001]) put(end, end, 1e30);
    put(0, 1, -1);
    put(1, 0, -1);
  });
  expect(largestRelativeGap((await svds(penalized, { which: 'smallest' })).values, values)).toBeLessThan(1e-8);
});
