// Matrices with known singular values, and plain loops that check triplets.
import { multiply, transpose } from '../../src/index.js';
import { toDense } from '../../src/matrix/matrix-like.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { Random } from '../../src/run/random.js';
import { randomMatrix } from './dense.js';

/** From a function that is given `put(i, j, re, im)`. */
export function sparseOf(rows, cols, fill) {
  const triplets = { row: [], col: [], re: [], im: [] };
  fill((i, j, re, im = 0) => {
    if (i < 0 || j < 0 || i >= rows || j >= cols) return;
    triplets.row.push(i);
    triplets.col.push(j);
    triplets.re.push(re);
    triplets.im.push(im);
  });
  return SparseMatrix.fromTriplets(rows, cols, triplets);
}

/** −1 below the diagonal, and 1 on it and on the three above. */
export const grcar = (n) =>
  sparseOf(n, n, (put) => {
    for (let i = 0; i < n; i++) for (let d = -1; d <= 3; d++) put(i, i + d, d < 0 ? -1 : 1);
  });

/** About `perRow` entries in each row, uniform on (−1, 1), at random places. */
export function randomSparse(rows, cols, perRow, seed = 1) {
  const random = new Random(seed);
  const place = (length) => Math.floor(((random.next() + 1) / 2) * length);
  return sparseOf(rows, cols, (put) => {
    for (let p = 0; p < rows * perRow; p++) put(place(rows), place(cols), random.next());
  });
}

/**
 * The differences along the edges of a grid of points, and its singular values in ascending order. With `isFree` no edge
 * leads to a fixed boundary, so that a constant is a null vector. `turn` is a phase on each row.
 */
export function gradient(sides, { isFree = false, turn = 0, scale = 1 } = {}) {
  const n = sides.reduce((product, side) => product * side);
  const edges = [];
  let [squares, stride] = [[0], 1];
  for (const side of sides) {
    for (let p = 0; p < n; p++) {
      const place = Math.floor(p / stride) % side;
      if (place === 0 && !isFree) edges.push([p, -1]);
      if (place + 1 < side || !isFree) edges.push([p, place + 1 < side ? p + stride : -1]);
    }
    const angle = (j) => (isFree ? (j * Math.PI) / (2 * side) : ((j + 1) * Math.PI) / (2 * side + 2));
    squares = squares.flatMap((sum) => Array.from({ length: side }, (_, j) => sum + 4 * Math.sin(angle(j)) ** 2));
    stride *= side;
  }
  const A = sparseOf(edges.length, n, (put) => {
    for (const [i, [from, to]] of edges.entries()) {
      const [re, im] = [scale * Math.cos(turn * i), scale * Math.sin(turn * i)];
      put(i, from, re, im);
      put(i, to, -re, -im);
    }
  });
  return { A, values: squares.map((square) => scale * Math.sqrt(square)).sort((a, b) => a - b) };
}

/** y += Ax or Aᴴx. */
export function addProduct({ row, col, re, im }, isAdjoint, x, y) {
  for (let p = 0; p < row.length; p++) {
    const [i, j, imaginary] = isAdjoint ? [col[p], row[p], -(im?.[p] ?? 0)] : [row[p], col[p], im?.[p] ?? 0];
    y.re[i] += re[p] * x.re[j] - imaginary * x.im[j];
    y.im[i] += re[p] * x.im[j] + imaginary * x.re[j];
  }
}

export function operatorOf(A, more = {}) {
  const triplets = A.toTriplets();
  const [apply, applyAdjoint] = [false, true].map((isAdjoint) => (x, y) => addProduct(triplets, isAdjoint, x, y));
  return { rows: A.rows, cols: A.cols, apply, applyAdjoint, ...more };
}

/** The largest entry of XᴴX − I. */
function orthogonalityLoss(X) {
  const { rows, cols, data } = PackedMatrix.fromDense(X, 'complex');
  let worst = 0;
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i <= j; i++) {
      let [re, im] = [-Number(i === j), 0];
      for (let p = 2 * i * rows, q = 2 * j * rows; p < 2 * (i + 1) * rows; p += 2, q += 2) {
        re += data[p] * data[q] + data[p + 1] * data[q + 1];
        im += data[p] * data[q + 1] - data[p + 1] * data[q];
      }
      worst = Math.max(worst, Math.hypot(re, im));
    }
  }
  return worst;
}

