// What a stage would take with a device and without, by which `backend: 'auto'` chooses for it.

import { defaultBasisSize } from '../../arnoldi/krylov-schur.js';
import type { Foresee } from '../../backend/choice.js';
import { widthFor } from '../../lobpcg/lobpcg.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { isInexact, staysOnDevice } from '../../precond/options.js';
import { forecastDavidson, forecastEnd, forecastLobpcg } from '../../problem/device-cost.js';
import type { Stage } from './method.js';

const DAVIDSON = ['jdcs', 'jdqz', 'rjdqz', 'jdcg', 'polynomial-jd'];

/** There is a forecast only where all that a step applies can stay on the device. */
export function forecastOf({
  setting: { problem },
  method: { method },
  preconditioner,
  selection,
  count,
}: Stage): Foresee {
  return (threads) => {
    if (!problem.hasEntries || isLinearOperator(preconditioner)) return undefined;
    if (method === 'krylov-schur') {
      const basis = defaultBasisSize(count, false);
      return selection.end && !problem.hasB ? forecastEnd(problem, count, basis, threads) : undefined;
    }
    // Schwarz's subdomains stay on a device too, but they are too few to fill it, and each new shift uploads them again.
    if (!(isInexact(preconditioner) && staysOnDevice(preconditioner)) || preconditioner.type === 'schwarz')
      return undefined;
    const hasCycle = preconditioner.type === 'multigrid';
    if (method === 'lobpcg') return forecastLobpcg(problem, count, widthFor(count), hasCycle, threads);
    return DAVIDSON.includes(method) ? forecastDavidson(problem, count, hasCycle, threads) : undefined;
  };
}
