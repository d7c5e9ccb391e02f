import { expect, test } from 'vitest';
import { multiply, polyeigs } from '../../src/index.js';
import { quantumDot } from '../../src/models/index.js';
import { DOT_LEVELS, levelError } from '../support/polynomials.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

test('the coefficients on 16 cells have the reference counts, norms and traces', () => {
  const triplets = quantumDot({ cells: 16 }).coefficients.map((A) => A.toTriplets());
  const norms = [
    178.69353572433457, 193.63639067925124, 98.76827785137571, 51.147226656218976, 30.68386392805762, 11.40175425099138,
  ];
  const traces = [
    8373.938087641913, 9044.457283037595, -1634.3158894441212, -2250.7615301214014, -349.4566666666667, -130,
  ];
  const near = (values) => values.map((value) => expect.closeTo(value, 8));
  expect(triplets.map(({ re }) => re.length)).toEqual([16215, 16215, 3255, 3255, 130, 130]);
  expect(triplets.map(({ re }) => Math.hypot(...re))).toEqual(near(norms));
  expect(triplets.map(({ row, col, re }) => sum(re.filter((_, p) => row[p] === col[p])))).toEqual(near(traces));
});

test.each([8, 16, 32, 64])(
  'on %d cells its options give the six lowest levels in order',
  async (cells) => {
    const dot = quantumDot({ cells });
    const steps = new Array(7).fill(0);
    const { values, warnings } = await polyeigs(dot.coefficients, {
      ...dot.options,
      k: 6,
      onProgress: ({ converged }) => steps[converged]++,
    });
    expect([values.length, warnings]).toEqual([6, []]);
    expect(levelError(values, cells)).toBeLessThan(1e-10);
    // As in the paper. The last count is that of the search for a missed level.
    if (cells >= 16) expect(Math.max(...steps)).toBeLessThanOrEqual(7);
  },
  120_000,
);

const CLASSES = [
  [
    ['even', 'even'],
    [0, 3, 5],
  ],
  [['even', 'odd'], [1]],
  [['odd', 'even'], [2]],
  [['odd', 'odd'], [4]],
];

test.each(CLASSES)('on 48 cells the class %j has the levels %j', async (parity, numbers) => {
  const dot = quantumDot({ cells: 48, parity });
  const { values, errors, warnings, stats } = await polyeigs(dot.coefficients, { ...dot.options, k: numbers.length });
  expect([warnings, stats.preconditioner]).toEqual([[], 'multigrid']);
  for (const [j, number] of numbers.entries()) {
    expect(Math.abs(values[j].re - DOT_LEVELS[48][number])).toBeLessThan(Math.min(1e-10, errors[j] + 1e-12));
  }
  // A transfer that took the plane of symmetry for a wall would need several times as many.
  expect(stats.preconditionerCalls).toBeLessThan(17 * numbers.length + 8);
});

test.each(CLASSES)('the rows of the class %j are those of the whole box, on vectors with that symmetry', (parity) => {
  const parameters = { cells: 12, margin: 2, base: 9, height: 7 };
  const [whole, quarter] = [quantumDot(parameters), quantumDot({ ...parameters, parity })];
  const positions = ({ shape, origin, spacing, apex }) =>
    Array.from({ length: shape[0] * shape[1] * shape[2] }, (_, p) =>
      [p % shape[0], Math.floor(p / shape[0]) % shape[1], Math.floor(p / (shape[0] * shape[1]))].map((i, axis) =>
        Math.round((origin[axis] - apex[axis]) / spacing[axis] + i),
      ),
    );
  const [f, g] = parity.map((kind) => (kind === 'even' ? Math.cos : Math.sin));
  const [all, own] = [positions(whole.grid), positions(quarter.grid)];
  const image = (A, points) =>
    multiply(
      A,
      points.map(([x, y, z]) => f(x) * g(2 * y) * Math.exp(z / 3)),
    ).re;
  const rowOf = new Map(all.map((point, row) => [`${point}`, row]));
  for (const [t, A] of quarter.coefficients.entries()) {
    const expected = image(whole.coefficients[t], all);
    expect([...image(A, own)]).toEqual(own.map((point) => expect.closeTo(expected[rowOf.get(`${point}`)], 11)));
  }
});

test('the classes of the coarsest mesh together have its lowest levels', async () => {
  const levels = [];
  for (const [parity] of CLASSES) {
    const dot = quantumDot({ cells: 8, parity });
    levels.push(...(await polyeigs(dot.coefficients, { ...dot.options, k: parity.includes('odd') ? 1 : 4 })).values);
  }
  expect(levelError(levels.sort((a, b) => a.re - b.re).slice(0, 6), 8)).toBeLessThan(1e-10);
});

test('with equal materials it is an empty box, whose levels solve a scalar equation', async () => {
  const material = { momentum: 0.9, gap: 1, splitting: 0.3, potential: -0.2 };
  const dot = quantumDot({ cells: 12, base: 10, height: 3, margin: 2, dot: material, barrier: material });
  expect(dot.grid).toMatchObject({ shape: [11, 11, 9], spacing: [2.5, 2.5, 1.5], apex: [15, 15, 9] });
  const stiffness = sum(
    dot.grid.shape.map((n, axis) => (2 - 2 * Math.cos(Math.PI / (n + 1))) / dot.grid.spacing[axis] ** 2),
  );
  let energy = 0;
  for (let step = 0; step < 100; step++) energy = stiffness * (0.81 / 2) * (2 / (energy + 1) + 1 / (energy + 1.3));
  const { values } = await polyeigs(dot.coefficients, { ...dot.options, k: 1 });
  expect(values[0].re).toBeCloseTo(energy - 0.2, 10);
});

test('for a larger dot the options still give the lowest levels, as a direct solve from the band edge does', async () => {
  const dot = quantumDot({ cells: 20, base: 30, height: 9, barrier: { potential: 0.9 } });
  const guided = await polyeigs(dot.coefficients, { ...dot.options, k: 4 });
  const direct = await polyeigs(dot.coefficients, { target: 0.1, filter: dot.options.filter, k: 4 });
  expect(guided.values.map(({ re }) => re)).toEqual(direct.values.map(({ re }) => expect.closeTo(re, 10)));
});

test.each([
  [{}, /needs cells/],
  [{ cells: 10 }, /multiple of 4/],
  [{ cells: 8, margin: 2 }, /multiple of 6/],
  [{ cells: 8, height: 0 }, /height must be/],
  [{ cells: 8, dot: { mass: 1 } }, /no option "mass"/],
  [{ cells: 8, barrier: { potential: 2 } }, /less than the gap/],
  [{ cells: 400 }, /past the limit.*parity/],
  [{ cells: 8, parity: ['even'] }, /parity/],
  [{ cells: 8, parity: ['even', 1] }, /parity\[1\]/],
  [{ cells: 8, parity: 'even' }, /parity/],
])('%o is refused', (parameters, message) => {
  expect(() => quantumDot(parameters)).toThrow(message);
});
