import { describe, expect, test } from 'vitest';
import { kron, linearCombination, nonlinearEigs, polyeig, readMatrix, SparseMatrix } from '../../src/index.js';
import { dispersiveResonator } from '../../src/models/index.js';
import { independence } from '../support/eigenproblems.js';
import { byRows, membrane, membraneModes, nearest, quadraticRoots } from '../support/polynomials.js';
import { codesOf, delayedDiffusion, expectRoots, inside, lambertW, termErrors } from '../support/regions.js';
import { hasShared, sharedBytes, sharedJson } from '../support/shared.js';
import { diagonal, laplacian, largestMismatch } from '../support/spectra.js';

const one = SparseMatrix.identity(1);
const scalar = (f) => [{ matrix: one, f }];

describe.skipIf(!hasShared)('the problems of NLEVP', () => {
  const cases = hasShared ? sharedJson('reference/nlevp.json').nonlinear : [];
  const termsOf = ({ file, functions }) =>
    Promise.all(
      functions.map(async (f, i) => ({
        f,
        matrix: await readMatrix(sharedBytes(`nlevp/${file}.mat`), { variable: `A${i}` }),
      })),
    );

  test.each(cases)('$file has its reference values', async (problem) => {
    const { file, region, expected, tolerance } = problem;
    const terms = await termsOf(problem);
    // The count of gun takes 140 factorisations, and is among the slow tests.
    const certify = file !== 'gun';
    const result = await nonlinearEigs(terms, { region, certify });
    expectRoots(result, terms, expected, tolerance);
    expect(result).toMatchObject({ completeness: certify ? 'counted' : 'searched', warnings: [] });
  });

  test.each(cases.filter(({ file }) => file !== 'gun'))('$file has them by target too', async (problem) => {
    const [re, im] = problem.expected[(problem.expected.length >> 1) - 1];
    const target = { re: 1.01 * re, im: im + 0.1 };
    const terms = await termsOf(problem);
    expectRoots(
      await nonlinearEigs(terms, { target, k: 3 }),
      terms,
      nearest(problem.expected, target, 3),
      problem.tolerance,
    );
  });
});

describe('delayed diffusion', () => {
  const { terms, roots } = delayedDiffusion({ m: 14, a: 20, b: 2, delay: 1 });

  test("has the roots of Lambert's W, double ones among them, and their count", async () => {
    const region = { re: [-1.8, 1], im: [-10, 10] };
    const result = await nonlinearEigs(terms, { region, certify: true });
    expect(result.values.length).toBeGreaterThan(20);
    expectRoots(result, terms, inside(roots, region), 1e-10);
    expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
  });

  test('has the nearest to a target, best first, and counted', async () => {
    const target = { re: -0.5, im: 2.5 };
    const result = await nonlinearEigs(terms, { target, k: 6, certify: true });
    expectRoots(result, terms, nearest(roots, target, 6), 1e-10);
    const distances = result.values.map(({ re, im }) => Math.hypot(re - target.re, im - target.im));
    expect(distances).toEqual(distances.toSorted((a, b) => a - b).map((distance) => expect.closeTo(distance, 9)));
    expect(independence(result.vectors)).toBeGreaterThan(1e-3);
    expect(result.completeness).toBe('counted');
  });

  test('with convection has left vectors, and errors that bound the true ones', async () => {
    const { A, values } = laplacian(150, 1, 0.05);
    const I = SparseMatrix.identity(150);
    const general = [
      { matrix: I, f: 'z' },
      { matrix: A, f: () => 100 },
      { matrix: I, f: '2*exp(-z)' },
    ];
    const all = values.flatMap((mode) =>
      [0, 1].map((k) =>
        lambertW(-2 * Math.exp(100 * mode), k)
          .sub(100 * mode)
          .toVector(),
      ),
    );
    const region = { re: [-0.6, 1], im: [0, 5] };
    for (const left of [false, true]) {
      const result = await nonlinearEigs(general, { region, left });
      expectRoots(result, general, inside(all, region), 1e-9);
      if (left) expect(Math.max(...termErrors(general, result.values, result.leftVectors, true))).toBeLessThan(1e-12);
    }
  });
});

