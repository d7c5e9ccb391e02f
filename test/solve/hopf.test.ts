import { describe, expect, test } from 'vitest';
import { eigSync, findHopf, LyapunovInverseIteration, trackHopf } from '../../src/index.js';
import { brusselator, olmstead } from '../../src/models/index.js';
import {
  brusselatorCrossing,
  convectionDiffusion,
  crossingError,
  diagonal,
  kappa,
  mapEntries,
  olmsteadCrossing,
  randomRows,
  range,
  rowsOf,
  sparse,
  times,
} from '../support/stability.js';

const codes = ({ warnings }) => warnings.map(({ code }) => code);

async function expectCrossing(problem, expected, accuracy = 1e-9) {
  const result = await findHopf(problem, { threads: 1 });
  expect(crossingError(result, expected)).toBeLessThan(accuracy);
  expect([result.kind, result.warnings]).toEqual([expected.frequency > 0 ? 'hopf' : 'steady', []]);
  return result;
}

describe('findHopf', () => {
  test.each([1, 10, 100, 5000])('the small models on %d points match their closed forms', async (points) => {
    await expectCrossing(olmstead({ points }), olmsteadCrossing(points));
    await expectCrossing(brusselator({ points }), brusselatorCrossing(points));
  });

  test('the vector is a unit eigenvector for +iω', async () => {
    const { A, B } = olmstead({ points: 50 });
    const { parameter, frequency, vector, residual } = await findHopf({ A, B });
    const x = range(100).map((i) => [vector.re[i], vector.im[i]]);
    const [Ax, Bx] = [times(rowsOf(A), x), times(rowsOf(B), x)];
    const errors = x.flatMap(([re, im], i) => [
      Ax[i][0] + parameter * Bx[i][0] + frequency * im,
      Ax[i][1] + parameter * Bx[i][1] - frequency * re,
    ]);
    expect(Math.hypot(...x.flat())).toBeCloseTo(1, 14);
    expect(Math.hypot(...errors)).toBeLessThan(1e-10);
    expect(residual).toBeLessThan(1e-15);
  });

  test.each([
    [1, 1e-6, 1],
    [1, -1e6, 1],
    [1e-120, 1e100, 1e30],
  ])('A, B and M may be scaled by %d, %d and %d', async (a, b, m) => {
    const [A, B, M] = Object.values(brusselator({ points: 80 })).map((X, k) =>
      mapEntries(X, (value) => value * [a, b, m][k]),
    );
    const { parameter, frequency } = brusselatorCrossing(80);
    const result = await findHopf({ A, B, M });
    expect(
      crossingError(
        { parameter: (result.parameter * b) / a, frequency: (result.frequency * m) / a },
        { parameter, frequency },
      ),
    ).toBeLessThan(1e-9);
  });

  test('equations and unknowns may each have units of their own', async () => {
    const units = randomRows(120, 2, 3).map((row) => row.map((exponent) => 10 ** (5 * exponent)));
    const [A, B, M] = Object.values(olmstead({ points: 60 })).map((X) =>
      mapEntries(X, (value, i, j) => units[i][0] * value * units[j][1]),
    );
    await expectCrossing({ A, B, M }, olmsteadCrossing(60));
  });

  test.each([5, 150])('a singular M needs no shift, on %d points', async (points) => {
    // Each unknown u gets a copy w with w = u by a multiplier: an index-2 system with the same finite eigenvalues.
    const model = brusselator({ points });
    const n = 2 * points;
    const entries = (X, first) => {
      const { row, col, re } = X.toTriplets();
      return range(re.length).map((p) => [first + row[p], first + col[p], re[p]]);
    };
    const ties = range(n).flatMap((i) => [
      [i, 2 * n + i, 1],
      [n + i, 2 * n + i, -1],
      [2 * n + i, i, 1],
      [2 * n + i, n + i, -1],
    ]);
    const A = sparse(3 * n, [...entries(model.A, 0), ...ties]);
    const M = diagonal(3 * n, (i) => (i < 2 * n ? 0.5 : 0));
    await expectCrossing({ A, B: sparse(3 * n, entries(model.B, n)), M }, brusselatorCrossing(points));
  });

  test('a real eigenvalue through zero is a steady crossing', async () => {
    const problem = { A: convectionDiffusion(500), B: diagonal(500, () => 1) };
    const { vector } = await expectCrossing(problem, { parameter: kappa(500), frequency: 0 });
    expect(vector.im.every((value) => value === 0)).toBe(true);
  });

  test.each([30, 1e5])('a pair of frequency %d is found behind 2,000 slower eigenvalues', async (omega) => {
    const slow = range(2000).map((i) => [i + 2, i + 2, -0.01 * (i + 1)]);
    const A = sparse(2002, [[0, 0, -0.5], [0, 1, omega], [1, 0, -omega], [1, 1, -0.5], ...slow]);
    await expectCrossing({ A, B: diagonal(2002, (i) => (i < 2 ? -1 : 0.019)) }, { parameter: -0.5, frequency: omega });
  });

  test('the first of many close crossings is the one returned', async () => {
    await expectCrossing(brusselator({ points: 150, beta: 4.5, length: 20 }), brusselatorCrossing(150, 4.5, 20));
  });

  test('complex parameters nearer to zero do not mislead it', async () => {
    await expectCrossing(
      {
        A: [
          [-1, 1],
          [-1, -1],
        ],
        B: [
          [0.1, 1],
          [-1, 0.1],
        ],
      },
      { parameter: 10, frequency: 11 },
    );
  });

  test('a window of instability is found even where every eigenvalue is triple', async () => {
    // Each block has the determinant 1 − (p − 1)(3.01 − p), which is negative only for 1.905 < p < 2.105.
    const blocks = (entries) =>
      sparse(
        6,
        range(3).flatMap((k) => entries.map(([i, j, value]) => [2 * k + i, 2 * k + j, value])),
      );
    const A = blocks([
      [0, 0, -1],
      [0, 1, -1],
      [1, 0, 3.01],
      [1, 1, -1],
    ]);
    const B = blocks([
      [0, 1, 1],
      [1, 0, -1],
    ]);
    await expectCrossing({ A, B }, { parameter: 2.005 - Math.sqrt(1.005 ** 2 - 1), frequency: 0 });
  });

  test.each([0, 3, 40])('a well damped mode of frequency %d that crosses and returns is found first', async (omega) => {
    // Forty less damped pairs hide it, and the first of them crosses at p = 3.
    const rotation = (k, damping, frequency) => [
      ...[0, 1].map((i) => [2 * k + i, 2 * k + i, -damping]),
      [2 * k, 2 * k + 1, frequency],
      [2 * k + 1, 2 * k, -frequency],
    ];
    const others = range(40).flatMap((k) => rotation(k + 2, 0.06 + k / 40, 2 + Math.sin(k)));
    const stiff = range(300).map((i) => [84 + i, 84 + i, -1 - (i * i) / 50]);
    // Its real part is −3 + 7.5 √(p (1 − p)), which is positive for 0.2 < p < 0.8.
    const [above, below] = [[0, 1].map((i) => [i, i + 2, 7.5]), [0, 1].map((i) => [i + 2, i, 7.5])];
    const A = sparse(384, [...rotation(0, 3, omega), ...rotation(1, 3, omega), ...below, ...others, ...stiff]);
    const B = sparse(384, [...above, ...below.map(([i, j, c]) => [i, j, -c]), [4, 4, 0.02], [5, 5, 0.02]]);
    await expectCrossing({ A, B }, { parameter: 0.2, frequency: omega });
  });

  test.each([2, 5, 12, 30])(
    'random dense systems of order %d are stable up to the answer, and not beyond',
    async (n) => {
      for (let seed = 0; seed < 4; seed++) {
        const [R, B] = [randomRows(n, n, seed), randomRows(n, n, 100 + seed)];
        const abscissa = (X) => eigSync(X, { vectors: false }).values.at(-1).re;
        const shift = abscissa(R) + 0.3;
        const at = (p) => R.map((row, i) => row.map((value, j) => value + p * B[i][j] - (i === j ? shift : 0)));
        const { parameter } = await findHopf({ A: at(0), B });
        expect(Math.abs(abscissa(at(parameter)))).toBeLessThan(1e-11);
        for (let k = -20; k <= 20; k++) expect(abscissa(at((k / 20.001) * parameter))).toBeLessThan(0);
      }
    },
  );

  test('an unstable start gives the nearest crossing, with a warning', async () => {
    const result = await findHopf(brusselator({ points: 100, beta: 5.6 }));
    expect(crossingError(result, brusselatorCrossing(100, 5.6))).toBeLessThan(1e-9);
    expect(result.warnings).toEqual([
      { code: 'unstable-start', message: expect.stringMatching(/unstable: 2 eigenvalues/) },
    ]);
  });

  test('a start on the axis is its own crossing', async () => {
    const result = await findHopf({
      A: [
        [0, 2],
        [-2, 0],
      ],
      B: [
        [1, 0],
        [0, 0],
      ],
    });
    expect([result.parameter, result.frequency, codes(result)]).toEqual([0, expect.closeTo(2, 13), ['neutral-start']]);
  });

  test('a basis too small to confirm the answer says so', async () => {
    const result = await new LyapunovInverseIteration({ maxSize: 20 }).solve(olmstead({ points: 100 }));
    expect(codes(result)).toEqual(['nearest-unconfirmed']);
  });

  test.each(['block-krylov', 'rational-krylov'])(
    'the inverse iteration converges by itself with %s',
    async (lyapunovMethod) => {
      const residuals = [];
      const solver = new LyapunovInverseIteration({ lyapunovMethod, confirm: false, handover: 1e-7 });
      const result = await solver.solve(brusselator({ points: 100 }), {
        onProgress: ({ residual }) => residuals.push(residual),
      });
      expect(crossingError(result, brusselatorCrossing(100))).toBeLessThan(1e-9);
      expect(residuals.at(-1)).toBeLessThan(1e-7);
      // A, and Newton's matrix.
      if (lyapunovMethod === 'block-krylov') expect(result.stats.factorizations).toBe(2);
    },
  );

  test('an abort rejects with its reason', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
    await expect(findHopf(olmstead({ points: 100 }), options)).rejects.toBe('enough');
  });

  const stable = [
    [-1, 0],
    [0, -2],
  ];
  const reactor = brusselator({ points: 50 });
  test.each([
    [
      'not-converged',
      /No crossing/,
      {
        A: stable,
        B: [
          [0, 1],
          [-1, 0],
        ],
      },
    ],
    [
      'not-converged',
      /No crossing/,
      {
        A: stable,
        B: [
          [0, 1],
          [0, 0],
        ],
      },
    ],
    ['not-converged', /No crossing/, { ...reactor, B: sparse(100, []) }],
    ['not-converged', /already unstable.*No crossing/, { A: [[1]], B: [[0]] }],
    ['invalid-input', /already unstable.*negate M/, { ...reactor, M: diagonal(100, () => -1) }],
    [
      'singular-pencil',
      /singular for every μ/,
      {
        A: [
          [-1, 0.3, -0.3],
          [0.3, 0, 0],
          [-0.3, 0, 0],
        ],
        B: diagonal(3, (i) => +(i === 0)),
        M: diagonal(3, (i) => +(i === 0)),
      },
    ],
    ['unsupported', /B must be real/, { A: [[-1]], B: [[{ re: 1, im: 1 }]] }],
    ['invalid-input', /same size/, { A: stable, B: [[1]] }],
    ['invalid-input', /without B/, { A: stable }],
    ['invalid-input', /M is zero/, { A: [[-1]], B: [[1]], M: [[0]] }],
  ])('a failure is %s and says %s', async (code, message, problem) => {
    await expect(findHopf(problem)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test('a tolerance that cannot be met is an error', async () => {
    await expect(findHopf(reactor, { tol: 1e-30 })).rejects.toThrow(/backward error of only/);
  });
});

describe('trackHopf', () => {
  /** Independent pairs g(p) ± iω(p), each given as [g, g′, ω, ω′]. */
  const oscillators = (...pairs) => {
    const matrix = (k) =>
      sparse(
        2 * pairs.length,
        pairs.flatMap((pair, i) => [
          [2 * i, 2 * i, pair[k]],
          [2 * i + 1, 2 * i + 1, pair[k]],
          [2 * i, 2 * i + 1, pair[2 + k]],
          [2 * i + 1, 2 * i, -pair[2 + k]],
        ]),
      );
    return { A: matrix(0), B: matrix(1) };
  };

  test('it converges where plain Newton steps would diverge, and warns of no overshoot', async () => {
    const result = await trackHopf((p) => oscillators([Math.atan(p - 3), 1 / (1 + (p - 3) ** 2), 10 + p, 1]), 1);
    expect(crossingError(result, { parameter: 3, frequency: 13 })).toBeLessThan(1e-12);
    expect(result.warnings).toEqual([]);
  });

  test('it turns to a pair that crosses first, though the first linearisation hides that', async () => {
    const result = await trackHopf(async (p) => oscillators([p - 2, 1, 1, 0], [p ** 4 - 1, 4 * p ** 3, 5, 0]), 0);
    expect(crossingError(result, { parameter: 1, frequency: 5 })).toBeLessThan(1e-12);
  });

  test('a crossing at p = 0 settles', async () => {
    const { parameter } = await trackHopf((p) => oscillators([p + p ** 3, 1 + 3 * p * p, 1, 0]), -1);
    expect(Math.abs(parameter)).toBeLessThan(1e-14);
  });

  test('a parameter that runs away, and bad arguments, are errors', async () => {
    const never = (p) => oscillators([-Math.exp(-p / 100), Math.exp(-p / 100) / 100, 1, 0]);
    await expect(trackHopf(never, 0, { maxIterations: 5 })).rejects.toThrow(/did not settle in 5/);
    await expect(trackHopf(never, Number.NaN)).rejects.toThrow(/p0 must be a finite number/);
    await expect(trackHopf(() => undefined, 1)).rejects.toThrow(/result of linearize\(1\)/);
  });
});
