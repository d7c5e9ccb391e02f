// Start vectors from the coarsest mesh (Zhao, Hwang and Cai 2016, §4.2). Its eigenvalues are also a forecast of the
// fine ones, by which a missed one can be ruled out for free.
import { combineWith, transfer } from '../../backend/blocks.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import type { RitzPair } from '../../davidson/polynomial/ritz.js';
import type { PolynomialOutcome, PolynomialParts, Start } from '../../davidson/polynomial/search.js';
import { ONE } from '../../matrix/complex.js';
import type { Coarse, SchwarzLevel } from '../../precond/schwarz/schwarz.js';

/** How many coarse eigenpairs to compute for `count` fine ones: the order may differ from mesh to mesh. */
export const withGuards = (count: number): number => count + Math.max(3, Math.ceil(count / 4));

/** Interpolation leaves kinks, whose energy would put the Ritz values out of order. These sweeps on each mesh remove them. */
const SWEEPS = { between: 4, finest: 1 };

/** `meshes` are those below `top`, finest first, and `found` is what the last of them gave in `host`. */
export function startsFrom(
  found: PolynomialOutcome,
  top: SchwarzLevel,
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
        const level = depth > 0 ? meshes[depth - 1].level : top;
        const finer = depth === 0 && workspace === host ? x : scope.allocate(level.polynomial.size);
        meshes[depth].interpolate(host, ONE, vector, 0, finer);
        vector = finer;
        // With one level the meshes below are there for interpolation alone, and have no factors.
        const sweeps = depth === 0 ? SWEEPS.finest : top.coarse ? SWEEPS.between : 0;
        for (let sweep = 0; sweep < sweeps; sweep++) await level.relax(host, value, undefined, vector);
      }
      if (vector !== x) await transfer(host, vector, workspace, x);
      scope.release();
    };
    return { field, value, write };
  };
  // A real space takes both parts of a complex vector, and so has its conjugate too.
  const starts = pairs.filter(({ value }) => basis.field === 'complex' || value.im >= 0).map(startOf);
  return { starts, forecast: status === 'complete' ? pairs.map(({ value }) => value) : undefined };
}
