// Start vectors from the coarsest mesh (Zhao, Hwang and Cai 2016, §4.2). Its eigenvalues are also an estimate of the
// fine ones, by which a missed one can be ruled out for free.

import { combineWith } from '../../backend/blocks.js';
import { Monitor } from '../../call/monitor.js';
import { realParts } from '../../dense/packed-algebra.js';
import type { CoarseMeshes } from '../../precond/preconditioner.js';
import { Factors } from '../../problem/factors.js';
import { problemOn } from '../../problem/set-up.js';
import type { Outcome, Task } from '../../problem/task.js';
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

/** A faster solver for the coarse problem, which may give up. */
export type CoarseSolver = (task: Task) => Promise<Outcome | undefined>;

function startsFrom(
  { basis, pairs, status }: PolynomialOutcome,
  meshes: CoarseMeshes,
): Pick<PolynomialParts, 'starts' | 'coarse'> {
  const { host } = meshes.coarsest;
  const startOf = ({ value, vector: coordinates }: RitzPair): Start => {
    const field = coordinates.field === 'complex' ? 'complex' : basis.field;
    const write: Start['write'] = async (workspace, x) => {
      const vector = host.allocate(basis.rows, 1, field, 'wide');
      combineWith(host, basis, coordinates, vector);
      await meshes.interpolate(value, vector, workspace, x);
      host.free(vector);
    };
    return { field, value, write };
  };
  // A real space takes both parts of a complex vector, and so has its conjugate too.
  const isMirror = ({ value }: RitzPair, j: number): boolean =>
    basis.field === 'real' && value.im !== 0 && pairs[j - 1]?.value.im === -value.im;
  const starts = pairs.filter((pair, j) => !isMirror(pair, j)).map(startOf);
  return { starts, coarse: status === 'incomplete' ? undefined : pairs.map(({ value }) => value) };
}

/** The acceptable pairs of an outcome that is complete, best first. */
function wantedOf({ selection, count }: Task, outcome: Outcome | undefined): PolynomialOutcome | undefined {
  if (!(outcome?.pairs && outcome.status === 'complete')) return undefined;
  const {
    basis,
    status,
    pairs: { values, vectors },
  } = outcome;
  const pairs = values
    .map((value, j) => {
      const vector = vectors.columns(j);
      const isReal = basis.field === 'real' && value.im === 0 && vector.field === 'complex';
      return { value, vector: isReal ? realParts(vector).columns(0) : vector };
    })
    .filter(({ value }) => Number.isFinite(selection.key(value)))
    .sort((a, b) => selection.compare(a.value, b.value));
  return pairs.length < count ? undefined : { basis, pairs: pairs.slice(0, count), status };
}

/** Solves the coarsest problem on the CPU, if there is one. Its work is not counted, as the paper does not count it. */
export async function coarseStart(
  fine: Task,
  meshes: CoarseMeshes | undefined,
  solve: CoarseSolver,
): Promise<Pick<PolynomialParts, 'starts' | 'coarse'>> {
  if (!meshes) return { starts: [] };
  const { host } = fine.problem.form;
  const monitor = new Monitor({}, fine.monitor.pacer);
  const problem = await monitor.pacer.run(problemOn(meshes.coarsest, monitor));
  const count = Math.min(withGuards(fine.count), problem.size);
  const task: Task = {
    ...{ ...fine, problem, count, monitor, workspace: host, innerWorkspace: host, checkpoint: async () => {} },
    factors: new Factors(problem.form, problem.symmetry, monitor, host.heap.threads),
    accuracy: accuracyAt(problem, COARSE_TOL),
    initial: undefined,
    isSpent: () => monitor.iterations >= defaultIterations(count),
  };
  let found = wantedOf(task, await solve(task));
  if (!found) {
    monitor.iterations = 0;
    found = await polynomialDavidson(
      task,
      partsOf(task, COARSE_CHOICES, { pole: await Pole.direct(task), starts: [] }),
    );
  }
  task.factors.freeAll();
  return startsFrom(found, meshes);
}
