// Start vectors from the coarsest mesh (Zhao, Hwang and Cai 2016, §4.2). Its eigenvalues are also a forecast of the
// fine ones, by which a missed one can be ruled out for free.
import { combineWith, transfer } from '../../backend/blocks.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import type { RitzPair } from '../../davidson/polynomial/ritz.js';
import type { PolynomialOutcome, PolynomialParts, Start } from '../../davidson/polynomial/search.js';
import type { Schwarz } from '../../precond/schwarz/preconditioner.js';
import type { Coarse } from '../../precond/schwarz/schwarz.js';

/** How many coarse eigenpairs to compute for `count` fine ones: the order may differ from mesh to mesh. */
export const withGuards = (count: number): number => count + Math.max(3, Math.ceil(count / 4));

/** `meshes` are those below the finest, finest first, and `found` is what the last of them gave in `host`. */
export function startsFrom(
  found: PolynomialOutcome,
  schwarz: Schwarz,
  meshes: readonly Coarse[],
  host: CpuWorkspace,
): Pick<PolynomialParts, 'starts' | 'forecast'> {
  const { basis, pairs, status } = found;
  const startOf = ({ value, vector: coordinates }: RitzPair): Start => {
    const field = coordinates.field === 'complex' ? 'complex' : basis.field;
    const write: Start['write'] = async (workspace, x) => {
      const scope = new Scope(host, field, 'wide');
      let vector: Block = scope.allocate(basis.rows);
      combineWith(host, basis, coordinates, vector);
      for (let depth = meshes.length - 1; depth >= 0; depth--) {
        const level = depth > 0 ? meshes[depth - 1].level : schwarz.top;
        const finer = depth === 0 && workspace === host ? x : scope.allocate(level.polynomial.size);
        meshes[depth].interpolate(host, vector, finer);
        vector = finer;
        // The finest mesh is the dearest, and its kinks are the mildest.
        if (depth > 0 || meshes.length === 1) await schwarz.smooth(level, host, value, vector);
      }
      if (vector !== x) await transfer(host, vector, workspace, x);
      scope.release();
    };
    return { field, value, write };
  };
  // A real space takes both parts of a complex vector, and so has its conjugate too.
  const isMirror = ({ value }: RitzPair, j: number): boolean =>
    basis.field === 'real' && value.im !== 0 && pairs[j - 1]?.value.im === -value.im;
  const starts = pairs.filter((pair, j) => !isMirror(pair, j)).map(startOf);
  return { starts, forecast: status === 'incomplete' ? undefined : pairs.map(({ value }) => value) };
}
