// What all the stages of one sparse solve share: the problem, its factors, the selection and the start vectors.

import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { polynomialModule } from '../../backend/cpu/generated/polynomial.js';
import { vectorModule } from '../../backend/cpu/generated/vector.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Run } from '../../call/run.js';
import { massNormalizationError } from '../../call/structure.js';
import { DIRECT_MODULES } from '../../factor/direct.js';
import type { Factorizer } from '../../factor/factorizer.js';
import type { Complex } from '../../matrix/complex.js';
import { abs, complex, scale } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import { interleave, PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { largestModulus } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { hasOwnCoordinates } from '../../precond/options.js';
import { Factors } from '../../problem/factors.js';
import type { Problem } from '../../problem/problem.js';
import { FINITE_LIMIT, Selection } from '../../problem/selection.js';
import type { Balancing } from '../../problem/set-up.js';
import { setUpProblem } from '../../problem/set-up.js';
import { tropicalRoots } from '../../problem/tropical.js';
import { invalidInput } from '../../run/error.js';
import { inSteps, type Steps } from '../../run/pacer.js';
import type { SparseInput } from './input.js';

export interface Setting {
  input: SparseInput;
  run: Run;
  problem: Problem;
  factors: Factors;
  selection: Selection;
  initial: PackedMatrix | undefined;
}

/** Below this many stored entries, no kernel runs long enough to repay starting the threads. */
const THREADED_ENTRIES = 100_000;
/** A polynomial's infinite eigenvalues meet a residual test already at about this many times its largest root. */
const POLYNOMIAL_HORIZON = 1e5;

/** The analyses that led to a result's vectors. A sweep that passes those on as `initial` usually keeps its pattern. */
export const analysesBehind: WeakMap<object, Factorizer> = /* @__PURE__ */ new WeakMap();

export const isLarge = ({ sources }: Pick<SparseInput, 'sources'>): boolean =>
  sources.some((source) => source instanceof SparseMatrix && source.nnz > THREADED_ENTRIES);

function selectionOf({ aim, options: { filter } }: SparseInput, problem: Problem): Selection {
  const { unit } = problem.scaling;
  const accepts = filter && ((value: Complex): boolean => Boolean(filter(scale(value, unit))));
  const isHermitianMatrix = problem.symmetry.hermitian && !problem.hasB;
  if (typeof aim === 'string') {
    // All eigenvalues of a Hermitian matrix tie in imaginary part, and a tie gives an iteration nothing to go by.
    return new Selection((aim === 'LI' || aim === 'SI') && isHermitianMatrix ? 'LM' : aim, undefined, accepts);
  }
  const target = scale(isHermitianMatrix ? complex(aim.re) : aim, 1 / unit);
  const horizon =
    problem.degree > 1
      ? POLYNOMIAL_HORIZON * Math.max(1, tropicalRoots(problem.norms).at(-1) ?? 0)
      : FINITE_LIMIT * Math.max(1, abs(target));
  return new Selection(target, problem.hasB ? horizon : undefined, accepts);
}

/** The columns R⁻¹x, each with a largest entry of 1. */
export function* startVectors({ rows, cols, re, im }: DenseMatrix, problem: Problem): Steps<PackedMatrix> {
  const X = new PackedMatrix(rows, cols, im ? 'complex' : 'real');
  const [R, width] = [problem.scaling.balance?.right, widthOf(X.field)];
  yield* inSteps(re.length, (start, end) => {
    if (im) interleave(re.subarray(start, end), im.subarray(start), X.data.subarray(2 * start));
    else X.data.set(re.subarray(start, end), start);
  });
  for (let j = 0; j < cols; j++) {
    const { data } = X.columns(j);
    const divide = (divisor: (p: number) => number): Steps =>
      inSteps(data.length, (start, end) => {
        for (let p = start; p < end; p++) data[p] /= divisor(p);
      });
    if (R) yield* divide((p) => R[Math.floor(p / width)]);
    const largest = (yield* largestModulus(data)) || 1;
    yield* divide(() => largest);
  }
  return X;
}

/** Refuses what cannot be given for this problem. */
function checkDemands({ left, normalize, certify, options }: SparseInput, problem: Problem): void {
  const { symmetry, hasRealSpectrum } = problem;
  if (left && !(symmetry.symmetric || hasRealSpectrum || problem.hasAdjoint)) {
    throw invalidInput(
      'Left vectors need the adjoint of an operator. Give it an applyAdjoint, or a structure if it has one.',
    );
  }
  if (normalize === 'mass' && (problem.degree > 1 || !(symmetry.symmetric || hasRealSpectrum)))
    throw massNormalizationError();
  if (certify && options.filter)
    throw invalidInput('A count cannot allow for a filter. Give certify or filter, not both.');
}

/** As much of the balancing `most` as the caller's options allow. */
function balancingFor({ preconditioner, left }: SparseInput, most: Balancing): Balancing {
  if (most === 'none' || hasOwnCoordinates(preconditioner)) return 'none';
  return left || isLinearOperator(preconditioner) ? 'bounded' : most;
}

export async function setUp(input: SparseInput, most: Balancing, run: Run, heap: Heap): Promise<Setting> {
  const { monitor, options } = run;
  if (isLarge(input))
    await heap.startThreads(options.threads, [vectorModule, gemmModule, polynomialModule, ...DIRECT_MODULES]);
  const problem = await setUpProblem(input, balancingFor(input, most), new CpuWorkspace(heap), monitor);
  checkDemands(input, problem);
  const known = input.options.initial && analysesBehind.get(input.options.initial)?.latest();
  const factors = new Factors(problem.form, problem.symmetry, monitor, options.threads, known);
  const initial = input.initial && (await monitor.pacer.run(startVectors(input.initial, problem)));
  return { input, run, problem, factors, selection: selectionOf(input, problem), initial };
}
