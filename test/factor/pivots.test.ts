import { describe, expect, test } from 'vitest';
import {
  build,
  eachEntry,
  freeLaplacian,
  laplacian,
  randomVector,
  renumbered,
  rescaled,
  shifted,
  star,
  stokes,
  withFactors,
} from './support.js';

const inertia = (M, symmetry = 'hermitian') => withFactors(M, symmetry, (factors) => factors.inertia());
const determinant = (M, symmetry) => withFactors(M, symmetry, (factors) => factors.determinant());

/** The eigenvalues of `laplacian(...sides)`. */
const spectrum = (...sides) =>
  sides.reduce(
    (sums, side) =>
      sums.flatMap((sum) =>
        Array.from({ length: side }, (_, k) => sum + 2 - 2 * Math.cos((Math.PI * (k + 1)) / (side + 1))),
      ),
    [0],
  );

/** UᴴMU for a diagonal U of random phases, which has the eigenvalues of the real M. */
function twisted(M) {
  const angles = randomVector(M.rows).map((value) => Math.PI * value);
  return build(M.rows, (put) =>
    eachEntry(M, (i, j, re) => put(i, j, re * Math.cos(angles[j] - angles[i]), re * Math.sin(angles[j] - angles[i]))),
  );
}

describe('the inertia', () => {
  test.each([-1, 0.31, 2.1, 3.99, 4, 6.5, 9])('of a grid shifted by %d is that of its closed form', (shift) => {
    const negative = spectrum(40, 31).filter((value) => value < shift).length;
    const M = renumbered(shifted(laplacian(40, 31), shift));
    const scales = randomVector(M.rows).map((value) => 10 ** (8 * value));
    for (const congruent of [M, twisted(M), rescaled(M, scales, scales)]) {
      expect(inertia(congruent)).toEqual({ negative, zero: 0, positive: M.rows - negative });
    }
  });

  test.each([1, 1e-10, 1e10])('of a saddle point whose blocks differ by %d counts its constraints', (k) => {
    expect(inertia(stokes(20, k), 'symmetric')).toEqual({ negative: 400, zero: 0, positive: 800 });
  });

  test('counts the null space of a singular matrix as zero', () => {
    expect(inertia(shifted(laplacian(20, 20), 4))).toEqual({ negative: 190, zero: 20, positive: 190 });
    expect(inertia(build(7, () => {}))).toEqual({ negative: 0, zero: 7, positive: 0 });
    for (const M of [freeLaplacian(5), freeLaplacian(120, 120), twisted(freeLaplacian(12, 13, 14))]) {
      expect(inertia(M)).toEqual({ negative: 0, zero: 1, positive: M.rows - 1 });
    }
  });

  test('is sure of a shift within 1e-9 of an eigenvalue', () => {
    const value = spectrum(40, 31).sort((a, b) => a - b)[100];
    expect(inertia(shifted(laplacian(40, 31), value - 1e-9))).toMatchObject({ negative: 100, zero: 0 });
    expect(inertia(shifted(laplacian(40, 31), value + 1e-9))).toMatchObject({ negative: 101, zero: 0 });
  });

  test('claims no sign for pivots that static pivoting has raised', () => {
    const { negative, positive } = inertia(star(8000));
    expect(Math.max(negative, positive)).toBeLessThanOrEqual(1);
  });

  test('is not given for LU, or for a complex symmetric matrix', () => {
    expect(inertia(laplacian(9), 'general')).toBeUndefined();
    expect(inertia(shifted(laplacian(9), 1, 1), 'symmetric')).toBeUndefined();
  });
});

describe('the determinant', () => {
  function expectProduct({ phase, logarithm }, factors) {
    const angle = factors.reduce((sum, [re, im]) => sum + Math.atan2(im, re), 0);
    expect(logarithm).toBeCloseTo(
      factors.reduce((sum, [re, im]) => sum + Math.log(Math.hypot(re, im)), 0),
      7,
    );
    expect(Math.hypot(phase.re - Math.cos(angle), phase.im - Math.sin(angle))).toBeLessThan(1e-8);
  }

  test.each([
    [-1, 0],
    [2.1, 0],
    [2.11, 0],
    [4, 0],
    [4, 0.01],
    [0.7, -2],
  ])('of a grid shifted by %d + %di is the product of its eigenvalues', (re, im) => {
    const M = shifted(laplacian(30, 21), re, im);
    const factors = spectrum(30, 21).map((value) => [value - re, -im]);
    for (const symmetry of ['symmetric', 'general']) expectProduct(determinant(M, symmetry), factors);
    if (im === 0) expectProduct(determinant(twisted(M), 'hermitian'), factors);
  });

  test.each([500, 501])('follows the scales of %d rows, and the sign of their rotation', (n) => {
    const scales = randomVector(n).map((value) => 10 ** (50 * value));
    const rotation = Array.from({ length: n }, (_, i) => (i + 1) % n);
    const M = renumbered(rescaled(laplacian(n), scales, Array(n).fill(1)), rotation, [...rotation.keys()]);
    const factors = [[n + 1, 0], [(-1) ** (n - 1), 0], ...Array.from(scales, (scale) => [scale, 0])];
    expectProduct(determinant(M, 'general'), factors);
  });
});
