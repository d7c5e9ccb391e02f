// A few eigenvalues of a large matrix polynomial.

import type { MatrixLike } from '../../matrix/matrix-like.js';
import { PolynomialJd } from '../solvers/polynomial-jd.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { MethodOption } from '../sparse/methods.js';
import { plannerOf } from '../sparse/methods.js';
import { solveSparse } from '../sparse/solve.js';
import type { PolynomialOptions } from './input.js';
import { checkPolynomialInput } from './input.js';

export interface PolyeigsOptions extends PolynomialOptions {
  /** As for `eigs`, whose methods serve for degree 1. */
  method?: MethodOption['method'] | 'polynomial-jd';
}

/**
 * The k eigenvalues of A₀ + λA₁ + … + λᵈA_d nearest a target: with multiplicity, best first, and each with a vector
 * that has passed its residual check. Infinite eigenvalues are left out.
 */
export async function polyeigs(coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<SparseResult> {
  const input = await checkPolynomialInput('polyeigs', coefficients, options, ['method']);
  const [{ method }, polynomialDavidson] = [options, new PolynomialJd()];
  const chosen = method === 'polynomial-jd' ? polynomialDavidson : method;
  return solveSparse(
    { ...input, polynomialDavidson },
    {
      plan: plannerOf({ method: chosen }, ['polynomial-jd']),
      balancing: typeof method === 'object' ? 'bounded' : 'steep',
    },
  );
}
