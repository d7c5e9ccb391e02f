import type { Block, Workspace } from '../../backend/workspace.js';

/** Work vectors, kept from one application to the next since a new block costs a pass to clear it. */
export class Spares {
  private readonly blocks: Map<Workspace, Record<string, Block>> = new Map();

  /** The block of that name for this workspace, field and precision. `fill` is called on a new one. */
  get(
    workspace: Workspace,
    like: Block,
    name: string,
    rows: number,
    cols: number = 1,
    fill?: (block: Block) => void,
  ): Block {
    const known = this.blocks.get(workspace) ?? {};
    this.blocks.set(workspace, known);
    const key = name + like.field + like.precision;
    if (!known[key]) {
      known[key] = workspace.allocate(rows, cols, like.field, like.precision);
      fill?.(known[key]);
    }
    return known[key];
  }

  /** The workspaces must still be open. */
  free(): void {
    for (const [workspace, known] of this.blocks) for (const block of Object.values(known)) workspace.free(block);
    this.blocks.clear();
  }
}
