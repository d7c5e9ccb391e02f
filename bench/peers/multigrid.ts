// The native peers of LOBPCG with multigrid, on one thread. Each stops at the residual that makes a backward error of 1e-12.
import { type PeerRun, runPeer, type SparseTask, slepcEnvironment } from './sparse.js';

/**
 * The quickest of seven settings on the composite, at under half the time of the defaults: aggressive coarsening with
 * long-range interpolation. SLEPc's LOBPCG was slower than its Davidson method.
 */
const HYPRE_OPTIONS: string = ['coarsen_type HMIS', 'interp_type ext+i', 'P_max 4', 'agg_nl 1', 'no_CF']
  .map((option) => `-st_pc_hypre_boomeramg_${option}`)
  .join(' ');

/** SLEPc's generalised Davidson method under hypre's BoomerAMG. */
export function slepcHypre(task: SparseTask): PeerRun | undefined {
  const script = `
from petsc4py import PETSc
from slepc4py import SLEPc
PETSc.Options().insertString('-eps_type gd -st_ksp_type preonly -st_pc_type hypre ${HYPRE_OPTIONS}')
PA = PETSc.Mat().createAIJ((n, n), csr=(A.indptr, A.indices, A.data), comm=PETSc.COMM_SELF)
PA.setOption(PETSc.Mat.Option.SYMMETRIC, True)
def solve():
    eps = SLEPc.EPS().create(PETSc.COMM_SELF)
    eps.setOperators(PA)
    eps.setProblemType(SLEPc.EPS.ProblemType.HEP)
    eps.setDimensions(k)
    eps.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
    eps.setConvergenceTest(SLEPc.EPS.Conv.ABS)
    eps.setTolerances(0.99e-12 * la.norm(A, 1), 10000)
    eps.getST().setType('precond')
    eps.getST().setPreconditionerMat(PA)
    eps.setFromOptions()
    eps.solve()
    x = PA.createVecRight()
    pairs = [(eps.getEigenpair(j, x).real, x.getArray().copy()) for j in range(k)]
    eps.destroy()
    return [value for value, _ in pairs], np.array([vector for _, vector in pairs]).T
seconds, (values, X) = best_seconds(solve, runs, 0)
`;
  return runPeer(script, { ...task, accepts: () => true }, ['scipy', 'slepc4py'], slepcEnvironment('real'));
}

/** SciPy's LOBPCG under PyAMG's classical multigrid, which is quicker here than its smoothed aggregation. */
export function pyamgLobpcg(task: SparseTask): PeerRun | undefined {
  const script = `
import pyamg
def solve():
    cycle = pyamg.ruge_stuben_solver(A).aspreconditioner()
    start = np.random.default_rng(0).standard_normal((n, k))
    return la.lobpcg(A, start, M=cycle, largest=False, tol=0.99e-12 * la.norm(A, 1), maxiter=1000)
seconds, (values, X) = best_seconds(solve, runs, 0)
`;
  return runPeer(script, { ...task, accepts: () => true }, ['scipy', 'pyamg']);
}
