// Adds a block to an orthonormal basis. After a Lanczos recurrence one projection and a Gram matrix nearly always do, which
// is one pass each way over the basis and one readback. Anything else is left to Gram–Schmidt twice over.
import { randomize, transformWith } from '../backend/blocks.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { frobenius, minus, padded } from '../dense/packed-algebra.js';
import { hermitianEigen } from '../dense/projected.js';
import { conj, scale } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Pacer } from '../run/pacer.js';
import type { Random } from '../run/random.js';

/** The quick way leaves a block orthonormal to ε over the least eigenvalue of its Gram matrix, as a share of the largest. */
const WELL_CONDITIONED = 0.02;
/** A column with less than this many round-offs outside the basis adds nothing. */
const BREAKDOWN = 16;
/** A column below this share of the rounding of its block's size is zero: its square could underflow. */
const NEGLIGIBLE = 1e-3;

/** The block's entries or their squares are out of range. */
export class Overflow extends Error {}

export class BlockExtender {
  private readonly orthonormalizer: Orthonormalizer;

  constructor(
    private readonly scope: Scope,
    private readonly random: Random,
    private readonly pacer: Pacer,
  ) {
    this.orthonormalizer = new Orthonormalizer(scope, BREAKDOWN * scope.roundoff);
  }

  /**
   * Makes the last `width` columns W of `basis` orthonormal, and orthogonal to the others, and gives the C with
   * W = basis · C. Random directions, with zero coordinates, replace what is dependent. `size` is W's before any recurrence.
   */
  async extend(basis: Block, width: number, size: number): Promise<PackedMatrix> {
    const { workspace } = this.scope;
    const first = basis.cols - width;
    const [V, W] = [basis.columns(0, first), basis.columns(first, width)];
    const results = this.scope.allocate(basis.cols, width);
    workspace.inner(V, W, results.part(0, 0, first, width), 'sesquilinear');
    if (first > 0) workspace.combine(-1, V, results.part(0, 0, first, width), 1, W);
    workspace.inner(W, W, results.part(first, 0, width, width), 'sesquilinear');
    const [C] = await workspace.read(results);
    this.scope.free(results);
    if (!Number.isFinite(frobenius(C.part(0, 0, first, width)) + C.data.reduce((sum, part) => sum + part)))
      throw new Overflow();
    const [along, gram] = [C.part(0, 0, first, width), C.part(first, 0, width, width)];
    const split = this.split(gram, size, frobenius(along));
    if (split) {
      C.place(first, 0, split.factor);
      await this.pacer.run(transformWith(workspace, W, split.inverse));
      return C;
    }
    const least = this.leastSquare(size);
    for (let j = 0; j < width; j++) if (gram.get(j, j).re <= least) workspace.axpby(0, W.columns(j), 0, W.columns(j));
    const { coordinates } = await this.orthonormalizer.appendBlock(basis, first, W);
    await this.fillRandomly(basis, coordinates.rows);
    return minus(padded(along, basis.cols), -1, padded(coordinates, basis.cols));
  }

  /**
   * The R with RᴴR = WᴴW, and its inverse, if WR⁻¹ is orthonormal to rounding. `removed` is the norm of what a projection has
   * just taken from W.
   */
  split(gram: PackedMatrix, size: number, removed: number = 0): Record<'factor' | 'inverse', PackedMatrix> | undefined {
    const width = gram.cols;
    const { values: squares, vectors: inverse } = hermitianEigen(gram);
    if (!(squares[0] > Math.max(WELL_CONDITIONED * squares[width - 1], removed ** 2, this.leastSquare(size))))
      return undefined;
    const factor = new PackedMatrix(width, width, gram.field);
    for (let j = 0; j < width; j++) {
      for (let i = 0, length = Math.sqrt(squares[j]); i < width; i++) {
        factor.set(j, i, scale(conj(inverse.get(i, j)), length));
        inverse.set(i, j, scale(inverse.get(i, j), 1 / length));
      }
    }
    return { factor, inverse };
  }

  /** Completes the basis from column `first` on. */
  async fillRandomly(basis: Block, first: number): Promise<void> {
    for (let filled = first; filled < basis.cols; ) {
      const rest = basis.columns(filled, basis.cols - filled);
      for (let j = 0; j < rest.cols; j++) randomize(this.scope.workspace, rest.columns(j), this.random);
      filled = (await this.orthonormalizer.appendBlock(basis, filled, rest)).coordinates.rows;
    }
  }

  private leastSquare(size: number): number {
    return (NEGLIGIBLE * this.scope.roundoff * size) ** 2;
  }
}
