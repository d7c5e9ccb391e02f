// Block Arnoldi with real poles (Ruhe 1984). Each step gives columns of a relation S V K = V H; a last step with S
// itself leaves K square, so that H K⁻¹ is the Rayleigh quotient without a further solve (Druskin and Simoncini 2011).
import { product } from '../dense/gemm.js';
import { minus, padded, scaled } from '../dense/packed-algebra.js';
import { qr, solveLinear } from '../dense/projected.js';
import type { Complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Basis } from './basis.js';
import type { Resolvents } from './family.js';

/** A projected problem is solved each time that the space has grown by this share: together they cost 2.4 of the last. */
const GROWTH = 0.2;
/** An irrational offset keeps the rungs of a ladder off eigenvalues that are round numbers. */
const FIRST_RUNG: number = Math.SQRT2 * Math.LN2;

/** Poles come from a ladder whose rungs are `ratio` apart, so that a few factorisations serve all steps. */
export const nearestRung = (size: number, ratio: number): number =>
  FIRST_RUNG * ratio ** Math.round(Math.log(size / FIRST_RUNG) / Math.log(ratio));

export class KrylovSpace {
  /** S Vₘ = V · quotient, where Vₘ is the first `order` columns of the basis V. */
  private quotient: PackedMatrix;
  /** How many columns each pole has given. */
  private readonly poles: Map<number, number> = new Map();
  /** The constant term of `logResidual`. */
  private logScale: number = 0;
  /** Whether K became singular, so that the space can grow no more. */
  private isStuck: boolean = false;

  /** `basis` holds the starting block. */
  constructor(
    readonly basis: Basis,
    private readonly resolvents: Resolvents,
  ) {
    this.quotient = new PackedMatrix(basis.size, 0, 'real');
  }

  get order(): number {
    return this.quotient.cols;
  }

  get isInvariant(): boolean {
    return this.order === this.quotient.rows;
  }

  get canGrow(): boolean {
    return !(this.isInvariant || this.isStuck);
  }

  /** VₘᵀSVₘ. */
  get projection(): PackedMatrix {
    return this.quotient.part(0, 0, this.order, this.order);
  }

  /** The coordinates of SVₘ outside Vₘ. */
  get coupling(): PackedMatrix {
    return this.quotient.part(this.order, 0, this.quotient.rows - this.order, this.order);
  }

  /** Adds at least `least` columns, or GROWTH of the order, but stops near `most` in all. */
  async grow(pole: number, least: number, most: number): Promise<void> {
    const { basis, order: old } = this;
    const goal = Math.min(most, old + Math.max(least, GROWTH * old));
    const steps: { pole: number; first: number; W: PackedMatrix }[] = [];
    for (let first = old, isLast = false; !isLast && first < basis.size; ) {
      const count = basis.size - first;
      isLast = basis.size >= goal;
      const step = { pole: isLast ? 0 : pole, first };
      const W = basis.workspace.allocate(basis.rows, count, 'real', 'wide');
      await this.resolvents(step.pole).apply(basis.workspace, basis.columns(first, count), W);
      steps.push({ ...step, W: await basis.append(W) });
      basis.workspace.free(W);
      first += count;
    }

    const added = steps.reduce((sum, { W }) => sum + W.cols, 0);
    const [H, K] = [0, 1].map(() => new PackedMatrix(basis.size, added, 'real'));
    for (const { pole, first, W } of steps) {
      // From the block E of the basis, W = SE, or else W − σSW = E.
      const E = new PackedMatrix(W.rows, W.cols, 'real');
      E.place(first, 0, PackedMatrix.identity(W.cols, 'real'));
      H.place(0, first - old, pole === 0 ? W : minus(W, 1, E));
      K.place(0, first - old, pole === 0 ? E : scaled(pole, W));
    }
    // The old columns of K are those of the identity, so only its new diagonal block is inverted.
    const corner = K.part(old, 0, added, added);
    const inverse = solveLinear(corner, PackedMatrix.identity(added, 'real'));
    const known = padded(product(this.quotient, K.part(0, 0, old, added)), basis.size, added);
    const columns = inverse && product(minus(H, 1, known), inverse);
    this.isStuck = !columns?.data.every(Number.isFinite);
    if (!columns || this.isStuck) return;
    this.quotient = padded(this.quotient, basis.size, old + added);
    this.quotient.place(0, old, columns);

    const { R } = qr(corner);
    for (let j = 0; j < added; j++) this.logScale -= Math.log(Math.abs(R.get(j, j).re));
    for (const { pole, W } of steps) {
      this.poles.set(pole, (this.poles.get(pole) ?? 0) + W.cols);
      this.logScale += Math.log(W.data[W.data.length - 1] ** 2 || 1) / 2;
    }
  }

  /**
   * log(c · Π|1 − σⱼz| / Π|z − θᵢ|) over the poles and the Ritz values, with no |z − θᵢ| taken below `gap`. For a space
   * that started from one vector v, this is the norm of the Galerkin residual of (S − zI)x = v. For a block it is, up
   * to c, the function whose maximum chooses the next pole (Elman et al. 2012, eq. 5.3).
   */
  logResidual(z: Complex, ritzValues: readonly Complex[], gap: number): number {
    let sum = 0;
    for (const [pole, count] of this.poles) sum += count * Math.log((1 - pole * z.re) ** 2 + (pole * z.im) ** 2);
    for (const { re, im } of ritzValues) sum -= Math.log(Math.max((z.re - re) ** 2 + (z.im - im) ** 2, gap * gap));
    return this.logScale + sum / 2;
  }
}

/** Points at which to sample the imaginary axis: a geometric grid over a range, and the `peaks` that lie within it. */
export function axisSamples(least: number, most: number, peaks: readonly number[]): number[] {
  const count = Math.max(1, Math.ceil(4 * Math.log(most / least)));
  const grid = Array.from({ length: count + 1 }, (_, i) => least * (most / least) ** (i / count));
  return [...grid, ...peaks.filter((peak) => peak > 0 && peak < most)];
}
