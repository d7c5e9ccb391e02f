// Batches for eigBatch, and a judge of its results.
import { matchingDistance, oneNorm, tabulate, worstBackwardError } from './dense.js';

export function toBatch(matrices) {
  const size = matrices[0].rows;
  const entries = matrices.flatMap((M) =>
    Array.from({ length: size * size }, (_, p) => M.get(Math.floor(p / size), p % size)),
  );
  return {
    count: matrices.length,
    size,
    re: Float64Array.from(entries, (z) => z.re),
    im: Float64Array.from(entries, (z) => z.im),
  };
}

export const valuesOf = ({ values }, n, k) =>
  Array.from({ length: n }, (_, j) => ({ re: values.re[k * n + j], im: values.im[k * n + j] }));

/** The worst backward error, departure from unit length, and distance from `reference(M)` relative to the norm. */
export function judgeBatch(matrices, result, reference) {
  const worst = { residual: 0, length: 0, value: 0, unsorted: 0 };
  matrices.forEach((M, k) => {
    const n = M.rows;
    const values = valuesOf(result, n, k);
    const { re, im } = result.vectors;
    const X = tabulate(n, n, 'complex', (i, j) => ({ re: re[(k * n + i) * n + j], im: im[(k * n + i) * n + j] }));
    worst.residual = Math.max(worst.residual, worstBackwardError(M, undefined, values, X));
    worst.length = Math.max(worst.length, ...values.map((_, j) => Math.abs(Math.hypot(...X.columns(j).data) - 1)));
    worst.value = Math.max(worst.value, matchingDistance(values, reference(M)) / (oneNorm(M) || 1));
    worst.unsorted += values.filter((z, j) => j > 0 && (z.re - values[j - 1].re || z.im - values[j - 1].im) < 0).length;
  });
  return worst;
}

export const isAccurate = ({ residual, length, value, unsorted }) =>
  residual < 1e-11 && length < 1e-14 && value < 1e-10 && unsorted === 0;
