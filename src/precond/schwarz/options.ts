// The options of the Schwarz preconditioner, and their checks.
import { checkArray } from '../../matrix/entries.js';
import { type MatrixLike, toMatrix, toSparse, toSquareMatrix } from '../../matrix/matrix-like.js';
import { sparseIdentity } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkChoice, checkInteger, checkKeys } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';

/** The same problem on a coarser mesh. It needs `grid` or `interpolation`. Without matrices, they are R·A·P of the finer ones. */
export interface CoarseProblem {
  /** For `polyeigs`. */
  coefficients?: readonly MatrixLike[];
  /** For `eigs`. B defaults to the identity. */
  A?: MatrixLike;
  B?: MatrixLike;
  /**
   * Its interior vertices along each axis, on the same box as the finer `grid`. Interpolation is then multilinear, and
   * restriction its transpose times the ratio of the cell volumes, which suits rows that are divided by their volume.
   */
  grid?: readonly number[];
  /** P: a real matrix from this mesh to the finer one. */
  interpolation?: MatrixLike;
  /** R. With `interpolation`, the default is Pᵀ, which suits finite elements. */
  restriction?: MatrixLike;
  /** A still coarser one. */
  coarse?: CoarseProblem;
}

/** Restricted additive Schwarz (Cai and Sarkis 1999), after a coarse correction (Zhao, Hwang and Cai 2016, §3). */
export interface SchwarzSpec {
  type: 'schwarz';
  /** How many, or the subdomain of each unknown, from 0. Default: by the size, and at least 8. */
  subdomains?: number | ArrayLike<number>;
  /** The layers of neighbours that each subdomain takes in. Default 1. */
  overlap?: number;
  /** Default `'ilu0'`. */
  subdomainSolver?: 'ilu0' | 'exact';
  /** The most levels, the last of several being solved exactly. Default: as many as make that one small. */
  levels?: number;
  /** The unknowns are the interior vertices of a box, this many along each axis, the first axis running fastest. */
  grid?: readonly number[];
  /** For each axis of `grid`, whether its first vertex lies on a plane of symmetry, and not one spacing from a wall. */
  mirrored?: readonly boolean[];
  /** Default: from `grid`, or without that from the matrix alone. */
  coarse?: CoarseProblem;
  /** @internal For `'multigrid'` with meshes: a polynomial smoother of this degree takes the subdomains' place where it can. */
  degree?: number;
}

/** A mesh of the caller's, checked. */
export interface Mesh {
  grid?: readonly number[];
  coefficients?: SparseMatrix[];
  interpolation?: SparseMatrix;
  restriction?: SparseMatrix;
  coarse?: Mesh;
}

/** @internal */
export const SCHWARZ_OPTIONS: string[] = [
  'subdomains',
  'overlap',
  'subdomainSolver',
  'levels',
  'grid',
  'mirrored',
  'coarse',
];

/** Each level at least halves the unknowns of any sensible hierarchy, so a longer chain is a loop. */
const MOST_LEVELS = 32;

/** The unknowns of a grid. @internal */
export function checkGrid(name: string, grid: readonly number[]): number {
  checkArray(name, grid);
  for (let axis = 0; axis < Math.max(1, grid.length); axis++) checkInteger(`${name}[${axis}]`, grid[axis] ?? null, 1);
  return grid.reduce((product, count) => product * count, 1);
}

function checkShape(name: string, M: SparseMatrix, rows: number, cols: number): void {
  if (M.rows !== rows || M.cols !== cols) {
    throw invalidInput(`${name} must be ${rows} × ${cols}, but it is ${M.rows} × ${M.cols}.`);
  }
}

