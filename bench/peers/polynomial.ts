// The native peer of `polyeigs`, on one thread.
import type { SparseMatrix } from '../../src/index.js';
import { runPython } from './python.js';
import { slepcEnvironment } from './sparse.js';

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
