// What `method: 'auto'` means: the stages to try, in order, until one gives the answer.

import { Jdcg } from '../solvers/jdcg.js';
import { Jdcs } from '../solvers/jdcs.js';
import { Jdqz, Rjdqz } from '../solvers/jdqz.js';
import { KrylovSchur, obstacleToKrylovSchur } from '../solvers/krylov-schur.js';
import { PolynomialJd } from '../solvers/polynomial-jd.js';
import { DENSE } from './dense.js';
import type { Method, Stage } from './method.js';
import type { Setting } from './setting.js';
import { stageOf, stagesOf } from './stages.js';

/** Up to these orders the dense solve takes some tens of milliseconds, and cannot miss anything. */
const DENSE_ORDER = { target: 100, end: 250, polynomial: 150 };
/** Up to this order it is the last resort: it takes a minute at most. */
const LAST_RESORT_ORDER = 2000;
/** Where k is this share of n, orthogonalisation alone costs an iteration more than the dense solve. */
const DENSE_SHARE = 0.2;
function davidsonFor({ problem, selection }: Setting): Method {
  if (problem.degree > 1) return new PolynomialJd();
  if (problem.hasRealSpectrum) return new Jdcg();
  if (problem.field === 'real' && (selection.target?.im ?? 0) === 0) return new Rjdqz();
  return problem.symmetry.symmetric ? new Jdcs() : new Jdqz();
}

function prefersDense({ input, problem, selection, run }: Setting): boolean {
  const order = problem.size * problem.degree;
  // Rows of very different sizes leave a dense method's small eigenvalues with no correct digits.
  if (run.usesDevice || problem.scaling.balance?.right.some((d) => d < 1e-3)) return false;
  if (input.count >= DENSE_SHARE * problem.size && order <= 2 * LAST_RESORT_ORDER) return true;
  const kind = problem.degree > 1 ? 'polynomial' : selection.target ? 'target' : 'end';
  return input.preconditioner === 'auto' && order <= DENSE_ORDER[kind];
}

export async function plan(setting: Setting): Promise<Stage[]> {
  const { input, problem } = setting;
  const dense = stageOf(setting, DENSE);
  const davidson = davidsonFor(setting);
  const best = problem.degree === 1 && !obstacleToKrylovSchur(input) ? new KrylovSchur() : davidson;
  const iteration = await stagesOf(setting, best, davidson);
  if (problem.size === 0 || prefersDense(setting)) return [dense, ...iteration];
  // A caller who chose the preconditioner has chosen an iteration, and should hear that it failed.
  const hasLastResort = input.preconditioner === 'auto' && problem.size * problem.degree <= LAST_RESORT_ORDER;
  return hasLastResort ? [...iteration, dense] : iteration;
}
