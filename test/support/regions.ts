// Problems whose eigenvalues in a region are known, and checks that share no code with the solvers.
import { complex, evaluate, exp, multiply, subtract } from 'mathjs';
import { expect } from 'vitest';
import { SparseMatrix } from '../../src/index.js';
import { byRows, membrane, membraneModes } from './polynomials.js';
import { largestMismatch } from './spectra.js';

/** Those of the [re, im] that lie in the region. */
export const inside = (values, { re, im = [0, 0], center, radius }) =>
  values.filter(([x, y]) =>
    re
      ? x >= re[0] && x <= re[1] && y >= im[0] && y <= im[1]
      : Math.hypot(x - (center.re ?? center), y - (center.im ?? 0)) <= radius,
  );

/** A real matrix on an m × m grid, with the eigenvalues 2cos(jπ/(m + 1)) + 2i·cos(kπ/(m + 1)). */
export function lattice(m) {
  const A = byRows(m * m, (put, i) => {
    if (i % m > 0) put(i - 1, 1);
    if (i % m < m - 1) put(i + 1, 1);
    put(i - m, -1);
    put(i + m, 1);
  });
  const line = Array.from({ length: m }, (_, j) => 2 * Math.cos(((j + 1) * Math.PI) / (m + 1)));
  return { A, values: line.flatMap((x) => line.map((y) => [x, y])) };
}

/** Branch k of Lambert's W at a real x below −1/e or above 0, by Newton's method from the asymptotic series. */
export function lambertW(x, k) {
  const first = complex(Math.log(Math.abs(x)), (x < 0 ? Math.PI : 0) + 2 * Math.PI * k);
  let w = k === 0 && x > 0 ? complex(Math.log1p(x), 0) : first.sub(first.log());
  for (let step = 0; step < 60; step++) w = w.sub(w.sub(multiply(x, exp(w.neg()))).div(w.add(1)));
  return w;
}

/**
 * u′(t) = −(a·L)u(t) − b·u(t − τ) for the five-point L on an m × m grid. Each eigenvalue c of a·L, of which most are
 * double, gives the roots W(−bτ·exp(cτ))/τ − c. They need bτ > 1/e.
 */
export function delayedDiffusion({ m, a, b, delay, branches = 12 }) {
  const I = SparseMatrix.identity(m * m);
  const terms = [
    { matrix: I, f: 'z' },
    { matrix: membrane(m, a), f: '1' },
    { matrix: I, f: `${b}*exp(-${delay}*z)` },
  ];
  const roots = membraneModes(m)
    .map((mode) => a * mode)
    .filter((c) => c * delay < 600)
    .flatMap((c) =>
      Array.from({ length: 2 * branches }, (_, k) => {
        const { re, im } = subtract(lambertW(-b * delay * Math.exp(c * delay), k - branches).div(delay), c);
        return [re, im];
      }),
    );
  return { terms, roots };
}

/** ‖T(λ)x‖₂ / Σ |fᵢ(λ)|‖Aᵢ‖₁ for each unit column, or with `isLeft` the same of T(λ)ᴴ. */
export function termErrors(terms, values, vectors, isLeft = false) {
  const parts = terms.map(({ matrix, f }) => {
    const triplets = matrix.toTriplets();
    const sums = new Float64Array(matrix.cols);
    for (const [p, j] of triplets.col.entries()) sums[j] += Math.hypot(triplets.re[p], triplets.im?.[p] ?? 0);
    return { ...triplets, f, norm: sums.reduce((most, sum) => Math.max(most, sum), 0) };
  });
  return values.map((value, j) => {
    const x = vectors.column(j);
    const r = [0, 1].map(() => new Float64Array(x.re.length));
    let magnitude = 0;
    for (const { row, col, re, im, f, norm } of parts) {
      const w = complex(typeof f === 'string' ? evaluate(f, { z: complex(value) }) : f(value));
      const [to, from, sign] = isLeft ? [col, row, -1] : [row, col, 1];
      for (let p = 0; p < row.length; p++) {
        const [ar, ai] = [w.re * re[p] - w.im * (im?.[p] ?? 0), sign * (w.im * re[p] + w.re * (im?.[p] ?? 0))];
        r[0][to[p]] += ar * x.re[from[p]] - ai * x.im[from[p]];
        r[1][to[p]] += ar * x.im[from[p]] + ai * x.re[from[p]];
      }
      magnitude += w.abs() * norm;
    }
    return Math.sqrt(r[0].reduce((sum, entry, i) => sum + entry ** 2 + r[1][i] ** 2, 0)) / magnitude;
  });
}

/** The values match the [re, im] as a multiset, each within its own error estimate, and every pair is one of the terms. */
export function expectRoots(result, terms, expected, tolerance) {
  expect(result.values).toHaveLength(expected.length);
  expect(largestMismatch(result.values, expected)).toBeLessThanOrEqual(tolerance);
  expect(Math.max(0, ...termErrors(terms, result.values, result.vectors))).toBeLessThanOrEqual(1.01e-12);
  for (const [j, { re, im }] of result.values.entries()) {
    const error = Math.min(...expected.map(([x, y]) => Math.hypot(x - re, y - im)));
    expect(error).toBeLessThanOrEqual(result.errors[j] + tolerance / 100);
  }
}

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
