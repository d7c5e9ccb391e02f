// The correction equation Π(A − ζB)t = −r as a linear system. With Q̃ = [Q q] and Z̃ = [Z z], where z spans Bq:
//
//   orthogonal   Π = I − Z̃Z̃ᴴ              Q̃ᴴt = 0    (van Noorden and Rommes 2007, Eq. 8)
//   skew         Π = I − Z̃(Q̃*Z̃)⁻¹Q̃*      Z̃*t = 0    (Arbenz and Hochstenbach 2004, Eq. 3.10)
//
// The skew form keeps a self-adjoint pencil's symmetry. In both, with C̃*t = 0 the constraint and Ỹ = K⁻¹Z̃, the
// preconditioner is (I − Ỹ(C̃*Ỹ)⁻¹C̃*)K⁻¹ (Arbenz and Hochstenbach, Eq. 5.3).

import { transfer, upload } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block, Combination, Form, FusedSteps } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { beside, frobenius, minus, padded, scaled } from '../dense/packed-algebra.js';
import { solveLinear } from '../dense/projected.js';
import type { DeferringSystem, Iterate, LinearSystem } from '../krylov/method.js';
import type { Outlook } from '../krylov/stopping.js';
import { abs, add, type Complex, ONE, scale, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import type { Task } from '../problem/task.js';
import type { Steps } from '../run/pacer.js';
import type { Candidate } from './candidate.js';
import type { DeflatedSpace } from './deflation.js';
import { starOf } from './search-space.js';

export interface Equation {
  candidate: Candidate;
  shift: Complex;
  isSkew: boolean;
  /** For a conjugate pair: project out its whole real span, as the Sylvester equation does, and not u alone. */
  projectsSpan: boolean;
}

/** x ← x − range · inverse · dual* x; without `inverse`, dual* range = I. */
interface Projector {
  range: Block;
  dual: Block;
  inverse: Block | undefined;
  form: Form;
}

/** G⁻¹; or zero where G is singular, so that the projector built on it does nothing. */
function inverseOf(G: PackedMatrix): PackedMatrix {
  const inverse = solveLinear(G, PackedMatrix.identity(G.rows, G.field));
  return inverse && Number.isFinite(frobenius(inverse)) ? inverse : new PackedMatrix(G.rows, G.rows, G.field);
}

export class ProjectedSystem implements LinearSystem {
  form: Form = 'sesquilinear';
  /** −r / ‖r‖. */
  readonly rightHandSide: Block;
  /** ‖r‖ for the unit u. */
  residualNorm: number = 0;
  deferring: DeferringSystem | undefined;

  private Q: Block;
  private Z: Block;
  private Y: Block;
  /** Bu / ‖Bu‖. */
  private readonly p: Block;
  private readonly work: Block;
  /** Two inverse Gram matrices, and two columns of coefficients. */
  private small: Block;
  /** The sums and the coefficients of a deferred projection. */
  private deferred: Block;
  /** How many leading columns of Q, Z and Y belong to converged vectors, and so are kept from one solve to the next. */
  private settled: number = 0;
  /** C̃*Ỹ on those columns. */
  private gram: PackedMatrix;
  private equation!: Equation;
  private left!: Projector;
  private right: Projector | undefined;

  constructor(
    private readonly task: Task,
    private readonly deflated: DeflatedSpace,
    private readonly K: Preconditioner | undefined,
    readonly scope: Scope,
  ) {
    const { size } = task.problem;
    [this.rightHandSide, this.p, this.work] = [0, 1, 2].map(() => scope.allocate(size));
    [this.Q, this.Z] = [0, 1].map(() => scope.reserve(size, task.count + 2));
    this.Y = K ? scope.reserve(size, task.count + 2) : this.Z;
    [this.small, this.deferred] = [0, 1].map(() => scope.allocate(0, 0));
    this.gram = new PackedMatrix(0, 0, scope.field);
  }

  /** Sets the system up for a candidate, at one preconditioner call for each new column and one readback. */
  async prepare(equation: Equation): Promise<void> {
    const { candidate, isSkew, projectsSpan } = equation;
    const { deflated, scope } = this;
    const { space } = deflated;
    if (isSkew !== this.equation?.isSkew) this.gram = this.gram.part(0, 0, 0, 0);
    this.equation = equation;
    this.form = isSkew ? (space.form as Form) : 'sesquilinear';

    const Q = beside(deflated.Q, product(deflated.active, projectsSpan ? candidate.span : candidate.vector));
    const Z = beside(deflated.Z, projectsSpan ? candidate.images : candidate.image);
    const count = Q.cols;
    await this.task.monitor.pacer.run(this.reserve(count));
    const fresh = [this.settled, count - this.settled] as const;
    await this.bring('formVectors', Q.columns(...fresh), this.Q.columns(...fresh));
    await this.bring('formImages', Z.columns(...fresh), this.Z.columns(...fresh));
    await this.K?.apply(scope.workspace, this.Z.columns(...fresh), this.Y.columns(...fresh));
    this.settled = deflated.Q.cols;
    if (Z.cols - deflated.Z.cols === 1) scope.workspace.copy(this.Z.columns(count - 1), this.p);
    else await this.bring('formImages', candidate.image, this.p);

    const [Qn, Zn, Yn] = [this.Q, this.Z, this.Y].map((block) => block.columns(0, count));
    let r = candidate.residual;
    this.left = { range: Zn, dual: Zn, inverse: undefined, form: this.form };
    if (isSkew) {
      const dual = product(Q, space.overlap as PackedMatrix, starOf(this.form));
      const inverse = inverseOf(product(dual, Z));
      r = minus(r, 1, product(Z, product(inverse, product(dual, r))));
      this.left = { ...this.left, dual: Qn, inverse: this.hold(0, inverse) };
    } else if (projectsSpan) {
      r = minus(r, 1, product(Z, product(Z, r, 'adjoint')));
    }
    this.residualNorm = frobenius(r);
    await this.bring('formImages', scaled(-1 / this.residualNorm, r), this.rightHandSide);

    // With K = B = I the constraint is the range of Π, where every Krylov vector lies already.
    this.right = undefined;
    if (this.K || this.task.problem.hasB) {
      const dual = isSkew ? Zn : Qn;
      this.right = { range: Yn, dual, form: this.form, inverse: this.hold(1, inverseOf(await this.gramOf(dual, Yn))) };
    }
    // Factors that are applied on the host may be nearly singular, and their large terms must cancel before any sum.
    const { fused } = scope.workspace;
    this.deferring = fused && isSkew && (this.K?.isResident ?? true) ? this.deferringOn(fused) : undefined;
  }

  async apply(x: Block, y: Block, probe: Block): Promise<void> {
    const { workspace } = this.scope;
    await this.task.monitor.pacer.breathe();
    await this.task.problem.applyShifted(workspace, this.equation.shift, x, y);
    workspace.inner(this.p, y, probe, 'sesquilinear');
    this.project(this.left, y);
  }

  async precondition(r: Block, z: Block): Promise<void> {
    await this.preconditionUnprojected(r, z);
    if (this.right) this.project(this.right, z);
  }

  /**
   * α, s and β for t = `length` · x (Hochstenbach and Notay 2009, Eqs. 2.29 to 2.31 and 2.38 to 2.40, which agree for
   * p = Bu), on the deflated pencil. β is relative to `length`, as the inner residual is.
   */
  async measure({ x, probe }: Iterate, length: number): Promise<Outlook> {
    const { workspace } = this.scope;
    const { candidate, shift } = this.equation;
    const { range } = this.left;
    const along = this.small.part(0, this.small.cols - 2, range.cols, 1);
    const sums = this.small.part(0, this.small.cols - 1, 2, 1);
    await this.task.problem.applyB(workspace, x, this.work);
    workspace.inner(range, this.work, along, 'sesquilinear');
    workspace.inner(this.p, this.work, sums.part(0, 0, 1, 1), 'sesquilinear');
    workspace.inner(this.work, this.work, sums.part(1, 0, 1, 1), 'sesquilinear');
    const [ZBx, read, pAx] = await workspace.read(along, sums, probe);

    const unit = length / candidate.derivativeNorm;
    const alpha = abs(add(ONE, scale(read.get(0), unit)));
    const s = (unit * Math.sqrt(Math.max(0, read.get(1).re - frobenius(ZBx) ** 2))) / alpha;
    return { alpha, s, beta: abs(add(scale(sub(candidate.leastSquaresValue, shift), 1 / unit), pAx.get(0))) };
  }

  private async preconditionUnprojected(r: Block, z: Block): Promise<void> {
    if (this.K) await this.K.apply(this.scope.workspace, r, z);
    else this.scope.workspace.copy(r, z);
  }

  /** For the skew form with a self-adjoint K. */
  private deferringOn(fused: FusedSteps): DeferringSystem {
    const { workspace } = this.scope;
    const count = this.left.range.cols;
    const sums = (rows: number): Block => this.deferred.part(0, 0, rows, 1);
    const [raw, c] = [sums(count), this.deferred.part(0, 1, count, 1)];
    const [dot, probed] = [count, count + 1].map((row) => this.deferred.part(row, 0, 1, 1));
    /** What the projector takes from w; and dot ← u*w. */
    const defer = (
      projector: Projector,
      u: Block,
      w: Block,
      extras: { probe?: Block; diagonal?: Block },
    ): Combination => {
      fused.inner(projector.dual, u, w, sums(count + (extras.probe ? 2 : 1)), projector.form, extras);
      workspace.combine(1, projector.inverse as Block, raw, 0, c);
      return { V: projector.range, c };
    };
    const { problem, monitor } = this.task;
    return {
      precondition: async (r, z, rho) => {
        const diagonal = this.K?.diagonalFor?.(workspace, r);
        if (diagonal) monitor.preconditionerCalls++;
        else await this.preconditionUnprojected(r, z);
        if (!this.right) {
          workspace.inner(r, z, rho, this.form);
          return undefined;
        }
        const less = defer(this.right, r, z, { diagonal });
        workspace.inner(raw, c, rho, this.form); // r*Ỹc, since Ỹ*r = Z̃*K⁻¹r
        workspace.axpby(1, dot, -1, rho);
        return less;
      },
      apply: async (p, q, probe, sigma) => {
        await monitor.pacer.breathe();
        await problem.applyShifted(workspace, this.equation.shift, p, q);
        const less = defer(this.left, p, q, { probe: this.p });
        workspace.copy(probed, probe);
        workspace.copy(dot, sigma); // p*Z̃ = 0 is the constraint
        return less;
      },
    };
  }

  private project({ range, dual, inverse, form }: Projector, x: Block): void {
    const { workspace } = this.scope;
    const [raw, solved] = [2, 1].map((back) => this.small.part(0, this.small.cols - back, range.cols, 1));
    workspace.inner(dual, x, raw, form);
    if (inverse) workspace.combine(1, inverse, raw, 0, solved);
    workspace.combine(-1, range, inverse ? solved : raw, 1, x);
  }

  /** dual* Y, of which only the rows and columns past the settled ones are computed anew. */
  private async gramOf(dual: Block, Y: Block): Promise<PackedMatrix> {
    const { workspace } = this.scope;
    const [known, count] = [this.gram.rows, Y.cols];
    const right = this.small.part(0, this.small.rows, count, count - known);
    const bottom = this.small.part(known, this.small.rows + count - known, count - known, known);
    workspace.inner(dual, Y.columns(known, count - known), right, this.form);
    workspace.inner(dual.columns(known, count - known), Y.columns(0, known), bottom, this.form);
    const [newColumns, newRows] = await workspace.read(right, bottom);
    const G = beside(padded(this.gram, count), newColumns);
    G.place(known, 0, newRows);
    this.gram = G.part(0, 0, this.settled, this.settled);
    return G;
  }

  private hold(slot: 0 | 1, matrix: PackedMatrix): Block {
    const block = this.small.part(0, slot * this.small.rows, matrix.rows, matrix.cols);
    upload(this.scope.workspace, block, matrix);
    return block;
  }

  private *reserve(count: number): Steps {
    const { scope } = this;
    const cols = count > this.Q.cols ? count + 2 : this.Q.cols;
    this.Q = yield* scope.widen(this.Q, cols);
    this.Z = yield* scope.widen(this.Z, cols);
    this.Y = this.K ? yield* scope.widen(this.Y, cols) : this.Z;
    if (this.small.rows === cols) return;
    for (const block of [this.small, this.deferred]) scope.free(block);
    this.deferred = scope.allocate(cols + 2, 2);
    this.small = scope.allocate(cols, 2 * cols + 2);
  }

  /** Forms vectors of the search space in wide precision, and brings them to this system's. */
  private async bring(kind: 'formVectors' | 'formImages', coordinates: PackedMatrix, X: Block): Promise<void> {
    const { workspace, monitor } = this.task;
    await monitor.pacer.breathe();
    const wide = workspace.allocate(X.rows, X.cols, X.field, 'wide');
    try {
      this.deflated.space[kind](coordinates, wide);
      await transfer(workspace, wide, this.scope.workspace, X);
    } finally {
      workspace.free(wide);
    }
  }
}
