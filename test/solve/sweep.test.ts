import { describe, expect, test } from 'vitest';
import { assign } from '../../src/continuation/assignment.js';
import {
  eigs,
  factorize,
  kron,
  linearCombination,
  multiply,
  nonlinearEigs,
  SparseMatrix,
  sweep,
} from '../../src/index.js';
import { dispersiveResonator, resonator, rotor } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';

const range = (from, to, count) => Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const toComplex = (z) => (typeof z === 'number' ? { re: z, im: 0 } : z);
const distance = (a, b) => Math.hypot(a.re - toComplex(b).re, a.im - toComplex(b).im);

function tridiagonal(n, below, diagonal, above) {
  const entries = Array.from({ length: n }, (_, i) => [
    [i, i - 1, below],
    [i, i, diagonal],
    [i, i + 1, above],
  ]).flat();
  const [row, col, re] = [0, 1, 2].map((part) =>
    entries.filter(([, j]) => j >= 0 && j < n).map((entry) => entry[part]),
  );
  return SparseMatrix.fromTriplets(n, n, { row, col, re });
}

/** Q·diag(block, 10, 11, …)·Qᵀ, where Q is three layers of plane rotations that turn with p. */
function hidden(block, n, p) {
  const entries = block.flatMap((line, i) => line.map((re, j) => [i, j, re]));
  for (let i = block.length; i < n; i++) entries.push([i, i, 10 + i]);
  const matrixOf = (list) => {
    const [row, col, re] = [0, 1, 2].map((part) => list.map((entry) => entry[part]));
    return SparseMatrix.fromTriplets(n, n, { row, col, re });
  };
  let A = matrixOf(entries);
  for (const layer of [0, 1, 2]) {
    const turns = Array.from({ length: n / 2 }, (_, pair) => {
      const [i, j, angle] = [2 * pair + layer, 2 * pair + layer + 1, 1 + pair + 0.4 * p * (layer + 1)];
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      return [
        [i, i, c],
        [i, j, s],
        [j, i, -s],
        [j, j, c],
      ].map(([a, b, re]) => [a % n, b % n, re]);
    }).flat();
    A = multiply(multiply(matrixOf(turns), A), matrixOf(turns.map(([i, j, re]) => [j, i, re])));
  }
  return { A };
}

function expectBranches({ branches, warnings, residuals }, parameters, forms, tolerance = 1e-10) {
  expect(warnings).toEqual([]);
  expect(branches).toHaveLength(forms.length);
  expect(Math.max(...residuals.flat())).toBeLessThanOrEqual(1e-12);
  for (const [j, form] of forms.entries()) {
    expect(Math.max(...parameters.map((p, i) => distance(branches[j][i], form(p))))).toBeLessThan(tolerance);
  }
}

test('the assignment is the cheapest of all', () => {
  const random = new Random();
  for (let trial = 0; trial < 200; trial++) {
    const costs = Array.from({ length: 4 }, () =>
      Array.from({ length: 4 + (trial % 3) }, () => Math.round(3 * random.next())),
    );
    const least = (i, used) =>
      i === 4
        ? 0
        : Math.min(...costs[i].map((cost, j) => (used.includes(j) ? Infinity : cost + least(i + 1, [...used, j]))));
    const chosen = assign(costs);
    expect(new Set(chosen).size).toBe(4);
    expect(chosen.reduce((sum, j, i) => sum + costs[i][j], 0)).toBe(least(0, []));
  }
});

