// The one subspace of a sweep. It holds the eigenvectors of the last few parameters, so it nearly holds those of the
// next. Its basis V is orthonormal in a diagonal weight, the lumped mass, in which the modes of a structure are nearly
// orthogonal whatever their units.
import { combineWith, transformWith } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { beside, frobenius, minus, orthonormalBasis, padded, realParts } from '../dense/packed-algebra.js';
import { abs, complex } from '../matrix/complex.js';
import { type Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Pacer } from '../run/pacer.js';
import { normsOf } from './snapshot.js';

/** A column whose rounding errors along the basis have grown by more than this is made orthogonal to all of it again. */
const CANCELLATION = 100;
/** What a vector has outside the space is rounding error below this share. */
const NEGLIGIBLE = 1e-14;
/** The columns that one kernel call takes, between two pauses. */
export const PANEL = 12;

export class Space {
  /** The columns of V. */
  size: number = 0;
  private scope: Scope;
  private storage: Block;
  private diagonal: Block;

  constructor(
    private readonly cpu: CpuWorkspace,
    private readonly pacer: Pacer,
    readonly weights: Float64Array,
    field: Field,
  ) {
    this.scope = new Scope(cpu, field, 'wide');
    this.storage = this.scope.reserve(weights.length, 0);
    this.diagonal = this.scope.upload(new PackedMatrix(weights.length, 1, 'real', weights));
  }

  private get host(): Workspace {
    return this.cpu;
  }

  get field(): Field {
    return this.scope.field;
  }

  get V(): Block {
    return this.storage.columns(0, this.size);
  }

  async reserve(cols: number): Promise<void> {
    this.storage = await this.pacer.run(this.scope.widen(this.storage, cols, this.size));
  }

  makeComplex(): void {
    if (this.field === 'complex') return;
    const [real, V, { weights }] = [this.scope, this.V, this];
    this.scope = new Scope(this.host, 'complex', 'wide');
    this.storage = this.scope.reserve(V.rows, this.storage.cols);
    this.diagonal = this.scope.upload(new PackedMatrix(V.rows, 1, 'real', weights));
    this.host.copy(V, this.V);
    real.release();
  }

  /** X ← VC. A real X takes the real part. */
  async form(C: PackedMatrix, X: Block): Promise<void> {
    for (let j = 0; j < C.cols; j += PANEL) {
      const part = C.columns(j, Math.min(PANEL, C.cols - j));
      const coordinates = X.field === 'real' ? realParts(part).columns(0, part.cols) : part;
      combineWith(this.host, this.V, coordinates, X.columns(j, part.cols));
      await this.pacer.breathe();
    }
  }

  /** Adds the columns of X, or to a real space their real and imaginary parts. Gives their coordinates. */
  async append(X: Block): Promise<PackedMatrix> {
    const panels: PackedMatrix[] = [];
    const isSplit = X.field !== this.field && this.field === 'real';
    const width = isSplit ? PANEL / 2 : PANEL;
    for (let j = 0; j < X.cols; j += width) {
      const panel = X.columns(j, Math.min(width, X.cols - j));
      const { cols } = panel;
      const needed = this.size + (isSplit ? 2 : 1) * cols;
      if (needed > this.storage.cols) await this.reserve(Math.ceil(1.5 * needed));
      const W = this.storage.columns(this.size, (isSplit ? 2 : 1) * cols);
      if (isSplit) this.host.split(panel, W.columns(0, cols), W.columns(cols, cols));
      else this.host.copy(panel, W);
      const lengths = Array.from({ length: W.cols }, (_, c) => this.norm(panel.columns(c % cols)));
      const C = await this.orthonormalize(W, lengths);
      panels.push(isSplit ? minus(C.columns(0, cols), { re: 0, im: -1 }, C.columns(cols, cols)) : C);
    }
    return panels.map((C) => padded(C, this.size, C.cols)).reduce(beside, new PackedMatrix(this.size, 0, 'real'));
  }

  /** Shrinks the space to the span of these coordinates. Gives the Q for which the new basis is VQ. */
  async restrictTo(C: PackedMatrix): Promise<PackedMatrix> {
    const spanning = this.field === 'complex' ? C.toComplex() : significantParts(C);
    const Q = orthonormalBasis(spanning, NEGLIGIBLE);
    await this.pacer.run(transformWith(this.host, this.V, Q));
    this.size = Q.cols;
    return Q;
  }

  norm(x: Block): number {
    return normsOf(this.cpu, x, this.weights, this.weights)[1];
  }

  /**
   * Makes the columns W after V a part of it, and gives the C of W = VC. What is negligible beside `lengths` is dropped.
   * A correction lies mostly in the space, so a single pass would magnify V's loss of orthogonality at every step. A
   * column also inherits the errors of those before it in its block, so their growth is carried along.
   */
  private async orthonormalize(W: Block, lengths: number[]): Promise<PackedMatrix> {
    const { size: first, storage } = this;
    const C = padded(minus(await this.removeAlong(this.V, W), -1, await this.removeAlong(this.V, W)), first + W.cols);
    const growths: number[] = [];
    for (let j = 0; j < W.cols; j++) {
      const w = W.columns(j);
      let [norm, growth] = [0, 1];
      for (let isWhole = false; ; isWhole = true) {
        const from = isWhole ? 0 : first;
        const along = new PackedMatrix(C.rows, 1, C.field);
        along.place(from, 0, await this.removeAlong(storage.columns(from, this.size - from), w));
        C.place(0, j, minus(C.columns(j), -1, along));
        norm = this.norm(w);
        const inherited = Math.hypot(...growths.map((earlier, i) => earlier * abs(along.get(first + i, 0))));
        growth = Math.hypot(1, (isWhole ? frobenius(along) : inherited) / norm);
        if (growth <= CANCELLATION || !(norm > NEGLIGIBLE * lengths[j])) break;
      }
      if (!(norm > NEGLIGIBLE * lengths[j]) || this.size === W.rows) continue;
      growths.push(growth);
      C.set(this.size, j, complex(norm));
      this.host.axpby(1 / norm, w, 0, storage.columns(this.size++));
    }
    return C.part(0, 0, this.size, W.cols);
  }

  /** One pass of Gram–Schmidt on W, against these columns of the basis. Gives what it removed. */
  private async removeAlong(V: Block, W: Block): Promise<PackedMatrix> {
    const { host, scope } = this;
    const [weighted, H] = [scope.reserve(W.rows, W.cols), scope.allocate(V.cols, W.cols)];
    if (V.cols > 0) {
      host.scaleRows(this.diagonal, W, weighted);
      host.inner(V, weighted, H, 'sesquilinear');
      await this.pacer.breathe();
      host.combine(-1, V, H, 1, W);
    }
    const [along] = await host.read(H);
    for (const block of [weighted, H]) scope.free(block);
    return along;
  }
}

/** The real and imaginary part of each column in turn, but not one that is rounding error beside the other. */
function significantParts(C: PackedMatrix): PackedMatrix {
  return Array.from({ length: C.cols }, (_, j) => realParts(C.columns(j)))
    .flatMap((parts) => [0, 1].map((p) => parts.columns(p)).filter((c) => frobenius(c) > NEGLIGIBLE * frobenius(parts)))
    .reduce(beside, new PackedMatrix(C.rows, 0, 'real'));
}
