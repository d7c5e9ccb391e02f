// Eigenpairs at one parameter, as a sweep compares them.
import { product } from '../dense/gemm.js';
import { frobenius, orthonormalBasis, scaled } from '../dense/packed-algebra.js';
import { pickColumns } from '../dense/projected.js';
import { abs, type Complex, sub } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';

export interface Modes {
  values: Complex[];
  /** How far off each value may be. */
  errors: number[];
  /** The vectors, as unit columns of coordinates in the sweep's orthonormal basis. */
  U: PackedMatrix;
}

/** Values this close, relatively, are one multiple eigenvalue, and a crossing that is avoided by less is exact. */
const RESOLUTION = 1e-8;
/** A vector with less than this outside the others of its eigenvalue belongs to a Jordan chain with them. */
const DEPENDENT = 1e-4;

export const pickModes = ({ values, errors, U }: Modes, order: readonly number[]): Modes => ({
  values: order.map((i) => values[i]),
  errors: order.map((i) => errors[i]),
  U: pickColumns(U, order),
});

export function withUnitColumns(U: PackedMatrix): PackedMatrix {
  const unit = U.clone();
  for (let j = 0; j < U.cols; j++) unit.place(0, j, scaled(1 / (frobenius(U.columns(j)) || 1), U.columns(j)));
  return unit;
}

/** The least distance at which two of the values can be told apart. */
export const resolutionOf = ({ values, errors }: Pick<Modes, 'values' | 'errors'>, i: number, j: number): number =>
  RESOLUTION * abs(values[i]) + errors[i] + errors[j];

/** The modes whose value is that of mode i, which is among them. */
export function copiesOf({ values, errors }: Pick<Modes, 'values' | 'errors'>, i: number): number[] {
  const own = RESOLUTION * abs(values[i]) + errors[i];
  const isCopy = (j: number): boolean =>
    Math.abs(values[i].re - values[j].re) <= own + errors[j] && abs(sub(values[i], values[j])) <= own + errors[j];
  return [...values.keys()].filter(isCopy);
}

/** An orthonormal basis of the vectors of these copies. It has fewer columns if their eigenvalue is defective. */
export const eigenspaceOf = ({ U }: Modes, copies: readonly number[]): PackedMatrix =>
  orthonormalBasis(pickColumns(U, copies), DEPENDENT);

/** For each of the first `count` modes and each column of W: the squared cosine of its angle to that mode's eigenspace. */
export function sharesIn(modes: Modes, count: number, W: PackedMatrix, overlaps: number[][]): number[][] {
  return Array.from({ length: count }, (_, i) => {
    const copies = copiesOf(modes, i);
    if (copies.length === 1) return overlaps[i];
    const along = product(eigenspaceOf(modes, copies), W, 'adjoint');
    return overlaps[i].map((_, j) => frobenius(along.columns(j)) ** 2);
  });
}

/** |uᵢᴴwⱼ|² for unit columns: the modal assurance criterion. */
export function overlapsOf(U: PackedMatrix, W: PackedMatrix): number[][] {
  const G = product(U, W, 'adjoint');
  return Array.from({ length: G.rows }, (_, i) => Array.from({ length: G.cols }, (_, j) => abs(G.get(i, j)) ** 2));
}
