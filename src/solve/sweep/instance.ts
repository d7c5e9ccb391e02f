// The problem at one parameter of a sweep, whatever its kind.
import type { Functions } from '../../continuation/snapshot.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { checkSameOrder, type Matrix, toSparseSteps, toSquareMatrix } from '../../matrix/matrix-like.js';
import { identitySteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';
import { type EigsOptions, eigs } from '../eigs/eigs.js';
import { type NonlinearTerm, toTerms } from '../nonlinear/input.js';
import { nonlinearEigs } from '../nonlinear/nonlinear-eigs.js';
import { toCoefficients } from '../polyeigs/input.js';
import { polyeigs } from '../polyeigs/polyeigs.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { SweepProblem } from './input.js';

type Pencil = Extract<SweepProblem, { A: unknown }>;

export interface Instance {
  size: number;
  /** How many eigenvalues it can have. */
  order: number;
  /** Absent for an operator. */
  matrices: SparseMatrix[] | undefined;
  functions: Functions;
  solve(options: EigsOptions): Promise<SparseResult>;
}

function* pencilOf(given: Pencil): Steps<Instance> {
  const sources = [];
  for (const name of given.B === undefined ? (['A'] as const) : (['A', 'B'] as const)) {
    const source = given[name];
    sources.push(isLinearOperator(source) ? source : yield* toSparseSteps(toSquareMatrix(source, name)));
  }
  const [A, B] = sources;
  const [size, other = size] = sources.map((source) => (isLinearOperator(source) ? source.size : source.rows));
  checkSameOrder(size, other);
  const matrices = sources.some(isLinearOperator)
    ? undefined
    : ([A, B ?? (yield* identitySteps(size))] as SparseMatrix[]);
  return { size, order: size, matrices, functions: 'pencil', solve: (options) => eigs(A, { ...options, B }) };
}

function* sparseOf(given: Matrix[]): Steps<SparseMatrix[]> {
  const matrices: SparseMatrix[] = [];
  for (const A of given) matrices.push(yield* toSparseSteps(A));
  return matrices;
}

/** Only a pencil has ends to its spectrum. */
function withTarget({ which, target, ...options }: EigsOptions): Omit<EigsOptions, 'which'> {
  if (which !== undefined && which !== 'SM') throw invalidInput(`which: '${which}' is for pencils. Give a target.`);
  return { ...options, target: target ?? (which && 0) };
}

function* polynomialOf(coefficients: unknown): Steps<Instance> {
  const matrices = yield* sparseOf(toCoefficients(coefficients));
  const size = matrices[0].rows;
  const solve: Instance['solve'] = (options) => polyeigs(matrices, withTarget(options));
  return { size, order: size * (matrices.length - 1), matrices, functions: 'polynomial', solve };
}

function* nonlinearOf(given: readonly NonlinearTerm[]): Steps<Instance> {
  const { matrices: checked, named } = toTerms(given);
  const matrices = yield* sparseOf(checked);
  const terms = given.map(({ f }, i) => ({ f, matrix: matrices[i] }));
  const solve: Instance['solve'] = (options) => nonlinearEigs(terms, withTarget(options));
  return { size: matrices[0].rows, order: Infinity, matrices, functions: named.map(({ f }) => f), solve };
}

export function* instanceOf(problem: SweepProblem): Steps<Instance> {
  const given = (problem ?? {}) as Partial<Pencil & { coefficients: unknown; terms: NonlinearTerm[] }>;
  const kinds = (['A', 'coefficients', 'terms'] as const).filter((key) => given[key] !== undefined);
  if (kinds.length !== 1) {
    const got = kinds.length > 1 ? `it has both ${kinds[0]} and ${kinds[1]}` : `it is ${describe(problem)}`;
    throw invalidInput(`The problem must be { A, B }, { coefficients } or { terms }, but ${got}.`);
  }
  if (given.terms !== undefined) return yield* nonlinearOf(given.terms);
  return yield* given.A === undefined ? polynomialOf(given.coefficients) : pencilOf(given as Pencil);
}