describe.each([
  ['cold', 6],
  ['warm', 300],
])('with %s solves', (kind, n) => {
  const follow = async (block, parameters, options) => {
    const result = await sweep((p) => hidden(block(p), n, p), parameters, { target: 0, k: 2, ...options });
    expect(result.stats.warmSolves > result.stats.solves / 2).toBe(kind === 'warm');
    return result;
  };

  test.each([10, 11])('an exact crossing is gone through, on %d parameters', async (count) => {
    const parameters = range(-1, 1, count);
    const result = await follow(
      (p) => [
        [3 + p, 0],
        [0, 3 - p * (1 + p / 3)],
      ],
      parameters,
    );
    expectBranches(result, parameters, [(p) => 3 + p, (p) => 3 - p * (1 + p / 3)]);
  });

  test.each([0.3, 1e-2, 1e-6])('a crossing that is avoided by %d is gone round, however long the step', async (gap) => {
    const parameters = range(-1, 1.1, 6);
    const result = await follow(
      (p) => [
        [3 + p, gap],
        [gap, 3 - p],
      ],
      parameters,
    );
    expectBranches(result, parameters, [(p) => 3 - Math.hypot(p, gap), (p) => 3 + Math.hypot(p, gap)]);
  });

  test('so is one with a mode that is not followed', async () => {
    const parameters = range(-1, 1.1, 12);
    const result = await follow(
      (p) => [
        [3 + p, 1e-3],
        [1e-3, 3 - p],
      ],
      parameters,
      { k: 1 },
    );
    expectBranches(result, parameters, [(p) => 3 - Math.hypot(p, 1e-3)]);
  });

  test('a double eigenvalue splits into two branches', async () => {
    const parameters = range(0, 1, 8);
    const result = await follow(
      (p) => [
        [3, p],
        [p, 3],
      ],
      parameters,
    );
    result.branches.sort((a, b) => a[1].re - b[1].re);
    expectBranches(result, parameters, [(p) => 3 - p, (p) => 3 + p]);
  });

  test('a branch is followed far out of the k best', async () => {
    const parameters = range(0, 30.2, 25);
    const result = await sweep(
      (p) =>
        hidden(
          [
            [1 + p, 0],
            [0, 2],
          ],
          n,
          p / 30,
        ),
      parameters,
      { which: 'SR', k: 2 },
    );
    expectBranches(result, parameters, [(p) => 1 + p, () => 2]);
  });

  test.each([8, 9])('an exceptional point gets one warning with its place, on %d parameters', async (count) => {
    const parameters = range(1, -1, count);
    const { branches, warnings } = await follow(
      (p) => [
        [3, 1],
        [p, 3],
      ],
      parameters,
    );
    const own = warnings.filter(({ code }) => code === 'exceptional-point' || code === 'branch-uncertain');
    expect(own.map(({ code }) => code)).toEqual(['exceptional-point']);
    expect(Math.abs(own[0].parameter)).toBeLessThan(1e-5);
    const last = branches.map((branch) => branch[count - 1]).sort((a, b) => a.im - b.im);
    for (const [j, im] of [-1, 1].entries()) expect(distance(last[j], { re: 3, im })).toBeLessThan(1e-10);
  });
});

test('a loop round an exceptional point exchanges the branches', async () => {
  const parameters = range(0, 2 * Math.PI, 5);
  const result = await sweep(
    (t) => ({
      A: [
        [0, 1],
        [{ re: Math.cos(t), im: Math.sin(t) }, 0],
      ],
    }),
    parameters,
    { which: 'LR' },
  );
  const root = (sign) => (t) => ({ re: sign * Math.cos(t / 2), im: sign * Math.sin(t / 2) });
  expectBranches(result, parameters, [root(1), root(-1)]);
});

const N = 24;
const [LINE, UNIT] = [tridiagonal(N, -1, 2, -1), SparseMatrix.identity(N)];
const level = (i, n = N) => 4 * Math.sin((Math.PI * i) / (2 * n + 2)) ** 2;
const membrane = (p) =>
  linearCombination([
    [1, kron(LINE, UNIT)],
    [p, kron(UNIT, LINE)],
  ]);

test('the modes of a stretched membrane cross in its closed forms, and their vectors keep their signs', async () => {
  const parameters = range(0.45, 2.5, 24);
  const result = await sweep(async (p) => ({ A: membrane(p) }), parameters, { target: 0, k: 5, vectors: true });
  const forms = [
    [1, 1],
    [1, 2],
    [2, 1],
    [1, 3],
    [2, 2],
  ].map(
    ([i, j]) =>
      (p) =>
        level(i) + p * level(j),
  );
  expectBranches(result, parameters, forms, 1e-13);
  const [first, last] = [0, 23].map((i) => result.vectors[i]);
  for (let j = 0; j < 5; j++) {
    expect(first.column(j).re.reduce((sum, x, p) => sum + x * last.column(j).re[p], 0)).toBeCloseTo(1, 9);
  }
});

