// The native peers of `polyeigs`, on one thread.
import type { Complex, SparseMatrix } from '../../src/index.js';
import { runPython } from './python.js';
import {
  type PeerReport,
  type PeerRun,
  peerRunOf,
  SCIPY_PRELUDE,
  slepcEnvironment,
  TOLERANCES,
  tripletArrays,
} from './sparse.js';

export interface PolynomialPeerRun {
  seconds: number;
  /** The real parts of the k nearest values, ascending. */
  values: number[];
  peakBytes: number;
}

/** SLEPc's TOAR with shift-and-invert and MUMPS's LU, in real arithmetic. The coefficients' patterns must nest. */
export function slepcToar(coefficients: SparseMatrix[], target: number, k: number): PolynomialPeerRun | undefined {
  const arrays = Object.fromEntries(
    coefficients.flatMap((A, i) => (['rowPtr', 'colIndex', 're'] as const).map((part) => [`${part}${i}`, A[part]])),
  );
  const script = `
import resource
from petsc4py import PETSc
from slepc4py import SLEPc
n, target, k = ${coefficients[0].rows}, ${target}, ${k}
take = lambda i: tuple(globals().pop(part + str(i)) for part in ('rowPtr', 'colIndex', 're'))
matrices = [PETSc.Mat().createAIJ((n, n), csr=take(i), comm=PETSc.COMM_SELF) for i in range(${coefficients.length})]
start = time.perf_counter()
pep = SLEPc.PEP().create(PETSc.COMM_SELF)
pep.setOperators(matrices)
pep.setType('toar')
pep.setDimensions(k)
pep.setTarget(target)
pep.setWhichEigenpairs(SLEPc.PEP.Which.TARGET_MAGNITUDE)
pep.setTolerances(1e-10)
st = pep.getST()
st.setType('sinvert')
st.setMatStructure(PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
st.getKSP().setType('preonly')
st.getKSP().getPC().setType('lu')
st.getKSP().getPC().setFactorSolverType('mumps')
pep.solve()
x = matrices[0].createVecRight()
values = sorted(pep.getEigenpair(j, x).real for j in range(min(k, pep.getConverged())))
report(seconds=time.perf_counter() - start, values=values, peakBytes=1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
`;
  return runPython(script, { threads: 1, arrays, modules: ['slepc4py'], env: slepcEnvironment('real') });
}

/**
 * ARPACK on shift-and-invert of the first companion form, with λ scaled so that A₀ and A_d are equally large, and not
 * scaled. SuperLU factors only P(τ), of order n, and the rest of a solve is by Horner's rule. There is one run for each
 * scaling, setting of SuperLU and tolerance, for the caller to take the quickest that is right.
 */
export function scipyCompanion(
  coefficients: SparseMatrix[],
  { target, k }: { target: Complex; k: number },
  runs: number,
): PeerRun[] | undefined {
  const script = `${SCIPY_PRELUDE}
n, d, k = ${coefficients[0].rows}, ${coefficients.length - 1}, ${k}
target = ${target.im === 0 ? `float(${target.re})` : `complex(${target.re}, ${target.im})`}
A = [matrix('a' + str(i)) for i in range(d + 1)]
norms = [la.norm(M, 1) for M in A]
def solve(unit, setting, tolerance):
    shift = target / unit
    horner = [A[d] * unit ** d]
    for i in reversed(range(d)):
        horner.insert(0, A[i] * unit ** i + shift * horner[0])
    factors, row = la.splu(horner[0].tocsc(), **SETTINGS[setting]), -sp.hstack(horner[1:], format='csr')
    dtype = horner[0].dtype
    def apply(x):
        y = np.empty(d * n, dtype)
        y[:n] = factors.solve(row @ x)
        for i in range(n, d * n, n):
            y[i:i + n] = shift * y[i - n:i] + x[i - n:i]
        return y
    start = np.random.default_rng(0).standard_normal(d * n).astype(dtype)
    mu, Z = la.eigs(la.LinearOperator((d * n, d * n), apply, dtype=dtype), k, tol=tolerance, v0=start)
    return unit * (shift + 1 / mu), Z
def backward_error(value, z):
    magnitude = sum(abs(value) ** i * norm for i, norm in enumerate(norms))
    residual = lambda x: np.linalg.norm(sum(value ** i * (M @ x) for i, M in enumerate(A))) / np.linalg.norm(x)
    return min(residual(x) for x in z.reshape(d, n) if x.any()) / magnitude
results = []
for unit in (1.0, (norms[0] / norms[d]) ** (1 / d)):
    for setting in SETTINGS:
        for tolerance in ${JSON.stringify(TOLERANCES)}:
            try:
                seconds, (values, Z) = best_seconds(lambda: solve(unit, setting, tolerance), ${runs}, 0)
            except la.ArpackNoConvergence:
                break
            error = max(map(backward_error, values, Z.T))
            results.append(dict(seconds=seconds, values=values.astype(complex), error=error))
            if error <= 1e-12:
                break
report(results=results)
`;
  const arrays = tripletArrays(Object.fromEntries(coefficients.map((A, i) => [`a${i}`, A])));
  return runPython<{ results: PeerReport[] }>(script, { threads: 1, arrays })?.results.map(peerRunOf);
}
