// A block Golub–Kahan decomposition AV = UB, AᴴU = VBᴴ + NC (Golub, Luk and Overton 1981), with thick restarts (Baglama and
// Reichel 2006), for an A with no more columns than rows. The locked right vectors, V and the next block N lie side by
// side and are orthonormal, and so are the locked left vectors and U.
//
// Keeping V orthonormal is enough to make B that of a matrix within rounding of A (Simon and Zha 2000; Barlow 2013), and a
// left vector Av/σ is then in error by ε‖A‖/σ. Where that is small enough the decomposition is one-sided: of U, whose
// columns are the long ones, it holds only the last block, and that without its normalisation.

import { combineWith, innerProducts, transformWith } from '../backend/blocks.js';
import { LANES } from '../backend/cpu/tall-matrix.js';
import { CpuWorkspace } from '../backend/cpu/workspace.js';
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Run } from '../call/run.js';
import { product } from '../dense/gemm.js';
import { frobenius, minus, padded, scaled } from '../dense/packed-algebra.js';
import { pickColumns } from '../dense/projected.js';
import { singularTriplets } from '../dense/svd/decompose.js';
import { complex, conj } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { inSteps, type Pacer } from '../run/pacer.js';
import { BlockExtender, Overflow } from './extend.js';
import type { LinearMap } from './linear-map.js';

/** B = U diag(values) Vᴴ, descending. */
export interface RitzTriplets {
  values: Float64Array;
  U: PackedMatrix;
  V: PackedMatrix;
  /** CU, whose columns have the norms of the residuals. */
  coupling: PackedMatrix;
}

/** Each restart moves the lengths of the vectors by a few round-offs, and after this many it shows. */
const DRIFTING_RESTARTS = 16;

function adjoint(M: PackedMatrix): PackedMatrix {
  const result = new PackedMatrix(M.cols, M.rows, M.field);
  for (let j = 0; j < M.cols; j++) for (let i = 0; i < M.rows; i++) result.set(j, i, conj(M.get(i, j)));
  return result;
}

/** A copy of a block. The CPU makes it a column at a time, and shares the thread in between. */
async function readColumns(workspace: Workspace, X: Block, pacer: Pacer): Promise<PackedMatrix> {
  if (!(workspace instanceof CpuWorkspace)) return (await workspace.read(X))[0];
  const copy = new PackedMatrix(X.rows, X.cols, X.field);
  await pacer.run(inSteps(X.cols, (j) => copy.columns(j).data.set(workspace.view(X, j)), 1));
  return copy;
}

export class GolubKahan {
  locked: number = 0;
  /** The columns of V, and of N. */
  size: number = 0;
  width: number = 0;
  isOneSided: boolean = false;
  /** The most that a product has had along the locked vectors, as a multiple of what it had beside them. */
  lockedShare: number = 0;
  private restarts: number = 0;
  private B: PackedMatrix;
  private C: PackedMatrix;
  /** Whether N is coupled to all of U, as after a restart, and not to its last block alone. */
  private isRestarted: boolean = false;
  /** If it is one-sided, U's last block is what `left` holds times this. Nothing where there is none. */
  private normalizer: PackedMatrix | undefined;
  private left: Block;
  private right: Block;
  private readonly scope: Scope;
  private readonly extender: BlockExtender;
  private readonly pacer: Pacer;

  constructor(
    private readonly A: LinearMap,
    private readonly workspace: Workspace,
    run: Run,
  ) {
    this.pacer = run.monitor.pacer;
    this.scope = new Scope(workspace, A.field, 'wide');
    this.extender = new BlockExtender(this.scope, run.random, this.pacer);
    [this.left, this.right] = [A.rows, A.cols].map((rows) => this.scope.allocate(rows, 0));
    this.B = this.C = new PackedMatrix(0, 0, A.field);
  }

  /** Starts from a random block, with room for `maxSize` columns in V. */
  async begin(width: number, maxSize: number, isOneSided: boolean): Promise<void> {
    const { locked, scope, pacer, A } = this;
    [this.size, this.lockedShare, this.width, this.isOneSided, this.isRestarted] = [0, 0, width, isOneSided, false];
    this.normalizer = undefined;
    this.right = await pacer.run(scope.widen(this.right, locked + maxSize + width, locked));
    this.left = await pacer.run(scope.widen(this.left, locked + (isOneSided ? 2 * width : maxSize), locked));
    await this.extender.fillRandomly(this.right.columns(0, locked + width), locked);
    [this.B, this.C] = [new PackedMatrix(0, 0, A.field), new PackedMatrix(width, 0, A.field)];
  }