test('inside a dense spectrum, a long sweep keeps each level at its place in the order', async () => {
  // With no symmetry, every crossing is avoided.
  const bump = SparseMatrix.diagonal(
    range(0, N * N - 1, N * N).map((p) => Math.exp(-(((p % N) - 7.3) ** 2) / 20 - (p / N - 9) ** 2 / 30)),
  );
  const at = (p) => ({
    A: linearCombination([
      [1, membrane(1.37)],
      [p, bump],
    ]),
  });
  const { branches, warnings, stats } = await sweep(at, range(0.01, 0.3, 60), { target: 2, k: 5 });
  const below = async (p, value) =>
    (
      await factorize(
        linearCombination([
          [1, at(p).A],
          [1e-9 - value.re, kron(UNIT, UNIT)],
        ]),
      )
    ).inertia.negative;
  expect([warnings, stats.warmSolves > 50, stats.solves < 80]).toEqual([[], true, true]);
  for (const branch of branches) expect(await below(0.3, branch[59])).toBe(await below(0.01, branch[0]));
});

test('the bands of an empty lattice go through their crossings at the centre and the edge of the zone', async () => {
  const n = 200;
  const ring = (phase) => {
    const corner = SparseMatrix.fromTriplets(n, n, {
      row: [0, n - 1],
      col: [n - 1, 0],
      re: [1, 1].map(() => Math.cos(phase)),
      im: [1, -1].map((sign) => sign * Math.sin(phase)),
    });
    return {
      A: linearCombination([
        [1, tridiagonal(n, -1, 2, -1)],
        [-1, corner],
      ]),
    };
  };
  const phases = range(-Math.PI / 2, 1.5 * Math.PI, 17);
  const forms = [0, 1, -1, 2].map((m) => (phase) => 4 * Math.sin((phase + 2 * Math.PI * m) / (2 * n)) ** 2);
  expectBranches(await sweep(ring, phases, { target: 0, k: 4 }), phases, forms, 1e-13);
});

test('an operator is followed too, through a double eigenvalue at one of the parameters', async () => {
  const operator = (M) => ({
    ...{ size: M.rows, structure: 'hermitian', isComplex: false },
    apply: (x, y) => y.re.set(multiply(M, x.re).re),
  });
  const parameters = range(0.8, 1.2, 5);
  const result = await sweep((p) => ({ A: operator(membrane(p)) }), parameters, { which: 'LR', k: 2 });
  expectBranches(
    result,
    parameters,
    [N, N - 1].map((j) => (p) => level(N) + p * level(j)),
  );
});

test('modes that share their vector are told apart by value', async () => {
  const parameters = range(0, 3, 7);
  const result = await sweep((p) => ({ coefficients: [[[1]], [[p / 2]], [[1]]] }), parameters, { target: 0 });
  const root = (sign) => (p) => ({ re: -p / 4, im: sign * Math.sqrt(1 - p ** 2 / 16) });
  expectBranches(result, parameters, [root(1), root(-1)]);
});

test.each([1, 200])('the roots of a delay equation of order %d follow their closed form', async (n) => {
  // −z − level + gain·exp(−z) = 0 has a real root z for gain = (z + level)·exp(z). The parameter is the first one's.
  const [A, I] = [linearCombination([[-1e3, tridiagonal(n, -1, 2, -1)]]), SparseMatrix.identity(n)];
  const lowest = n === 1 ? 1 : 1e3 * level(1, n);
  const at = (z) => ({
    terms: [
      { matrix: n === 1 ? [[-1]] : A, f: '1' },
      { matrix: I, f: '-z' },
      { matrix: I, f: `${(z + lowest) * Math.exp(z)}*exp(-z)` },
    ],
  });
  const parameters = range(0, 0.5, 8);
  const result = await sweep(at, parameters, { target: 0.1, k: 1 });
  expectBranches(result, parameters, [(z) => z]);
  if (n > 1) expect(result.stats.warmSolves).toBeGreaterThan(5);
});

