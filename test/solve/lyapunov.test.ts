import { describe, expect, test } from 'vitest';
import { lyapunov } from '../../src/index.js';
import {
  convectionDiffusion,
  diagonal,
  randomRows,
  range,
  rowsOf,
  sparse,
  times,
  transpose,
} from '../support/stability.js';

const norm = (X) => Math.sqrt(X.flat().reduce((sum, value) => sum + value * value, 0));

function solutionOf({ values, vectors }) {
  const V = rowsOf(vectors);
  return times(
    V.map((row) => row.map((value, j) => value * values[j])),
    transpose(V),
  );
}

function plainResidual(A, M, F, result) {
  const half = times(times(rowsOf(A), solutionOf(result)), transpose(rowsOf(M)));
  const source = times(F, transpose(F));
  return norm(source.map((row, i) => row.map((value, j) => value + half[i][j] + half[j][i]))) / norm(source);
}

describe.each(['rational-krylov', 'block-krylov'])('%s', (method) => {
  test('a diagonal matrix gives the Cauchy matrix, at low rank', async () => {
    const result = await lyapunov(
      diagonal(150, (i) => -1 - i),
      range(150).map(() => [1]),
      { method },
    );
    const error = solutionOf(result).map((row, i) => row.map((value, j) => value - 1 / (i + j + 2)));
    expect(norm(error)).toBeLessThan(1e-8);
    expect(result.values.length).toBeLessThan(20);
    expect(result.values).toEqual(result.values.toSorted((a, b) => b - a));
  });

  test.each([1e-3, 1e-10])(
    'the residual is that of the truncated solution, at tol %d and with a mass matrix',
    async (tol) => {
      const [A, F] = [convectionDiffusion(90, 40), randomRows(90, 2, 1)];
      const M = sparse(
        90,
        range(90).flatMap((i) => [
          [i, i - 1, 1e-3],
          [i, i, 4e-3 + i * 1e-4],
          [i, i + 1, 2e-3],
        ]),
      );
      const result = await lyapunov(A, F, { M, method, tol });
      expect(result.residual).toBeLessThanOrEqual(tol);
      expect(Math.abs(plainResidual(A, M, F, result) - result.residual)).toBeLessThan(1e-12);
      const V = rowsOf(result.vectors);
      expect(
        norm(times(transpose(V), V).map((row, i) => row.map((value, j) => value - (i === j ? 1 : 0)))),
      ).toBeLessThan(1e-12);
    },
  );

  test('dependent columns and an invariant subspace lose no accuracy', async () => {
    const A = diagonal(60, (i) => -1 - (i % 3));
    const F = randomRows(60, 2, 2).map(([a, b], i) => [a, 2 * a, 0, a + 1e-9 * b, i === 0 ? 1 : 0]);
    const result = await lyapunov(A, F, { method, tol: 1e-13 });
    expect(
      plainResidual(
        A,
        diagonal(60, () => 1),
        F,
        result,
      ),
    ).toBeLessThan(1e-13);
    expect(result.values.length).toBeLessThanOrEqual(7);
  });
});

test('the rank for a stiff equation of order 20,000 stays small', async () => {
  const n = 20_000;
  const { values, stats } = await lyapunov(
    convectionDiffusion(n),
    range(n).map(() => [1]),
    { tol: 1e-6, threads: 1 },
  );
  // The trace of X is ½ fᵀ(−A)⁻¹f, and (−A)⁻¹f samples x(1 − x)/2 exactly.
  const trace = range(n).reduce((sum, i) => sum + ((i + 1) * (n - i)) / (n + 1) ** 2 / 4, 0);
  expect(values.reduce((a, b) => a + b) / trace).toBeCloseTo(1, 5);
  expect(stats.linearSolves).toBeLessThan(120);
});

test('an unstable matrix, more columns than rows, extreme scales and a zero F are all solved', async () => {
  expect((await lyapunov([[2]], [[1, 1, 2]])).values[0]).toBeCloseTo(-1.5, 14);
  expect((await lyapunov([[-2e150]], [[2e160]], { M: [[1e100]] })).values[0] / 1e70).toBeCloseTo(1, 14);
  expect(await lyapunov([[-1]], [[0]])).toMatchObject({ values: [], residual: 0, vectors: { rows: 1, cols: 0 } });
});

test.each([
  [
    'not-converged',
    /sum to nearly zero/,
    [
      [1, 0],
      [0, -1],
    ],
    [[1], [1]],
    {},
  ],
  ['not-converged', /larger maxSize/, convectionDiffusion(200), randomRows(200, 1, 1), { maxSize: 8 }],
  [
    'unsupported',
    /M is singular/,
    [
      [-1, 0],
      [0, -1],
    ],
    [[1], [1]],
    {
      M: [
        [1, 0],
        [0, 0],
      ],
    },
  ],
  ['unsupported', /F must be real/, [[-1]], [[{ re: 0, im: 1 }]], {}],
  ['invalid-input', /F must have 1 rows/, [[-1]], [[1], [1]], {}],
  ['invalid-input', /method must be/, [[-1]], [[1]], { method: 'adi' }],
])('a failure is %s and says %s', async (code, message, A, F, options) => {
  await expect(lyapunov(A, F, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