describe('a problem of order 1', () => {
  test('has many eigenvalues, in a region that takes several approximations', async () => {
    const region = { re: [-7, 1], im: [-90, 90] };
    const terms = scalar('z + 2*exp(-z)');
    const roots = Array.from({ length: 80 }, (_, k) => lambertW(-2, k - 40).toVector());
    const result = await nonlinearEigs(
      [
        { matrix: one, f: 'z' },
        { matrix: one, f: '2*exp(-z)' },
      ],
      { region, certify: true },
    );
    expect(largestMismatch(result.values, inside(roots, region))).toBeLessThan(1e-11);
    expect(result.completeness).toBe('counted');
    expect(largestMismatch((await nonlinearEigs(terms, { region })).values, inside(roots, region))).toBeLessThan(1e-11);
  });

  test('has the condition number 1/|f′|', async () => {
    const { values, conditions } = await nonlinearEigs(
      [
        { matrix: one, f: 'exp(3*z)' },
        { matrix: one, f: '-2' },
      ],
      { target: 0, k: 1, left: true },
    );
    expect(values[0].re).toBeCloseTo(Math.LN2 / 3, 13);
    expect(conditions[0]).toBeCloseTo(1 / 6, 8);
  });

  test('has a defective double root twice, with a warning', async () => {
    const result = await nonlinearEigs(
      [
        { matrix: one, f: 'z' },
        { matrix: one, f: 'exp(-z - 1)' },
      ],
      { region: { center: 0, radius: 2 }, certify: true },
    );
    expect(largestMismatch(result.values, [-1, -1])).toBeLessThan(1e-6);
    expect(Math.min(...result.errors)).toBeGreaterThan(largestMismatch(result.values, [-1, -1]) / 2);
    expect(codesOf(result)).toContain('near-defective');
    expect(result.completeness).toBe('counted');
  });

  test.each([
    ['z + exp(-z - 1)', [-1, -1]],
    ['1 - cos(z)', [0, 0]],
    ['z^3', [0, 0, 0]],
  ])('%s has its multiple root as one function, which gives no scale there', async (f, roots) => {
    const result = await nonlinearEigs(scalar(f), { region: { center: 0.1, radius: 2 }, certify: true });
    expect(result.values).toHaveLength(roots.length);
    expect(largestMismatch(result.values, roots)).toBeLessThan(Math.min(1e-4, 2 * Math.max(...result.errors)));
    expect(codesOf(result)).toEqual(['near-defective']);
    expect(result.completeness).toBe('counted');
  });

  test.each([1e-9, -1e-9, 1e9])('has the roots nearest 0 in the unit %d', async (unit) => {
    const terms = [...scalar('z'), ...scalar(`${2 * unit}*exp(-z/(${unit}))`)];
    const roots = [-2, -1, 0, 1].map((k) => lambertW(-2, k).mul(unit).toVector());
    const result = await nonlinearEigs(terms, { target: 0, k: 4 });
    expectRoots(result, terms, roots, 1e-11 * Math.abs(unit));
    expect(result.warnings).toEqual([]);
  });

  test('may have fewer eigenvalues than k', async () => {
    const result = await nonlinearEigs(
      [
        { matrix: one, f: '1/(z - 1)' },
        { matrix: one, f: '-2' },
      ],
      { target: 0, k: 3 },
    );
    expect(largestMismatch(result.values, [1.5])).toBeLessThan(1e-13);
    expect(codesOf(result)).toEqual(['fewer-eigenvalues']);
  });
});