/** The worst of ‖Av − σu‖ / norm, ‖Aᴴu − σv‖ / norm and the losses of orthogonality. */
export function tripletError(A, { values, left, right }, norm = values[0] || 1) {
  const triplets = A.toTriplets();
  for (const part of ['re', 'im']) triplets[part] &&= triplets[part].map((entry) => entry / norm);
  let worst = Math.max(orthogonalityLoss(left), orthogonalityLoss(right));
  for (const [j, value] of values.entries()) {
    for (const isAdjoint of [false, true]) {
      const [x, y] = (isAdjoint ? [left, right] : [right, left]).map((X) => X.column(j));
      for (const part of [y.re, y.im]) for (let i = 0; i < part.length; i++) part[i] *= -value / norm;
      addProduct(triplets, isAdjoint, x, y);
      worst = Math.max(worst, Math.sqrt(y.re.reduce((sum, re, i) => sum + re * re + y.im[i] ** 2, 0)));
    }
  }
  return worst;
}

export const largestGap = (values, expected) =>
  values.reduce((most, value, j) => Math.max(most, Math.abs(value - expected[j])), 0);

export const largestRelativeGap = (values, expected) =>
  values.reduce((most, value, j) => Math.max(most, Math.abs(value / expected[j] - 1)), 0);

/** From LAPACK: the least singular values of z − Grcar's matrix of order 100. The last two rows mirror the first two. */
export const GRCAR = {
  grid: { re: [-1, 3], im: [-3, 3], points: [5, 5] },
  sigmaMin: [0, 1, 2, 1, 0].flatMap(
    (row) =>
      [
        [0.65023914, 0.041311409, 0.035733498, 0.42357902, 1.1001582],
        [0.4925245, 3.1683978e-6, 6.9285586e-14, 3.1097744e-5, 0.34058],
        [1.4070333, 0.90204829, 0.045215588, 7.9929743e-8, 0.10717091],
      ][row],
  ),
};

/** The largest relative error of a pseudospectrum's values, beyond its floor. */
export const gridError = ({ sigmaMin, floor }, expected) =>
  sigmaMin.reduce(
    (most, value, p) => Math.max(most, (Math.abs(value - expected[p]) - floor) / (expected[p] || floor)),
    0,
  );

export const pointsOf = ({ re, im }) => [...im].flatMap((y) => [...re].map((x) => ({ re: x, im: y })));

/** `center` plus a cyclic shift of the unknowns, which is normal, and a function that gives the distance to its spectrum. */
export function cycle(n, center = 0) {
  const A = sparseOf(n, n, (put) => {
    for (let i = 0; i < n; i++) put(i, (i + 1) % n, 1);
    for (let i = 0; i < n; i++) put(i, i, center);
  });
  const angles = Array.from({ length: n }, (_, j) => (2 * Math.PI * j) / n);
  const distanceAt = ({ re, im }) =>
    Math.min(...angles.map((t) => Math.hypot(re - center - Math.cos(t), im - Math.sin(t))));
  return { A, distanceAt };
}

/** AᵀA of a real problem. */
export const squared = ({ A, values }) => ({ A: multiply(transpose(A), A), values: values.map((value) => value ** 2) });

const gridOver = (re, height) => ({ re, im: [-height, height], points: [100, 100] });

/** Dense matrices of order 200, each with a grid that covers its spectrum. */
export const BENCH_GRIDS = {
  Grcar: () => [toDense(grcar(200)), gridOver([-1, 3], 3.5)],
  'random real': () => [randomMatrix(200, 200, 'real', 1).toDense(), gridOver([-10, 10], 10)],
  'random complex': () => [randomMatrix(200, 200, 'complex', 1).toDense(), gridOver([-14, 14], 14)],
};
