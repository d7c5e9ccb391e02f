// The split of a search space into a partial Schur form AQ = ZS, BQ = ZT that has converged, and the active rest
// (Fokkema, Sleijpen and van der Vorst 1998). All of it is coordinates: Q and `active` in V, and Z in P.
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { beside, minus, orthonormalBasis, padded, projectOut } from '../dense/packed-algebra.js';
import { solveLinear } from '../dense/projected.js';
import { type Complex, ONE, ZERO } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Candidate, Projection } from './candidate.js';
import { type SearchSpace, starOf } from './search-space.js';

/** Of a unit coordinate vector, less than this outside the earlier ones is rounding. */
const REPEATED = 1e-8;

export class DeflatedSpace {
  Q: PackedMatrix;
  Z: PackedMatrix;
  active: PackedMatrix;
  /** The converged eigenvalues, in the order of Q. */
  readonly values: Complex[] = [];
  /** The positions at which a real form has a 2 × 2 block. */
  private readonly pairs: number[] = [];
  /** False once an isotropic vector has converged: it has no complement that is orthogonal in x*By. */
  private hasComplement: boolean = true;

  constructor(readonly space: SearchSpace) {
    this.Q = this.Z = this.active = new PackedMatrix(0, 0, space.field);
  }

  async expand(fill: (v: Block) => void | Promise<void>): Promise<boolean> {
    if (!(await this.space.expand(fill))) return false;
    const { size, rank } = this.space;
    this.Q = padded(this.Q, size);
    this.Z = padded(this.Z, rank);
    this.active = padded(this.active, size, this.active.cols + 1);
    this.active.set(size - 1, this.active.cols - 1, ONE);
    return true;
  }

  /** The deflated pencil (I − ZZᴴ)(A, B) on the active vectors. */
  project(): Projection {
    const { space, active, Z } = this;
    return {
      A: projectOut(Z, product(space.A, active)),
      B: projectOut(Z, product(space.B, active)),
      galerkin: this.hasComplement ? this.galerkin() : undefined,
    };
  }

  /** Moves a converged candidate into the Schur form. */
  lock(candidate: Candidate): void {
    const { span, value } = candidate;
    const basis = product(this.active, this.ordered(candidate, this.active.cols));
    if (span.cols === 2) this.pairs.push(this.Q.cols);
    this.values.push(value, ...(span.cols === 2 ? [{ re: value.re, im: -value.im }] : []));
    this.Q = beside(this.Q, basis.columns(0, span.cols));
    this.Z = beside(this.Z, candidate.images);
    this.active = basis.columns(span.cols, basis.cols - span.cols);
    this.hasComplement &&= candidate.isRegular;
  }

  /** Keeps the candidate and what ranks next, about `count` active vectors in all. */
  restart(candidate: Candidate, count: number): Promise<void> {
    return this.keep(product(this.active, this.ordered(candidate, count)));
  }

  /** Keeps only the given vectors beside Q: none, by default. Afterwards Q is the leading columns of V. */
  async keep(vectors: PackedMatrix = this.active.columns(0, 0)): Promise<void> {
    const U = await this.space.compress(beside(this.Q, vectors));
    const identity = PackedMatrix.identity(this.space.size, this.space.field);
    this.Z = product(U, this.Z, 'adjoint');
    this.active = identity.columns(this.Q.cols, vectors.cols);
    this.Q = identity.columns(0, this.Q.cols);
  }

  /** X ← the last X.cols converged vectors. */
  formLast(X: Block): void {
    this.space.formVectors(this.Q.columns(this.Q.cols - X.cols, X.cols), X);
  }

  /** S = ZᴴAQ and T = ZᴴBQ, without the residuals that lie below their diagonal blocks. */
  schurFactors(): { S: PackedMatrix; T: PackedMatrix } {
    const [S, T] = [this.space.A, this.space.B].map((M) => product(this.Z, product(M, this.Q), 'adjoint'));
    for (let j = 0; j < S.cols; j++) {
      for (let i = j + 1; i < S.rows; i++) {
        if (!(i === j + 1 && this.pairs.includes(j))) S.set(i, j, ZERO);
        T.set(i, j, ZERO);
      }
    }
    return { S, T };
  }

  private ordered(candidate: Candidate, count: number): PackedMatrix {
    const best = candidate.best(count);
    const basis = orthonormalBasis(beside(candidate.span, best), REPEATED);
    const wanted = best.cols === count + 1 ? best.cols : Math.max(count, candidate.span.cols);
    return basis.columns(0, Math.min(basis.cols, wanted));
  }

  /** The projection on the active vectors made orthogonal to Q in x*By (Arbenz and Hochstenbach 2004, Eq. 3.10). */
  private galerkin(): Projection['galerkin'] {
    const { form, overlap, A, B } = this.space;
    if (!form || !overlap) return undefined;
    const star = starOf(form);
    const [gramA, gramB] = [product(overlap, A), product(overlap, B)];
    let N = this.active;
    if (this.Q.cols > 0) {
      const QB = product(this.Q, gramB, star);
      const along = solveLinear(product(QB, this.Q), product(QB, N));
      if (!along) return undefined;
      N = minus(N, 1, product(this.Q, along));
    }
    return { star, A: product(N, product(gramA, N), star), B: product(N, product(gramB, N), star) };
  }
}
