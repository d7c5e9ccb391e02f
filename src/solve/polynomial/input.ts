// The arguments of `polyeig` and `polyeigs`, and their checks.

import type { Complex, Scalar } from '../../matrix/complex.js';
import { type Matrix, toSparseSteps, toSquareMatrix } from '../../matrix/matrix-like.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkKeys } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';
import { Pacer } from '../../run/pacer.js';
import { checkSparseInput, SPARSE_OPTIONS, type SparseInput, type SparseOptions } from '../sparse/input.js';

export interface PolyeigsOptions extends Omit<SparseOptions, 'B' | 'which' | 'target'> {
  /** Asks for the eigenvalues nearest this point. */
  target: Scalar;
  /** Only values that it accepts count. It also sees rough estimates, so leave room round the wanted ones. */
  filter?: (value: Complex) => boolean;
}

export interface PolynomialInput extends SparseInput {
  coefficients: SparseMatrix[];
  aim: Complex;
  options: PolyeigsOptions;
  filter: (value: Complex) => boolean;
}

export function toCoefficients(given: unknown): Matrix[] {
  if (!Array.isArray(given) || given.length < 2) {
    const got = Array.isArray(given)
      ? `there is ${given.length === 1 ? 'only one' : 'none'}`
      : `they are ${describe(given)}`;
    throw invalidInput(`The coefficients must be an array [A0, A1, …] of at least two matrices, but ${got}.`);
  }
  const coefficients = Array.from(given, (A, i) => toSquareMatrix(A, `A${i}`));
  const odd = coefficients.findIndex((A) => A.rows !== coefficients[0].rows);
  if (odd < 0) return coefficients;
  throw invalidInput(
    `The coefficients must have one size, but A0 has order ${coefficients[0].rows} and A${odd} has order ${coefficients[odd].rows}.`,
  );
}

/** `name` is what an error calls the function. */
export async function checkPolynomialInput(
  name: string,
  given: unknown,
  options: PolyeigsOptions,
): Promise<PolynomialInput> {
  checkKeys(name, options ?? {}, [...SPARSE_OPTIONS.filter((key) => key !== 'B' && key !== 'which'), 'filter']);
  const matrices = toCoefficients(given);
  if (options?.target === undefined) {
    throw invalidInput(
      `${name} needs a target, and finds the eigenvalues nearest to it. For all of them, use polyeig.`,
    );
  }
  const { k = 6, filter = () => true } = options;
  if (typeof filter !== 'function') throw invalidInput(`filter must be a function, but it is ${describe(filter)}.`);
  const input = await checkSparseInput(matrices[0], options);
  const [coefficients, pacer] = [[input.A as SparseMatrix], new Pacer(options.signal)];
  for (const A of matrices.slice(1)) coefficients.push(await pacer.run(toSparseSteps(A)));
  const count = Math.min(k, input.size * (coefficients.length - 1));
  return { ...input, coefficients, aim: input.aim as Complex, filter, count, options };
}
