import { describe, expect, test } from 'vitest';
import { findHopf, lyapunov, trackHopf } from '../../src/index.js';
import { brusselator, olmstead } from '../../src/models/index.js';
import { units } from '../support/scalings.js';
import {
  brusselatorCrossing,
  crossingError,
  diagonal,
  mapEntries,
  olmsteadCrossing,
  range,
  rowsOf,
  sparse,
  times,
  transpose,
} from '../support/stability.js';

const largest = (rows) => Math.max(...rows.flat().map(Math.abs));

describe('lyapunov in mixed units', () => {
  // With the sine transform S and A = −S diag(r) S, the solution is S (gᵢgⱼ / (rᵢ + rⱼ)) S for g = SF.
  const n = 40;
  const S = range(n).map((i) =>
    range(n).map((j) => Math.sqrt(2 / (n + 1)) * Math.sin(((i + 1) * (j + 1) * Math.PI) / (n + 1))),
  );
  const F = range(n).map((i) => [2 + Math.sin(i * i)]);
  const g = times(S, F).flat();
  const scalings = {
    alternate: range(n).map((i) => 1e6 ** (i % 2)),
    halves: range(n).map((i) => (i < n / 2 ? 1 : 1e9)),
    random: units(n, 12, 1),
  };

  // The second diagonal makes one mode unstable, and so the solution indefinite.
  test.each(
    Object.keys(scalings).flatMap((name) => [
      [name, 2.5],
      [name, 1.99],
    ]),
  )('every entry has its digits in %s units, with the diagonal −%d', async (name, centre) => {
    const rates = range(n).map((k) => centre - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));
    const X = times(
      S,
      times(
        range(n).map((i) => range(n).map((j) => (g[i] * g[j]) / (rates[i] + rates[j]))),
        S,
      ),
    );
    const A = sparse(
      n,
      range(n).flatMap((i) => [
        [i, i, -centre],
        [i, i - 1, 1],
        [i, i + 1, 1],
      ]),
    );
    const d = scalings[name];
    for (const left of [d, units(n, 12, 2)]) {
      const { values, vectors, residual, warnings } = await lyapunov(
        mapEntries(A, (value, i, j) => (left[i] * value) / d[j]),
        F.map(([f], i) => [f * left[i]]),
        { M: diagonal(n, (i) => left[i] / d[i]) },
      );
      const V = rowsOf(vectors);
      const U = V.map((row, i) => row.map((entry) => entry / d[i]));
      const found = times(
        U.map((row) => row.map((entry, j) => entry * values[j])),
        transpose(U),
      );
      expect(largest(found.map((row, i) => row.map((entry, j) => entry - X[i][j]))) / largest(X)).toBeLessThan(1e-8);
      expect(largest(times(transpose(V), V).map((row, i) => row.map((entry, j) => entry - +(i === j))))).toBeLessThan(
        1e-13,
      );
      expect([residual <= 1e-10, warnings]).toEqual([true, []]);
    }
  });
});

describe('findHopf', () => {
  test.each([
    ['at random', units(80, 12, 1), units(80, 12, 2)],
    ['by a drift', range(80).map((i) => 10 ** (0.3 * i - 12)), range(80).map((i) => 10 ** (12 - 0.3 * i))],
  ])('equations and unknowns may be scaled by 1e±12 %s', async (_, left, right) => {
    const [A, B, M] = Object.values(olmstead({ points: 40 })).map((X) =>
      mapEntries(X, (value, i, j) => left[i] * value * right[j]),
    );
    const result = await findHopf({ A, B, M });
    expect([crossingError(result, olmsteadCrossing(40)) < 1e-11, result.warnings]).toEqual([true, []]);
  });

  const rotation = (k, damping, frequency) => [
    ...[0, 1].map((i) => [2 * k + i, 2 * k + i, -damping]),
    [2 * k, 2 * k + 1, frequency],
    [2 * k + 1, 2 * k, -frequency],
  ];
  const coupling = (above, below) =>
    [0, 1].flatMap((i) => [
      [i, i + 2, above],
      [i + 2, i, below],
    ]);
  /** Two modes among forty that are less damped, that p moves too, and of which the first crosses at p = 3. */
  const hidden = (ofA, ofB) => ({
    A: sparse(184, [
      ...ofA,
      ...range(40).flatMap((k) => rotation(k + 2, 0.06 + k / 40, 2 + 2 * k + Math.sin(k))),
      ...range(100).map((i) => [84 + i, 84 + i, -1 - (i * i) / 10]),
    ]),
    B: sparse(184, [...ofB, ...range(40).flatMap((k) => rotation(k + 2, k ? 0 : -0.02, k * Math.sin(3 * k)))]),
  });

  test.each([1, -1])('flutter in a narrow window is found, on the side %d', async (side) => {
    // The real part is −2 + √(2.5² − (30(p − 1))²), which is positive for |p − 1| < 0.05.
    const A = [...rotation(0, 2, 170), ...rotation(1, 2, 230), ...coupling(2.5, 2.5)];
    const result = await findHopf(hidden(A, [...rotation(0, 0, 30 * side), ...rotation(1, 0, -30 * side)]));
    expect([crossingError(result, { parameter: 0.95 * side, frequency: 200 }) < 1e-9, result.warnings]).toEqual([
      true,
      [],
    ]);
  });

  test.each([
    [2, 150],
    [20, 30],
  ])(
    'a defective mode of damping %d and frequency %d that crosses and returns is found',
    async (damping, frequency) => {
      // The real part is damping · (−1 + 2.5 √(p (1 − p))), which is positive for 0.2 < p < 0.8.
      const c = 2.5 * damping;
      const A = [...rotation(0, damping, frequency), ...rotation(1, damping, frequency), ...coupling(0, c)];
      const result = await findHopf(hidden(A, coupling(c, -c)));
      expect([crossingError(result, { parameter: 0.2, frequency }) < 1e-9, result.warnings]).toEqual([true, []]);
    },
  );

  test("a singular pencil's error names the pressures", async () => {
    const A = sparse(
      7,
      range(3).flatMap((i) => [
        [i, i, -1 - i],
        ...[1, -1].flatMap((c, k) => [
          [i, 3 + i + k, c],
          [3 + i + k, i, c],
        ]),
      ]),
    );
    const M = diagonal(7, (i) => +(i < 3));
    await expect(findHopf({ A, B: M, M })).rejects.toThrow(/unknowns 3, 4, 5 and 6 .*Fix one/);
  });
});

describe('trackHopf from an unstable start', () => {
  const linearize = (beta) => brusselator({ points: 20, beta });
  const critical = 5 + brusselatorCrossing(20).parameter;

  test.each([1e-9, 1e-3, 0.1])('%d above the crossing, it gives that with no warning', async (excess) => {
    const { parameter, warnings } = await trackHopf(linearize, critical + excess);
    expect([parameter, warnings]).toEqual([expect.closeTo(critical, 10), []]);
  });

  test('above a second crossing, it says that the state is unstable on both sides', async () => {
    const { warnings } = await trackHopf(linearize, critical + 1.5);
    expect(warnings).toEqual([
      { code: 'unstable-start', message: expect.stringMatching(/not where a stable state is lost/) },
    ]);
  });
});
