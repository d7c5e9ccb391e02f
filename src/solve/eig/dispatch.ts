// One solve of a dense problem: HTDQLS where it applies, else or if it fails the unitary methods, and then the result.
import { denseModule } from '../../backend/cpu/generated/dense.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import type { Heap } from '../../backend/cpu/heap.js';
import type { KernelModule } from '../../backend/cpu/kernel-module.js';
import { singularPencilError } from '../../call/doubts.js';
import type { Warning } from '../../call/result.js';
import { ascending, type DenseSolution, fieldOf } from '../../dense/checked.js';
import { type Estimate, LEVEL_SPREAD, type Sizes, scalesOf } from '../../dense/estimates.js';
import type { HtdqlsChoices } from '../../dense/htdqls/context.js';
import {
  type ComplexSymmetricOptions,
  type ComplexSymmetricSolution,
  solveComplexSymmetric,
} from '../../dense/htdqls/solve.js';
import { inPass, largestMagnitude } from '../../dense/passes.js';
import { SingularPencil } from '../../dense/singular-pencil.js';
import { solveUnitary } from '../../dense/solve-unitary.js';
import { largestInRows } from '../../dense/symmetry.js';
import { abs } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { EigenError } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';
import type { DenseProblem, EigOptions, EigResult } from './input.js';
import { normalizeByMass } from './mass.js';
import { isInDoubt, isNearDefective, warningsFor } from './warnings.js';

/** The options of `eig`, with those that only the library's own calls pass. */
export interface DenseOptions extends EigOptions, HtdqlsChoices {
  /** Makes the error for a singular pencil from the moduli of its null vector. */
  singularError?: (moduli: Float64Array) => EigenError;
  /** Hears all that is known of each value of the result. */
  onEstimates?: (estimates: Estimate[]) => void;
}

/** HTDQLS's values are Rayleigh quotients, far better than their estimates, so it may lose more than the other methods. */
const HTDQLS_LOSS = 1e-9;
/** From this order, a second thread gains more than it takes to start one. */
const LEAST_THREADED_ORDER = 256;

/** Starts the threads that a method with these modules can use at this order. */
export async function startDenseThreads(
  heap: Heap,
  order: number,
  threads: number | undefined,
  modules: KernelModule<unknown>[] = [denseModule, gemmModule],
): Promise<void> {
  if (order >= LEAST_THREADED_ORDER) await heap.startThreads(threads, modules);
}

/** The given columns of a complex matrix, with their imaginary parts times `sign`. */
function* pickVectors({ rows: n, data }: PackedMatrix, order: number[], sign: 1 | -1): Steps<DenseMatrix> {
  const [re, im] = [new Float64Array(n * n), new Float64Array(n * n)];
  yield* inPass(n, n, (from, to) => {
    for (let j = from; j < to; j++) {
      for (let p = n * j, q = 2 * n * order[j]; p < n * (j + 1); p++, q += 2) {
        re[p] = data[q];
        im[p] = sign * data[q + 1];
      }
    }
  });
  return DenseMatrix.adopt(n, n, re, im);
}

/** The estimates for pairs that HTDQLS has checked normwise. */
function* normwiseEstimates({ A, B }: DenseProblem, found: ComplexSymmetricSolution): Steps<Estimate[]> {
  const sizesOf = (rows: Float64Array): Sizes => ({ rows, columns: rows, largest: largestMagnitude(rows) });
  const ofB = sizesOf(B ? yield* largestInRows(B) : new Float64Array(A.rows).fill(1));
  const scales = scalesOf(sizesOf(yield* largestInRows(A)), ofB, B !== undefined);
  return found.conditions.map((condition, j) => {
    const [value, residual] = [found.values.get(j), found.residuals?.[j] ?? 0];
    const balancedCondition = (condition * ofB.largest) / Math.hypot(1, abs(value) / scales.large);
    return {
      value,
      residual,
      balancedResidual: residual,
      error: found.errors[j],
      condition,
      balancedCondition,
      scales,
    };
  });
}

/** Whether the scaling of the rows, which HTDQLS does not balance, may have cost a value many digits. */
function isLostToScaling({ value, error, balancedCondition, scales }: Estimate): boolean {
  const [ofA, ofB] = scales.spreads.map((spread) => spread > LEVEL_SPREAD);
  const loss = error / (ofB ? 1 : Math.max(1, balancedCondition));
  return (ofA || ofB) && loss > HTDQLS_LOSS * (abs(value) + (ofB ? 0 : scales.small));
}

export class DenseSolve {
  readonly warnings: Warning[] = [];
  private readonly start: number = performance.now();
  private iterations: number = 0;

  constructor(
    readonly problem: DenseProblem,
    private readonly options: DenseOptions,
  ) {}

