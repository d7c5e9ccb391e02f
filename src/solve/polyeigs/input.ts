// The arguments of `polyeig` and `polyeigs`, and their checks.

import type { Scalar } from '../../matrix/complex.js';
import { type Matrix, toSparseSteps, toSquareMatrix } from '../../matrix/matrix-like.js';
import { checkKeys } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';
import { Pacer } from '../../run/pacer.js';
import {
  checkSparseInput,
  DEFAULT_COUNT,
  SPARSE_OPTIONS,
  type SparseInput,
  type SparseOptions,
} from '../sparse/input.js';

export interface PolynomialOptions extends Omit<SparseOptions, 'B' | 'which' | 'target'> {
  /** Asks for the eigenvalues nearest this point. It is needed unless a region is given. */
  target?: Scalar;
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

/** `name` is what an error calls the function, and `more` lists its own options. */
export async function checkPolynomialInput(
  name: string,
  given: unknown,
  options: PolynomialOptions,
  more: readonly string[] = [],
): Promise<SparseInput> {
  checkKeys(name, options ?? {}, [...SPARSE_OPTIONS.filter((key) => key !== 'B' && key !== 'which'), ...more]);
  const matrices = toCoefficients(given);
  if (options?.target === undefined && options?.region === undefined) {
    throw invalidInput(
      `${name} needs a target, and finds the eigenvalues nearest to it. For all of them, use polyeig.`,
    );
  }
  const input = await checkSparseInput(matrices[0], options);
  const [sources, pacer] = [input.sources, new Pacer(options.signal)];
  for (const A of matrices.slice(1)) sources.push(await pacer.run(toSparseSteps(A)));
  return {
    ...input,
    kind: 'polynomial',
    sources,
    count: Math.min(options.k ?? DEFAULT_COUNT, input.size * (sources.length - 1)),
  };
}
