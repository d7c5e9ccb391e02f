import { upload } from '../backend/blocks.js';
import type { Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { abs, div, ONE } from '../matrix/complex.js';
import { diagonalOf, norm1 } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

/** A diagonal entry below this share of the matrix's norm says nothing of its row, and would overflow f32 if inverted. */
const NEGLIGIBLE = 1e-14;

/** diag(M)⁻¹, held by each workspace that uses it. */
export function jacobi(M: SparseMatrix): Operator {
  const inverse = diagonalOf(M);
  const least = NEGLIGIBLE * norm1(M);
  for (let i = 0; i < inverse.rows; i++)
    inverse.set(i, 0, abs(inverse.get(i)) > least ? div(ONE, inverse.get(i)) : ONE);
  const held: WeakMap<Workspace, Record<string, Block>> = new WeakMap();
  return {
    field: inverse.field,
    isResident: true,
    apply(workspace, X, Y) {
      const blocks = held.get(workspace) ?? {};
      held.set(workspace, blocks);
      const kind = X.field + X.precision;
      if (!blocks[kind]) {
        blocks[kind] = workspace.allocate(X.rows, 1, X.field, X.precision);
        upload(workspace, blocks[kind], inverse);
      }
      workspace.scaleRows(blocks[kind], X, Y);
    },
  };
}
