import type { LinearOperator } from '../../matrix/linear-operator.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { checkKeys } from '../../run/checks.js';
import type { SparseResult } from '../sparse/conclusion.js';
import type { SparseOptions } from '../sparse/input.js';
import { checkSparseInput, SPARSE_OPTIONS } from '../sparse/input.js';
import type { MethodOption } from '../sparse/methods.js';
import { plannerOf } from '../sparse/methods.js';
import { solveSparse } from '../sparse/solve.js';

export interface EigsOptions extends SparseOptions, MethodOption {}

/**
 * The k eigenvalues of A, or of the pencil (A, B), nearest a target or at an end of the spectrum: with multiplicity,
 * best first, and each with a vector that has passed its residual check. Infinite eigenvalues are left out.
 */
export async function eigs(A: MatrixLike | LinearOperator, options: EigsOptions = {}): Promise<SparseResult> {
  checkKeys('eigs', options, [...SPARSE_OPTIONS, 'method']);
  const plan = plannerOf(options);
  const input = await checkSparseInput(A, options);
  return solveSparse(input, { plan, balancing: typeof options.method === 'object' ? 'bounded' : 'steep' });
}
