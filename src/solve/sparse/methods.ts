// The `method` option of `eigs` and `polyeigs`.

import { checkChoice } from '../../run/checks.js';
import { Jdcg } from '../solvers/jdcg.js';
import { Jdcs } from '../solvers/jdcs.js';
import { Jdqz, Rjdqz } from '../solvers/jdqz.js';
import { KrylovSchur } from '../solvers/krylov-schur.js';
import { Lobpcg } from '../solvers/lobpcg.js';
import type { PolynomialJd } from '../solvers/polynomial-jd.js';
import { InverseIteration, RayleighQuotientIteration } from '../solvers/single-vector.js';
import type { SparseSolver } from '../solvers/sparse-solver.js';
import type { Method } from './method.js';
import { plan } from './plan.js';
import type { Strategy } from './solve.js';
import { planFor } from './stages.js';

const METHODS = {
  jdcs: Jdcs,
  jdqz: Jdqz,
  rjdqz: Rjdqz,
  jdcg: Jdcg,
  'krylov-schur': KrylovSchur,
  lobpcg: Lobpcg,
  'inverse-iteration': InverseIteration,
  rqi: RayleighQuotientIteration,
} satisfies Record<string, new () => Method>;

export type EigsMethod = 'auto' | keyof typeof METHODS;

export interface MethodOption {
  /**
   * A name, or a solver object with its settings. Default `'auto'`: from the structure, the size and the predicted
   * fill. `stats.method` tells what ran.
   */
  method?: EigsMethod | SparseSolver | PolynomialJd;
}

/** Checks the option, and gives the plan that it stands for. `others` are the names that the caller has dealt with. */
export function plannerOf({ method = 'auto' }: MethodOption, others: string[] = []): Strategy['plan'] {
  // A test of the class would make every program ship it.
  if (typeof method === 'object' && typeof method?.iterate === 'function') return (setting) => planFor(setting, method);
  checkChoice('method', method, ['auto', ...Object.keys(METHODS), ...others]);
  return method === 'auto' ? plan : (setting) => planFor(setting, new METHODS[method as keyof typeof METHODS]());
}
