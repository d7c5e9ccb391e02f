// S Y + Y Sᵀ = P C Pᵀ by Galerkin projection on a block or rational Krylov space, and truncation of the solution
// (Elman, Meerbergen, Spence and Wu 2012, sections 3 and 5.3).
import { solveDenseLyapunov } from '../dense/bartels-stewart.js';
import { product } from '../dense/gemm.js';
import { frobenius, padded } from '../dense/packed-algebra.js';
import { abs, type Complex, complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Family } from './family.js';
import { axisSamples, type KrylovSpace, nearestRung } from './krylov-space.js';
import { dominantPairs, type LowRank } from './ritz.js';

export const LYAPUNOV_METHODS = ['rational-krylov', 'block-krylov'] as const;
export type LyapunovMethod = (typeof LYAPUNOV_METHODS)[number];

export interface GalerkinSettings {
  method: LyapunovMethod;
  /** The most columns in the basis. */
  maxSize: number;
  /** No pole is placed for eigenvalues of S that are smaller than this. */
  smallest: number;
  /** Hears the residual norm of each projected solution. */
  onResidual?: (residual: number) => Promise<void>;
}

/** The fewest block steps between two projected problems. */
const LEAST_STEPS = 4;
const POLE_RATIO = 4;
/** The share of the tolerance that the projection must reach, which leaves the rest for truncation. */
const PROJECTION_SHARE = 0.7;
/** A Ritz value on the axis must not draw every pole to itself, so distances count as at least this share of |z|. */
const LEAST_GAP = 1e-3;
/** A larger relative residual is not put down to rounding: the projected equation may just be singular by chance. */
const ROUNDING_LIMIT = 1e-7;

export class GalerkinLyapunov {
  /** √2‖H₊Q‖, the residual norm of the solution before truncation (eq. 3.7). */
  residual: number = Number.POSITIVE_INFINITY;
  /** The solution, in the coordinates of the basis. */
  private Q: PackedMatrix;
  private pole: number = 0;
  /** ε‖S‖‖Y‖: the residual that rounding the solution leaves, below which a larger space gains nothing. */
  private rounding: number = 0;

  /** P is the space's starting block, and C is symmetric. */
  constructor(
    private readonly family: Family,
    private readonly space: KrylovSpace,
    private readonly C: PackedMatrix,
    private readonly settings: GalerkinSettings,
  ) {
    this.Q = new PackedMatrix(0, 0, 'real');
  }

  get canGrow(): boolean {
    return this.space.canGrow && this.space.order < this.settings.maxSize;
  }

  /**
   * Grows the space until the residual norm is under `tolerance`, or it can grow no more, and gives the solution of
   * least rank that does as well, in the coordinates of the basis. It may be called again with a smaller tolerance.
   */
  async solve(tolerance: number, leastRank: number = 0): Promise<LowRank> {
    const { space, settings, C } = this;
    const { heap } = this.family.host;
    const { pacer } = this.family.monitor;
    while (this.canGrow && !(this.residual <= Math.max(PROJECTION_SHARE * tolerance, this.rounding))) {
      await space.grow(this.pole, LEAST_STEPS * C.rows, settings.maxSize);
      if (space.order === 0) break;
      const { Y, values } = await pacer.run(
        solveDenseLyapunov(heap, space.projection, padded(C, space.order, space.order)),
      );
      if (!Number.isFinite(frobenius(Y))) continue;
      this.Q = Y;
      this.residual = Math.SQRT2 * frobenius(product(space.coupling, Y));
      const attainable = Number.EPSILON * Math.max(...values.map(abs)) * frobenius(Y);
      this.rounding = Math.min(attainable, ROUNDING_LIMIT * frobenius(C));
      if (settings.method === 'rational-krylov') this.pole = this.nextPole(values);
      await settings.onResidual?.(this.residual);
    }
    if (this.Q.rows !== space.order || space.order === 0) return { U: new PackedMatrix(0, 0, 'real'), values: [] };
    const full = await pacer.run(dominantPairs(heap, this.Q));
    const allowed = Math.max(tolerance, this.residual / PROJECTION_SHARE);
    const rank = Math.min(space.order, Math.max(leastRank, this.rankFor(full, allowed)));
    return { U: full.U.columns(0, rank), values: full.values.slice(0, rank) };
  }

  /** The pole for the point of the imaginary axis at which the space is poorest. */
  private nextPole(ritzValues: readonly Complex[]): number {
    const sizes = ritzValues.map(abs);
    const most = Math.max(...sizes);
    const least = Math.max(Math.min(...sizes), this.settings.smallest, Number.EPSILON * most);
    if (!(least <= most && least > 0)) return 0;
    const frequencies = ritzValues.map(({ im }) => im).filter((im) => im > least);
    const samples = axisSamples(least, most, frequencies);
    const residuals = samples.map((y) => this.space.logResidual(complex(0, y), ritzValues, LEAST_GAP * y));
    return nearestRung(1 / (samples[residuals.indexOf(Math.max(...residuals))] ?? most), POLE_RATIO);
  }

  /**
   * By bisection on the whole of eq. 3.7: dropping Δ from Q = U(Λ + Δ)Uᵀ leaves the leading block GΔ + ΔGᵀ with
   * G = UᵀHU, and the border H₊UΛ.
   */
  private rankFor({ U, values }: LowRank, tolerance: number): number {
    const m = values.length;
    const G = product(U, product(this.space.projection, U), 'transpose').data;
    const border = product(this.space.coupling, U);
    const residualAt = (rank: number): number => {
      let squares = 0;
      for (let j = 0; j < rank; j++) squares += 2 * (values[j] * frobenius(border.columns(j))) ** 2;
      for (let j = rank; j < m; j++) {
        for (let i = 0; i < rank; i++) squares += 2 * (G[i + j * m] * values[j]) ** 2;
        for (let i = rank; i < m; i++) squares += (G[i + j * m] * values[j] + values[i] * G[j + i * m]) ** 2;
      }
      return Math.sqrt(squares);
    };
    let [low, high] = [0, m];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (residualAt(middle) <= tolerance) high = middle;
      else low = middle + 1;
    }
    return high;
  }
}