test('the modes of a dispersive resonator agree with a cold solve at the end', async () => {
  const at = (permittivity) => dispersiveResonator({ points: 24, permittivity });
  const { branches, warnings, stats } = await sweep(at, range(9, 9.5, 10), { target: 3.5, k: 3 });
  const { values } = await nonlinearEigs(at(9.5).terms, { target: 3.5, k: 6 });
  expect([warnings, stats.warmSolves > 6]).toEqual([[], true]);
  const nearest = branches.map((branch) => values.findIndex((value) => distance(value, branch[9]) < 1e-10));
  expect(new Set([-1, ...nearest]).size).toBe(4);
});

test('the Campbell diagram of a spinning shaft has the whirls of a Rayleigh beam', async () => {
  const bearings = [0, 1].map((at) => ({ at, stiffness: 1e18 }));
  const model = rotor({ elements: 60, length: 1, diameter: 0.2, discs: [], bearings });
  const speeds = range(0, 60_000, 16);
  const { branches, warnings, stats } = await sweep(model.at, speeds, { ...model.options, k: 6 });
  expect(warnings).toEqual([]);
  expect(stats.warmSolves).toBeGreaterThan(12);
  const [area, moment] = [Math.PI / 100, Math.PI / 40_000];
  branches.sort((a, b) => a[1].im - b[1].im);
  for (const [j, branch] of branches.entries()) {
    const k = Math.PI * (1 + (j >> 1));
    const m = 7850 * (area + moment * k * k);
    for (const [i, speed] of speeds.entries()) {
      const g = (j % 2 ? 2 : -2) * 7850 * moment * k * k * speed;
      expect((2 * m * branch[i].im) / (g + Math.sqrt(g * g + 4 * m * 2.1e11 * moment * k ** 4))).toBeCloseTo(1, 5);
    }
  }
  expect(branches[3][15].im).toBeGreaterThan(branches[4][15].im);
});

test('many cold solves in a row, with nearly dependent modes, leave the branches of a damped rotor clear', async () => {
  const discs = [
    { at: 1 / 3, diameter: 0.28, thickness: 0.07 },
    { at: 0.4, diameter: 0.35, thickness: 0.07 },
  ];
  const model = rotor({ discs, bearings: [0, 1].map((at) => ({ at, stiffness: [5e5, 1.5e5], damping: 2000 })) });
  const speeds = range(0, 1000 * Math.PI, 61);
  const { branches, warnings, stats } = await sweep(model.at, speeds, { ...model.options, k: 12 });
  expect(warnings).toEqual([]);
  expect(stats.solves).toBeLessThan(100);
  expect(branches.flat().every(({ im }) => im > 0)).toBe(true);
});

test('40 steps of the resonator agree with cold solves, and take under a third of their solves', async () => {
  const at = (permittivity) => resonator({ points: 40, permittivity });
  const { branches, stats, warnings } = await sweep(at, range(12, 13, 40), { target: 20, k: 4 });
  const { A, B } = at(13);
  const cold = await eigs(A, { B, target: 20, k: 4 });
  const { values } = await eigs(A, { B, target: 19, k: 10 });
  expect(warnings).toEqual([]);
  for (const branch of branches)
    expect(Math.min(...values.map((value) => distance(value, branch[39])))).toBeLessThan(1e-10);
  expect(stats.preconditionerCalls).toBeLessThan((40 * cold.stats.preconditionerCalls) / 3);
});

test('a problem that grows far from normal keeps its digits', async () => {
  const parameters = range(0, 0.1, 11);
  const result = await sweep((p) => ({ A: tridiagonal(400, -1 - p, 2, -1 + p) }), parameters, { target: 0, k: 2 });
  const form = (i) => (p) => 2 - 2 * Math.sqrt(1 - p * p) * Math.cos((Math.PI * i) / 401);
  expectBranches(result, parameters, [form(1), form(2)]);
});