  get htdqlsOptions(): ComplexSymmetricOptions {
    const { vectors = true, left = false } = this.options;
    return { ...this.options, B: this.problem.B, vectors: vectors || left };
  }

  *unitarySteps(heap: Heap): Steps<EigResult> {
    const { problem } = this;
    const { vectors = true, left = false, method: asked, onProgress } = this.options;
    const monitor = (converged: number, residual: number): void => {
      this.iterations++;
      onProgress?.({ iteration: this.iterations, converged, residual });
    };
    let solution: DenseSolution;
    try {
      solution = yield* solveUnitary(heap, problem, { hermitian: problem.hermitian, vectors, left, monitor });
    } catch (error) {
      if (!(error instanceof SingularPencil)) throw error;
      const finding = `The pencil is singular: A − λB has rank ${error.rank} or less, of ${problem.A.rows}, for every λ`;
      throw this.options.singularError?.(error.moduli) ?? singularPencilError(error.moduli, finding);
    }
    if (asked !== undefined && asked !== 'auto' && asked !== solution.method && solution.estimates.length > 0) {
      const message = `Method '${asked}' could not solve this problem accurately, so '${solution.method}' did.`;
      this.warnings.push({ code: 'method-fallback', message });
    }
    return yield* this.resultOf(heap, solution);
  }

  /** Gives nothing where the unitary methods must take over. */
  *fromHtdqls(heap: Heap, found: ComplexSymmetricSolution): Steps<EigResult | undefined> {
    const { vectors, counts } = found;
    const estimates = yield* normwiseEstimates(this.problem, found);
    this.iterations += counts.sweeps;
    if (this.options.refine !== false && estimates.some(isLostToScaling)) return undefined;
    const order = ascending(estimates.map(({ value }) => value));
    return yield* this.resultOf(heap, {
      method: 'htdqls',
      estimates: order.map((j) => estimates[j]),
      vectors: vectors && this.options.vectors !== false ? yield* pickVectors(vectors, order, 1) : undefined,
      leftVectors: vectors && this.options.left ? yield* pickVectors(vectors, order, -1) : undefined,
      isDefinite: false,
      matvecs: counts.matvecs,
    });
  }

  private *resultOf(heap: Heap, solution: DenseSolution): Steps<EigResult> {
    const { problem, options } = this;
    const { method, estimates, leftVectors, isDefinite, matvecs } = solution;
    const values = estimates.map(({ value }) => value);
    let { vectors } = solution;
    if (vectors && options.normalize === 'mass') vectors = yield* normalizeByMass(heap, problem, vectors, estimates);
    const doubts = warningsFor(
      values,
      // A definite pencil cannot be defective, but is as sensitive where A and B nearly share a null vector.
      estimates.map((estimate) => isInDoubt(estimate) || (isDefinite && isNearDefective(estimate))),
      estimates.map((estimate) => !isDefinite && isNearDefective(estimate)),
      `The ${problem.B ? 'pencil' : 'matrix'} is defective or nearly so: do not use its eigenvectors as a basis. See conditions, or use eigPrecise.`,
    );
    options.onEstimates?.(estimates);
    const hasConditions = options.conditions || problem.method === 'htdqls' || doubts.length > 0;
    const result: EigResult = {
      values,
      ...(vectors && { vectors, errors: estimates.map(({ error }) => error) }),
      ...(leftVectors && { leftVectors }),
      ...((vectors || options.refine === false) && { residuals: estimates.map(({ residual }) => residual) }),
      ...(hasConditions && { conditions: estimates.map(({ condition }) => condition) }),
      warnings: [...this.warnings, ...doubts],
      stats: {
        method,
        backend: 'cpu',
        seconds: (performance.now() - this.start) / 1000,
        outerIterations: this.iterations,
        matvecs,
        realMatvecs: matvecs * (method === 'htdqls' || fieldOf(problem) === 'complex' ? 4 : 1),
        preconditionerCalls: 0,
      },
    };
    const n = problem.A.rows;
    if (values.length === n) return result;
    throw new EigenError(
      'not-converged',
      `Only ${values.length} of ${n} eigenpairs passed the residual check; they are in partial. If the eigenvalues are too small for a double, multiply A by a constant. Otherwise try eigPrecise.`,
      { partial: result },
    );
  }
}

/** The whole solve, on the threads that the heap has. */
export function* denseSteps(solve: DenseSolve, heap: Heap): Steps<EigResult> {
  const { A, method } = solve.problem;
  const found = method === 'htdqls' ? yield* solveComplexSymmetric(heap, A, solve.htdqlsOptions) : undefined;
  return (found && (yield* solve.fromHtdqls(heap, found))) ?? (yield* solve.unitarySteps(heap));
}
