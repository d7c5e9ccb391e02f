import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import { compileRecurrence, type Recurrence } from './recurrence.js';
import type { Block, Precision, Workspace } from './workspace.js';

/** Blocks of one field and precision that are freed together. */
export class Scope {
  private readonly blocks: Set<Block> = new Set();

  constructor(
    readonly workspace: Workspace,
    readonly field: Field,
    readonly precision: Precision,
  ) {}

  get roundoff(): number {
    return this.workspace.roundoff[this.precision];
  }

  allocate(rows: number, cols: number = 1): Block {
    const block = this.workspace.allocate(rows, cols, this.field, this.precision);
    this.blocks.add(block);
    return block;
  }

  /** A new block with the given values. */
  upload(values: PackedMatrix): Block {
    const block = this.allocate(values.rows, values.cols);
    this.workspace.write(block, this.field === 'complex' ? values.toComplex() : values);
    return block;
  }

  /** `block` if it has `cols` columns, else a wider copy that replaces it. */
  widen(block: Block, cols: number): Block {
    if (block.cols >= cols) return block;
    const wider = this.allocate(block.rows, cols);
    this.workspace.copy(block, wider.columns(0, block.cols));
    this.free(block);
    return wider;
  }

  free(block: Block): void {
    this.blocks.delete(block);
    this.workspace.free(block);
  }

  release(): void {
    for (const block of this.blocks) this.free(block);
  }
}

/** Named scalars in a workspace, and the formulas that a solver runs on them. */
export class Registers<Name extends string> {
  readonly at: Record<Name, Block>;
  private readonly column: Block;
  private readonly compiled: Map<string, Recurrence> = new Map();

  constructor(
    private readonly scope: Scope,
    private readonly names: readonly Name[],
  ) {
    this.column = scope.allocate(names.length);
    this.at = Object.fromEntries(names.map((name, i) => [name, this.column.part(i, 0, 1, 1)])) as Record<Name, Block>;
  }

  evaluate(formulas: string): void {
    const recurrence = this.compiled.get(formulas) ?? compileRecurrence(this.names, formulas);
    this.compiled.set(formulas, recurrence);
    this.scope.workspace.evaluate(recurrence, this.column);
  }
}
