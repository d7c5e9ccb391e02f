// Start vectors from the coarsest mesh (Zhao, Hwang and Cai 2016, §4.2). Its eigenvalues are also an estimate of the
// fine ones, by which a missed one can be ruled out for free.

import { combineWith, transfer } from '../../backend/blocks.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import { Monitor } from '../../call/monitor.js';
import type { Schwarz } from '../../precond/schwarz/preconditioner.js';
import type { Coarse } from '../../precond/schwarz/schwarz.js';
import { Factors } from '../../problem/factors.js';
import { problemOn } from '../../problem/set-up.js';
import type { Task } from '../../problem/task.js';
import { accuracyAt } from '../../problem/task.js';
import { defaultIterations } from '../jacobi-davidson.js';
import type { PolynomialOutcome, PolynomialParts, Start } from './davidson.js';
import { polynomialDavidson } from './davidson.js';
import type { PolynomialChoices } from './parts.js';
import { partsOf } from './parts.js';
import { Pole } from './pole.js';
import type { RitzPair } from './ritz.js';

/** A coarse eigenpair need not be much better than its mesh. */
const COARSE_TOL = 1e-5;
/** Its vectors are short, so the projected problems are most of its cost. */
const COARSE_CHOICES: PolynomialChoices = { minSize: 5, maxSize: 12 };

/** How many coarse eigenpairs to compute for `count` fine ones: the order may differ from mesh to mesh. */
const withGuards = (count: number): number => count + Math.max(3, Math.ceil(count / 4));

/** `meshes` are those below the finest, finest first, and `found` is what the last of them gave in `host`. */
function startsFrom(
  found: PolynomialOutcome,
  schwarz: Schwarz,
  meshes: readonly Coarse[],
  host: CpuWorkspace,
): Pick<PolynomialParts, 'starts' | 'coarse'> {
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
  return { starts, coarse: status === 'incomplete' ? undefined : pairs.map(({ value }) => value) };
}

/** Solves the coarsest problem on the CPU, if there is one. Its work is not counted, as the paper does not count it. */
export async function coarseStart(
  fine: Task,
  schwarz: Schwarz | undefined,
): Promise<Pick<PolynomialParts, 'starts' | 'coarse'>> {
  const meshes = await schwarz?.coarseMeshes();
  if (!schwarz || !meshes?.length) return { starts: [] };
  const { host } = fine.problem.form;
  const monitor = new Monitor({}, fine.monitor.pacer);
  const problem = await monitor.pacer.run(problemOn(meshes[meshes.length - 1].level.polynomial, monitor));
  const count = Math.min(withGuards(fine.count), problem.size);
  const task: Task = {
    ...{ ...fine, problem, count, monitor, workspace: host, innerWorkspace: host, checkpoint: async () => {} },
    factors: new Factors(problem.form, problem.symmetry, monitor, host.heap.threads),
    accuracy: accuracyAt(problem, COARSE_TOL),
    isSpent: () => monitor.iterations >= defaultIterations(count),
  };
  const found = await polynomialDavidson(
    task,
    partsOf(task, COARSE_CHOICES, { pole: await Pole.direct(task), starts: [] }),
  );
  task.factors.freeAll();
  return startsFrom(found, schwarz, meshes, host);
}
