// The public sparse direct solver: checks the matrix, and factors it in a heap of its own.
import { Heap } from '../../backend/cpu/heap.js';
import { selectDevice } from '../../backend/select.js';
import { checkRunOptions, RUN_OPTIONS, type RunOptions } from '../../call/options.js';
import { despiteTrap } from '../../call/trap.js';
import { analyze } from '../../factor/analysis.js';
import { DIRECT_MODULES, factorize as factorizeInHeap } from '../../factor/direct.js';
import { checkSquare } from '../../factor/factorization.js';
import { isSingular } from '../../factor/singular.js';
import { type MatrixLike, toMatrix, toSparseSteps } from '../../matrix/matrix-like.js';
import { symmetrySteps } from '../../matrix/sparse-algebra.js';
import { checkKeys } from '../../run/checks.js';
import { Pacer } from '../../run/pacer.js';
import { type Factors, HeapFactors, singularMatrix } from './factors.js';

/** Starting workers takes about 40 ms, in which one thread does about this many operations. */
const THREADED_FLOPS = 5e8;

/**
 * Factors a square matrix for solves: as LDLᴴ if it is Hermitian, as LDLᵀ if it is complex symmetric, and else as LU. A
 * singular matrix is refused, except that a Hermitian one still gives its inertia.
 */
export async function factorize(A: MatrixLike, options: RunOptions = {}): Promise<Factors> {
  checkKeys('factorize', options, RUN_OPTIONS);
  checkRunOptions(options);
  return despiteTrap(options, (given) => factorizeChecked(A, given));
}

async function factorizeChecked(A: MatrixLike, options: RunOptions): Promise<Factors> {
  const pacer = new Pacer(options.signal);
  const M = await pacer.run(toSparseSteps(toMatrix(A, 'A')));
  checkSquare(M);
  // Factors live on the CPU, but a demand for a device that is not there fails as it does in every call.
  await selectDevice(options.backend);
  const { hermitian, symmetric } = await pacer.run(symmetrySteps(M));
  const symmetry = hermitian ? 'hermitian' : symmetric ? 'symmetric' : 'general';
  // Not a lent heap, whose workers would keep it from the garbage collector.
  const heap = new Heap();
  try {
    const analysis = await pacer.run(analyze(heap, M));
    const isThreaded = analysis.predict(symmetry, M.isComplex ? 'complex' : 'real').flops > THREADED_FLOPS;
    if (isThreaded) await heap.startThreads(options.threads, DIRECT_MODULES);
    const factors = await pacer.run(factorizeInHeap(heap, M, analysis, symmetry));
    const singular = await pacer.run(isSingular(heap, M, factors));
    if (singular && !hermitian) throw singularMatrix();
    return new HeapFactors(heap, factors, singular);
  } catch (error) {
    heap.release();
    throw error;
  }
}
