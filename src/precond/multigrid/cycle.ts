// The multigrid cycle on a block of vectors, written once over one fused step. The smoother is Richardson's iteration
// with the roots of a Chebyshev polynomial of the fourth kind (Lottes 2023), the same before and after the coarse
// correction, so the cycle has the symmetry of its matrix.

import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import type { Level } from './hierarchy.js';

/** Holds matrices and blocks of vectors in f32, and runs the step on them. */
export interface Executor<Matrix, Vectors> {
  /** diag(left) M diag(right). */
  store(M: SparseMatrix, left: Float64Array, right: Float64Array): Steps<Matrix>;
  /** y ← aMx + sx + cb, where y may be b. */
  step(a: number, M: Matrix, x: Vectors, s: number, c: number, b: Vectors, y: Vectors): void;
}

/** A level's right-hand side, its solution, and room for work. */
export interface LevelVectors<Vectors> {
  b: Vectors;
  x: Vectors;
  work: Vectors;
}

interface StoredLevel<Matrix> {
  N: Matrix;
  transfer: { P: Matrix; R: Matrix; visits: number } | undefined;
  inverse: Matrix | undefined;
  /** An even number of the smoother's steps. */
  weights: number[];
}

/** A coarse level with at most this share of its parent's entries is visited twice, which makes a W-cycle there. */
const CHEAP_LEVEL = 0.3;

function smootherWeights(radius: number, degree: number): number[] {
  const root = (j: number): number => radius * Math.sin((Math.PI * j) / (2 * degree + 1)) ** 2;
  // Large and small steps alternate, so that no partial product grows much.
  return Array.from({ length: degree }, (_, k) => 1 / root(k % 2 === 0 ? degree - k / 2 : (k + 1) / 2));
}

export class Cycle<Matrix, Vectors> {
  private constructor(
    private readonly executor: Executor<Matrix, Vectors>,
    private readonly levels: StoredLevel<Matrix>[],
  ) {}

  static *of<Matrix, Vectors>(
    executor: Executor<Matrix, Vectors>,
    levels: Level[],
    degree: number,
  ): Steps<Cycle<Matrix, Vectors>> {
    const stored: StoredLevel<Matrix>[] = [];
    for (const [l, { M, scales, radius, transfer, inverse }] of levels.entries()) {
      const [coarse, roots, ones] = [
        levels[l + 1],
        scales.map((scale) => 1 / scale),
        new Float64Array(inverse?.rows ?? 0).fill(1),
      ];
      stored.push({
        N: yield* executor.store(M, scales, scales),
        transfer: transfer && {
          P: yield* executor.store(transfer.P, roots, coarse.scales),
          R: yield* executor.store(transfer.R, coarse.scales, roots),
          visits: !coarse.inverse && coarse.M.nnz <= CHEAP_LEVEL * M.nnz ? 2 : 1,
        },
        inverse: inverse && (yield* executor.store(inverse, ones, ones)),
        weights: smootherWeights(radius, degree),
      });
    }
    return new Cycle(executor, stored);
  }

  /** Improves x towards N⁻¹b on level l. With `isZero` it starts from 0, whatever x holds. */
  *run(vectors: LevelVectors<Vectors>[], isZero: boolean = true, l: number = 0): Steps {
    const [{ executor }, { transfer, inverse }, { b, x, work }] = [this, this.levels[l], vectors[l]];
    if (inverse) return executor.step(1, inverse, b, 0, 0, b, x);
    yield* this.smooth(l, vectors[l], isZero);
    if (transfer) {
      const coarse = vectors[l + 1];
      this.residual(vectors, l);
      executor.step(1, transfer.R, work, 0, 0, coarse.b, coarse.b);
      yield;
      for (let visit = 0; visit < transfer.visits; visit++) yield* this.run(vectors, visit === 0, l + 1);
      executor.step(1, transfer.P, coarse.x, 0, 1, x, x);
    }
    yield* this.smooth(l, vectors[l], false);
  }

  /** work ← b − Nx. */
  residual(vectors: LevelVectors<Vectors>[], l: number = 0): void {
    const { b, x, work } = vectors[l];
    this.executor.step(-1, this.levels[l].N, x, 0, 1, b, work);
  }

  private *smooth(l: number, { b, x, work }: LevelVectors<Vectors>, isZero: boolean): Steps {
    const [{ executor }, { N, weights }] = [this, this.levels[l]];
    for (let k = 0; k < weights.length; k += 2) {
      const [first, second] = [weights[k], weights[k + 1]];
      if (isZero && k === 0) executor.step(-first * second, N, b, 0, first + second, b, x);
      else {
        executor.step(-first, N, x, 1, first, b, work);
        yield;
        executor.step(-second, N, work, 1, second, b, x);
      }
      yield;
    }
  }
}
