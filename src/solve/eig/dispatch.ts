// One solve of a dense problem: HTDQLS where it applies, else or if it fails the unitary methods, and then the result.
import { denseModule } from '../../backend/cpu/generated/dense.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { LARGE_CONDITION, type Warning } from '../../call/result.js';
import { ascending, type DenseSolution, fieldOf, solveUnitary } from '../../dense/checked.js';
import type { HtdqlsChoices } from '../../dense/htdqls/context.js';
import {
  type ComplexSymmetricOptions,
  type ComplexSymmetricSolution,
  solveComplexSymmetric,
} from '../../dense/htdqls/solve.js';
import { inPass, largestPart } from '../../dense/passes.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { EigenError } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';
import type { DenseProblem, EigOptions, EigResult } from './input.js';

/** From this order, a second thread gains more than it takes to start one. */
const LEAST_THREADED_ORDER = 256;

/** Starts the threads that one of the methods can use at this order. */
export async function startDenseThreads(
  heap: Heap,
  order: number,
  threads: number | undefined,
  methods: 'htdqls' | 'unitary',
): Promise<void> {
  if (order < LEAST_THREADED_ORDER) return;
  await heap.startThreads(threads, methods === 'htdqls' ? [htdqlsModule] : [denseModule, gemmModule]);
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

/**
 * Counts the finite eigenvalues whose condition number is large in the chordal metric, which does not change with the
 * scale of A or B and does not hold a large eigenvalue's size against it.
 */
function* warnIfIllConditioned(
  { A, B }: DenseProblem,
  { values, conditions, isDefinite }: DenseSolution,
): Steps<Warning[]> {
  const [sizeA, sizeB] = B ? [yield* largestPart(A), yield* largestPart(B)] : [Infinity, 1];
  const chordal = values.map(({ re, im }, j) =>
    re === Infinity ? 0 : (conditions[j] * sizeB) / Math.hypot(1, (Math.hypot(re, im) / (sizeA || 1)) * sizeB),
  );
  const count = chordal.filter((condition) => condition > LARGE_CONDITION).length;
  if (count === 0) return [];
  const advice = `${count} of the ${values.length} eigenvalues are ill-conditioned. Each may be off by its condition number times the rounding errors of the entries; see conditions, or use eigPrecise.`;
  if (isDefinite) return [{ code: 'ill-conditioned', message: `B is nearly singular or badly scaled, so ${advice}` }];
  const message = `The ${B ? 'pencil' : 'matrix'} is defective or nearly so: do not use its eigenvectors as a basis. ${advice}`;
  return [{ code: 'near-defective', message }];
}

export class DenseSolve {
  readonly warnings: Warning[] = [];
  private readonly start: number = performance.now();
  private iterations: number = 0;

  constructor(
    readonly problem: DenseProblem,
    private readonly options: EigOptions & HtdqlsChoices,
  ) {}

  get htdqlsOptions(): ComplexSymmetricOptions {
    const { vectors = true, left = false } = this.options;
    return { ...this.options, B: this.problem.B, vectors: vectors || left };
  }

  /** The whole solve, on the threads that the heap has. */
  *steps(heap: Heap): Steps<EigResult> {
    const { A, method } = this.problem;
    const found = method === 'htdqls' ? yield* solveComplexSymmetric(heap, A, this.htdqlsOptions) : undefined;
    return yield* found ? this.fromHtdqls(found) : this.unitarySteps(heap);
  }

  *unitarySteps(heap: Heap): Steps<EigResult> {
    const { vectors = true, left = false, method: asked, onProgress } = this.options;
    const monitor = (converged: number, residual: number): void => {
      this.iterations++;
      onProgress?.({ iteration: this.iterations, converged, residual });
    };
    const hermitian = this.problem.method === 'hermitian';
    const solution = yield* solveUnitary(heap, this.problem, { hermitian, vectors, left, monitor });
    if (asked !== undefined && asked !== 'auto' && asked !== solution.method && solution.values.length > 0) {
      const message = `Method '${asked}' could not solve this problem accurately, so '${solution.method}' did.`;
      this.warnings.push({ code: 'method-fallback', message });
    }
    return yield* this.resultOf(solution);
  }

  *fromHtdqls({ values: column, vectors, residuals, conditions, counts }: ComplexSymmetricSolution): Steps<EigResult> {
    const values = conditions.map((_, j) => column.get(j));
    const order = ascending(values);
    this.iterations += counts.sweeps;
    return yield* this.resultOf({
      method: 'htdqls',
      values: order.map((j) => values[j]),
      vectors: vectors && this.options.vectors !== false ? yield* pickVectors(vectors, order, 1) : undefined,
      leftVectors: vectors && this.options.left ? yield* pickVectors(vectors, order, -1) : undefined,
      residuals: residuals && order.map((j) => residuals[j]),
      conditions: order.map((j) => conditions[j]),
      isDefinite: false,
      matvecs: counts.matvecs,
    });
  }

  private *resultOf(solution: DenseSolution): Steps<EigResult> {
    const { problem, options } = this;
    const { method, values, vectors, leftVectors, residuals, conditions, matvecs } = solution;
    const doubts = yield* warnIfIllConditioned(problem, solution);
    const hasConditions = options.conditions || problem.method === 'htdqls' || doubts.length > 0;
    const result: EigResult = {
      values,
      ...(vectors && { vectors }),
      ...(leftVectors && { leftVectors }),
      ...(residuals && (vectors || options.refine === false) && { residuals }),
      ...(hasConditions && { conditions }),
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
