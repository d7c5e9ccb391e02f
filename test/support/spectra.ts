// Sparse matrices with known spectra, for tests and benchmarks.
import { SparseMatrix } from '../../src/index.js';
import { Random } from '../../src/run/random.js';
import { matchingDistance } from './dense.js';

/** From a function that calls put(i, j, re, im). */
export function assemble(n, fill) {
  const [row, col, re, im] = [[], [], [], []];
  fill((i, j, real, imaginary = 0) => {
    row.push(i);
    col.push(j);
    re.push(real);
    im.push(imaginary);
  });
  return SparseMatrix.fromTriplets(n, n, { row, col, re, im });
}

export function diagonal(values) {
  return assemble(values.length, (put) => {
    for (const [i, value] of values.entries()) put(i, i, ...[value].flat());
  });
}

export function scaledBy(M, factor) {
  const { row, col, re, im } = M.toTriplets();
  const times = (values) => values?.map((value) => value * factor);
  return SparseMatrix.fromTriplets(M.rows, M.cols, { row, col, re: times(re), im: times(im) });
}

/**
 * The finite-difference Laplacian on m points an axis, and its eigenvalues, ascending. `drift` adds convection along
 * the first axis, which makes it nonsymmetric and keeps the spectrum real.
 */
export function laplacian(m, dimensions, drift = 0) {
  const n = m ** dimensions;
  const A = assemble(n, (put) => {
    for (let i = 0; i < n; i++) {
      put(i, i, 2 * dimensions);
      for (let axis = 0, step = 1; axis < dimensions; axis++, step *= m) {
        const [at, skew] = [Math.floor(i / step) % m, axis === 0 ? drift : 0];
        if (at > 0) put(i, i - step, -1 - skew);
        if (at < m - 1) put(i, i + step, -1 + skew);
      }
    }
  });
  const values = Array.from({ length: n }, (_, i) => {
    let sum = 0;
    for (let axis = 0, step = 1; axis < dimensions; axis++, step *= m) {
      const coupling = axis === 0 ? Math.sqrt(1 - drift ** 2) : 1;
      sum += 2 - 2 * coupling * Math.cos((Math.PI * ((Math.floor(i / step) % m) + 1)) / (m + 1));
    }
    return sum;
  });
  return { A, values: values.sort((a, b) => a - b) };
}

/** CC100 of van Noorden and Rommes, and its six rightmost eigenvalues. */
export function cc100() {
  const A = assemble(100, (put) => {
    for (let i = 0; i < 100; i++) put(i, i, -1 - i);
    for (let i = 0; i < 5; i++) put(i, i + 1, 1);
    for (let i = 0; i < 5; i += 2) put(i + 1, i, -1);
  });
  return { A, values: [-1.5, -3.5, -5.5].flatMap((re) => [1, -1].map((sign) => [re, (sign * Math.sqrt(3)) / 2])) };
}

/** BandRand of Hochstenbach and Notay: lower triangular, with eigenvalues √i. */
export function bandRand(seed) {
  const random = new Random(seed);
  const A = assemble(1000, (put) => {
    for (let i = 0; i < 1000; i++) {
      put(i, i, Math.sqrt(i + 1));
      for (let k = 1; k <= Math.min(5, i); k++) put(i, i - k, random.next());
    }
  });
  return { A, values: Array.from({ length: 1000 }, (_, i) => Math.sqrt(i + 1)) };
}

/** `matchingDistance` for an `expected` whose entries are [re, im] or numbers. */
export const largestMismatch = (values, expected) =>
  matchingDistance(
    values,
    expected.map((entry) => [entry].flat()).map(([re, im = 0]) => ({ re, im })),
  );