describe('near a pole', () => {
  // L − z + P/(z − 1)/100 for the projector P on the first of two membranes, whose every mode gives two roots.
  const m = 8;
  const L = kron(diagonal([1, 1.1]), membrane(m, 1));
  const P = kron(diagonal([1, 0]), SparseMatrix.identity(m * m));
  const terms = [
    { matrix: L, f: '1' },
    { matrix: SparseMatrix.identity(L.rows), f: '-z' },
    { matrix: P, f: '0.01/(z + 1)' },
  ];
  const roots = membraneModes(m).flatMap((mode) => [[1.1 * mode, 0], ...quadraticRoots(1 - mode, -mode - 0.01)]);

  test('a region has the values that crowd towards it', async () => {
    const region = { re: [-1.5, -1.003], im: [-0.1, 0.1] };
    const result = await nonlinearEigs(terms, { region, certify: true });
    expectRoots(result, terms, inside(roots, region), 1e-12);
    expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
  });

  test.each([-0.9, -1])('the target %d does not give the pole', async (re) => {
    const result = await nonlinearEigs(terms, { target: re, k: 4, certify: true });
    expectRoots(result, terms, nearest(roots, { re }, 4), 1e-12);
    expect(result.completeness).toBe('counted');
  });

  test('the pole is not returned even where the rest of the problem is singular', async () => {
    const coinciding = [
      { matrix: diagonal([1, 2, 3]), f: '1' },
      { matrix: SparseMatrix.identity(3), f: '-z' },
      { matrix: diagonal([1, 0, 0]), f: '1/(z - 2)' },
    ];
    const result = await nonlinearEigs(coinciding, { target: 2.1, k: 3 });
    expectRoots(result, coinciding, [[3, 0], ...quadraticRoots(-3, 1)], 1e-12);
  });

  test('the dispersive resonator has the values of its quartic, but for the pole', async () => {
    const oscillator = { plasma: 8, resonance: 6, damping: 0.3 };
    const model = dispersiveResonator({ points: 9, oscillators: [oscillator] });
    const [A, B, D] = model.terms.map(({ matrix }) => matrix);
    const i = (im) => ({ re: 0, im });
    const quartic = [
      [[-36, A]],
      [[i(0.3), A]],
      [
        [1, A],
        [36, B],
        [64, D],
      ],
      [[i(-0.3), B]],
      [[-1, B]],
    ].map(linearCombination);
    const all = (await polyeig(quartic, { vectors: false })).values.map(({ re, im }) => [re, im]);
    const region = { re: [3, 5.99], im: [-0.5, 0.1] };
    const result = await nonlinearEigs(model.terms, { region, certify: true });
    expectRoots(result, model.terms, inside(all, region), 1e-9);
    expect(result).toMatchObject({ completeness: 'counted', warnings: [] });

    const pole = model.poles[1];
    const regular = all.filter(([re, im]) => Math.hypot(re - pole.re, im - pole.im) > 1e-6);
    expectRoots(
      await nonlinearEigs(model.terms, { target: 6, k: 5 }),
      model.terms,
      nearest(regular, { re: 6 }, 5),
      1e-9,
    );
  });
});

describe('the functions', () => {
  const D = diagonal([1, 2, 3]);
  const against = (f) => [
    { matrix: D, f: '1' },
    { matrix: SparseMatrix.identity(3), f },
  ];
  const region = { re: [-2, 4], im: [-1, 2] };

  test.each([
    ['1/(z - 1.5 - i)', /has a pole .* near z = 1\.5 \+ 1i/],
    ['z + 1e-7/(z - 3)^2', /has a pole .* near z = 3\./],
    ['1/(z - 4)', /z = 4\./],
    ['sqrt(z)', /jumps, as across a branch cut, near z = -2\./],
    ['sqrt((z - 1)/(z - 2))', /near z = [12]/],
    ['exp(0.01/(z - 0.5))', /z = 0\.[45]/],
    ['log((z - 0.1)/(z - 0.4))', /near z = 0\.[1-4]/],
    ['exp(400*z)', /is not finite at z = /],
    [({ re, im }) => ({ re, im: -im }), /is not analytic/],
    [({ re, im }) => Math.hypot(re, im), /near z = /],
    [() => Number.NaN, /is not finite/],
    [() => 'z', /must return a number/],
  ])('are refused in case %#, by name and place', async (f, message) => {
    const error = await nonlinearEigs(against(f), { region }).catch((error) => error);
    expect(error).toMatchObject({ code: 'invalid-input', message: expect.stringMatching(message) });
    expect(error.message).toMatch(/^terms\[1\]\.f/);
  });

  test('may have a cut along the boundary, or a branch point just outside', async () => {
    const along = await nonlinearEigs(against('i*sqrt(z) + 0.5*i'), { region: { re: [-12, -0.2], im: [-5, -1e-3] } });
    expect(along.values).toEqual([]);
    const above = await nonlinearEigs(against('i*sqrt(z) - 0.5*i'), {
      region: { re: [-12, -0.2], im: [0, 5] },
      certify: true,
    });
    expect(
      largestMismatch(
        above.values,
        [1, 2, 3].map((d) => [0.25 - d * d, d]),
      ),
    ).toBeLessThan(1e-12);
    const beside = await nonlinearEigs(against('-sqrt(z)'), { region: { re: [1e-6, 10], im: [-1, 1] }, certify: true });
    expect(largestMismatch(beside.values, [1, 4, 9])).toBeLessThan(1e-12);
    expect([above.completeness, beside.completeness]).toEqual(['counted', 'counted']);
  });

  test('may have a cut nearer to the target than a wanted value, which is then unconfirmed', async () => {
    const result = await nonlinearEigs(against('-sqrt(z)'), { target: 2, k: 3 });
    expect(largestMismatch(result.values, [1, 4, 9])).toBeLessThan(1e-12);
    expect(result.completeness).toBe('unconfirmed');
    expect(result.warnings[0].message).toMatch(/terms\[1\]\.f/);
  });

  test('may lose digits to cancellation, which Newton makes up for', async () => {
    const result = await nonlinearEigs(against('-(z + 3e3) + 3e3'), { region });
    expect(largestMismatch(result.values, [1, 2, 3])).toBeLessThan(1e-11);
  });
});

