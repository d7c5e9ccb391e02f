import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { compileRecurrence, type Recurrence } from './recurrence.js';
import type { Block, Precision, Workspace } from './workspace.js';

/** About 20 ms of copying into new memory. */
const COPIED_ENTRIES: number = 2 ** 20;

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
    return this.keep(this.workspace.allocate(rows, cols, this.field, this.precision));
  }

  /** Room for a basis. A column holds anything until it is written, which spreads the cost of touching new memory. */
  reserve(rows: number, cols: number): Block {
    return this.keep(this.workspace.allocate(rows, cols, this.field, this.precision, true));
  }

  /** A new block with the given values. */
  upload(values: PackedMatrix): Block {
    const block = this.allocate(values.rows, values.cols);
    this.workspace.write(block, this.field === 'complex' ? values.toComplex() : values);
    return block;
  }

  /** `block` if it has `cols` columns, else a wider reserve that replaces it and takes over its first `used` columns. */
  *widen(block: Block, cols: number, used: number = block.cols): Steps<Block> {
    if (block.cols >= cols) return block;
    const wider = this.reserve(block.rows, cols);
    const copy = (from: number, to: number): void =>
      this.workspace.copy(block.columns(from, to - from), wider.columns(from, to - from));
    yield* inSteps(Math.min(used, block.cols), copy, Math.ceil(COPIED_ENTRIES / block.rows));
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

  private keep(block: Block): Block {
    this.blocks.add(block);
    return block;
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
