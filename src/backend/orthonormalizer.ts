import { PackedMatrix } from '../matrix/packed-matrix.js';
import { Registers, type Scope } from './scope.js';
import type { Block } from './workspace.js';

/**
 * Appends a vector to an orthonormal basis, with no readback. A vector of which less than `cutoff` lies outside the
 * basis becomes zero: the square root of a negative number is 0, and so is 0 / 0.
 */
export class Orthonormalizer {
  private readonly registers: Registers<'inside' | 'outside' | 'cutoff' | 'kept' | 'norm' | 'inverse'>;

  constructor(
    private readonly scope: Scope,
    cutoff: number,
  ) {
    this.registers = new Registers(scope, ['inside', 'outside', 'cutoff', 'kept', 'norm', 'inverse']);
    const value = new PackedMatrix(1, 1, scope.field);
    value.data[0] = cutoff;
    scope.workspace.write(this.registers.at.cutoff, value);
  }

  /** Makes column j of `basis` a unit vector orthogonal to those before. `h` gets its old coordinates, in j + 1 rows. */
  append(basis: Block, j: number, h: Block): void {
    const { workspace } = this.scope;
    const { inside, outside, norm, inverse } = this.registers.at;
    const [V, w, along] = [basis.columns(0, j), basis.columns(j), h.part(0, 0, j, 1)];
    workspace.orthogonalize(V, V, w, along, 'sesquilinear');
    workspace.inner(along, along, inside, 'sesquilinear');
    workspace.inner(w, w, outside, 'sesquilinear');
    this.registers.evaluate(`
      kept = sqrt(sqrt(outside) - cutoff * sqrt(inside))
      norm = sqrt(outside * abs(kept / kept))
      inverse = 1 / norm`);
    workspace.axpby(inverse, w, 0, w);
    workspace.copy(norm, h.part(j, 0, 1, 1));
  }
}
