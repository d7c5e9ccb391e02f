// One solve by a unitary method, with its residual check and its estimates; and the result that such solves add up to.
import type { Heap } from '../backend/cpu/heap.js';
import type { Complex } from '../matrix/complex.js';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Field } from '../matrix/packed-matrix.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Balance } from './balance.js';
import { exportVectors } from './eigenvectors.js';
import { type Estimate, estimate } from './estimates.js';
import { type Arena, inArena } from './heap-matrix.js';
import { inPass } from './passes.js';
import { backwardErrors, type Pencil } from './residual.js';
import { type Eigensystem, repairVectors } from './unitary.js';

export interface DenseVectors {
  method: string;
  vectors?: DenseMatrix;
  leftVectors?: DenseMatrix;
}

/** The pairs that passed their check, which is all of them unless every method failed. In the order of `ascending`. */
export interface DenseSolution extends DenseVectors {
  estimates: Estimate[];
  /** Whether the problem is Hermitian and definite, and so has a full set of eigenvectors. */
  isDefinite: boolean;
  /** Products of the pencil with a vector, made to check the pairs. */
  matvecs: number;
}

export interface CheckedPair extends Estimate {
  passes: boolean;
  /** Where its vectors are. */
  source: DenseVectors;
  column: number;
}

export interface Attempt {
  method: string;
  balance: Balance;
  /** The largest backward error that passes. */
  limit: number;
  /** Whether the vectors of a pair that fails are worth mending. Default: always. */
  isWorthRepair?: (estimate: Estimate) => boolean;
  solve(arena: Arena): Steps<Eigensystem | undefined>;
}

/** The backward error that the last method must meet. */
export const toleranceAt = (n: number): number => Math.max(1e-13, 4 * n * Number.EPSILON);

export function fieldOf({ A, B }: Pencil): Field {
  return A.isComplex || B?.isComplex ? 'complex' : 'real';
}

/** The indices of the values by ascending real, then imaginary part. */
export function ascending(values: readonly Complex[]): number[] {
  return [...values.keys()].sort((i, j) => values[i].re - values[j].re || values[i].im - values[j].im);
}

function* gather(pairs: CheckedPair[], side: 'vectors' | 'leftVectors', n: number): Steps<DenseMatrix> {
  const sources = pairs.map(({ source }) => source[side] as DenseMatrix);
  const isWhole = pairs.length === n && pairs.every(({ column }, j) => column === j && sources[j] === sources[0]);
  if (isWhole && n > 0) return sources[0];
  const re = new Float64Array(n * pairs.length);
  const isComplex = pairs.some(({ column }, j) => sources[j].im?.subarray(n * column, n * (column + 1)).some(Boolean));
  const im = isComplex ? new Float64Array(re.length) : undefined;
  yield* inPass(pairs.length, n, (from, to) => {
    for (let j = from; j < to; j++) {
      const [start, end] = [n * pairs[j].column, n * (pairs[j].column + 1)];
      re.set(sources[j].re.subarray(start, end), n * j);
      im?.set(sources[j].im?.subarray(start, end) ?? [], n * j);
    }
  });
  return DenseMatrix.adopt(n, pairs.length, re, im);
}

/** Runs attempts on one pencil, and judges them by the caller's own matrices. */
export class CheckedSolves {
  private matvecs: number = 0;

  constructor(
    private readonly heap: Heap,
    readonly pencil: Pencil,
    private readonly wants: { vectors: boolean; left: boolean },
  ) {}

  /** All n pairs, or nothing if the method does not apply or does not converge. */
  *run(attempt: Attempt): Steps<CheckedPair[] | undefined> {
    const check = (system: Eigensystem): Steps<CheckedPair[]> => this.check(system, attempt);
    try {
      return yield* inArena({ heap: this.heap, field: fieldOf(this.pencil) }, function* (arena) {
        const system = yield* attempt.solve(arena);
        return system && (yield* check(system));
      });
    } catch (error) {
      if (error instanceof EigenError && error.code === 'not-converged') return undefined;
      throw error;
    }
  }

  /** The solution that the passing pairs make. Its method is `method`, unless another gave some of them. */
  *conclude(all: CheckedPair[], method: string, isDefinite: boolean): Steps<DenseSolution> {
    const passing = all.filter(({ passes }) => passes);
    const pairs = ascending(passing.map(({ value }) => value)).map((j) => passing[j]);
    const n = this.pencil.A.rows;
    return {
      method: ['qz', 'qr'].find((other) => pairs.some(({ source }) => source.method === other)) ?? method,
      estimates: pairs,
      vectors: this.wants.vectors ? yield* gather(pairs, 'vectors', n) : undefined,
      leftVectors: this.wants.left ? yield* gather(pairs, 'leftVectors', n) : undefined,
      isDefinite,
      matvecs: this.matvecs,
    };
  }

  private *check(system: Eigensystem, { method, balance, limit, isWorthRepair }: Attempt): Steps<CheckedPair[]> {
    const { pencil, wants } = this;
    const { values, right, left } = system;
    // These come before any repair, which makes the vectors worse in the balanced problem.
    const estimates = yield* estimate(pencil, system, balance);
    const checksLeft = wants.left && left !== right;
    const measureLeft = function* (): Steps<number[]> {
      return checksLeft ? yield* backwardErrors(pencil, values, left, 'left') : [];
    };
    let residuals = { right: estimates.map(({ residual }) => residual), left: yield* measureLeft() };
    const isSpoilt = (side: 'right' | 'left', j: number): boolean =>
      residuals[side][j] > limit && (isWorthRepair?.(estimates[j]) ?? true);
    if (left !== right && values.some((_, j) => isSpoilt('right', j) || isSpoilt('left', j))) {
      yield* repairVectors(pencil, system, isSpoilt);
      residuals = { right: yield* backwardErrors(pencil, values, right), left: yield* measureLeft() };
    }
    this.matvecs += checksLeft ? 2 * values.length : values.length;
    const order = ascending(values);
    const source = {
      method,
      vectors: wants.vectors ? yield* exportVectors(right, values, order) : undefined,
      leftVectors: wants.left ? yield* exportVectors(left, values, order) : undefined,
    };
    return order.map((j, column) => {
      const residual = residuals.right[j];
      const passes = residual <= limit && !(residuals.left[j] > limit);
      // A spread would cost a twentieth of a solve of order 40.
      const { value, balancedResidual, error, condition, balancedCondition, scales } = estimates[j];
      return { value, residual, balancedResidual, error, condition, balancedCondition, scales, passes, source, column };
    });
  }
}
