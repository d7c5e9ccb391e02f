import { describe, expect, test } from 'vitest';
import { eigs, KrylovSchur, polyeig, polyeigs } from '../../src/index.js';
import { Random } from '../../src/run/random.js';
import { nlevpCoefficients, nlevpPolynomials } from '../support/collection.js';
import { byRows, membrane, membraneModes, nearest, polynomialErrors, quadraticRoots } from '../support/polynomials.js';
import { hasShared } from '../support/shared.js';
import { diagonal, largestMismatch } from '../support/spectra.js';

/** It keeps a small problem from the dense solve. */
const preconditioner = 'direct';

function expectRight(result, coefficients, expected, tolerance = 1e-9) {
  expect(result.values).toHaveLength(expected.length);
  expect(largestMismatch(result.values, expected)).toBeLessThanOrEqual(tolerance);
  expect(Math.max(...polynomialErrors(coefficients, result))).toBeLessThanOrEqual(1e-12);
  expect([result.stats.method, result.completeness]).toEqual(['krylov-schur', 'searched']);
}

describe('Krylov–Schur on a polynomial', () => {
  const coefficients = [membrane(12, 1), membrane(12, 0.02, 0.05), membrane(12, 0, 1)];
  const all = membraneModes(12).flatMap((k) => quadraticRoots(0.02 * k + 0.05, k));
  const target = { re: 0, im: 0.3 };

  test('both copies of each double eigenvalue are found through many restarts', async () => {
    const aside = { re: 0.3, im: 1.5 };
    const result = await polyeigs(coefficients, { k: 6, target: aside });
    expectRight(result, coefficients, nearest(all, aside, 6));
    expect(result.stats.outerIterations).toBeGreaterThan(100);
  });

  test('a real problem with a real target stays in real arithmetic', async () => {
    const { values, stats } = await polyeigs(coefficients, { k: 2, target: 0.1 });
    expect(values[0]).toEqual({ re: values[1].re, im: -values[1].im });
    expect(stats.realMatvecs).toBeLessThan(1.3 * stats.matvecs);
  });

  test('a filter may split the conjugate pairs of a real form', async () => {
    const result = await polyeigs(coefficients, { k: 4, target: 0, filter: ({ im }) => im < 0 });
    expectRight(
      result,
      coefficients,
      nearest(
        all.filter(([, im]) => im < 0),
        { re: 0 },
        4,
      ),
    );
  });

  test('a start vector that is an unwanted eigenvector does not hide the wanted ones', async () => {
    const { vectors: initial } = await polyeigs(coefficients, { k: 1, target: { re: 0, im: 1.5 } });
    expectRight(await polyeigs(coefficients, { k: 3, target, initial }), coefficients, nearest(all, target, 3));
  });

  test('a problem smaller than the basis exhausts it', async () => {
    // (λ + j)(λ + j + 1) on the diagonal.
    const roots = [1, 2, 3, 4, 5, 6];
    const small = [(j) => j * (j + 1), (j) => 2 * j + 1, () => 1].map((entry) => diagonal(roots.map(entry)));
    expectRight(await polyeigs(small, { k: 1, target: 0, preconditioner }), small, [-1]);
  });

  test.each([2, 3, 5])('at degree %d, eigenvalues 1000 times as large as the target agree with QZ', async (degree) => {
    const random = new Random(degree);
    const terms = Array.from({ length: degree + 1 }, () =>
      byRows(24, (put, i) => [put(i - 1, random.next()), put(i, 3 + random.next()), put(i + 1, random.next())]),
    );
    const whole = (await polyeig(terms)).values.map(({ re, im }) => [re, im]);
    const near = { re: 1e-3, im: 1e-3 };
    expectRight(await polyeigs(terms, { k: 4, target: near, preconditioner }), terms, nearest(whole, near, 4));
  });

  test.each([
    [2, 0],
    [3, 0.4],
    [5, 0.4],
  ])('at degree %d, the errors by samples are a few times those by left vectors', async (degree, im) => {
    const random = new Random(degree);
    const terms = Array.from({ length: degree + 1 }, () =>
      byRows(200, (put, i) => [put(i - 1, random.next()), put(i, 3 + random.next()), put(i + 1, random.next())]),
    );
    const options = { k: 8, target: { re: -0.7, im }, preconditioner };
    const [sampled, exact] = [await polyeigs(terms, options), await polyeigs(terms, { ...options, left: true })];
    const ratios = sampled.errors.map((error, j) => error / exact.errors[j]).sort((a, b) => a - b);
    expect(ratios[0]).toBeGreaterThan(0.1);
    expect(ratios[4]).toBeGreaterThan(1.2);
    expect(ratios[4]).toBeLessThan(12);
  });

  test('maxIterations is kept to, though the Ritz values are not computed at every step', async () => {
    const { code, partial } = await polyeigs(coefficients, { target, maxIterations: 7 }).catch((error) => error);
    expect([code, partial.stats.outerIterations]).toEqual(['not-converged', 7]);
  });
});

describe('a dense cluster far from the target', () => {
  const cluster = Array.from({ length: 300 }, (_, j) => [0.01 * 1.04 ** j, 0.01]);
  const identity = diagonal(cluster.map(() => 1));
  const options = { k: 3, target: { re: -10, im: 0.01 } };

  test('draws the pole of a pencil, which saves iterations', async () => {
    const solve = (checkMissed) =>
      eigs(diagonal(cluster), { ...options, B: identity, method: new KrylovSchur({ checkMissed }) });
    // Without the search for a missed eigenvalue, the pole stays at the target.
    const [moved, fixed] = [await solve(true), await solve(false)];
    expect(largestMismatch(moved.values, cluster.slice(0, 3))).toBeLessThan(1e-9);
    expect(moved.completeness).toBe('searched');
    expect(moved.stats.outerIterations).toBeLessThan(0.8 * fixed.stats.outerIterations);
  });

  test('does not hide a nearer value on the far side of the target, which the start vector lacks', async () => {
    const values = [...cluster, [-20.0102, 0.01]];
    const initial = values.map((_, j) => [j < cluster.length ? 1 : 0]);
    const result = await eigs(diagonal(values), { ...options, B: diagonal(values.map(() => 1)), initial });
    expect(largestMismatch(result.values, nearest(values, options.target, 3))).toBeLessThan(1e-9);
  });

  test('is found for a polynomial too', async () => {
    // (λ − c)(λ − 500) for each c of the cluster.
    const terms = [cluster.map((c) => c.map((part) => 500 * part)), cluster.map(([re, im]) => [-500 - re, -im])];
    const coefficients = [...terms.map(diagonal), identity];
    expectRight(await polyeigs(coefficients, options), coefficients, cluster.slice(0, 3));
  });
});

describe.skipIf(!hasShared)('the NLEVP collection', () => {
  test.each(nlevpPolynomials())('$file is right with default options', async (entry) => {
    const coefficients = await nlevpCoefficients(entry);
    const result = await polyeigs(coefficients, entry.options);
    expectRight(result, coefficients, entry.expected, entry.tolerance);
    expect(result.warnings.map(({ code }) => code)).not.toContain('order-unconfirmed');
  });
});
