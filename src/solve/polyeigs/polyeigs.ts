// A few eigenvalues of a large matrix polynomial.

import type { MatrixLike } from '../../matrix/matrix-like.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { MethodOption } from '../sparse/methods.js';
import { plannerOf } from '../sparse/methods.js';
import { solveSparse } from '../sparse/solve.js';
import type { PolynomialOptions } from './input.js';
import { checkPolynomialInput } from './input.js';

export interface PolyeigsOptions extends PolynomialOptions, MethodOption {}

/**
 * The k eigenvalues of A₀ + λA₁ + … + λᵈA_d nearest a target: with multiplicity, best first, and each with a vector
 * that has passed its residual check. Infinite eigenvalues are left out.
 */
export async function polyeigs(coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<SparseResult> {
  const input = await checkPolynomialInput('polyeigs', coefficients, options, ['method']);
  return solveSparse(input, {
    plan: plannerOf(options),
    balancing: typeof options.method === 'object' ? 'bounded' : 'steep',
  });
}
