// What a resident preconditioner keeps in each workspace that uses it. It goes there on first use, and is freed with it.
import { upload } from '../backend/blocks.js';
import type { Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Complex } from '../matrix/complex.js';
import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

/** One value for each workspace and key. */
function cache<T>(): (workspace: Workspace, key: string, make: () => T) => T {
  const held: WeakMap<Workspace, Record<string, T>> = new WeakMap();
  return (workspace, key, make) => {
    const values = held.get(workspace) ?? {};
    held.set(workspace, values);
    values[key] ??= make();
    return values[key];
  };
}

/** Y ← αMX + βY. */
export function heldMatrix(
  M: SparseMatrix,
): (space: Workspace, alpha: Complex, X: Block, beta: number, Y: Block) => void {
  const held = cache<ReturnType<Workspace['store']>>();
  return (workspace, alpha, X, beta, Y) => {
    const stored = held(workspace, '', () => workspace.store(M, 1));
    workspace.multiply(alpha, stored, X, beta, Y);
  };
}

/** The column d, in the format of `like`. */
export function heldColumn(d: PackedMatrix): (workspace: Workspace, like: Block) => Block {
  const held = cache<Block>();
  return (workspace, { field, precision }) =>
    held(workspace, field + precision, () => {
      const block = workspace.allocate(d.rows, 1, field, precision);
      upload(workspace, block, d);
      return block;
    });
}

/** Y ← diag(d) X, where X may be Y. */
export function heldDiagonal(d: PackedMatrix): (workspace: Workspace, X: Block, Y: Block) => void {
  const column = heldColumn(d);
  return (workspace, X, Y) => workspace.scaleRows(column(workspace, X), X, Y);
}

/** A resident operator that takes a column at a time, with two work vectors. */
export function columnwise(
  field: Field,
  applyToColumn: (workspace: Workspace, x: Block, y: Block, work: [Block, Block]) => void,
): Operator {
  const held = cache<[Block, Block]>();
  return {
    field,
    isResident: true,
    apply(workspace, X, Y) {
      const vector = (): Block => workspace.allocate(X.rows, 1, X.field, X.precision);
      const work = held(workspace, X.field + X.precision, () => [vector(), vector()]);
      for (let j = 0; j < X.cols; j++) applyToColumn(workspace, X.columns(j), Y.columns(j), work);
    },
  };
}
