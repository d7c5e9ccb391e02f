// Regions and nonlinear problems of many kinds against the dense solvers, and the counts that take long.
import { expect, test } from 'vitest';
import {
  eigs,
  kron,
  linearCombination,
  nonlinearEigs,
  polyeig,
  polyeigs,
  readMatrix,
  SparseMatrix,
} from '../../src/index.js';
import { Random } from '../../src/run/random.js';
import { expectEigenpairs, independence } from '../support/eigenproblems.js';
import { byRows, nearest } from '../support/polynomials.js';
import { codesOf, inside, lattice } from '../support/regions.js';
import { hasShared, sharedBytes, sharedJson } from '../support/shared.js';
import { diagonal, largestMismatch, scaledBy } from '../support/spectra.js';

const SEEDS = Array.from(
  { length: Number(process.env.SEEDS ?? 60) },
  (_, seed) => seed + Number(process.env.FIRST_SEED ?? 0),
);

/** Random problems: real or complex, general or symmetric, in copies, and with rows and eigenvalues in any units. */
function randomSource(seed) {
  const random = new Random(seed);
  const chance = (share) => (random.next() + 1) / 2 < share;
  const [isComplex, isSymmetric, copies] = [chance(0.5), chance(0.3), chance(0.3) ? 2 + Number(chance(0.3)) : 1];
  const order = Math.ceil((190 + 30 * random.next()) / copies);
  const decades = chance(0.3) ? 4 : 0;
  const units = Array.from({ length: order * copies }, () => 10 ** (decades * random.next()));
  /** With `rows`, only that many rows of each copy have entries. */
  function matrix(diagonal, spread, rows = order) {
    const entries = Array.from({ length: rows }, (_, i) =>
      [i, (i + 1) % rows, Math.floor((rows * (random.next() + 1)) / 2)].map((j, place) => [
        i,
        j,
        (place === 0 ? diagonal : 0) + spread * random.next(),
        isComplex ? spread * random.next() : 0,
      ]),
    ).flat();
    const all = isSymmetric
      ? entries.flatMap(([i, j, re, im]) => [
          [i, j, re / 2, im / 2],
          [j, i, re / 2, im / 2],
        ])
      : entries;
    return byRows(order * copies, (put, row) => {
      const first = row - (row % order);
      for (const [i, j, re, im] of all) {
        const size = units[row] * units[first + j];
        if (first + i === row) put(first + j, size * re, size * im);
      }
    });
  }
  /** Round one of the values, or round its real part. */
  function regionFor(values) {
    const sorted = values.toSorted((a, b) => Math.hypot(...a) - Math.hypot(...b));
    const [re, height] = sorted[Math.floor(0.4 * sorted.length * (random.next() + 1))];
    const im = chance(0.4) ? 0 : height;
    const [x, y] = nearest(values, { re, im }, Math.ceil(40 + 35 * random.next())).at(-1);
    const radius = 1.013 * Math.hypot(x - re, y - im);
    const aspect = 3 ** random.next();
    const around = (middle, half) => [middle - half, middle + half];
    return chance(0.4)
      ? { center: { re, im }, radius }
      : { re: around(re, radius * aspect), im: around(im, radius / aspect) };
  }
  return { chance, matrix, regionFor, order, unit: chance(0.4) ? 10 ** (9 * random.next()) : 1 };
}

const pairsOf = ({ values }) => values.filter(({ re }) => Number.isFinite(re)).map(({ re, im }) => [re, im]);

function expectValues(result, expected, unit, completeness) {
  expect(result.values).toHaveLength(expected.length);
  expect(largestMismatch(result.values, expected)).toBeLessThanOrEqual(1e-8 * unit);
  expect(codesOf(result)).toEqual([]);
  expect(result.completeness).toBe(completeness);
}

test.each(SEEDS)('pencil or polynomial %d has in a region what the dense solver finds there', async (seed) => {
  const { chance, matrix, regionFor, order, unit } = randomSource(seed);
  const degree = chance(0.6) ? 1 : 2;
  const last = matrix(1, 0.3, chance(0.2) ? order - 20 : order);
  const coefficients = [matrix(0, 1), ...(degree > 1 ? [matrix(0.3, 0.2)] : []), last].map((A, i) =>
    scaledBy(A, unit ** -i),
  );
  const all = pairsOf(await polyeig(coefficients, { vectors: false }));
  const options = { region: regionFor(all), certify: chance(0.5), left: chance(0.3) };
  const result = await (degree > 1
    ? polyeigs(coefficients, options)
    : eigs(coefficients[0], { ...options, B: scaledBy(coefficients[1], -1) }));
  const isCounted = options.certify || result.stats.method === 'krylov-schur';
  expectValues(result, inside(all, options.region), unit, isCounted ? 'counted' : 'searched');
  expect(result.stats.method).not.toBe('dense');
});