  /** Moves N into V, and finds the next block of U and the next N. */
  async step(): Promise<void> {
    const { locked, size, width, A } = this;
    const [N, next] = [0, width].map((offset) => this.right.columns(locked + size + offset, width));
    const column = await (this.isOneSided ? this.extendOneSided(N, next) : this.extendLeft(N, next));
    this.B = padded(this.B, size + width, size + width);
    this.B.place(0, size, column);
    const diagonal = column.part(size, 0, width, width);
    this.subtract(N, adjoint(diagonal), next);
    const C = await this.extender.extend(this.right.columns(0, locked + size + 2 * width), width, frobenius(column));
    this.noteLocked(C, frobenius(column));
    this.C = new PackedMatrix(width, size + width, A.field);
    this.C.place(0, size, C.part(locked + size + width, 0, width, width));
    [this.isRestarted, this.size] = [false, size + width];
  }

  ritz(): RitzTriplets {
    const triplets = singularTriplets(this.B);
    return { ...triplets, coupling: product(this.C, triplets.U) };
  }

  /** U and V become the chosen Ritz vectors. */
  async restart(ritz: RitzTriplets, chosen: readonly number[]): Promise<void> {
    const { locked, size, width, workspace } = this;
    this.restarts++;
    this.normalizer = undefined;
    await this.rotate(ritz, chosen);
    for (let j = 0; j < width; j++) {
      workspace.copy(this.right.columns(locked + size + j), this.right.columns(locked + chosen.length + j));
    }
    this.B = new PackedMatrix(chosen.length, chosen.length, this.A.field);
    for (const [i, j] of chosen.entries()) this.B.set(i, i, complex(ritz.values[j]));
    [this.C, this.size, this.isRestarted] = [pickColumns(ritz.coupling, chosen), chosen.length, true];
  }

  /** Adds the chosen Ritz vectors to the locked ones. `begin` must follow before `step`. */
  async lock(ritz: RitzTriplets, chosen: readonly number[]): Promise<void> {
    const { locked, width, workspace } = this;
    await this.rotate(ritz, chosen);
    if (this.isOneSided) {
      this.left = await this.pacer.run(this.scope.widen(this.left, locked + chosen.length, locked));
      for (let first = 0; first < chosen.length; first += width) {
        const [U, V] = [this.left, this.right].map((X) =>
          X.columns(locked + first, Math.min(width, chosen.length - first)),
        );
        await this.A.apply(workspace, V, U);
        for (let j = 0; j < U.cols; j++)
          workspace.axpby(1 / ritz.values[chosen[first + j]], U.columns(j), 0, U.columns(j));
      }
    }
    [this.locked, this.size] = [locked + chosen.length, 0];
    if (this.restarts < DRIFTING_RESTARTS || chosen.length === 0) return;
    // One step of Newton's method for the nearest orthonormal columns: X ← X(3 − XᴴX)/2.
    for (const X of [this.left, this.right].map((side) => side.columns(0, this.locked))) {
      const gram = await innerProducts(workspace, X, X, 'sesquilinear');
      await this.pacer.run(
        transformWith(workspace, X, minus(scaled(1.5, PackedMatrix.identity(X.cols, X.field)), 0.5, gram)),
      );
    }
  }

  /** Keeps only these of the locked triplets, in this order. */
  async retain(chosen: readonly number[]): Promise<void> {
    const selection = pickColumns(PackedMatrix.identity(this.locked, this.A.field), chosen);
    for (const X of chosen.every((j, i) => i === j) ? [] : [this.left, this.right]) {
      await this.pacer.run(transformWith(this.workspace, X.columns(0, this.locked), selection));
    }
    this.locked = chosen.length;
  }

  async readLocked(): Promise<Record<'left' | 'right', PackedMatrix>> {
    const sides = [];
    for (const X of [this.left, this.right])
      sides.push(await readColumns(this.workspace, X.columns(0, this.locked), this.pacer));
    return { left: sides[0], right: sides[1] };
  }

