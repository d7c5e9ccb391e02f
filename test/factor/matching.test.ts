import { expect, test } from 'vitest';
import { withHeap } from '../../src/backend/cpu/heap.js';
import { analyze } from '../../src/factor/analysis.js';
import { factorize } from '../../src/factor/direct.js';
import { matchRows } from '../../src/factor/matching.js';
import { finish } from '../../src/run/pacer.js';
import {
  adjointOf,
  backwardError,
  build,
  eachEntry,
  laplacian,
  randomMatrix,
  randomVector,
  renumbered,
  rescaled,
  shifted,
  shuffle,
  solveDirectly,
  solveWith,
  stokes,
  withFactors,
} from './support.js';

const range = (n) => Array.from({ length: n }, (_, i) => i);
const weightOf = (M, i, j) => Math.max(Math.abs(M.get(i, j).re), Math.abs(M.get(i, j).im));

/** The largest product over all permutations of the rows that are left, for the columns from j on. */
const largestProduct = (M, rows = range(M.rows), j = 0) =>
  rows.length === 0
    ? 1
    : Math.max(
        ...rows.map((i, k) => weightOf(M, i, j) && weightOf(M, i, j) * largestProduct(M, rows.toSpliced(k, 1), j + 1)),
      );

test('the matching has the largest product of all permutations', () => {
  for (let seed = 0; seed < 200; seed++) {
    const M = randomMatrix({
      n: 8,
      perRow: 2 + (seed % 5),
      symmetry: 'general',
      complex: seed % 2,
      diagonal: 0.3,
      seed,
    });
    const product = finish(matchRows(M)).reduce((value, i, j) => value * weightOf(M, i, j), 1);
    expect(product / largestProduct(M)).toBeCloseTo(1, 12);
  }
});

test('a structurally singular matrix gets a permutation that matches as many rows as can be', () => {
  const M = build(6, (put) => {
    for (const [i, j] of [0, 1, 2].flatMap((i) => [3, 4].map((j) => [i, j]))) put(i, j, 1 + i * j);
    put(3, 0, 2);
    put(4, 1, 0);
  });
  const rows = [...finish(matchRows(M))];
  expect(rows.toSorted()).toEqual(range(6));
  expect(rows.filter((i, j) => weightOf(M, i, j) > 0)).toHaveLength(3);
  expect(solveDirectly(M, 'general').factors.perturbedPivots).toBe(3);
});

test.each([0, 1])('a grid with shuffled, scaled rows is factored with the fill of the grid (shift: %di)', (im) => {
  const grid = shifted(laplacian(60, 60), 0, im);
  const [row, column] = [1, 2].map((seed) => randomVector(grid.rows, seed).map((value) => 10 ** (2 * value)));
  const M = renumbered(rescaled(grid, row, column), shuffle(grid.rows), range(grid.rows));
  const b = randomVector(2 * M.rows);
  withFactors(M, 'general', (factors, heap) => {
    expect(factors.nonzeros).toBeLessThan(1.2 * solveDirectly(grid, 'general').factors.nonzeros);
    expect(backwardError(M, solveWith(heap, factors, b), b)).toBeLessThan(1e-13);
    expect(backwardError(adjointOf(M), solveWith(heap, factors, b, true), b)).toBeLessThan(1e-13);
  });
});

test('a nearly symmetric pattern, or one with a whole diagonal, is not matched', () => {
  for (const M of [stokes(9, 1), randomMatrix({ n: 90, perRow: 3, symmetry: 'general' })]) {
    expect(withHeap((heap) => finish(analyze(heap, M))).matched).toBeUndefined();
  }
});

test('a matched analysis serves a symmetric matrix that has zeros in the rest of the pattern', () => {
  const skew = randomMatrix({ n: 200, perRow: 8, symmetry: 'general', diagonal: 0 });
  const [first, second] = [1, 0].map((weight) =>
    build(200, (put) => {
      eachEntry(skew, (i, j, value) => put(i, j, weight * value));
      for (let i = 0; i < 200; i++) put(i, i ^ 1, 2);
    }),
  );
  withHeap((heap) => {
    const analysis = finish(analyze(heap, first));
    expect(analysis.matched).toBeDefined();
    expect(analysis.matches(adjointOf(first))).toBe(false);
    const factors = finish(factorize(heap, second, analysis, 'symmetric'));
    expect(factors.inertia()).toEqual({ negative: 100, zero: 0, positive: 100 });
  });
});