test.each(SEEDS)('nonlinear problem %d has the values of the problem that it is in disguise', async (seed) => {
  const { chance, matrix, regionFor, order, unit } = randomSource(1000 + seed);
  const [A, B, C] = [matrix(0, 1), matrix(1, 0.3), matrix(0, 0.5, chance(0.5) ? 5 : order)];
  const z = `(z/${unit})`;
  let [terms, all, isAllowed] = [];
  if (chance(0.5)) {
    // A quadratic in w = exp(z), whose every root gives a column of eigenvalues.
    terms = [
      { matrix: A, f: '1' },
      { matrix: C, f: `exp(${z})` },
      { matrix: B, f: `exp(2*${z})` },
    ];
    const roots = pairsOf(await polyeig([A, C, B], { vectors: false }));
    all = roots.flatMap(([x, y]) =>
      [-2, -1, 0, 1, 2].map((turns) => [Math.log(Math.hypot(x, y)), Math.atan2(y, x) + 2 * Math.PI * turns]),
    );
    all = all.filter(([, y]) => Math.abs(y) < 4 * Math.PI);
    isAllowed = (region) => inside(all, region).every(([, y]) => Math.abs(y) < 3.5 * Math.PI);
  } else {
    // A pole at 0.5, which multiplying out turns into eigenvalues.
    terms = [
      { matrix: A, f: '1' },
      { matrix: B, f: `-${z}` },
      { matrix: C, f: `1/(${z} - 0.5)` },
    ];
    const quadratic = [
      [
        [-0.5, A],
        [1, C],
      ],
      [
        [1, A],
        [0.5, B],
      ],
      [[-1, B]],
    ].map(linearCombination);
    all = pairsOf(await polyeig(quadratic, { vectors: false })).filter(([x, y]) => Math.hypot(x - 0.5, y) > 1e-7);
    isAllowed = (region) => inside([[0.5, 0]], region).length === 0;
  }
  const region = regionFor(all);
  const times = (values) => values.map((value) => value.map((x) => x * unit));
  const [re, im] = region.re ? times([region.re, region.im]) : [];
  const center = region.re
    ? { re: (re[0] + re[1]) / 2, im: (im[0] + im[1]) / 2 }
    : { re: unit * region.center.re, im: unit * region.center.im };
  const options = { certify: chance(0.5), left: chance(0.3) };
  const completeness = options.certify ? 'counted' : 'searched';
  if (isAllowed(region) && chance(0.6)) {
    const result = await nonlinearEigs(terms, {
      ...options,
      region: re ? { re, im } : { center, radius: unit * region.radius },
    });
    expectValues(result, times(inside(all, region)), unit, completeness);
  } else {
    const target = { re: center.re + 0.01 * unit, im: center.im + 0.003 * unit };
    expectValues(
      await nonlinearEigs(terms, { ...options, target, k: 12 }),
      nearest(times(all), target, 12),
      unit,
      completeness,
    );
  }
});

test('a region has a tight cluster far from its middle, in a long basis', async () => {
  const cluster = Array.from({ length: 30 }, (_, j) => [9 + 1e-7 * j, 0.9 + 1e-7 * (j % 5)]);
  const values = [...cluster, [5, 0], ...Array.from({ length: 20_000 }, (_, j) => [11 + j / 10, -2])];
  const A = diagonal(values);
  const region = { re: [0, 10], im: [-1, 1] };
  expectEigenpairs(await eigs(A, { region }), { A }, inside(values, region), 1e-11);
});

test('a region has all seven copies of each eigenvalue, with independent vectors', async () => {
  const { A: block, values } = lattice(18);
  const A = kron(SparseMatrix.identity(7), block);
  const region = { re: [0.1, 0.9], im: [0.2, 1] };
  const result = await eigs(A, { region, certify: true });
  expectEigenpairs(
    result,
    { A },
    inside(values, region).flatMap((value) => Array(7).fill(value)),
    1e-11,
  );
  expect(independence(result.vectors)).toBeGreaterThan(1e-3);
  expect(result.completeness).toBe('counted');
});

test.skipIf(!hasShared)(
  "gun's 18 eigenvalues are counted",
  async () => {
    const { functions, region, expected, tolerance } = sharedJson('reference/nlevp.json').nonlinear.find(
      ({ file }) => file === 'gun',
    );
    const terms = await Promise.all(
      functions.map(async (f, i) => ({
        f,
        matrix: await readMatrix(sharedBytes('nlevp/gun.mat'), { variable: `A${i}` }),
      })),
    );
    const result = await nonlinearEigs(terms, { region, certify: true });
    expect(largestMismatch(result.values, expected)).toBeLessThan(tolerance);
    expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
  },
  600_000,
);