  release(): void {
    this.scope.release();
  }

  /** Finds the next block of U from AN, puts Aᴴ times it in `next`, and gives B's new columns. */
  private async extendLeft(N: Block, next: Block): Promise<PackedMatrix> {
    const { locked, size, width, left } = this;
    const coupled = this.isRestarted ? 0 : Math.max(0, size - width);
    const [block, known] = [left.columns(locked + size, width), adjoint(this.C)];
    await this.A.apply(this.workspace, N, block);
    this.subtract(left.columns(locked + coupled, size - coupled), known.part(coupled, 0, size - coupled, width), block);
    const C = await this.extender.extend(left.columns(0, locked + size + width), width, frobenius(known));
    this.noteLocked(C, frobenius(known));
    await this.A.applyAdjoint(this.workspace, block, next);
    return minus(padded(known, size + width), -1, C.part(locked, 0, size + width, width));
  }

  /** The same without the older blocks of U. */
  private async extendOneSided(N: Block, next: Block): Promise<PackedMatrix> {
    const { locked, size, width, workspace, normalizer, extender } = this;
    const [W, known] = [this.left.columns(locked, width), adjoint(this.C)];
    if (this.isRestarted) {
      // B is diagonal, and UCᴴ = AVB⁻¹Cᴴ.
      const weights = this.C.clone();
      for (let j = 0; j < size; j++) weights.place(0, j, scaled(-1 / this.B.get(j, j).re, weights.columns(j)));
      combineWith(workspace, this.right.columns(locked, size), adjoint(weights), next);
      workspace.axpby(1, N, 1, next);
    }
    if (!normalizer) workspace.axpby(0, W, 0, W);
    const K = normalizer
      ? product(normalizer, known.part(size - width, 0, width, width))
      : new PackedMatrix(width, width, W.field);
    const split = extender.split(await this.roundTrip(this.isRestarted ? next : N, K, W, next), frobenius(known));
    this.normalizer = split?.inverse ?? PackedMatrix.identity(width, W.field);
    const column = padded(known, size + width);
    column.place(size, 0, split?.factor ?? (await extender.extend(W, width, frobenius(known))));
    await (split
      ? this.pacer.run(transformWith(workspace, next, split.inverse))
      : this.A.applyAdjoint(workspace, W, next));
    return column;
  }

  /** As `LinearMap.roundTrip`, for any map, workspace and width. */
  private async roundTrip(X: Block, K: PackedMatrix, W: Block, Z: Block): Promise<PackedMatrix> {
    const { A, workspace, width } = this;
    if (A.roundTrip && workspace.name === 'cpu' && width === LANES) return A.roundTrip(workspace, X, K, W, Z);
    const image = this.left.columns(this.locked + width, width);
    await A.apply(workspace, X, image);
    this.subtract(W, K, image);
    workspace.copy(image, W);
    await A.applyAdjoint(workspace, W, Z);
    const gram = await innerProducts(workspace, W, W, 'sesquilinear');
    if (!Number.isFinite(frobenius(gram))) throw new Overflow();
    return gram;
  }

  private async rotate({ U, V }: RitzTriplets, chosen: readonly number[]): Promise<void> {
    const { locked, size, workspace, pacer } = this;
    if (chosen.length === 0) return;
    await pacer.run(transformWith(workspace, this.right.columns(locked, size), pickColumns(V, chosen)));
    if (!this.isOneSided)
      await pacer.run(transformWith(workspace, this.left.columns(locked, size), pickColumns(U, chosen)));
  }

  private noteLocked(C: PackedMatrix, known: number): void {
    const { locked } = this;
    const rest = Math.hypot(known, frobenius(C.part(locked, 0, C.rows - locked, C.cols)));
    if (rest > 0) this.lockedShare = Math.max(this.lockedShare, frobenius(C.part(0, 0, locked, C.cols)) / rest);
  }

  /** W ← W − XC. */
  private subtract(X: Block, C: PackedMatrix, W: Block): void {
    if (X.cols === 0) return;
    const coefficients = this.scope.upload(C);
    this.workspace.combine(-1, X, coefficients, 1, W);
    this.scope.free(coefficients);
  }
}
