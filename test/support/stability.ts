// Problems for findHopf and lyapunov, and their closed forms.
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { Random } from '../../src/run/random.js';

export const range = (n) => [...Array(n).keys()];

/** From [row, column, value] entries. Those outside the matrix are dropped. */
export function sparse(n, entries) {
  const kept = entries.filter(([i, j]) => Math.min(i, j) >= 0 && Math.max(i, j) < n);
  const [row, col, re] = [0, 1, 2].map((k) => kept.map((entry) => entry[k]));
  return SparseMatrix.fromTriplets(n, n, { row, col, re });
}

export const diagonal = (n, entry) =>
  sparse(
    n,
    range(n).map((i) => [i, i, entry(i)]),
  );

export function mapEntries(matrix, change) {
  const { row, col, re } = matrix.toTriplets();
  return SparseMatrix.fromTriplets(matrix.rows, matrix.cols, {
    row,
    col,
    re: re.map((value, p) => change(value, row[p], col[p])),
  });
}

/** uₓₓ + c·uₓ on n interior points of (0, 1). */
export function convectionDiffusion(n, c = 0) {
  const [second, first] = [(n + 1) ** 2, (c * (n + 1)) / 2];
  return sparse(
    n,
    range(n).flatMap((i) => [
      [i, i - 1, second - first],
      [i, i, -2 * second],
      [i, i + 1, second + first],
    ]),
  );
}

/** The least eigenvalue of −uₓₓ on those points. */
export const kappa = (n) => 4 * (n + 1) ** 2 * Math.sin(Math.PI / (2 * (n + 1))) ** 2;

export function olmsteadCrossing(points) {
  const rayleigh = 0.5 + 0.1 * kappa(points);
  return { parameter: rayleigh - 1, frequency: Math.sqrt((kappa(points) - rayleigh) / 2) };
}

export function brusselatorCrossing(points, start = 5, length = 0.51302) {
  const damping = (0.004 / length ** 2) * kappa(points);
  const beta = 5 + 3 * damping;
  return { parameter: beta - start, frequency: Math.sqrt(4 * beta - (4 + damping) ** 2) };
}

export function randomRows(rows, cols, seed) {
  const random = new Random(seed);
  return range(rows).map(() => range(cols).map(() => random.next()));
}

export const times = (X, Y) =>
  X.map((row) => Y[0].map((_, j) => row.reduce((sum, value, k) => sum + value * Y[k][j], 0)));
export const transpose = (X) => X[0].map((_, j) => X.map((row) => row[j]));
export const rowsOf = (matrix) => range(matrix.rows).map((i) => range(matrix.cols).map((j) => matrix.get(i, j).re));

/** The larger relative error of the parameter and the frequency. */
export function crossingError(result, { parameter, frequency }) {
  return Math.max(
    Math.abs(result.parameter / parameter - 1),
    Math.abs(result.frequency - frequency) / (frequency || 1),
  );
}

/** The linearisations at Re = 320 and 7700, by the viscosity, and the true critical points (computed with ARPACK). */
export const FLOWS = {
  obstacle: {
    start: 320,
    viscosity: 2 / 320,
    paperSolves: 684,
    linear: { parameter: -0.0008069214348292791, frequency: 2.2544819798853606 },
    nonlinear: { parameter: 366.84334462137497, frequency: 2.2531494109058476 },
  },
  cavity: {
    start: 7700,
    viscosity: 1 / 7700,
    paperSolves: 1954,
    linear: { parameter: -3.846578928333159e-6, frequency: 2.6988878024682204 },
    nonlinear: { parameter: 7928.4686968564565, frequency: 2.69909739975658 },
  },
};
