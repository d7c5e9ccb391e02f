// A growing real orthonormal basis in any workspace, which drops dependent columns.
import { combineWith, innerProducts } from '../backend/blocks.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Pacer } from '../run/pacer.js';

/** The columns that share one pass over the basis. */
const PANEL = 8;
/** A panel has fewer where its columns times the entries of the basis would pass this, which is about 40 ms. */
const PANEL_WORK = 4e7;
/** A column of which less than this many round-offs are new is dependent. */
const DEPENDENT = 32;
const GROWTH = 1.5;

export class Basis {
  size: number = 0;
  private readonly scope: Scope;
  private readonly orthonormalizer: Orthonormalizer;
  private storage: Block;

  constructor(
    readonly workspace: Workspace,
    readonly rows: number,
    private readonly pacer: Pacer,
  ) {
    this.scope = new Scope(workspace, 'real', 'wide');
    this.orthonormalizer = new Orthonormalizer(this.scope, DEPENDENT * this.scope.roundoff);
    this.storage = this.scope.reserve(rows, Math.min(rows, 64));
  }

  /** A view, valid until the next `append`. */
  columns(first: number, count: number): Block {
    return this.storage.columns(first, count);
  }

  /** Appends what is new in W, which is overwritten. Returns the coordinates of W in the enlarged basis. */
  append(W: Block): Promise<PackedMatrix> {
    return this.appendPanels(W.cols, (first, count) => W.columns(first, count));
  }

  /** `append` for values on the host. */
  async appendValues(values: PackedMatrix): Promise<PackedMatrix> {
    const W = this.scope.reserve(this.rows, Math.min(PANEL, values.cols));
    const coordinates = await this.appendPanels(values.cols, (first, count) => {
      this.workspace.write(W.columns(0, count), values.columns(first, count));
      return W.columns(0, count);
    });
    this.scope.free(W);
    return coordinates;
  }

  /** VC on the host, for the first C.rows columns V. */
  async combine(C: PackedMatrix): Promise<PackedMatrix> {
    const result = new PackedMatrix(this.rows, C.cols, C.field);
    const width = this.panelWidth;
    for (let first = 0; first < C.cols; first += width) {
      const panel = C.columns(first, Math.min(width, C.cols - first));
      const W = this.workspace.allocate(this.rows, panel.cols, C.field, 'wide');
      combineWith(this.workspace, this.columns(0, C.rows), panel, W);
      result.place(0, first, (await this.workspace.read(W))[0]);
      this.workspace.free(W);
      await this.pacer.breathe();
    }
    return result;
  }

  /** VᵀX for the first `count` columns V and real values X on the host. */
  async coordinatesOf(X: PackedMatrix, count: number): Promise<PackedMatrix> {
    const result = new PackedMatrix(count, X.cols, 'real');
    const width = this.panelWidth;
    for (let first = 0; first < X.cols; first += width) {
      const W = this.scope.upload(X.columns(first, Math.min(width, X.cols - first)));
      result.place(0, first, await innerProducts(this.workspace, this.columns(0, count), W, 'bilinear'));
      this.scope.free(W);
      await this.pacer.breathe();
    }
    return result;
  }

  release(): void {
    this.scope.release();
  }

  private get panelWidth(): number {
    return Math.min(PANEL, Math.ceil(PANEL_WORK / (this.rows * (this.size + 4 * PANEL))));
  }

  private async appendPanels(cols: number, panel: (first: number, count: number) => Block): Promise<PackedMatrix> {
    const coordinates = new PackedMatrix(this.size + cols, cols, 'real');
    const needed = Math.min(this.rows, this.size + cols);
    if (needed > this.storage.cols) {
      this.storage = await this.pacer.run(
        this.scope.widen(this.storage, Math.min(this.rows, Math.ceil(GROWTH * needed)), this.size),
      );
    }
    for (let first = 0, count = 0; first < cols; first += count) {
      count = Math.min(this.panelWidth, cols - first);
      const appended = await this.orthonormalizer.appendBlock(this.storage, this.size, panel(first, count));
      coordinates.place(0, first, appended.coordinates);
      this.size = appended.coordinates.rows;
      await this.pacer.breathe();
    }
    return coordinates.part(0, 0, this.size, cols);
  }
}