test('a term of low rank, in SI units and with a penalty, gives the roots of its transcendental equation', async () => {
  // A chain of springs that is held at one end, and radiates into an endless chain at the other: sin(nθ) = e^{iθ} sin((n − 1)θ)/2.
  const n = 2200;
  const K = byRows(n, (put, i) => {
    put(i, i === 0 ? 1e30 : 2e9);
    for (const j of [i - 1, i + 1]) put(j, -1e9);
  });
  const end = byRows(n, (put, i) => i === n - 1 && put(i, 1e9));
  const terms = [
    { matrix: K, f: '1' },
    { matrix: diagonal(Array(n).fill(1e-3)), f: '-2e12*(1 - cos(z))' },
    { matrix: end, f: '-exp(i*z)/2' },
  ];
  const region = { re: [1, 1.02], im: [-0.01, 0.01] };
  const result = await nonlinearEigs(terms, { region, certify: true });
  expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
  expect(result.values).toHaveLength(14);
  for (const { re, im } of result.values) {
    // The equation is e^{2inθ} = (2 − e^{2iθ})/1.
    const [size, angle] = [Math.exp(-2 * n * im), 2 * n * re];
    expect(size * Math.cos(angle)).toBeCloseTo(2 - Math.exp(-2 * im) * Math.cos(2 * re), 7);
    expect(size * Math.sin(angle)).toBeCloseTo(-Math.exp(-2 * im) * Math.sin(2 * re), 7);
  }
});

test.each([
  [[], { target: 0 }, 'invalid-input', /there is none/],
  [[one], { target: 0 }, 'invalid-input', /terms\[0\] must be an object \{ matrix, f \}/],
  [[{ matrix: one }], { target: 0 }, 'invalid-input', /terms\[0\]\.f must be a formula/],
  [
    [...scalar('z'), { matrix: diagonal([1, 2]), f: '1' }],
    { target: 0 },
    'invalid-input',
    /terms\[1\]\.matrix has order 2/,
  ],
  [scalar('z +* 1'), { target: 0 }, 'parse', /terms\[0\]\.f .* character 4/],
  [scalar('z'), {}, 'invalid-input', /needs a region/],
  [scalar('z'), { region: { re: [1, 0], im: [0, 1] } }, 'invalid-input', /inverted/],
  [scalar('z'), { region: { re: [0, Infinity], im: [0, 1] } }, 'invalid-input', /bounded/],
  [scalar('z'), { target: 0, which: 'LM' }, 'invalid-input', /no option "which"/],
  [scalar('sqrt(z) - 1'), { target: -1 }, 'invalid-input', /branch cut/],
  [
    [
      { matrix: diagonal([1, 0]), f: 'exp(z)' },
      { matrix: diagonal([2, 0]), f: 'z' },
    ],
    { target: 0 },
    'singular-pencil',
    /unknown 1/,
  ],
])('bad input %# gets a clear error', async (terms, options, code, message) => {
  await expect(nonlinearEigs(terms, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
