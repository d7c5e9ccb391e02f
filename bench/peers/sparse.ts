// The native peers of `eigs`, each with the best settings found for it, and on one thread.
import type { Complex, SparseMatrix } from '../../src/index.js';
import { debianModulePaths } from '../../src/node/slepc/installation.js';
import { runPython } from './python.js';

export interface SparseTask {
  A: SparseMatrix;
  B?: SparseMatrix;
  target: number;
  /** Without it, all the values that the peer finds are reported. */
  k?: number;
  runs: number;
  accepts(run: PeerRun): boolean;
}

export interface PeerRun {
  seconds: number;
  values: Complex[];
  /** The largest backward error, as `eigs` defines it. */
  error: number;
}

/** Relative Ritz residuals. A peer gets the loosest of these at which its answer is accepted. */
export const TOLERANCES = [1e-9, 1e-10, 1e-11, 1e-12];

/** Runs a script that sets `seconds`, `values` and `X`. It sees A, B, n, target, k, runs and tolerance. */
export function runPeer(
  script: string,
  task: SparseTask,
  modules: string[],
  env?: Record<string, string>,
): PeerRun | undefined {
  const arrays = tripletArrays({ a: task.A, b: task.B });
  let result: PeerRun | undefined;
  for (const tolerance of TOLERANCES) {
    const source = `${SCIPY_PRELUDE}
n, target, runs, tolerance = ${task.A.rows}, ${task.target}, ${task.runs}, ${tolerance}
k = ${task.k ?? 'None'}
has_b = 'b_re' in globals()
A = matrix('a')
B = matrix('b') if has_b else sp.identity(n, format='csr')
${script}
values, X = np.asarray(values), np.asarray(X)
order = np.argsort(abs(values - target))[:k]
values, X = values[order], X[:, order]
scale = (la.norm(A, 1) + abs(values) * la.norm(B, 1)) * np.linalg.norm(X, axis=0)
report(seconds=seconds, values=values.astype(complex), error=max(np.linalg.norm(A @ X - (B @ X) * values, axis=0) / scale))
`;
    const report = runPython<PeerReport>(source, { threads: 1, arrays, modules, env });
    result = report && peerRunOf(report);
    if (!result || task.accepts(result)) break;
  }
  return result;
}

/** A `PeerRun` as Python reports it, with its values interleaved. */
export type PeerReport = Omit<PeerRun, 'values'> & { values: number[] };

export function peerRunOf({ values, ...rest }: PeerReport): PeerRun {
  const valueAt = (_: unknown, j: number): Complex => ({ re: values[2 * j], im: values[2 * j + 1] });
  return { ...rest, values: Array.from({ length: values.length / 2 }, valueAt) };
}

/** The arrays from which `matrix(name)` of `SCIPY_PRELUDE` builds each matrix of order `n`. */
export function tripletArrays(
  matrices: Record<string, SparseMatrix | undefined>,
): Record<string, Float64Array | Int32Array> {
  const arrays: Record<string, Float64Array | Int32Array> = {};
  for (const [name, matrix] of Object.entries(matrices)) {
    for (const [part, array] of Object.entries(matrix?.toTriplets() ?? {})) arrays[`${name}_${part}`] = array;
  }
  return arrays;
}

/** SciPy's sparse modules, SuperLU's `SETTINGS` by name, and `matrix`. */
export const SCIPY_PRELUDE = `
import scipy.sparse as sp, scipy.sparse.linalg as la
SETTINGS = dict(symmetric=dict(permc_spec='MMD_AT_PLUS_A', diag_pivot_thresh=0.001, options=dict(SymmetricMode=True)),
    colamd=dict(permc_spec='COLAMD'))
def matrix(name):
    g = globals()
    values = g[name + '_re'] + 1j * g[name + '_im'] if name + '_im' in g else g[name + '_re']
    return sp.csr_matrix((values, (g[name + '_row'], g[name + '_col'])), shape=(n, n))
`;

/**
 * ARPACK on (A − τB)⁻¹B with SuperLU, under the quickest of the given settings. SciPy's own `sigma` mode needs a
 * Hermitian B, and gives wrong values without one.
 */
export function scipyEigs(task: SparseTask, settings: ('symmetric' | 'renumbered' | 'colamd')[]): PeerRun | undefined {
  const script = `
import types, scipy.sparse.csgraph
is_real_symmetric = not np.iscomplexobj(A.data) and abs(A - A.T).max() == 0
def solve(setting):
    M = A - target * B
    if setting == 'renumbered':
        # SuperLU's minimum degree takes minutes on a grid that is numbered at random.
        order = sp.csgraph.reverse_cuthill_mckee(M, symmetric_mode=True)
        inner, back = la.splu(M[order][:, order].tocsc(), **SETTINGS['symmetric']), np.argsort(order)
        factors = types.SimpleNamespace(solve=lambda b: inner.solve(b[order])[back])
    else:
        factors = la.splu(M.tocsc(), **SETTINGS[setting])
    start = np.random.default_rng(0).standard_normal(n)
    if is_real_symmetric:
        inverse = la.LinearOperator((n, n), factors.solve, dtype=float)
        return la.eigsh(A, k, M=B if has_b else None, sigma=target, OPinv=inverse, tol=tolerance, v0=start)
    operator = la.LinearOperator((n, n), lambda x: factors.solve(B @ x), dtype=A.dtype)
    mu, X = la.eigs(operator, k, tol=tolerance, v0=start.astype(A.dtype))
    return target + 1 / mu, X
timed = [best_seconds(lambda: solve(setting), runs, 0) for setting in ${JSON.stringify(settings)}]
seconds, (values, X) = min(timed, key=lambda entry: entry[0])
`;
  return runPeer(script, task, ['scipy']);
}

export function slepcEnvironment(scalars: 'real' | 'complex'): Record<string, string> {
  const paths = [...debianModulePaths(scalars), process.env.PYTHONPATH ?? ''];
  return { PYTHONPATH: paths.filter(Boolean).join(':') };
}

/**
 * SLEPc's Krylov–Schur with shift-and-invert and MUMPS's LDLᵀ, for a real or a complex symmetric pencil. With a band, a
 * real one is solved by spectrum slicing.
 */
export function slepcEigs(task: SparseTask, band?: [number, number]): PeerRun | undefined {
  const isComplex = task.A.isComplex || task.B?.isComplex;
  const script = `
from petsc4py import PETSc
from slepc4py import SLEPc
band, is_complex = ${band ? JSON.stringify(band) : 'None'}, PETSc.ScalarType is np.complex128
if not is_complex:
    PETSc.Options()['st_mat_mumps_icntl_13'] = 1
def to_petsc(M):
    P = PETSc.Mat().createAIJ((n, n), csr=(M.indptr, M.indices, M.data.astype(PETSc.ScalarType)), comm=PETSc.COMM_SELF)
    P.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    return P
PA, PB = to_petsc(A), to_petsc(B)
def solve():
    eps = SLEPc.EPS().create(PETSc.COMM_SELF)
    eps.setOperators(PA, PB)
    eps.setProblemType(SLEPc.EPS.ProblemType.GNHEP if is_complex else SLEPc.EPS.ProblemType.GHEP)
    if band:
        eps.setInterval(*band)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.ALL)
    else:
        eps.setDimensions(k)
        eps.setTarget(target)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
    eps.setTolerances(tolerance)
    eps.setPurify(not is_complex)
    st = eps.getST()
    st.setType('sinvert')
    st.setMatStructure(PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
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
  return runPeer(script, task, ['scipy', 'slepc4py'], slepcEnvironment(isComplex ? 'complex' : 'real'));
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
