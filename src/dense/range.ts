// The column space of a small matrix, by modified Gram–Schmidt with column pivoting. A complex column q is
// handled as the two real vectors q and iq, which are orthogonal.
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';

/** Takes from column j of X its part along column i of Q, and gives the square of what is left. */
function deflate(Q: PackedMatrix, i: number, X: PackedMatrix, j: number): number {
  const [q, x, n] = [Q.data, X.data, Q.rows];
  const [first, second] = [i * n, j * n];
  let along = 0;
  for (let p = 0; p < n; p++) along += q[first + p] * x[second + p];
  let square = 0;
  for (let p = 0; p < n; p++) {
    x[second + p] -= along * q[first + p];
    square += x[second + p] * x[second + p];
  }
  return square;
}

/** Orthonormal columns, outside whose span no column of M has a part longer than `cutoff`. */
export function rangeOf(M: PackedMatrix, cutoff: number): PackedMatrix {
  const width = widthOf(M.field);
  const rest = new PackedMatrix(width * M.rows, M.cols, 'real', M.data.slice());
  const Q = new PackedMatrix(rest.rows, rest.rows, 'real');
  const squares = Array.from({ length: M.cols }, (_, j) => Math.hypot(...rest.columns(j).data) ** 2);
  const range = new PackedMatrix(M.rows, M.rows, M.field);
  let rank = 0;
  for (let most = Math.max(...squares); rank < M.rows && most > cutoff ** 2; most = Math.max(...squares)) {
    const [pivot, next] = [squares.indexOf(most), width * rank];
    // A short pivot is mostly rounding, so it is made orthogonal again.
    for (let i = 0; i < next; i++) squares[pivot] = deflate(Q, i, rest, pivot);
    if (squares[pivot] < most / 4) continue;
    const q = rest.columns(pivot).data.map((entry) => entry / Math.sqrt(squares[pivot]));
    range.columns(rank++).data.set(q);
    Q.columns(next).data.set(q);
    if (width === 2) Q.columns(next + 1).data.set(q.map((_, p) => (p % 2 === 0 ? -q[p + 1] : q[p - 1])));
    for (let j = 0; j < M.cols; j++) {
      for (let i = next; i < next + width && squares[j] > cutoff ** 2; i++) squares[j] = deflate(Q, i, rest, j);
    }
  }
  return range.columns(0, rank);
}
