// The long vectors of polynomial Jacobi–Davidson: an orthonormal basis V and nothing else, or with harmonic extraction
// also a basis W of P(τ)V. The products AᵢV that the paper keeps would take d + 1 times the room, so a new row of
// Mᵢ = WᴴAᵢV comes from Aᵢᴴw instead.

import { combineWith, transformWith } from '../../backend/blocks.js';
import { Orthonormalizer } from '../../backend/orthonormalizer.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import { product } from '../../dense/gemm.js';
import { frobenius, padded } from '../../dense/packed-algebra.js';
import { qr } from '../../dense/projected.js';
import type { Complex } from '../../matrix/complex.js';
import { type Field, PackedMatrix } from '../../matrix/packed-matrix.js';
import { powersOf } from '../../problem/split-form.js';
import type { Task } from '../../problem/task.js';
import type { Steps } from '../../run/pacer.js';
import { weightedSum } from './ritz.js';

/** In units of round-off: a vector needs more than this outside the basis to be worth having. */
const SEARCH_CUTOFF = 1000;

export class PolynomialSpace {
  readonly scope: Scope;
  /** WᴴAᵢV. The array is a new one whenever the space has changed. */
  projected: PackedMatrix[];
  private spare: Block | undefined;
  private V: Block;
  private W: Block;
  private readonly orthonormalizer: Orthonormalizer;

  /** With `harmonicAt`, the test space is P(τ)V for that τ. */
  constructor(
    private readonly task: Task,
    readonly field: Field,
    capacity: number,
    private readonly harmonicAt?: Complex,
  ) {
    const { size, terms } = task.problem;
    this.scope = new Scope(task.workspace, field, 'wide');
    this.V = this.scope.reserve(size, capacity);
    this.W = harmonicAt ? this.scope.reserve(size, capacity) : this.V;
    this.orthonormalizer = new Orthonormalizer(this.scope, SEARCH_CUTOFF * this.scope.roundoff);
    this.projected = terms.map(() => new PackedMatrix(0, 0, field));
  }

  get size(): number {
    return this.projected[0].cols;
  }

  /** Work vectors, two for each coefficient. */
  get images(): Block {
    this.spare ??= this.scope.reserve(this.V.rows, 2 * this.projected.length);
    return this.spare;
  }

  get basis(): Block {
    return this.V.columns(0, this.size);
  }

  /**
   * Appends the vector that `fill` writes, unless it adds nothing or is not finite, at one readback. Returns its
   * coordinates in the basis as that is afterwards.
   */
  async expand(fill: (v: Block) => void | Promise<void>): Promise<PackedMatrix> {
    const { size: m, scope, harmonicAt } = this;
    const { problem, workspace, monitor } = this.task;
    const terms = problem.terms.length;
    if (m === this.V.cols) {
      this.V = await monitor.pacer.run(scope.widen(this.V, m + 8));
      this.W = harmonicAt ? await monitor.pacer.run(scope.widen(this.W, m + 8)) : this.V;
    }
    const [V, W] = [this.V.columns(0, m + 1), this.W.columns(0, m + 1)];
    const small = scope.allocate(m + 1, 2 * terms + 2);
    await fill(V.columns(m));
    await monitor.pacer.breathe();
    this.orthonormalizer.append(V, m, small.columns(2 * terms));
    if (harmonicAt) await this.appendTestVector(harmonicAt, small.columns(2 * terms + 1));
    monitor.countMatvecs(problem.field, { cols: 2, field: this.field });
    await problem.project(workspace, V, W, small.columns(0, 2 * terms), () => this.images);
    const [read] = await workspace.read(small);
    scope.free(small);

    const coordinates = read.columns(2 * terms);
    if (!Number.isFinite(frobenius(read))) return new PackedMatrix(m, 1, this.field);
    if (!(coordinates.get(m).re > 0) || m === problem.size) return coordinates.part(0, 0, m, 1);
    const one = PackedMatrix.identity(1, this.field);
    this.projected = this.projected.map((M, i) => {
      const grown = padded(M, m + 1, m + 1);
      grown.place(m, 0, product(one, read.columns(terms + i), 'none', 'adjoint'));
      grown.place(0, m, read.columns(i));
      return grown;
    });
    return coordinates;
  }

  /** V ← VC, for orthonormal C. */
  *compress(C: PackedMatrix): Steps {
    const { harmonicAt, projected } = this;
    const { workspace, problem } = this.task;
    let U = C;
    if (harmonicAt && C.cols > 0) {
      U = qr(product(weightedSum(projected, powersOf(harmonicAt, problem.degree)), C)).Q;
      yield* transformWith(workspace, this.W.columns(0, this.size), U);
    }
    yield* transformWith(workspace, this.basis, C);
    this.projected = projected.map((M) => product(U, product(M, C), 'adjoint'));
  }

  /** X ← VC. */
  formVectors(C: PackedMatrix, X: Block): void {
    combineWith(this.scope.workspace, this.basis, C, X);
  }

  /** Where τ is an eigenvalue, P(τ)v may bring nothing new, and v itself stands in. */
  private async appendTestVector(target: Complex, h: Block): Promise<void> {
    const { size: m, V, W } = this;
    const { problem, workspace } = this.task;
    await problem.applyShifted(workspace, target, V.columns(m), W.columns(m));
    this.orthonormalizer.append(W, m, h);
    if ((await workspace.read(h))[0].get(m).re > 0) return;
    workspace.copy(V.columns(m), W.columns(m));
    this.orthonormalizer.append(W, m, h);
  }
}
