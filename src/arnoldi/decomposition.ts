// A Krylov decomposition Op V = VH + vbᵀ (Stewart 2001). The first `locked` columns of V span an invariant subspace,
// and the iteration works on the operator that is left when they are projected out.
import { norm, transformWith } from '../backend/blocks.js';
import { Orthonormalizer, wasOnceEnough } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { frobenius, padded } from '../dense/packed-algebra.js';
import { blockSize } from '../dense/partial-schur.js';
import { type SchurForm, schur, schurValues, sortSchur } from '../dense/projected.js';
import type { Complex } from '../matrix/complex.js';
import { type Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Selection } from '../problem/selection.js';
import type { Task } from '../problem/task.js';
import { EigenError } from '../run/error.js';
import { type KrylovBasis, PlainBasis } from './basis.js';
import type { Transform } from './transform.js';

/** The active part of H in sorted Schur form. */
export interface Ritz {
  form: SchurForm;
  /** bᵀ for the Schur vectors. */
  b: PackedMatrix;
  /** For each position: μ, λ, and the residual |b| of its Schur vector or 2 × 2 block. */
  entries: { mu: Complex; value: Complex; residual: number }[];
}

/** In units of round-off: a new vector with less than this outside the basis means an invariant subspace. */
const BREAKDOWN = 32;

export class Decomposition {
  locked: number = 0;
  /** The columns of H. V has one more, which is v. */
  size: number = 0;
  /** True when V spans everything, so that there is no v and b = 0. */
  isExhausted: boolean = false;
  /** H, with bᵀ as its last row. */
  H: PackedMatrix;
  /** The coordinates in V of what `begin` last started from. */
  start!: PackedMatrix;
  /** The order of the operator. */
  readonly dimension: number;
  private readonly storage: KrylovBasis;
  private readonly scope: Scope;
  private readonly orthonormalizer: Orthonormalizer;

  constructor(
    private readonly task: Task,
    readonly field: Field,
    storageIn: (scope: Scope) => KrylovBasis = (scope) => new PlainBasis(task, scope),
  ) {
    this.scope = new Scope(task.workspace, field, 'wide');
    this.storage = storageIn(this.scope);
    this.dimension = this.storage.dimension;
    this.H = new PackedMatrix(1, 0, field);
    this.orthonormalizer = new Orthonormalizer(this.scope, BREAKDOWN * this.scope.roundoff);
  }

  get activeSize(): number {
    return this.size - this.locked;
  }

  private get V(): Block {
    return this.storage.V;
  }

  /** Of the locked part, as `columns` gives it. */
  get basis(): Block {
    return this.columns(0, this.locked);
  }

  get v(): Block {
    return this.V.columns(this.size);
  }

  /** Vectors of the problem's size: for a polynomial, the first blocks of these columns, valid until the next call. */
  columns(first: number, count: number): Block {
    return this.storage.vectors(first, count);
  }

  /** X ← the problem's unit eigenvectors for these coordinates in the locked part, which is lost. Gives the lengths of VC. */
  async formVectors(C: PackedMatrix, X: Block): Promise<number[]> {
    const { workspace } = this.task;
    const lengths = C.cols > 0 ? await this.storage.form(C, X) : [];
    for (const j of lengths.keys()) {
      const length = await norm(workspace, X.columns(j));
      workspace.axpby(1 / length, X.columns(j), 0, X.columns(j));
      lengths[j] *= length;
    }
    return lengths;
  }

  /** The residual in the problem itself of a Ritz pair near `value`, over |b| · weight(μ). */
  gauge(transform: Transform, value: Complex): Promise<number> {
    return this.storage.gauge(transform, this.size, value);
  }

  /** Makes room for this many active vectors. */
  async reserve(active: number): Promise<void> {
    await this.storage.reserve(Math.min(this.dimension, this.locked + active) + 1, this.size + 1);
  }

  /** Takes an orthonormal basis of a pencil's invariant subspace as the locked part. Its block of H stays unknown. */
  async adopt(basis: Block): Promise<void> {
    await this.reserve(basis.cols);
    this.scope.workspace.copy(basis, this.V.columns(0, basis.cols));
    this.H = new PackedMatrix(basis.cols + 1, basis.cols, this.field);
    this.lock(basis.cols);
  }

  /** Declares the first `count` vectors of V invariant, and drops the rest. `begin` must follow before `extend`. */
  lock(count: number): void {
    this.locked = this.size = count;
    this.H = padded(this.H.part(0, 0, count, count), count + 1);
  }

  /** Forgets the steps after H had that size. */
  rewind(size: number): void {
    if (size < this.size) this.isExhausted = false;
    this.size = size;
    this.H = this.H.part(0, 0, size + 1, size);
  }

