// The native peers for real symmetric problems, on one thread.
import { type PeerRun, runPeer, type SparseTask, slepcEnvironment } from './sparse.js';

/** SLEPc's real Krylov–Schur with shift-and-invert and MUMPS's Cholesky; with a band, its spectrum slicing. */
export function slepcModes(task: SparseTask, band?: [number, number]): PeerRun | undefined {
  const script = `
from petsc4py import PETSc
from slepc4py import SLEPc
band = ${band ? JSON.stringify(band) : 'None'}
PETSc.Options()['st_mat_mumps_icntl_13'] = 1
def to_petsc(M):
    P = PETSc.Mat().createAIJ((n, n), csr=(M.indptr, M.indices, M.data), comm=PETSc.COMM_SELF)
    P.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    return P
PA, PB = to_petsc(A), to_petsc(B)
def solve():
    eps = SLEPc.EPS().create(PETSc.COMM_SELF)
    eps.setOperators(PA, PB)
    eps.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    if band:
        eps.setInterval(*band)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.ALL)
    else:
        eps.setDimensions(k)
        eps.setTarget(target)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
    eps.setTolerances(tolerance)
    st = eps.getST()
    st.setType('sinvert')
    st.getKSP().setType('preonly')
    st.getKSP().getPC().setType('cholesky')
    st.getKSP().getPC().setFactorSolverType('mumps')
    eps.setFromOptions()
    eps.solve()
    x, pairs = PA.createVecRight(), []
    for j in range(eps.getConverged() if band else k):
        pairs.append((eps.getEigenpair(j, x), x.getArray().copy()))
    eps.destroy()
    return [value for value, _ in pairs], np.array([vector for _, vector in pairs]).T
seconds, (values, X) = best_seconds(solve, runs, 0)
`;
  return runPeer(script, task, ['scipy', 'slepc4py'], slepcEnvironment('real'));
}

/** ARPACK's Lanczos on A itself for its lowest values, with SciPy's basis size or twice that, whichever is quicker. */
export function scipyLowest(task: SparseTask): PeerRun | undefined {
  const script = `
start, size = np.random.default_rng(0).standard_normal(n), max(2 * k + 1, 20)
timed = [best_seconds(lambda: la.eigsh(A, k, which='SA', ncv=ncv, tol=tolerance, v0=start), runs, 0) for ncv in (size, 2 * size)]
seconds, (values, X) = min(timed, key=lambda entry: entry[0])
`;
  return runPeer(script, task, ['scipy']);
}
