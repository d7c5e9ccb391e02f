// The arguments of `sweep`, and their checks.
import { checkRunOptions, RUN_OPTIONS, type RunOptions } from '../../call/options.js';
import type { LinearOperator } from '../../matrix/linear-operator.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';
import type { EigsOptions } from '../eigs/eigs.js';
import type { NonlinearTerm } from '../nonlinear/input.js';

/** The problem at one parameter, as `eigs`, `polyeigs` or `nonlinearEigs` would take it. Other fields are ignored. */
export type SweepProblem =
  | { A: MatrixLike | LinearOperator; B?: MatrixLike | LinearOperator }
  | { coefficients: readonly MatrixLike[] }
  | { terms: readonly NonlinearTerm[] };

const SOLVER_OPTIONS = [
  'k',
  'target',
  'which',
  'region',
  'filter',
  'tol',
  'structure',
  'method',
  'preconditioner',
  'maxIterations',
] as const;

/** `k`, `target`, `which`, `region` and `filter` choose the branches at the first parameter, and have no say after it. */
export interface SweepOptions extends Pick<EigsOptions, (typeof SOLVER_OPTIONS)[number] | keyof RunOptions> {
  /** Adds `vectors`. Default false. */
  vectors?: boolean;
  /** Whether the problem may be asked for between the given parameters, where a match is in doubt. Default true. */
  subdivide?: boolean;
}

export function checkSweepInput(problemAt: unknown, given: unknown, options: SweepOptions): number[] {
  if (typeof problemAt !== 'function') {
    throw invalidInput(`sweep needs a function from a parameter to its problem, but it got ${describe(problemAt)}.`);
  }
  const isList = Array.isArray(given) || (ArrayBuffer.isView(given) && 'length' in given);
  const parameters = isList ? Array.from(given as ArrayLike<number>) : [];
  if (parameters.length === 0) {
    throw invalidInput(
      `parameters must be an array of at least one number, but it is ${isList ? 'empty' : describe(given)}.`,
    );
  }
  const odd = parameters.findIndex((parameter) => !Number.isFinite(parameter));
  if (odd >= 0)
    throw invalidInput(`parameters[${odd}] must be a finite number, but it is ${describe(parameters[odd])}.`);
  checkKeys('sweep', options, [...SOLVER_OPTIONS, 'vectors', 'subdivide', ...RUN_OPTIONS]);
  checkRunOptions(options);
  checkChoice('vectors', options.vectors, [true, false]);
  checkChoice('subdivide', options.subdivide, [true, false]);
  return parameters;
}
