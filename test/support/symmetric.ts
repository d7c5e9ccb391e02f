// Complex symmetric test matrices whose eigenvalues are known, and a judge of results.
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { multiply, randomMatrix, tabulate, worstBackwardError } from './dense.js';

export const transpose = (M) => tabulate(M.cols, M.rows, M.field, (i, j) => M.get(j, i));

/** `entry(i, j)` is asked once for each i ≥ j. */
export function symmetric(n, entry) {
  const lower = tabulate(n, n, 'complex', (i, j) => (i >= j ? entry(i, j) : 0));
  return tabulate(n, n, 'complex', (i, j) => lower.get(Math.max(i, j), Math.min(i, j)));
}

export function randomSymmetric(n, seed) {
  const M = randomMatrix(n, n, 'complex', seed);
  return symmetric(n, (i, j) => M.get(i, j));
}

/** Q M Qᵀ for a complex orthogonal Q of moderate condition, the product of three reflectors. */
export function turn(M, seed) {
  const n = M.rows;
  for (let k = 0; k < 3; k++) {
    const v = randomMatrix(n, 1, 'complex', 3 * seed + k);
    for (let i = 0; i < n; i++) v.data[2 * i + 1] *= 0.4;
    const { re, im } = multiply(transpose(v), v).get(0);
    const factor = tabulate(1, 1, 'complex', () => ({
      re: (2 * re) / (re * re + im * im),
      im: (-2 * im) / (re * re + im * im),
    }));
    const w = multiply(v, factor);
    for (let side = 0; side < 2; side++) {
      const update = multiply(w, multiply(transpose(v), M));
      M = transpose(
        new PackedMatrix(
          n,
          n,
          'complex',
          M.data.map((x, p) => x - update.data[p]),
        ),
      );
    }
  }
  return symmetric(n, (i, j) => M.get(i, j));
}

export const withEigenvalues = (values, seed) =>
  turn(
    symmetric(values.length, (i, j) => (i === j ? values[i] : 0)),
    seed,
  );

/** The worst backward error of the result's pairs, or of those in `columns`, by the reference loops. */
export function worstError(A, B, { values, vectors }, columns = [...values.keys()]) {
  const X = tabulate(A.rows, columns.length, 'complex', (i, k) => vectors.get(i, columns[k]));
  return worstBackwardError(
    A,
    B,
    columns.map((j) => values[j]),
    X,
  );
}
