// The levels of a multigrid method, from any way of coarsening.

import { product } from '../../dense/gemm.js';
import { scaled } from '../../dense/packed-algebra.js';
import { hermitianEigen, solveLinear } from '../../dense/projected.js';
import { toDense, toSparse } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { scaleLines, transposeSteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { galerkin } from '../coarsening/galerkin.js';
import { type LevelOperator, levelOperator } from './operator.js';
import { turned } from './phases.js';

/** The interpolation P to a level, the `unit` of `levelOperator` for PᵀMP, and the way to go on from that. */
export type Coarsening = (
  fine: LevelOperator,
) => Steps<{ P: SparseMatrix; unit: number; next(coarse: LevelOperator): Coarsening }>;

export interface Level extends LevelOperator {
  /** From and to the next coarser level. */
  transfer?: { P: SparseMatrix; R: SparseMatrix };
  /** N⁻¹, on a last level that is small enough. */
  inverse?: SparseMatrix;
}

export interface Nature {
  isHermitian: boolean;
  /** Whether the cycle must be definite, though the matrix may not quite be. */
  isDefinite: boolean;
}

/** A level of this order is inverted, in about 30 ms. */
const COARSEST_ORDER = 300;
/** A coarsening that keeps more than this share of the unknowns is not worth its level. */
const STAGNATION = 0.8;
/** Eigenvalues below this share of the largest belong to the null space, which f32 could not keep apart from the rest. */
const NULL_VALUE = 1e-9;

/** A null vector is treated as the lowest other mode is. Nothing for a matrix that is singular and not Hermitian. */
function* inverseOf(
  { M, scales }: LevelOperator,
  { isHermitian, isDefinite }: Nature,
): Steps<SparseMatrix | undefined> {
  const N = PackedMatrix.fromDense(toDense(yield* scaleLines(M, scales, scales)));
  if (!isHermitian) {
    const inverse = solveLinear(N, PackedMatrix.identity(N.rows, N.field));
    return inverse && toSparse(inverse.toDense());
  }
  const { values, vectors } = hermitianEigen(N);
  yield;
  const least = Math.min(1, ...values.map(Math.abs).filter((size) => size > NULL_VALUE));
  const divided = vectors.clone();
  for (const [j, value] of values.entries()) {
    const sign = isDefinite || value > -NULL_VALUE ? 1 : -1;
    divided.place(0, j, scaled(sign / Math.max(least, Math.abs(value)), vectors.columns(j)));
  }
  return toSparse(product(divided, vectors, 'none', 'adjoint').toDense());
}

export function* hierarchyOf(finest: LevelOperator, first: Coarsening, nature: Nature): Steps<Level[]> {
  const levels: Level[] = [];
  let [operator, coarsen] = [finest, first];
  while (operator.M.rows > COARSEST_ORDER) {
    const { M } = operator;
    const { P, unit, next } = yield* coarsen(operator);
    if (P.cols === 0 || P.cols > STAGNATION * M.rows) return [...levels, operator];
    const R = yield* transposeSteps(P, false);
    const coarse = yield* levelOperator(yield* galerkin(R, operator.plain, P), nature.isHermitian, unit);
    levels.push({ ...operator, transfer: { P, R: yield* turned(R, coarse.turns, operator.turns) } });
    operator = coarse;
    coarsen = next(operator);
  }
  return [...levels, { ...operator, inverse: yield* inverseOf(operator, nature) }];
}
