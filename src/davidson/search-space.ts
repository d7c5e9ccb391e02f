// The long vectors of a Jacobi–Davidson method. Beside an orthonormal basis V it keeps an orthonormal basis P of
// [AV BV], which takes the room that AV and BV would, and the coordinates in AV = P·A and BV = P·B. Every norm and
// inner product of vectors from these spaces is then one of short coordinate vectors, so extraction, deflation and
// the residual of any candidate cost no long operation and no readback, and never square a condition number.
import { combineWith, transformWith } from '../backend/blocks.js';
import type { Op } from '../backend/cpu/gemm.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block, Form } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { beside, frobenius, minus, orthonormalBasis, padded } from '../dense/packed-algebra.js';
import { type Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Task } from '../problem/task.js';

/** The star of V*W in a form. */
export const starOf = (form: Form): Op => (form === 'bilinear' ? 'transpose' : 'adjoint');

/** Keeps vectors out of a subspace: x ← Πx in place. */
export type Constraint = (x: Block) => Promise<void>;

/** In units of round-off: less than this outside a basis is noise. A search vector needs more to be worth having. */
const IMAGE_CUTOFF = 2;
const SEARCH_CUTOFF = 1000;
/**
 * A remainder below this is no larger than P's own loss of orthogonality, which two passes of Gram–Schmidt would then
 * amplify from step to step. It cannot be dropped without a loss of accuracy, so it is orthogonalised again.
 */
const FAINT = 1000;

export class SearchSpace {
  readonly scope: Scope;
  /** The coordinates of AV and BV in P. */
  A: PackedMatrix;
  B: PackedMatrix;
  /** V*P, for a space that has a form. */
  overlap: PackedMatrix | undefined;
  private V: Block;
  private P: Block;
  private readonly vectors: Orthonormalizer;
  private readonly images: Orthonormalizer;

  constructor(
    private readonly task: Task,
    readonly field: Field,
    readonly form: Form | undefined,
    capacity: number,
    private readonly constraint?: Constraint,
  ) {
    this.scope = new Scope(task.workspace, field, 'wide');
    this.V = this.scope.reserve(task.problem.size, capacity);
    this.P = this.scope.reserve(task.problem.size, 2 * capacity);
    this.vectors = new Orthonormalizer(this.scope, SEARCH_CUTOFF * this.scope.roundoff);
    this.images = new Orthonormalizer(this.scope, IMAGE_CUTOFF * this.scope.roundoff);
    this.A = this.B = new PackedMatrix(0, 0, field);
    this.overlap = form && this.A;
  }

  get size(): number {
    return this.A.cols;
  }

  /** The columns of P. One that was not needed is zero, and so is its row of coordinates. */
  get rank(): number {
    return this.A.rows;
  }

  /** Appends the vector that `fill` writes, at one matvec and one readback. False if it adds nothing, or is not finite. */
  async expand(fill: (v: Block) => void | Promise<void>): Promise<boolean> {
    const { size: m, rank: p, scope, form } = this;
    const { problem, workspace, monitor } = this.task;
    if (m === this.V.cols) {
      this.V = await monitor.pacer.run(scope.widen(this.V, m + 4));
      this.P = await monitor.pacer.run(scope.widen(this.P, 2 * (m + 4)));
    }
    const v = this.V.columns(m);
    const h = scope.allocate(m + 1);
    await fill(v);
    await monitor.pacer.breathe();
    this.vectors.append(this.V, m, h);
    if (this.constraint) {
      await this.constraint(v);
      this.vectors.append(this.V, m, h);
    }
    await monitor.pacer.breathe();
    await problem.applyA(workspace, v, this.P.columns(p));
    await problem.applyB(workspace, v, this.P.columns(p + 1));
    let { length, images, overlaps } = await this.appendImages(h);
    const isUsable = Number.isFinite(frobenius(images) + length) && length > 0;

    const isFaint = (j: number): boolean => {
      const rest = images.get(p + j, j).re;
      return rest > 0 && rest < FAINT * scope.roundoff * frobenius(images.columns(j));
    };
    if (isUsable && (isFaint(0) || isFaint(1))) {
      const again = await this.appendImages(h);
      images = minus(padded(images.part(0, 0, p, 2), p + 2), -1, product(again.images, images.part(p, 0, 2, 2)));
      overlaps = again.overlaps;
    }
    scope.free(h);
    if (!isUsable) return false;

    this.A = beside(padded(this.A, p + 2), images.columns(0));
    this.B = beside(padded(this.B, p + 2), images.columns(1));
    if (form && this.overlap) {
      this.overlap = beside(padded(this.overlap, m + 1), overlaps.part(0, 0, m + 1, 2));
      const one = PackedMatrix.identity(1, this.field);
      this.overlap.place(m, 0, product(one, overlaps.part(0, 2, p, 1), 'none', starOf(form)));
    }
    return true;
  }

  /**
   * Orthonormalises the two new columns of P. Reads back the length of the new vector of V from `h`, the two columns'
   * old coordinates, and the new entries of V*P: two columns, then the starred new row.
   */
  private async appendImages(h: Block): Promise<{ length: number; images: PackedMatrix; overlaps: PackedMatrix }> {
    const { size: m, rank: p, scope, form, V, P } = this;
    const { workspace } = scope;
    const [C, G] = [scope.allocate(p + 2, 2), scope.allocate(Math.max(m + 1, p), 3)];
    for (const j of [0, 1]) {
      await this.task.monitor.pacer.breathe();
      this.images.append(P, p + j, C.part(0, j, p + j + 1, 1));
    }
    if (form) {
      workspace.inner(V.columns(0, m + 1), P.columns(p, 2), G.part(0, 0, m + 1, 2), form);
      workspace.inner(P.columns(0, p), V.columns(m), G.part(0, 2, p, 1), form);
    }
    const [length, images, overlaps] = await workspace.read(h.part(m, 0, 1, 1), C, G);
    scope.free(C);
    scope.free(G);
    return { length: length.get(0).re, images, overlaps };
  }

  /** V ← VC for orthonormal C, and P ← PU to match. Returns U. */
  async compress(C: PackedMatrix): Promise<PackedMatrix> {
    const { workspace, monitor } = this.task;
    const [A, B] = [product(this.A, C), product(this.B, C)];
    const U = orthonormalBasis(beside(B, A));
    await monitor.pacer.run(transformWith(workspace, this.V.columns(0, this.size), C));
    await monitor.pacer.run(transformWith(workspace, this.P.columns(0, this.rank), U));
    if (this.form && this.overlap) this.overlap = product(C, product(this.overlap, U), starOf(this.form));
    this.A = product(U, A, 'adjoint');
    this.B = product(U, B, 'adjoint');
    return U;
  }

  /** The first `count` columns of V. */
  basis(count: number): Block {
    return this.V.columns(0, count);
  }

  /** X ← VC. */
  formVectors(C: PackedMatrix, X: Block): void {
    combineWith(this.scope.workspace, this.V.columns(0, this.size), C, X);
  }

  /** X ← PC. */
  formImages(C: PackedMatrix, X: Block): void {
    combineWith(this.scope.workspace, this.P.columns(0, this.rank), C, X);
  }
}
