// The native peers of a region and of `nonlinearEigs`, on one thread.
import type { Complex, SparseMatrix } from '../../src/index.js';
import type { Area } from '../../src/problem/region.js';
import { runPython } from './python.js';
import { type PeerReport, type PeerRun, peerRunOf, SCIPY_PRELUDE, slepcEnvironment, tripletArrays } from './sparse.js';

const SLEPC_PRELUDE = `${SCIPY_PRELUDE}
from petsc4py import PETSc
from slepc4py import SLEPc
def to_petsc(M):
    P = PETSc.Mat().createAIJ((n, n), csr=(M.indptr, M.indices, M.data.astype(complex)), comm=PETSc.COMM_SELF)
    P.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    return P
def use_mumps(ksp):
    ksp.setType('preonly')
    ksp.getPC().setType('cholesky')
    ksp.getPC().setFactorSolverType('mumps')
def pairs_of(solver, like):
    x = like.createVecRight()
    pairs = [(solver.getEigenpair(j, x), x.getArray().copy()) for j in range(solver.getConverged())]
    return np.array([value for value, _ in pairs], complex), np.array([vector for _, vector in pairs]).T
`;

const python = ({ re, im }: Complex): string => `complex(${re}, ${im})`;

function regionCode({ box, disc }: Area): string {
  return disc
    ? `rg.setType('ellipse'); rg.setEllipseParameters(${python(disc.center)}, ${disc.radius}, 1)`
    : `rg.setType('interval'); rg.setIntervalEndpoints(${[...box.re, ...box.im]})`;
}

function runSlepc(script: string, matrices: Record<string, SparseMatrix>): PeerRun | undefined {
  const options = {
    threads: 1,
    arrays: tripletArrays(matrices),
    modules: ['scipy', 'slepc4py'],
    env: slepcEnvironment('complex'),
  };
  const report = runPython<PeerReport>(`n = ${Object.values(matrices)[0].rows}\n${SLEPC_PRELUDE}${script}`, options);
  return report && peerRunOf(report);
}

const PENCIL_REPORT = `
scale = (la.norm(A, 1) + abs(values) * la.norm(B, 1)) * np.linalg.norm(X, axis=0)
report(seconds=seconds, values=values, error=max(np.linalg.norm(A @ X - (B @ X) * values, axis=0) / scale))
`;

/** SLEPc's contour solver with MUMPS's LDLᵀ, for a complex symmetric pencil. Its subspace is sized for `count` values. */
export function slepcContour(A: SparseMatrix, B: SparseMatrix, area: Area, count: number): PeerRun | undefined {
  const script = `
A, B = matrix('a'), matrix('b')
PA, PB = to_petsc(A), to_petsc(B)
def solve():
    eps = SLEPc.EPS().create(PETSc.COMM_SELF)
    eps.setOperators(PA, PB)
    eps.setProblemType(SLEPc.EPS.ProblemType.GNHEP)
    eps.setType('ciss')
    rg = eps.getRG()
    ${regionCode(area)}
    eps.setCISSSizes(ip=32, bs=${Math.ceil(count / 4)}, ms=8, bsmax=${count})
    eps.setCISSUseST(False)
    eps.setTolerances(1e-8, 2)
    eps.getST().setMatStructure(PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
    for ksp in eps.getCISSKSPs():
        use_mumps(ksp)
    eps.solve()
    return pairs_of(eps, PA)
seconds, (values, X) = best_seconds(solve, 1, 0)
${PENCIL_REPORT}`;
  return runSlepc(script, { a: A, b: B });
}

/** ARPACK on (A − τB)⁻¹B with SuperLU in symmetric mode, at the loosest tolerance that gives a backward error of 1e-12. */
export function arpackNearest(A: SparseMatrix, B: SparseMatrix, target: Complex, k: number): PeerRun | undefined {
  const script = `n = ${A.rows}${SCIPY_PRELUDE}
A, B, target = matrix('a'), matrix('b'), ${python(target)}
def solve():
    factors = la.splu((A - target * B).tocsc(), **SETTINGS['symmetric'])
    operator = la.LinearOperator((n, n), lambda x: factors.solve(B @ x), dtype=complex)
    mu, X = la.eigs(operator, ${k}, tol=1e-8, v0=np.random.default_rng(0).standard_normal(n).astype(complex))
    return target + 1 / mu, X
seconds, (values, X) = best_seconds(solve, 1, 0)
${PENCIL_REPORT}`;
  const report = runPython<PeerReport>(script, { threads: 1, arrays: tripletArrays({ a: A, b: B }) });
  return report && peerRunOf(report);
}

/** SLEPc's NLEIGS with MUMPS's LDLᵀ on K − zM + i√z W₁ + i√(z − cutoff) W₂, told how many values the region holds. */
export function slepcGun(
  matrices: SparseMatrix[],
  cutoff: number,
  area: Area,
  count: number,
  runs: number,
): PeerRun | undefined {
  const script = `
A = [matrix('a' + str(i)) for i in range(4)]
P = [to_petsc(M) for M in A]
def function(kind, numerator=None):
    f = SLEPc.FN().create(PETSc.COMM_SELF)
    f.setType(kind)
    if numerator:
        f.setRationalNumerator(numerator)
    return f
def root(shift):
    f = function('combine')
    f.setCombineChildren(SLEPc.FN.CombineType.COMPOSE, function('rational', [1, -shift]), function('sqrt'))
    f.setScale(1, 1j)
    return f
def solve():
    nep = SLEPc.NEP().create(PETSc.COMM_SELF)
    functions = [function('rational', [1]), function('rational', [-1, 0]), root(0), root(${cutoff})]
    nep.setSplitOperator(P, functions, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    nep.setType('nleigs')
    rg = nep.getRG()
    ${regionCode(area)}
    nep.setTarget(${area.center.re})
    nep.setDimensions(${count})
    nep.setTolerances(1e-10)
    use_mumps(nep.getNLEIGSKSPs()[0])
    nep.solve()
    return pairs_of(nep, P[0])
seconds, (values, X) = best_seconds(solve, ${runs}, 0)
def backward_error(z, x):
    weights = [1, -z, 1j * np.sqrt(z), 1j * np.sqrt(z - ${cutoff})]
    residual = np.linalg.norm(sum(w * (M @ x) for w, M in zip(weights, A)))
    return residual / np.linalg.norm(x) / sum(abs(w) * la.norm(M, 1) for w, M in zip(weights, A))
report(seconds=seconds, values=values, error=max(map(backward_error, values, X.T)))
`;
  return runSlepc(script, Object.fromEntries(matrices.map((A, i) => [`a${i}`, A])));
}
