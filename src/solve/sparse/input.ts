// The arguments of `eigs` and of the sparse solver classes, and their checks.

import type { RunOptions } from '../../call/options.js';
import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import type { StructureOptions } from '../../call/structure.js';
import { checkStructureOptions } from '../../call/structure.js';
import { abs, type Complex, complex, type Scalar, toComplex, ZERO } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { abortable, checkLinearOperator, isLinearOperator, type LinearOperator } from '../../matrix/linear-operator.js';
import {
  checkSameOrder,
  type MatrixLike,
  toDense,
  toMatrix,
  toSparseSteps,
  toSquareMatrix,
} from '../../matrix/matrix-like.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { type PreconditionerChoice, toPreconditionerChoice } from '../../precond/options.js';
import type { PreconditionerOption } from '../../precond/preconditioner.js';
import type { Source } from '../../problem/problem.js';
import { type Area, type Region, toArea } from '../../problem/region.js';
import type { End, Which } from '../../problem/selection.js';
import type { GivenProblem } from '../../problem/set-up.js';
import { checkChoice, checkInteger, checkPositive } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';
import { Pacer, type Steps } from '../../run/pacer.js';
import type { Demands } from '../../verify/verify.js';
import type { Method } from './method.js';

export interface SparseOptions extends RunOptions, StructureOptions {
  /** The pencil is A − λB. B may be indefinite or singular. Default: the identity. */
  B?: MatrixLike | LinearOperator;
  /** How many eigenvalues, counted with multiplicity. Default 6; capped at the size. */
  k?: number;
  /** Asks for the eigenvalues nearest this point. */
  target?: Scalar;
  /** Asks instead for the largest or smallest in modulus, real part or imaginary part. Default `'LM'`. */
  which?: Which;
  /** Asks instead for every eigenvalue in a region, sorted as in `eig`. */
  region?: Region;
  /** Only values that it accepts count. It also sees rough estimates, so leave room round the wanted ones. */
  filter?: (value: Complex) => boolean;
  /** Adds `leftVectors` and `conditions`. Default false. */
  left?: boolean;
  /** Counts the eigenvalues independently, whatever that costs. Default false. See `completeness`. */
  certify?: boolean;
  /** The most that a backward error may be. Default 1e-12. */
  tol?: number;
  /** Instead of `tol`: the most that ‖Ax − λBx‖₂ may be for a unit x. */
  absTol?: number;
  preconditioner?: PreconditionerOption;
  /** Start vectors, as columns: for instance the eigenvectors of a nearby problem. */
  initial?: MatrixLike;
  /** The most outer iterations. */
  maxIterations?: number;
}

export const SPARSE_OPTIONS: readonly string[] = /* @__PURE__ */ RUN_OPTIONS.concat([
  'B',
  'k',
  'target',
  'which',
  'region',
  'filter',
  'left',
  'certify',
  'structure',
  'normalize',
  'tol',
  'absTol',
  'preconditioner',
  'initial',
  'maxIterations',
]);

export interface SparseInput extends GivenProblem, Demands {
  hasEntries: boolean;
  count: number;
  preconditioner: PreconditionerChoice;
  initial: DenseMatrix | undefined;
  options: SparseOptions;
  /** What the plan takes for a degree above 1. `polyeigs` hands it in, so that `eigs` need not ship it. */
  polynomialDavidson?: Method;
}

export const DEFAULT_COUNT = 6;
export const DEFAULT_TOL = 1e-12;

function* toSource(value: unknown, name: string, pacer: Pacer): Steps<Source> {
  if (!isLinearOperator(value)) return yield* toSparseSteps(toSquareMatrix(value, name));
  checkLinearOperator(value, name);
  return abortable(value, pacer);
}

const orderOf = (source: Source): number => (source instanceof SparseMatrix ? source.rows : source.size);

/** Where a problem is scaled and balanced for a region: at its middle, or for a band at the end that is nearer to 0. */
function aimIn({ isReal, box: { re }, center }: Area): Complex {
  return isReal || !Number.isFinite(abs(center)) ? complex(re[0] > 0 ? re[0] : Math.min(0, re[1])) : center;
}

/** The keys of `options` are the caller's to check. */
export function checkSparseInput(matrix: unknown, options: SparseOptions): Promise<SparseInput> {
  checkRunOptions(options);
  const pacer = new Pacer(options.signal);
  return pacer.run(inputOf(matrix, options, pacer));
}

/** In steps, since a large dense matrix takes long to compress. */
function* inputOf(matrix: unknown, options: SparseOptions, pacer: Pacer): Steps<SparseInput> {
  const {
    k = DEFAULT_COUNT,
    filter,
    left = false,
    certify = false,
    structure,
    normalize = 'unit',
    target,
    which,
    tol,
    absTol,
  } = options;
  checkInteger('k', k, 1);
  checkInteger('maxIterations', options.maxIterations, 1);
  checkChoice('which', which, ['LM', 'SM', 'LR', 'SR', 'LI', 'SI']);
  checkChoice('left', left, [true, false]);
  checkChoice('certify', certify, [true, false]);
  checkStructureOptions(options);
  if (filter !== undefined && typeof filter !== 'function') {
    throw invalidInput(`filter must be a function, but it is ${describe(filter)}.`);
  }
  checkPositive('tol', tol);
  checkPositive('absTol', absTol);
  if (tol !== undefined && !(tol >= Number.EPSILON && tol < 1)) {
    throw invalidInput(
      `tol is a relative error in double precision, so it must lie from 2.3e-16 to below 1, but it is ${tol}.`,
    );
  }
  if (tol !== undefined && absTol !== undefined) throw invalidInput('Give tol or absTol, not both.');
  if (target !== undefined && which !== undefined) {
    throw invalidInput('Give target or which, not both: a target asks for the eigenvalues nearest to it.');
  }
  const area = options.region === undefined ? undefined : toArea(options.region);
  const rival = (['k', 'target', 'which', 'filter'] as const).find((name) => options[name] !== undefined);
  if (area && rival) throw invalidInput(`Give region or ${rival}, not both: a region asks for every eigenvalue in it.`);
  const point = area ? aimIn(area) : which === 'SM' ? ZERO : undefined;
  const aim = target !== undefined ? toComplex(target, 'target') : (point ?? (which as End | undefined) ?? 'LM');

  const A = yield* toSource(matrix, 'A', pacer);
  const B = options.B === undefined ? undefined : yield* toSource(options.B, 'B', pacer);
  const size = orderOf(A);
  if (B) checkSameOrder(size, orderOf(B));
  const hasEntries = A instanceof SparseMatrix && (!B || B instanceof SparseMatrix);
  const preconditioner = toPreconditionerChoice(options.preconditioner, size, hasEntries);
  const initial = options.initial === undefined ? undefined : toMatrix(options.initial, 'initial');
  if (initial && initial.rows !== size) {
    throw invalidInput(`initial holds start vectors as columns, so it needs ${size} rows, but it has ${initial.rows}.`);
  }
  return {
    ...{ kind: 'pencil', sources: B ? [A, B] : [A], size, hasEntries, aim, absTol, options },
    ...{ area, left, certify, structure, normalize },
    count: Math.min(k, size),
    tol: absTol === undefined ? (tol ?? DEFAULT_TOL) : undefined,
    preconditioner: isLinearOperator(preconditioner) ? abortable(preconditioner, pacer) : preconditioner,
    initial: initial && initial.cols > 0 ? toDense(initial) : undefined,
  };
}
