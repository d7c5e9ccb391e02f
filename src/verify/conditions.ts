// Left vectors that are dual to the right ones, YᴴT′(λ)X = I, so that the condition number of a value is ‖x‖‖y‖.

import { combineWith, innerProducts } from '../backend/blocks.js';
import { conjugate } from '../backend/cpu/conjugate.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { solveLinear } from '../dense/projected.js';
import { abs, type Complex, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Problem } from '../problem/problem.js';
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
export const isSelfAdjointAt = ({ symmetry, form }: Problem, value: Complex): boolean =>
  symmetry.symmetric || (symmetry.hermitian && form.weightsAt(value).every(({ im }) => im === 0));

/** Y ← X, or its conjugate for a symmetric problem: the left vectors, where the problem is self-adjoint. */
export function mirror({ symmetry, form: { host } }: Problem, workspace: Workspace, X: Block, Y: Block): void {
  workspace.copy(X, Y);
  if (symmetry.symmetric) conjugate(host, Y);
}

/** Recombines Y so that YᴴT′(λ)X = I. False if it cannot, as for the vectors of one Jordan chain. */
export async function makeDual({ problem, workspace }: Task, value: Complex, X: Block, Y: Block): Promise<boolean> {
  const work = workspace.allocate(X.rows, X.cols, X.field, 'wide');
  await problem.apply(workspace, problem.form.slopesAt(value), X, work);
  const inverse = solveLinear(
    await innerProducts(workspace, work, Y, 'sesquilinear'),
    PackedMatrix.identity(X.cols, X.field),
  );
  workspace.copy(Y, work);
  if (inverse) combineWith(workspace, work, inverse, Y);
  workspace.free(work);
  return inverse !== undefined;
}