test('penalties, multipliers and units do not disturb it', async () => {
  // A chain in SI units, held at one end by a penalty and at the other by a multiplier, on a foundation of stiffness p.
  const n = 300;
  const { row, col, re } = tridiagonal(n, -1e9, 2e9, -1e9).toTriplets();
  const K = SparseMatrix.fromTriplets(n + 1, n + 1, {
    row: [...row, 0, n, n - 1],
    col: [...col, 0, n - 1, n],
    re: [...re, 1e30, 1, 1],
  });
  const B = SparseMatrix.diagonal([...Array(n).fill(1e-3), 0]);
  const parameters = range(0, 1e8, 8);
  const at = (p) => ({
    A: linearCombination([
      [1 + p / 1e8, K],
      [p, B],
    ]),
    B,
  });
  const result = await sweep(at, parameters, { target: 0, k: 3 });
  expectBranches(
    result,
    parameters,
    [1, 2, 3].map((i) => (p) => (1e12 + 1e4 * p) * level(i, n - 2) + p),
    0.1,
  );
});

test('a jump, or a doubt that it may not look into, gets a warning', async () => {
  const jump = (p) => ({
    A:
      p < 0.3
        ? [
            [1, 0],
            [0, 2],
          ]
        : [
            [1.5, 0.5],
            [0.5, 1.5],
          ],
  });
  const { warnings } = await sweep(jump, [0, 1]);
  expect(warnings).toMatchObject([{ code: 'branch-uncertain', parameter: expect.closeTo(0.3, 6) }]);
  const asked = [];
  const whole = await sweep((p) => asked.push(p) && jump(p), [0, 1], { subdivide: false });
  expect([asked, whole.warnings[0].code]).toEqual([[0, 1], 'branch-uncertain']);
});

test('it reports each parameter, and stops when aborted', async () => {
  const [controller, seen] = [new AbortController(), []];
  const onProgress = ({ values }) => seen.push(values[0].re) === 2 && controller.abort('enough');
  await expect(sweep((p) => ({ A: [[p]] }), [1, 2, 3], { onProgress, signal: controller.signal })).rejects.toBe(
    'enough',
  );
  expect(seen).toEqual([1, 2]);
});

const one = () => ({ A: [[1]] });
test.each([
  [[{}, [1]], /needs a function/],
  [[one, []], /at least one/],
  [[one, [0, Number.NaN]], /parameters\[1\]/],
  [[one, [0], { left: true }], /no option "left"/],
  [[one, [0], { k: 0 }], /k must be/],
  [[() => [[1]], [0]], /must be \{ A, B \}/],
  [[() => ({ A: [[1]], coefficients: [] }), [0]], /both A and coefficients/],
  [[(p) => ({ A: SparseMatrix.identity(p) }), [1, 2]], /At the parameter 2: The order is 2, but it was 1/],
])('bad input %# is refused', async (args, message) => {
  await expect(sweep(...args)).rejects.toMatchObject({
    code: 'invalid-input',
    message: expect.stringMatching(message),
  });
});

test('in plain eigs, the vectors of a nearby problem save solves and hide nothing', async () => {
  const solve = (permittivity, options) => {
    const { A, B } = resonator({ points: 60, permittivity });
    return eigs(A, { B, target: 20, ...options });
  };
  const [before, cold] = [await solve(12.98), await solve(13)];
  const warm = await solve(13, { initial: before.vectors });
  expect(warm.stats.preconditionerCalls).toBeLessThan(0.9 * cold.stats.preconditionerCalls);
  // These lack the wanted modes of two of the four symmetry classes.
  const others = await solve(12.98, { target: 40, k: 2 });
  for (const { values } of [warm, await solve(13, { initial: others.vectors })]) {
    for (const [j, value] of values.entries()) expect(distance(value, cold.values[j])).toBeLessThan(1e-10);
  }
});
