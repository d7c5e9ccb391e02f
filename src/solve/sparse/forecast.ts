// What a stage would take with a device and without, by which `backend: 'auto'` chooses for it.

import { defaultBasisSize } from '../../arnoldi/krylov-schur.js';
import { firstPole } from '../../arnoldi/nearest.js';
import type { Foresee } from '../../backend/choice.js';
import { widthFor } from '../../lobpcg/lobpcg.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { isInexact, orderingOf, staysOnDevice } from '../../precond/options.js';
import { forecastDavidson, forecastEnd, forecastLobpcg } from '../../problem/device-cost.js';
import { forecastTarget } from '../../problem/frontal-cost.js';
import type { Stage } from './method.js';

const DAVIDSON = ['jdcs', 'jdqz', 'rjdqz', 'jdcg', 'polynomial-jd'];

/** There is a forecast only where all that a step applies can stay on the device. */
export function forecastOf({ setting, method: { method }, preconditioner, selection, count }: Stage): Foresee {
  const { problem, factors } = setting;
  return async (threads) => {
    if (!problem.hasEntries || isLinearOperator(preconditioner)) return undefined;
    // The factors of a Hermitian pencil stay with the host, where their inertia counts the eigenvalues.
    if (method === 'krylov-schur' && selection.target && problem.degree === 1 && !problem.hasRealSpectrum) {
      const pole = firstPole({ problem, selection });
      const analysis = await factors.analysisAt(pole, orderingOf(preconditioner));
      return forecastTarget(problem, problem.form.fieldAt(pole), analysis, count, threads);
    }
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
