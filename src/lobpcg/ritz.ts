// The lowest Ritz pairs of a projected Hermitian pencil whose B may be singular. For a point s below them all, A − sB is
// definite, and they are the highest of Bx = μ(A − sB)x with θ = s + 1/μ. An unknown with no mass has μ = 0.

import { product } from '../dense/gemm.js';
import { minus, scaled } from '../dense/packed-algebra.js';
import { hermitianEigen, pickColumns } from '../dense/projected.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';

export interface RitzPairs {
  /** The finite values, ascending. */
  values: number[];
  /** Their coordinates, each of 2-norm about 1 or less. */
  vectors: PackedMatrix;
}

/** A μ below this share of the largest is rounding. */
const MASSLESS = 1e-13;
/** s moves down by this factor at a time, and gives up beyond this many times the problem's unit. */
const DESCENT = { factor: 8, farthest: 1e8 };

/** `below` is a guess at s, and `step` how much lower to look next. Nothing if A is not definite where B vanishes. */
export function definitePairs(A: PackedMatrix, B: PackedMatrix, below: number, step: number): RitzPairs | undefined {
  for (let [s, next] = [below, step]; next < DESCENT.farthest; [s, next] = [s - next, DESCENT.factor * next]) {
    const { values: squares, vectors: U } = hermitianEigen(minus(A, s, B));
    if (!(squares[0] > Number.EPSILON * squares[squares.length - 1])) continue;
    for (const [j, square] of squares.entries()) U.place(0, j, scaled(Math.sqrt(squares[0] / square), U.columns(j)));
    const { values, vectors } = hermitianEigen(product(U, product(B, U), 'adjoint'));
    const finite = [...values.keys()].reverse().filter((j) => values[j] > MASSLESS * values[values.length - 1]);
    return { values: finite.map((j) => s + squares[0] / values[j]), vectors: product(U, pickColumns(vectors, finite)) };
  }
  return undefined;
}
