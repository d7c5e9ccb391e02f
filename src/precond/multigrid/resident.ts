// The cycle on a device, on narrow blocks of its workspace. Nothing is read back.

import { Scope } from '../../backend/scope.js';
import type { Block, StoredMatrix, Workspace } from '../../backend/workspace.js';
import { complex } from '../../matrix/complex.js';
import { type Field, PackedMatrix } from '../../matrix/packed-matrix.js';
import { scaleLines } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { Cycle, type Executor, type LevelVectors } from './cycle.js';
import type { Level } from './hierarchy.js';

/** The columns that share one reading of the matrices. */
const BLOCK_COLUMNS = 8;

export class ResidentCycle implements Executor<StoredMatrix, Block> {
  private cycle!: Cycle<StoredMatrix, Block>;
  private readonly held: Partial<Record<Field, { scope: Scope; scales: Block; blocks: Block[] }>> = {};

  private constructor(
    private readonly workspace: Workspace,
    private readonly sizes: number[],
    private readonly scales: Float64Array,
  ) {}

  static *of(workspace: Workspace, levels: Level[], degree: number): Steps<ResidentCycle> {
    const resident = new ResidentCycle(
      workspace,
      levels.map(({ M }) => M.rows),
      levels[0].scales,
    );
    resident.cycle = yield* Cycle.of(resident, levels, degree);
    return resident;
  }

  *store(M: SparseMatrix, left: Float64Array, right: Float64Array): Steps<StoredMatrix> {
    const { workspace } = this;
    return workspace.storeNarrow?.(M, left, right) ?? workspace.store(yield* scaleLines(M, left, right), 1);
  }

  step(a: number, M: StoredMatrix, x: Block, s: number, c: number, b: Block, y: Block): void {
    const { workspace } = this;
    if (workspace.fused) {
      workspace.fused.recur(a, M, s, x, c, b, y);
      return;
    }
    if (c !== 0 && b !== y) workspace.copy(b, y);
    workspace.multiply(complex(a), M, x, c, y);
    if (s !== 0) workspace.axpby(s, x, 1, y);
  }

  /** Y ← factor·K⁻¹X. */
  *apply(factor: number, X: Block, Y: Block): Steps {
    const { workspace } = this;
    const { scales, blocks } = this.holding(X.field);
    for (let first = 0; first < X.cols; first += BLOCK_COLUMNS) {
      const count = Math.min(BLOCK_COLUMNS, X.cols - first);
      const vectors: LevelVectors<Block>[] = this.sizes.map((_, l) => {
        const [b, x, work] = blocks.slice(3 * l, 3 * l + 3).map((block) => block.columns(0, count));
        return { b, x, work };
      });
      const [{ b, x }] = vectors;
      workspace.copy(X.columns(first, count), b);
      workspace.scaleRows(scales, b, b);
      yield* this.cycle.run(vectors);
      workspace.scaleRows(scales, x, x);
      workspace.copy(x, Y.columns(first, count), factor);
    }
  }

  free(): void {
    for (const { scope } of Object.values(this.held)) scope.release();
  }

  private holding(field: Field): { scales: Block; blocks: Block[] } {
    if (!this.held[field]) {
      const scope = new Scope(this.workspace, field, 'narrow');
      const scales = scope.upload(new PackedMatrix(this.sizes[0], 1, 'real', this.scales));
      const blocks = this.sizes.flatMap((size) => [0, 1, 2].map(() => scope.allocate(size, BLOCK_COLUMNS)));
      this.held[field] = { scope, scales, blocks };
    }
    return this.held[field];
  }
}
