// A growing real orthonormal basis in any workspace: block Gram–Schmidt that drops dependent columns.
import { combineWith } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { frobenius } from '../dense/packed-algebra.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Pacer } from '../run/pacer.js';

/** The columns that share one pass over the basis. */
const PANEL = 8;
/** A panel has fewer where its columns times the entries of the basis would pass this, which is about 40 ms. */
const PANEL_WORK = 4e7;
/** A column of which less than this many round-offs are new is dependent. */
const DEPENDENT = 32;
/** A column that loses more than this factor within its panel is no longer orthogonal to the columns before that. */
const CANCELLATION = 16;
const GROWTH = 1.5;

export class Basis {
  size: number = 0;
  private readonly scope: Scope;
  private storage: Block;

  constructor(
    readonly workspace: Workspace,
    readonly rows: number,
    private readonly pacer: Pacer,
  ) {
    this.scope = new Scope(workspace, 'real', 'wide');
    this.storage = this.scope.reserve(rows, Math.min(rows, 64));
  }

  /** A view, valid until the next `append`. */
  columns(first: number, count: number): Block {
    return this.storage.columns(first, count);
  }

  /** Appends what is new in W, which is overwritten. Returns the coordinates of W in the enlarged basis. */
  append(W: Block): Promise<PackedMatrix> {
    return this.appendPanels(W.cols, (first, count, coordinates) =>
      this.appendPanel(W.columns(first, count), coordinates),
    );
  }

  /** `append` for values on the host. */
  appendValues(values: PackedMatrix): Promise<PackedMatrix> {
    return this.appendPanels(values.cols, async (first, count, coordinates) => {
      const W = this.scope.upload(values.columns(first, count));
      await this.appendPanel(W, coordinates);
      this.scope.free(W);
    });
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

  release(): void {
    this.scope.release();
  }

  private get panelWidth(): number {
    return Math.min(PANEL, Math.ceil(PANEL_WORK / (this.rows * (this.size + 4 * PANEL))));
  }

  private async appendPanels(
    cols: number,
    append: (first: number, count: number, coordinates: PackedMatrix) => Promise<void>,
  ): Promise<PackedMatrix> {
    const coordinates = new PackedMatrix(this.size + cols, cols, 'real');
    const needed = Math.min(this.rows, this.size + cols);
    if (needed > this.storage.cols) {
      this.storage = await this.pacer.run(
        this.scope.widen(this.storage, Math.min(this.rows, Math.ceil(GROWTH * needed)), this.size),
      );
    }
    for (let first = 0, count = 0; first < cols; first += count) {
      count = Math.min(this.panelWidth, cols - first);
      await append(first, count, coordinates.columns(first, count));
      await this.pacer.breathe();
    }
    return coordinates.part(0, 0, this.size, cols);
  }

  private async appendPanel(W: Block, coordinates: PackedMatrix): Promise<void> {
    const old = this.size;
    const outer = await this.project(0, W);
    coordinates.place(0, 0, outer.along);
    for (let j = 0; j < W.cols; j++) {
      const [w, h] = [W.columns(j), coordinates.columns(j)];
      let norm = outer.norms[j];
      // First against the panel's own columns, then, if that cancelled much, against all.
      for (const first of this.size > old ? [old, 0] : []) {
        const before = norm;
        const { along, norms } = await this.project(first, w);
        for (const [i, value] of along.data.entries()) h.data[first + i] += value;
        norm = norms[0];
        if (CANCELLATION * norm > before) break;
      }
      if (this.size === this.rows || !(norm > DEPENDENT * this.scope.roundoff * frobenius(h))) continue;
      h.data[this.size] = norm;
      this.workspace.copy(w, this.storage.columns(this.size++), 1 / norm);
    }
  }

  /** Removes from W what lies along the columns from `first` on. Gives those coordinates, and the norms left. */
  private async project(first: number, W: Block): Promise<{ along: PackedMatrix; norms: number[] }> {
    const V = this.columns(first, this.size - first);
    const results = this.scope.allocate(V.cols + W.cols, W.cols);
    this.workspace.orthogonalize(V, V, W, results.part(0, 0, V.cols, W.cols), 'sesquilinear');
    this.workspace.inner(W, W, results.part(V.cols, 0, W.cols, W.cols), 'bilinear');
    const [values] = await this.workspace.read(results);
    this.scope.free(results);
    const norms = Array.from({ length: W.cols }, (_, j) => Math.sqrt(values.get(V.cols + j, j).re));
    return { along: values.part(0, 0, V.cols, W.cols), norms };
  }
}
