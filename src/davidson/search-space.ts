// The long vectors of a Jacobi–Davidson method. Beside an orthonormal basis V it keeps an orthonormal basis P of
// [AV BV], which takes the room that AV and BV would, and the coordinates in AV = P·A and BV = P·B. Every norm and
// inner product of vectors from these spaces is then one of short coordinate vectors, so extraction, deflation and
// the residual of any candidate cost no long operation and no readback, and never square a condition number.
import { combineWith, transformWith } from '../backend/blocks.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block, Form } from '../backend/workspace.js';
import { type Op, product } from '../dense/gemm.js';
import { beside, frobenius, orthonormalBasis, padded } from '../dense/packed-algebra.js';
import { type Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Problem } from '../problem/problem.js';

/** The star of V*W in a form. */
export const starOf = (form: Form): Op => (form === 'bilinear' ? 'transpose' : 'adjoint');

/** Keeps vectors out of a subspace: x ← Πx in place. */
export type Constraint = (x: Block) => Promise<void>;

/** In units of round-off: less than this outside a basis is noise. A search vector needs more to be worth having. */
const IMAGE_CUTOFF = 2;
const SEARCH_CUTOFF = 100;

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
    private readonly problem: Problem,
    readonly field: Field,
    readonly form: Form | undefined,
    capacity: number,
    private readonly constraint?: Constraint,
  ) {
    this.scope = new Scope(problem.workspace, field, 'wide');
    this.V = this.scope.allocate(problem.pencil.size, capacity);
    this.P = this.scope.allocate(problem.pencil.size, 2 * capacity);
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
    const { pencil, workspace } = this.problem;
    if (m === this.V.cols) {
      this.V = scope.widen(this.V, m + 4);
      this.P = scope.widen(this.P, 2 * (m + 4));
    }
    const { V, P } = this;
    const v = V.columns(m);
    const H = scope.allocate(Math.max(m + 1, p + 2), 6);
    const [h, a, b] = [H.part(0, 0, m + 1, 1), H.part(0, 1, p + 1, 1), H.part(0, 2, p + 2, 1)];
    await fill(v);
    this.vectors.append(V, m, h);
    if (this.constraint) {
      await this.constraint(v);
      this.vectors.append(V, m, h);
    }
    await pencil.applyA(workspace, v, P.columns(p));
    this.images.append(P, p, a);
    await pencil.applyB(workspace, v, P.columns(p + 1));
    this.images.append(P, p + 1, b);
    if (form) {
      workspace.inner(V.columns(0, m + 1), P.columns(p, 2), H.part(0, 3, m + 1, 2), form);
      workspace.inner(P.columns(0, p), v, H.part(0, 5, p, 1), form);
    }
    const [read] = await workspace.read(H);
    scope.free(H);
    if (!(Number.isFinite(frobenius(read)) && read.get(m, 0).re > 0)) return false;

    this.A = beside(padded(this.A, p + 2), read.part(0, 1, p + 2, 1));
    this.B = beside(padded(this.B, p + 2), read.part(0, 2, p + 2, 1));
    if (form && this.overlap) {
      this.overlap = beside(padded(this.overlap, m + 1), read.part(0, 3, m + 1, 2));
      const one = PackedMatrix.identity(1, this.field);
      this.overlap.place(m, 0, product(one, read.part(0, 5, p, 1), 'none', starOf(form)));
    }
    return true;
  }

  /** V ← VC for orthonormal C, and P ← PU to match. Returns U. */
  compress(C: PackedMatrix): PackedMatrix {
    const [A, B] = [product(this.A, C), product(this.B, C)];
    const U = orthonormalBasis(beside(B, A));
    transformWith(this.scope.workspace, this.V.columns(0, this.size), C);
    transformWith(this.scope.workspace, this.P.columns(0, this.rank), U);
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