function coefficientsOf(
  name: string,
  { coefficients, A, B }: CoarseProblem,
  degree: number | 'pencil',
): SparseMatrix[] | undefined {
  const square = (M: unknown, label: string): SparseMatrix => toSparse(toSquareMatrix(M, `${name}.${label}`));
  if (degree === 'pencil') {
    if (A === undefined && B === undefined) return undefined;
    const first = square(A, 'A');
    return [first, B === undefined ? sparseIdentity(first.rows) : square(B, 'B')];
  }
  if (coefficients === undefined) return undefined;
  checkArray(`${name}.coefficients`, coefficients, degree + 1);
  return coefficients.map((M, i) => square(M, `coefficients[${i}]`));
}

function toMesh(
  name: string,
  given: CoarseProblem,
  finer: { size: number; grid?: readonly number[] },
  degree: number | 'pencil',
): Mesh {
  const matrices = degree === 'pencil' ? ['A', 'B'] : ['coefficients'];
  checkKeys(name, given, [...matrices, 'grid', 'interpolation', 'restriction', 'coarse']);
  if (name.split('.').length > MOST_LEVELS) throw invalidInput(`coarse has more than ${MOST_LEVELS} levels.`);
  const { grid } = given;
  const [interpolation, restriction] = (['interpolation', 'restriction'] as const).map((key) => {
    const M = given[key] === undefined ? undefined : toSparse(toMatrix(given[key], `${name}.${key}`));
    if (M?.isComplex) throw invalidInput(`${name}.${key} must be real.`);
    return M;
  });
  const vertices = grid === undefined ? undefined : checkGrid(`${name}.grid`, grid);
  if (!interpolation && !(grid && grid.length === finer.grid?.length)) {
    throw invalidInput(`${name} needs an interpolation, or a grid with as many axes as a grid of the finer mesh.`);
  }
  const size = vertices ?? (interpolation as SparseMatrix).cols;
  if (!(size > 0 && size <= finer.size)) {
    throw invalidInput(`${name} must have from 1 to ${finer.size} unknowns, but it has ${size}.`);
  }
  if (interpolation) checkShape(`${name}.interpolation`, interpolation, finer.size, size);
  if (restriction) checkShape(`${name}.restriction`, restriction, size, finer.size);
  const coefficients = coefficientsOf(name, given, degree);
  for (const M of coefficients ?? []) checkShape(`Each matrix of ${name}`, M, size, size);
  const coarse =
    given.coarse === undefined ? undefined : toMesh(`${name}.coarse`, given.coarse, { size, grid }, degree);
  return { grid, coefficients, interpolation, restriction, coarse };
}

/** @internal Checks the options for a problem of that size and degree, and returns its meshes. */
export function checkSchwarz(spec: SchwarzSpec, size: number, degree: number | 'pencil'): Mesh {
  const { subdomains, grid, mirrored, coarse } = spec;
  checkInteger('overlap', spec.overlap, 0);
  checkInteger('levels', spec.levels, 1);
  checkChoice('subdomainSolver', spec.subdomainSolver, ['ilu0', 'exact']);
  if (typeof subdomains === 'object') {
    checkArray('subdomains', subdomains, size);
    for (let i = 0; i < size; i++) {
      if (!(Number.isInteger(subdomains[i]) && subdomains[i] >= 0 && subdomains[i] < size)) {
        throw invalidInput(
          `subdomains[${i}] must be an integer from 0 to ${size - 1}, but it is ${describe(subdomains[i])}.`,
        );
      }
    }
  } else {
    checkInteger('subdomains', subdomains, 1);
  }
  if (grid !== undefined && checkGrid('grid', grid) !== size) {
    throw invalidInput(`A grid of ${grid.join(' × ')} vertices does not match the ${size} unknowns.`);
  }
  if (mirrored !== undefined) {
    if (grid === undefined) throw invalidInput('mirrored describes the axes of a grid, and none is given.');
    checkArray('mirrored', mirrored, grid.length);
    for (const axis of grid.keys()) checkChoice(`mirrored[${axis}]`, mirrored[axis] ?? null, [true, false]);
  }
  return { grid, coarse: coarse === undefined ? undefined : toMesh('coarse', coarse, { size, grid }, degree) };
}