  /** Drops the active part, so that the next steps start from v. */
  keepLastVector(): void {
    if (!this.isExhausted) this.scope.workspace.copy(this.v, this.V.columns(this.locked));
    this.lock(this.locked);
  }

  /** Sets v to what `fill` writes, or to a random vector if there is no `fill` or it adds nothing. Gives its length before. */
  async begin(transform: Transform, fill?: (v: Block) => void): Promise<number> {
    const { workspace } = this.task;
    this.isExhausted = this.size === this.dimension;
    if (this.isExhausted) return 0;
    await this.storage.start(transform, this.size, fill);
    const h = this.scope.allocate(this.size + 1);
    await this.append(this.size, h);
    const [read] = await workspace.read(h);
    this.scope.free(h);
    const length = read.get(this.size).re;
    if (!(length > 0) && fill) await this.begin(transform);
    else this.isExhausted = !(length > 0);
    this.start = read;
    return length || 0;
  }

  private append(j: number, h: Block, isOnce: boolean = false): void | Promise<void> {
    const { V, sketch } = this.storage;
    if (sketch) return sketch.append(V, j, h, BREAKDOWN * this.scope.roundoff);
    this.orthonormalizer.append(V, j, h, this.isLanczos, isOnce);
  }

  private get isLanczos(): boolean {
    return this.task.problem.hasRealSpectrum && !this.task.problem.hasB;
  }

  /**
   * Takes Arnoldi steps, with one readback for them all. On a device, a Lanczos step that follows another makes one pass of
   * Gram–Schmidt. If that proves too little, all are taken again with two.
   */
  async extend(
    transform: Transform,
    wanted: number,
    isOnce: boolean = this.isLanczos && this.task.workspace.name !== 'cpu',
  ): Promise<void> {
    const { workspace } = this.task;
    const first = this.size;
    const steps = this.isExhausted ? 0 : Math.min(wanted, this.V.cols - 1 - first);
    const columns = this.scope.allocate(first + steps + 1, steps);
    for (let j = first; j < first + steps; j++) {
      await this.storage.apply(transform, j);
      await this.append(j + 1, columns.part(0, j - first, j + 2, 1), isOnce && j > first);
    }
    const [read] = await workspace.read(columns);
    this.scope.free(columns);
    for (let step = 1; isOnce && step < steps; step++) {
      if (!wasOnceEnough(read.part(0, step, first + step + 2, 1))) return this.extend(transform, wanted, false);
    }
    if (!Number.isFinite(frobenius(read))) {
      throw new EigenError('not-converged', 'The Krylov iteration overflowed. Try another target, or rescale A and B.');
    }
    let done = 0;
    let isInvariant = false;
    while (done < steps && !isInvariant) isInvariant = read.get(first + done + 1, done++).re === 0;
    this.size += done;
    this.H = padded(this.H, this.size + 1, this.size);
    this.H.place(0, first, read.part(0, 0, this.size + 1, done));
    if (isInvariant || this.size === this.dimension) await this.begin(transform);
  }

  /** `known` is a Schur form of the active part, in any order. */
  ritz(transform: Transform, selection: Pick<Selection, 'key'>, known?: SchurForm): Ritz {
    const { locked, size, activeSize: m, H } = this;
    const form = sortSchur(known ?? schur(H.part(locked, locked, m, m)), (mu) =>
      selection.key(transform.eigenvalue(mu)),
    );
    const b = product(H.part(size, locked, 1, m), form.Q);
    const entries = schurValues(form).map((mu) => ({ mu, value: transform.eigenvalue(mu), residual: 0 }));
    for (let i = 0, width = 1; i < m; i += width) {
      width = blockSize(form, i);
      for (const entry of entries.slice(i, i + width)) entry.residual = frobenius(b.columns(i, width));
    }
    return { form, b, entries };
  }

  /** Keeps the first `count` Schur vectors of the active part. */
  async truncate({ form, b }: Ritz, count: number): Promise<void> {
    const { locked, size, activeSize: m, V } = this;
    const Q = form.Q.columns(0, count);
    await this.task.monitor.pacer.run(transformWith(this.scope.workspace, V.columns(locked, m), Q));
    if (count < m) this.scope.workspace.copy(V.columns(size), V.columns(locked + count));
    const H = padded(this.H.part(0, 0, locked, locked), locked + count + 1, locked + count);
    H.place(0, locked, product(this.H.part(0, locked, locked, m), Q));
    H.place(locked, locked, form.S.part(0, 0, count, count));
    H.place(locked + count, locked, b.columns(0, count));
    this.H = H;
    this.size = locked + count;
  }

  release(): void {
    this.scope.release();
  }
}
