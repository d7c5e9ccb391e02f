// The unitary methods in the order of preference, each tried until one passes the residual check.
import type { Heap } from '../backend/cpu/heap.js';
import type { Complex } from '../matrix/complex.js';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Field } from '../matrix/packed-matrix.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { findBalance, isScaled } from './balance.js';
import { exportVectors } from './eigenvectors.js';
import type { Monitor } from './form.js';
import { type Arena, inArena } from './heap-matrix.js';
import { backwardErrors, conditionNumbers, type Pencil } from './residual.js';
import { type Eigensystem, repairVectors, solveBySchur, solveHermitian } from './unitary.js';

export interface UnitaryOptions {
  /** Whether to treat the matrices as Hermitian, which they must then be. */
  hermitian: boolean;
  vectors: boolean;
  left: boolean;
  monitor?: Monitor;
}

/** The pairs that passed their check, which is all of them unless every method failed. In the order of `ascending`. */
export interface DenseSolution {
  method: string;
  values: Complex[];
  vectors?: DenseMatrix;
  leftVectors?: DenseMatrix;
  residuals?: number[];
  conditions: number[];
  /** Whether the problem is Hermitian and definite, and so has a full set of eigenvectors. */
  isDefinite: boolean;
  /** Products of the pencil with a vector, made to check the pairs. */
  matvecs: number;
}

/** A backward error above this is more than rounding explains: the next method is tried, if there is one. */
const SOUND_ERROR = 6e-14;

/** The backward error that the last method must meet. */
const tolerance = (n: number): number => Math.max(1e-13, 4 * n * Number.EPSILON);

export function fieldOf({ A, B }: Pencil): Field {
  return A.isComplex || B?.isComplex ? 'complex' : 'real';
}

/** The indices of the values by ascending real, then imaginary part. */
export function ascending(values: readonly Complex[]): number[] {
  return [...values.keys()].sort((i, j) => values[i].re - values[j].re || values[i].im - values[j].im);
}

function* measure(
  pencil: Pencil,
  { values, right, left }: Eigensystem,
  checksLeft: boolean,
): Steps<Record<'right' | 'left', number[]>> {
  const errors = yield* backwardErrors(pencil, values, right);
  return { right: errors, left: checksLeft ? yield* backwardErrors(pencil, values, left, 'left') : [] };
}

/** A last attempt keeps the pairs that pass. Any other gives nothing unless all are sound. */
function* check(
  pencil: Pencil,
  system: Eigensystem,
  options: UnitaryOptions,
  isLast: boolean,
): Steps<Omit<DenseSolution, 'method' | 'isDefinite'> | undefined> {
  const { values, right, left } = system;
  const n = values.length;
  const limit = isLast ? tolerance(n) : SOUND_ERROR;
  const checksLeft = options.left && left !== right;
  let errors = yield* measure(pencil, system, checksLeft);
  const isSpoilt = (side: 'right' | 'left', j: number): boolean => errors[side][j] > limit;
  const passing = (): number[] => ascending(values).filter((j) => !isSpoilt('right', j) && !isSpoilt('left', j));
  let order = passing();
  if (order.length < n && left !== right) {
    yield* repairVectors(pencil, system, isSpoilt);
    errors = yield* measure(pencil, system, checksLeft);
    order = passing();
  }
  if (order.length < n && !isLast) return undefined;
  const conditions = yield* conditionNumbers(pencil, values, right, left);
  return {
    values: order.map((j) => values[j]),
    vectors: options.vectors ? yield* exportVectors(right, values, order) : undefined,
    leftVectors: options.left ? yield* exportVectors(left, values, order) : undefined,
    residuals: order.map((j) => errors.right[j]),
    conditions: order.map((j) => conditions[j]),
    matvecs: checksLeft ? 2 * n : n,
  };
}

/**
 * Hermitian problems try their own method first. It fails for a B that is not positive definite, or ill-conditioned.
 * Then comes QR or QZ with balancing, and without its scalings if they spoil the backward error beyond repair.
 */
export function* solveUnitary(heap: Heap, pencil: Pencil, options: UnitaryOptions): Steps<DenseSolution> {
  const { hermitian, monitor } = options;
  let isDefinite = false;
  const attempt = (
    method: string,
    isLast: boolean,
    solve: (arena: Arena) => Steps<Eigensystem | undefined>,
  ): Steps<DenseSolution | undefined> =>
    inArena({ heap, field: fieldOf(pencil) }, function* (arena) {
      try {
        const system = yield* solve(arena);
        if (system && method === 'hermitian') isDefinite = true;
        const checked = system && (yield* check(pencil, system, options, isLast));
        return checked && { ...checked, method, isDefinite };
      } catch (error) {
        if (error instanceof EigenError && error.code === 'not-converged') return undefined;
        throw error;
      }
    });

  const method = pencil.B ? 'qz' : 'qr';
  let solution = hermitian
    ? yield* attempt('hermitian', !pencil.B, (arena) => solveHermitian(arena, pencil, monitor))
    : undefined;
  for (const scale of [true, false]) {
    if (solution) break;
    const balance = yield* findBalance(pencil, scale);
    const isLast = !isScaled(balance);
    const diagnose = scale && !isDefinite;
    solution = yield* attempt(method, isLast, (arena) =>
      solveBySchur(arena, pencil, { balance, diagnose, isDefinite, monitor }),
    );
    if (isLast) break;
  }
  const vectors = options.vectors ? DenseMatrix.adopt(pencil.A.rows, 0, new Float64Array()) : undefined;
  return solution ?? { method, values: [], vectors, residuals: [], conditions: [], isDefinite, matvecs: 0 };
}
