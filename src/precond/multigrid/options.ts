import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type MatrixLike, toDense, toMatrix } from '../../matrix/matrix-like.js';
import { checkChoice } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import { checkGrid, SCHWARZ_OPTIONS, type SchwarzSpec } from '../schwarz/options.js';

/** With `coarse` or `mirrored` it is a geometric cycle on those meshes, and with any other option of Schwarz it is Schwarz. */
export interface MultigridSpec extends Omit<SchwarzSpec, 'type' | 'grid' | 'degree'> {
  type: 'multigrid';
  /**
   * Real columns that the matrix nearly annihilates, away from its boundary: for a structure, `rigidBodyModes`. By default
   * they are found from the matrix.
   */
  nearNullSpace?: MatrixLike;
  /** The points along each axis, the fastest first, if the unknowns lie on a grid. Those of one point are consecutive. */
  grid?: readonly number[];
  /** The sparse products of one smoothing: 2, 4, 6 or 8. By default 2 for a scalar problem with no `coarse`, and else 4. */
  degree?: number;
}

/** @internal */
export const MULTIGRID_OPTIONS: string[] = ['nearNullSpace', 'degree', ...SCHWARZ_OPTIONS];

/** Each is an unknown of every aggregate, and the coarse matrix grows as their square. */
const MOST_CANDIDATES = 12;

/** On the quantum dot, degree 3 takes a sixth more cycles, and 5 as many. */
const GEOMETRIC_DEGREE = 4;

/** Multigrid on the caller's own meshes is the hierarchy of Schwarz with another smoother. Nothing if it describes none. @internal */
export function withMeshes({
  nearNullSpace,
  degree = GEOMETRIC_DEGREE,
  ...spec
}: MultigridSpec): SchwarzSpec | undefined {
  const given = SCHWARZ_OPTIONS.filter((key) => key !== 'grid' && spec[key as keyof typeof spec] !== undefined);
  if (given.length === 0) return undefined;
  if (nearNullSpace !== undefined) throw invalidInput(`Give multigrid a nearNullSpace or ${given[0]}, not both.`);
  return { ...spec, type: 'schwarz', ...(given.every((key) => key === 'coarse' || key === 'mirrored') && { degree }) };
}

/** Gives the near-null space, if there is one. @internal */
export function checkMultigrid({ nearNullSpace, grid, degree }: MultigridSpec, size: number): DenseMatrix | undefined {
  checkChoice('degree', degree, [2, 4, 6, 8]);
  if (grid !== undefined && nearNullSpace !== undefined)
    throw invalidInput('Give multigrid a grid or a nearNullSpace, not both.');
  const points = grid === undefined ? 1 : checkGrid('grid', grid);
  if (size % points !== 0) throw invalidInput(`grid has ${points} points, which do not divide the ${size} unknowns.`);
  if (nearNullSpace === undefined) return undefined;
  const vectors = toMatrix(nearNullSpace, 'nearNullSpace');
  if (vectors.isComplex) throw invalidInput('nearNullSpace must be real.');
  if (vectors.rows !== size || vectors.cols < 1 || vectors.cols > MOST_CANDIDATES) {
    throw invalidInput(
      `nearNullSpace must have ${size} rows and 1 to ${MOST_CANDIDATES} columns, but it is ${vectors.rows} × ${vectors.cols}.`,
    );
  }
  return toDense(vectors);
}
