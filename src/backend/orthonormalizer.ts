// Classical Gram–Schmidt, twice over, for real and complex bases in any workspace.
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { Registers, type Scope } from './scope.js';
import type { Block } from './workspace.js';

/** A column that loses more than this factor within its block is no longer orthogonal to the columns before that. */
const CANCELLATION = 16;
/** With no more columns than these, a separate pass over the last two costs more than it saves. */
const LEAST_SPLIT = 6;

/** Whether the one pass of an `append` took out less than half of what it left (Daniel, Gragg, Kaufman and Stewart 1976). */
export function wasOnceEnough(h: PackedMatrix): boolean {
  const j = h.rows - 1;
  return j <= LEAST_SPLIT || 2 * Math.hypot(...h.part(0, 0, j - 2, 1).data) < h.get(j).re;
}

/** Extends an orthonormal basis. A vector of which less than `cutoff` lies outside the basis is dependent. */
export class Orthonormalizer {
  private readonly registers: Registers<'inside' | 'outside' | 'cutoff' | 'kept' | 'norm' | 'inverse'>;
  private readonly recent: Block;

  constructor(
    private readonly scope: Scope,
    private readonly cutoff: number,
  ) {
    this.registers = new Registers(scope, ['inside', 'outside', 'cutoff', 'kept', 'norm', 'inverse']);
    this.recent = scope.allocate(2);
    const value = new PackedMatrix(1, 1, scope.field);
    value.data[0] = cutoff;
    scope.workspace.write(this.registers.at.cutoff, value);
  }

  /**
   * Makes column j of `basis` a unit vector orthogonal to those before, with no readback. `h` gets its old coordinates,
   * in j + 1 rows. A dependent vector becomes zero: the square root of a negative number is 0, and so is 0 / 0.
   *
   * The vector of a Lanczos step lies along the last two columns alone, but for rounding. With `isLanczos` they are taken
   * out first, after which the CPU reads the whole basis once or twice instead of three times. A device cannot tell whether a
   * second pass is due. With `isOnce` it makes none, and the caller must put `h` to `wasOnceEnough`.
   */
  append(basis: Block, j: number, h: Block, isLanczos: boolean = false, isOnce: boolean = false): void {
    const { workspace } = this.scope;
    const { inside, outside, norm, inverse } = this.registers.at;
    const [V, w, along] = [basis.columns(0, j), basis.columns(j), h.part(0, 0, j, 1)];
    const isSplit = isLanczos && (isOnce || workspace.name === 'cpu') && j > LEAST_SPLIT;
    if (isSplit) {
      workspace.inner(V.columns(j - 2, 2), w, this.recent, 'sesquilinear');
      workspace.combine(-1, V.columns(j - 2, 2), this.recent, 1, w);
    }
    if (isSplit && isOnce) {
      workspace.inner(V, w, along, 'sesquilinear');
      workspace.combine(-1, V, along, 1, w);
    } else workspace.orthogonalize(V, V, w, along, 'sesquilinear');
    if (isSplit) workspace.axpby(1, this.recent, 1, along.part(j - 2, 0, 2, 1));
    workspace.inner(along, along, inside, 'sesquilinear');
    workspace.inner(w, w, outside, 'sesquilinear');
    this.registers.evaluate(`
      kept = sqrt(sqrt(outside) - cutoff * sqrt(inside))
      norm = sqrt(outside * abs(kept / kept))
      inverse = 1 / norm`);
    workspace.axpby(inverse, w, 0, w);
    workspace.copy(norm, h.part(j, 0, 1, 1));
  }

  /**
   * Appends what is new in W to the first `size` columns of `basis`, which are read once a pass for all of W. W is
   * overwritten, and may be the next columns of `basis` itself. Its `dependent` columns add nothing, and those after
   * them move up. W = V · coordinates, where V is the first `coordinates.rows` columns of `basis`.
   */
  async appendBlock(basis: Block, size: number, W: Block): Promise<{ coordinates: PackedMatrix; dependent: number[] }> {
    const width = widthOf(W.field);
    const coordinates = new PackedMatrix(size + W.cols, W.cols, W.field);
    const dependent: number[] = [];
    const outer = await this.project(basis.columns(0, size), W);
    coordinates.place(0, 0, outer.along);
    for (let j = 0, end = size; j < W.cols; j++) {
      const [w, h] = [W.columns(j), coordinates.columns(j).data];
      let norm = outer.norms[j];
      // First against the block's own columns, then, if that cancelled much, against all.
      for (const first of end > size ? [size, 0] : []) {
        const before = norm;
        const { along, norms } = await this.project(basis.columns(first, end - first), w);
        for (const [p, part] of along.data.entries()) h[width * first + p] += part;
        norm = norms[0];
        if (CANCELLATION * norm > before) break;
      }
      if (end < basis.rows && norm > this.cutoff * Math.hypot(...h)) {
        h[width * end] = norm;
        this.scope.workspace.axpby(1 / norm, w, 0, basis.columns(end++));
      } else dependent.push(j);
    }
    return { coordinates: coordinates.part(0, 0, size + W.cols - dependent.length, W.cols), dependent };
  }

  /** Removes from W what lies along V. Gives those coordinates, and the norms that are left. */
  private async project(V: Block, W: Block): Promise<{ along: PackedMatrix; norms: number[] }> {
    const { workspace } = this.scope;
    const results = this.scope.allocate(V.cols + 1, W.cols);
    workspace.orthogonalize(V, V, W, results.part(0, 0, V.cols, W.cols), 'sesquilinear');
    for (let j = 0; j < W.cols; j++) {
      workspace.inner(W.columns(j), W.columns(j), results.part(V.cols, j, 1, 1), 'sesquilinear');
    }
    const [values] = await workspace.read(results);
    this.scope.free(results);
    const norms = Array.from({ length: W.cols }, (_, j) => Math.sqrt(values.get(V.cols, j).re));
    return { along: values.part(0, 0, V.cols, W.cols), norms };
  }
}
