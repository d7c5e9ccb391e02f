// Sparse problems whose eigenvalues are known, and checks of a result that share no code with the solvers.
import { expect } from 'vitest';
import { largestMismatch } from './spectra.js';

/** ‖Ax − λBx‖₂ / ((‖A‖₁ + |λ|‖B‖₁)‖x‖₂) for each pair of a result, by plain loops. */
export function backwardErrors(A, B, { values, vectors }) {
  const sides = [A, B].map((M) => M?.toTriplets());
  const [normA, normB] = sides.map((side) => {
    if (!side) return 1;
    const sums = new Float64Array(A.rows);
    for (let p = 0; p < side.re.length; p++) sums[side.col[p]] += Math.hypot(side.re[p], side.im?.[p] ?? 0);
    return sums.reduce((a, b) => Math.max(a, b), 0);
  });
  return values.map(({ re, im }, j) => {
    const x = vectors.column(j);
    const [Ax, Bx] = sides.map((side) => (side ? applyTriplets(side, x) : x));
    const scale = normA + Math.hypot(re, im) * normB;
    let squares = 0;
    for (let i = 0; i < A.rows; i++) {
      squares += ((Ax.re[i] - re * Bx.re[i] + im * Bx.im[i]) / scale) ** 2;
      squares += ((Ax.im[i] - re * Bx.im[i] - im * Bx.re[i]) / scale) ** 2;
    }
    return scale === 0 ? 0 : Math.sqrt(squares);
  });
}

function applyTriplets({ row, col, re, im }, x, y = { re: x.re.map(() => 0), im: x.re.map(() => 0) }) {
  for (let p = 0; p < re.length; p++) {
    const imaginary = im?.[p] ?? 0;
    y.re[row[p]] += re[p] * x.re[col[p]] - imaginary * x.im[col[p]];
    y.im[row[p]] += re[p] * x.im[col[p]] + imaginary * x.re[col[p]];
  }
  return y;
}

/** A matrix as a caller's operator. */
export function asOperator(M, structure) {
  const triplets = M.toTriplets();
  return { size: M.rows, structure, isComplex: M.isComplex, apply: (x, y) => void applyTriplets(triplets, x, y) };
}

/** The smallest distance of a unit column from the span of those before it. */
export function independence(vectors) {
  const basis = [];
  let least = 1;
  for (let j = 0; j < vectors.cols; j++) {
    const x = vectors.column(j);
    for (const q of basis) {
      let [re, im] = [0, 0];
      for (let i = 0; i < vectors.rows; i++) {
        re += q.re[i] * x.re[i] + q.im[i] * x.im[i];
        im += q.re[i] * x.im[i] - q.im[i] * x.re[i];
      }
      for (let i = 0; i < vectors.rows; i++) {
        x.re[i] -= re * q.re[i] - im * q.im[i];
        x.im[i] -= re * q.im[i] + im * q.re[i];
      }
    }
    const length = Math.sqrt(x.re.reduce((sum, value, i) => sum + value ** 2 + x.im[i] ** 2, 0));
    least = Math.min(least, length);
    basis.push({ re: x.re.map((value) => value / length), im: x.im.map((value) => value / length) });
  }
  return least;
}

/** The values match `expected` ([re, im] or numbers) as a multiset, and each pair has the backward error it claims. */
export function expectEigenpairs(result, { A, B }, expected, tolerance, tol = 1e-12) {
  expect(result.values).toHaveLength(expected.length);
  expect(largestMismatch(result.values, expected)).toBeLessThanOrEqual(tolerance);
  for (const [j, error] of backwardErrors(A, B, result).entries()) {
    expect(error).toBeLessThanOrEqual(tol + 1e-15);
    expect(result.residuals[j]).toBeGreaterThanOrEqual(error - 1e-15 - error / 100);
    const x = result.vectors.column(j);
    expect(x.re.reduce((sum, value, i) => sum + value ** 2 + x.im[i] ** 2, 0)).toBeCloseTo(1, 12);
  }
}
