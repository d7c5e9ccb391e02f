// The column space of a small matrix, by modified Gram–Schmidt with column pivoting.
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';

/** Takes from the n entries of x at `second` their part along those of q at `first`, and gives the square of what is left. */
function deflateReal(q: Float64Array, first: number, x: Float64Array, second: number, n: number): number {
  let along = 0;
  for (let p = 0; p < n; p++) along += q[first + p] * x[second + p];
  let square = 0;
  for (let p = 0; p < n; p++) {
    const rest = x[second + p] - along * q[first + p];
    x[second + p] = rest;
    square += rest * rest;
  }
  return square;
}

/** The same for n/2 complex entries. */
function deflateComplex(q: Float64Array, first: number, x: Float64Array, second: number, n: number): number {
  let re = 0;
  let im = 0;
  for (let i = first, j = second; i < first + n; i += 2, j += 2) {
    re += q[i] * x[j] + q[i + 1] * x[j + 1];
    im += q[i] * x[j + 1] - q[i + 1] * x[j];
  }
  let square = 0;
  for (let i = first, j = second; i < first + n; i += 2, j += 2) {
    const a = x[j] - (re * q[i] - im * q[i + 1]);
    const b = x[j + 1] - (re * q[i + 1] + im * q[i]);
    x[j] = a;
    x[j + 1] = b;
    square += a * a + b * b;
  }
  return square;
}

/** Orthonormal columns, outside whose span no column of M has a part longer than `cutoff`. */
export function rangeOf(M: PackedMatrix, cutoff: number): PackedMatrix {
  const [n, deflate] = [widthOf(M.field) * M.rows, M.field === 'real' ? deflateReal : deflateComplex];
  const range = new PackedMatrix(M.rows, M.rows, M.field);
  const [Q, rest] = [range.data, M.data.slice()];
  // Q is still zero, so this takes nothing away.
  const squares = Array.from({ length: M.cols }, (_, j) => deflate(Q, 0, rest, j * n, n));
  let rank = 0;
  for (let most = Math.max(...squares); rank < M.rows && most > cutoff ** 2; most = Math.max(...squares)) {
    const pivot = squares.indexOf(most);
    // A short pivot is mostly rounding, so it is made orthogonal again.
    for (let i = 0; i < rank; i++) squares[pivot] = deflate(Q, i * n, rest, pivot * n, n);
    if (squares[pivot] < most / 4) continue;
    for (let p = 0, length = Math.sqrt(squares[pivot]); p < n; p++) Q[rank * n + p] = rest[pivot * n + p] / length;
    for (let j = 0; j < M.cols; j++) if (squares[j] > cutoff ** 2) squares[j] = deflate(Q, rank * n, rest, j * n, n);
    rank++;
  }
  return range.columns(0, rank);
}
