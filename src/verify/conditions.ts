// How sensitive each eigenvalue is: its left vector, and its condition number ‖x‖‖y‖/|yᴴT′(λ)x|.

import { combineWith, innerProducts } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { solveLinear } from '../dense/projected.js';
import { abs, type Complex, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Problem } from '../problem/problem.js';
import { slopesOf } from '../problem/split-form.js';
import type { Task } from '../problem/task.js';

/** Consecutive pairs that are copies of one eigenvalue, so that their left vectors must be chosen together. */
export interface Cluster {
  value: Complex;
  first: number;
  count: number;
  /** About the distance to the next eigenvalue. */
  spacing: number;
}

/** Values closer than this, relatively, or than rounding of the matrices allows, are taken for copies. */
const COPIES = 1e-9;

/** A value that was found alone is taken to have a neighbour at this share of its size. */
const LONE_SPACING = 1e-3;

/** The values are in the order of the selection, in which copies are neighbours. */
export function clustersOf(values: readonly Complex[], { problem, selection }: Task): Cluster[] {
  const clusters: Cluster[] = [];
  for (const [j, value] of values.entries()) {
    const last = clusters.at(-1);
    const reach = COPIES * abs(value) + 16 * Number.EPSILON * problem.typicalValue;
    if (last && abs(sub(value, last.value)) <= reach) last.count++;
    else clusters.push({ value, first: j, count: 1, spacing: 0 });
  }
  for (const cluster of clusters) {
    const { value } = cluster;
    const size = Math.max(abs(value), selection.target ? selection.key(value) : 0) || problem.typicalValue;
    const distances = clusters.filter((other) => other !== cluster).map((other) => abs(sub(other.value, value)));
    cluster.spacing = distances.length > 0 ? Math.min(...distances) : LONE_SPACING * size;
  }
  return clusters;
}

/** Whether the left vector of this value is its right vector, or the conjugate of that. */
export const isSelfAdjointAt = ({ symmetry }: Problem, value: Complex): boolean =>
  symmetry.symmetric || (symmetry.hermitian && value.im === 0);

/**
 * Y ← X or its conjugate, recombined so that YᴴT′(λ)X = I: the left vectors, where the problem is self-adjoint. False if
 * they cannot be, as for the vectors of one Jordan chain.
 */
export async function mirrorImages(
  problem: Problem,
  value: Complex,
  X: Block,
  Y: Block,
  scope: Scope,
): Promise<boolean> {
  const { workspace } = scope;
  const isBilinear = problem.symmetry.symmetric;
  await problem.apply(workspace, slopesOf(value, value, problem.degree), X, Y);
  const G = await innerProducts(workspace, X, Y, isBilinear ? 'bilinear' : 'sesquilinear');
  const identity = PackedMatrix.identity(G.rows, G.field);
  const inverse = solveLinear(G, identity);
  combineWith(workspace, X, inverse ? product(inverse, identity, isBilinear ? 'transpose' : 'adjoint') : identity, Y);
  for (let j = 0; isBilinear && Y.field === 'complex' && j < Y.cols; j++) {
    const entries = problem.form.host.view(Y, j);
    for (let p = 1; p < entries.length; p += 2) entries[p] = -entries[p];
  }
  return inverse !== undefined;
}
