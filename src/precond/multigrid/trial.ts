// Whether a cycle is of any use for a matrix that may be indefinite. By itself it may then diverge on a few modes and still
// precondition well, so the test is a run of GMRES.

import { norm, randomize } from '../../backend/blocks.js';
import type { Operator } from '../../backend/operator.js';
import { Scope } from '../../backend/scope.js';
import type { Workspace } from '../../backend/workspace.js';
import { gmres } from '../../krylov/gmres.js';
import { InnerSolver } from '../../krylov/inner-solver.js';
import type { LinearSystem } from '../../krylov/method.js';
import type { Complex } from '../../matrix/complex.js';
import type { Task } from '../../problem/task.js';
import { EigenError } from '../../run/error.js';
import { Random } from '../../run/random.js';

/**
 * A good cycle reaches the reduction in 5 to 20 steps. One for a Helmholtz problem whose coarse levels have under four
 * points a wavelength gets to 0.08 or 0.14. A target that is an eigenvalue leaves n^(−1/2), whatever the cycle.
 */
const TRIAL = { steps: 30, reduction: 0.01 };

export class WeakCycle extends EigenError {
  constructor() {
    super(
      'unsupported',
      "Multigrid does not work for this matrix at this target: it suits the low end of an elliptic problem. Try the preconditioner 'direct' or 'ilut', or the SLEPc engine of ritzkit/node.",
    );
  }
}

export async function isUseful({ problem, monitor }: Task, cycle: Operator, shift: Complex): Promise<boolean> {
  const { form, size } = problem;
  const host: Workspace = form.host;
  const scope = new Scope(host, form.fieldAt(shift), 'wide');
  const solver = new InnerSolver(scope, gmres, size, Math.min(size, TRIAL.steps) + 1, monitor.pacer);
  try {
    const b = scope.allocate(size);
    randomize(host, b, new Random());
    host.axpby(1 / (await norm(host, b)), b, 0, b);
    const system: LinearSystem = {
      form: 'sesquilinear',
      apply: (x, y) => problem.applyShifted(host, shift, x, y),
      precondition: async (r, z) => cycle.apply(host, r, z),
    };
    const goal = Math.max(TRIAL.reduction, 3 / Math.sqrt(size));
    let least = 1;
    await solver.solve(
      system,
      b,
      (norms) => {
        least = Math.min(...norms);
        return least <= goal;
      },
      1,
    );
    return least <= goal || size <= TRIAL.steps;
  } finally {
    solver.release();
    scope.release();
  }
}
